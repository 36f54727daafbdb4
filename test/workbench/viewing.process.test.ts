// The workbench's screen, in the built app.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { arange } from "tetrode";
import { expect, it } from "vitest";
import { BROWSER, THEME } from "../support/browsers.js";
import { scratchFolder } from "../support/process.js";
import { served, workbenches } from "../support/workbench.js";

const visit = workbenches();
const poll = (read) => expect.poll(read, { timeout: 20_000 });

/** From 0 for black to 255 for white: the page's ground, the raster's ink and the ground of the first figure. */
const shadesOf = (page) =>
  page.evaluate(async () => {
    const pixelsOf = (image) => {
      const context = new OffscreenCanvas(400, 40).getContext("2d");
      context.drawImage(image, 0, 0);
      return context.getImageData(0, 0, 400, 40).data;
    };
    const figure = document.querySelector('[role="tabpanel"]:not([hidden]) img');
    await figure.decode().catch(() => {});
    const raster = pixelsOf(document.querySelector(".raster canvas"));
    const inked = raster.findIndex((value, i) => i % 4 === 3 && value === 255);
    const ground = Number(getComputedStyle(document.body).backgroundColor.match(/\d+/)[0]);
    return [ground, raster[inked - 3], pixelsOf(figure)[0]].map((red) =>
      red > 200 ? "pale" : red < 50 ? "dark" : red,
    );
  });

const reasonOf = (field) =>
  field.evaluate((input) =>
    input.getAttribute("aria-invalid") === "true"
      ? document.getElementById(input.getAttribute("aria-describedby")).textContent
      : "",
  );

it("has themes, marks text that it cannot read, keeps an older result, and goes back through views", async () => {
  const bench = await visit(await served());
  const { page, panel } = bench;
  const button = (name) => page.getByRole("button", { name, exact: true });
  await bench.filter("unit < 2");
  await bench.run("Correlograms");

  const SHADES = { light: ["pale", "dark", "pale"], dark: ["dark", "pale", "dark"] };
  for (const theme of ["dark", "light", "system", "dark"]) {
    await page.getByLabel("Theme").selectOption(theme);
    await poll(() => shadesOf(page)).toEqual(SHADES[theme === "system" ? THEME : theme]);
  }
  // Only Chromium lets a test change the system's choice.
  if (BROWSER === "chromium") {
    await page.getByLabel("Theme").selectOption("system");
    await poll(() => shadesOf(page)).toEqual(SHADES.light);
    await page.emulateMedia({ colorScheme: "dark" });
    await poll(() => shadesOf(page)).toEqual(SHADES.dark);
  } else await page.getByLabel("Theme").selectOption("light");
  const saved = (
    await panel
      .getByLabel(/^Save .*svg$/)
      .first()
      .getAttribute("aria-label")
  ).slice("Save ".length);
  expect(String(await bench.save(saved))).toContain('fill="#ffffff"');

  const [filter, epoch] = ["Filter", "Epoch"].map((label) => page.getByLabel(label, { exact: true }));
  await bench.filter("rate > 1 kHz");
  await poll(() => reasonOf(filter)).toMatch(/"kHz" is not understood.*still filtered by "unit < 2"/);
  await page.getByText("2 of 12 selected").waitFor();
  await bench.filter("rate > 0 Hz, unit < 3");
  await page.getByText("3 of 12 selected").waitFor();
  await bench.epoch(".5 to 1 min");
  await poll(() => epoch.inputValue()).toBe("30 to 60");
  await bench.epoch("2 to 1");
  await poll(() => reasonOf(epoch)).toMatch(/ends before it starts. Analyses still use 30 to 60/);
  await button("Clear").click();
  await poll(async () => [await reasonOf(filter), await reasonOf(epoch), await epoch.inputValue()]).toEqual([
    "",
    "",
    "",
  ]);

  await bench.settled();
  const [bin, older] = [panel.getByLabel("Bin (s)", { exact: true }), panel.getByText("This is an older result.")];
  await bin.fill("1,5");
  await poll(() => reasonOf(bin)).toMatch(/"1,5" is not a number/);
  expect([await older.count(), await button("Run").isDisabled()]).toEqual([1, true]);
  await bin.fill("-1");
  await bench.settled();
  expect([await panel.getByRole("alert").count(), await older.count(), await panel.locator("img").count()]).toEqual([
    1, 1, 1,
  ]);
  await bench.run("Correlograms", { "Bin (s)": 0.01 });
  expect(await older.count()).toBe(0);
  // In one task, so that the run cannot end first.
  await panel.locator("form").evaluate(async (form) => {
    form.requestSubmit();
    const cancel = Array.from(form.querySelectorAll("button")).at(-1);
    cancel.disabled = false;
    cancel.click();
  });
  await panel.getByText("The last run did not finish.").waitFor();
  expect([await panel.getByRole("alert").textContent(), await panel.locator("img").count()]).toEqual(["Cancelled.", 1]);

  // The simulation has no address, and must not be made again.
  await page.locator(".bench").evaluate((element) => element.setAttribute("data-first", ""));
  const counter = page.getByLabel("Trials in view");
  const expectSpan = (span) => poll(() => bench.span()).toEqual(span.map((time) => expect.closeTo(time, 3)));
  const steps = () => page.evaluate(() => history.length);
  const [first, before] = [await bench.span(), await steps()];
  await button("Next trial").click();
  await poll(() => counter.textContent()).toMatch(/^\d+ of \d+$/);
  await poll(() => bench.span()).not.toEqual(first);
  const [stepped, count] = [await bench.span(), await counter.textContent()];
  const { x, y, width } = await page.getByRole("application").boundingBox();
  await page.mouse.move(x + width - 10, y + 10);
  await page.mouse.down();
  await page.mouse.move(x + width - 510, y + 10, { steps: 5 });
  await page.mouse.up();
  const dragged = stepped.map((time) => time + (500 / Math.round(width)) * (stepped[1] - stepped[0]));
  await expectSpan(dragged);
  expect(await counter.textContent()).not.toBe(count);
  await bin.press("End");
  await bin.pressSequentially("25");
  expect(await steps()).toBe(before + 3);
  const go = (by) => page.evaluate((delta) => history.go(delta), by);
  await go(-1);
  await poll(() => bin.inputValue()).toBe("0.01");
  await go(-1);
  await expectSpan(stepped);
  expect(await counter.textContent()).toBe(count);
  await go(-1);
  await expectSpan(first);
  await go(2);
  await expectSpan(dragged);
  expect(await page.locator(".bench[data-first]").count()).toBe(1);

  await page.evaluate(() => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File(["time,a\n0,0\n1,4\n2,0\n3,1\n"], "dropped.csv"));
    dispatchEvent(new DragEvent("drop", { dataTransfer }));
  });
  await expectSpan([0, 3]);
  await page.getByRole("application").press("+");
  await expectSpan([0.5, 2.5]);
  await go(-1);
  await expectSpan([0, 3]);
  await go(-1);
  await expectSpan(dragged);
});

it("analyses the units in view, scales and breaks a signal, and leaves another clock out of the whole", async () => {
  const folder = scratchFolder();
  const rows = (times, row) => Array.from(times, row).join("\n");
  const files = {
    "a.csv": `unit,time\n${rows(arange(0, 101), (time, i) => `${i % 2},${time}`)}`,
    "b.csv": `unit,time\n${rows(arange(1, 100), (time, i) => `${5 + (i % 3)},${time}`)}`,
    "speed.csv": `time,v\n${rows(
      arange(0, 101).filter((time) => time <= 40 || time >= 60),
      (time) => `${time},${30 * (time % 2)}`,
    )}`,
    "video.csv": "start,stop\n1500000000,1500000010\n1500000020,1500000030",
  };
  for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
  const tracks = [
    { kind: "raster", key: "a.csv" },
    { kind: "signal", key: "speed.csv" },
    { kind: "intervals", key: "video.csv" },
  ];
  const view = { tracks, group: "a.csv", panel: "correlograms", settings: {} };
  const shared = JSON.stringify({ version: 1, reading: {}, span: [0, 10], view });
  const bench = await visit(`${await served(folder)}&${new URLSearchParams({ view: shared })}`);
  const { page, panel } = bench;

  await page.getByText("The times of video.csv start at 1,500,000,000 s").waitFor();
  await page.locator(".signal").getByText("20", { exact: true }).waitFor();
  await page.getByRole("button", { name: "Show all" }).click();
  await page.locator('.signal canvas[data-drawn="0,100"]').waitFor();
  const inkAt = await page.locator(".signal canvas").evaluate((canvas) => {
    const context = new OffscreenCanvas(100, 20).getContext("2d");
    context.drawImage(canvas, 0, 0, 100, 20);
    return [
      [10, 20],
      [42, 16],
    ].map(([left, width]) => context.getImageData(left, 0, width, 20).data.some(Boolean));
  });
  expect(inkAt).toEqual([true, false]);
  await page.getByRole("button", { name: "Go there" }).click();
  await poll(() => bench.span()).toEqual([1_500_000_000, 1_500_000_030]);

  const entry = (name) => page.getByRole("navigation").getByRole("checkbox", { name });
  await entry(/^b\.csv/).click();
  await panel.getByText("Units from b.csv").waitFor();
  await entry(/^b\.csv/).click();
  await panel.getByText("Units from a.csv").waitFor();
  await page.getByText("2 of 2 selected").waitFor();
  await page.goBack();
  await page.getByText("3 of 3 selected").waitFor();
  await page.getByLabel("Analyse a.csv").check();
  await page.getByText("2 of 2 selected").waitFor();

  // Playwright cannot look into Firefox's workers.
  if (BROWSER === "firefox") return;
  // The viewer and the analyst that is kept have each loaded the module with threads. Any other worker is ending.
  await bench.settled();
  const modulesOf = (worker) =>
    worker
      .evaluate(() => performance.getEntriesByType("resource").map(({ name }) => name))
      .then((names) => names.flatMap((name) => name.match(/tetrode(?:-threads)?(?=[^/]*\.wasm$)/) ?? []))
      .catch(() => []);
  const own = () => page.workers().filter((worker) => !worker.url().startsWith("blob:"));
  await poll(async () => (await Promise.all(own().map(modulesOf))).flat()).toEqual([
    "tetrode-threads",
    "tetrode-threads",
  ]);
});
