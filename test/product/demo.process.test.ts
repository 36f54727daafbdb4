// The built app in Chromium. It leaves screenshots in build/screenshots.
import { readFileSync } from "node:fs";
import { loadCsv, loadModel, loadNpy } from "tetrode/io";
import { afterAll, beforeAll, expect, it } from "vitest";
import { browse } from "../support/browser.js";
import { runNode } from "../support/process.js";
import { describeRecordings, recording } from "../support/recordings.js";

let site: Awaited<ReturnType<typeof browse>>;
beforeAll(async () => {
  expect(runNode(["node_modules/vite/bin/vite.js", "build", "demo"]).status).toBe(0);
  site = await browse("build/demo");
}, 120_000);
afterAll(() => site?.close());

const shows = (page, id, text) => page.locator(id).filter({ hasText: text }).waitFor({ timeout: 60_000 });

async function downloaded(page, id) {
  const [download] = await Promise.all([page.waitForEvent("download"), page.click(id)]);
  return readFileSync(await download.path());
}

async function drop(page, name, bytes) {
  await page.evaluate(
    ([fileName, base64]) => {
      const dataTransfer = new DataTransfer();
      dataTransfer.items.add(
        new File([Uint8Array.from(atob(base64), (character) => character.charCodeAt(0))], fileName),
      );
      dispatchEvent(new DragEvent("drop", { dataTransfer }));
    },
    [name, Buffer.from(bytes).toString("base64")],
  );
}

/** Nothing may reach beyond the side of the window. */
async function expectFitting(page, name) {
  await page.screenshot({ path: `build/screenshots/${name}.png`, fullPage: true });
  expect(await page.evaluate(() => document.documentElement.scrollWidth - innerWidth)).toBeLessThanOrEqual(0);
}

it.each([
  ["desktop", 1200],
  ["phone", 375],
])("takes the simulation from peaks to a saved model on a %s", async (name, width) => {
  const { page, faults } = await site.open("index.html", width);
  await shows(page, "#peak-count", /\d peaks/);
  const count = async () => Number.parseInt(await page.textContent("#peak-count"), 10);
  const before = await count();
  await page.fill("#distance", "400");
  expect(await count()).toBeLessThan(before);
  expect((await loadCsv(await downloaded(page, "#save-peaks"))).length).toBe(await count());
  const raster = await page.innerHTML("#raster");
  await page.fill("#zoom", "3");
  expect(await page.innerHTML("#raster")).not.toBe(raster);

  await page.check("#polar");
  await page.click("#tune");
  expect((await loadNpy(await downloaded(page, "#save-curves"))).shape).toEqual([12, 36]);

  await page.fill("#bin-size", "0.002");
  await page.click("#fit");
  await page.click("#cancel");
  await shows(page, "#fit-status", "Cancelled");
  await page.fill("#bin-size", "0.02");
  await page.click("#fit");
  await page.waitForFunction(
    () => document.querySelector("progress").value > 0 || document.querySelector("#coupling svg"),
  );
  await shows(page, "#fit-status", "12 of 12 neurons converged");
  expect((await loadModel(await downloaded(page, "#save-model"))).model.coef.shape).toEqual([60, 12]);
  await expectFitting(page, name);
  expect([faults, await page.textContent("#error"), await page.evaluate(() => crossOriginIsolated)]).toEqual([
    [],
    "",
    false,
  ]);
});

it("shows a bad file's message and a good file's labels, as text", async () => {
  const { page, faults } = await site.open("index.html");
  await shows(page, "#peak-count", /\d peaks/);
  await drop(page, "<img src=x>.nwb", "not a recording");
  await shows(page, "#error", "Cannot load <img src=x>.nwb");
  expect(await page.textContent("#name")).toMatch(/Simulated/);
  await drop(page, "trace.csv", "time,<img src=y>,b\n0,0,0\n1,4,1\n2,0.5,0\n");
  await shows(page, "#trace", "<img src=y>");
  expect([
    await page.textContent("#peak-count"),
    await page.textContent("#error"),
    await page.locator("img").count(),
    faults,
  ]).toEqual([expect.stringMatching(/^1 peaks/), "", 0, []]);
});

describeRecordings("the app on a recording", () => {
  it("opens an NWB file, and fits its units", async () => {
    const { page, faults } = await site.open("index.html");
    await shows(page, "#peak-count", /\d peaks/);
    await page.setInputFiles("#file", recording("nwb/zheng-2022-sub-4.nwb"));
    await shows(page, "#contents", /encoding_tableintervals90[\s\S]*35 units|35 units[\s\S]*encoding_tableintervals90/);
    await page.fill("#bin-size", "0.5");
    await page.click("#fit");
    await shows(page, "#fit-status", "35 of 35 neurons converged");
    await expectFitting(page, "nwb");
    expect([faults, await page.textContent("#error")]).toEqual([[], ""]);
  });
});
