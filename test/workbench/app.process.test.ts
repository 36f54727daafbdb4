// The workbench on the simulation, and on files that the tests make.
import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { gunzipSync } from "fflate";
import { arange, IntervalSet, TsGroup } from "tetrode";
import { loadModel, loadNpz, saveNwb } from "tetrode/io";
import { expect, it, onTestFinished } from "vitest";
import { browse } from "../support/browser.js";
import { BROWSER } from "../support/browsers.js";
import { peerArchive, peerFile } from "../support/files.js";
import { scratchFolder } from "../support/process.js";
import { expectProgramsTyped, PACKED, RUNS_PROGRAMS, served, workbenches } from "../support/workbench.js";

const visit = workbenches();

/** The share of each canvas that has ink, once it is drawn. */
const inkIn = (page) =>
  page.locator("canvas[data-drawn]").evaluateAll((canvases) =>
    canvases.map((canvas) => {
      const copy = new OffscreenCanvas(canvas.clientWidth, canvas.clientHeight).getContext("2d");
      copy.drawImage(canvas, 0, 0);
      const { data } = copy.getImageData(0, 0, canvas.clientWidth, canvas.clientHeight);
      return data.filter((value, i) => i % 4 === 3 && value > 0).length / (data.length / 4);
    }),
  );

const expectSpan = (bench, [from, to]) =>
  expect.poll(() => bench.span(), { timeout: 20_000 }).toEqual([expect.closeTo(from, 1), expect.closeTo(to, 1)]);

function write(folder, files) {
  for (const [path, bytes] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    if (!path.endsWith("/")) writeFileSync(join(folder, path), bytes);
  }
  return folder;
}

it("runs every analysis with its defaults, and each exported program gives the same numbers", {
  timeout: 300_000,
}, async () => {
  const bench = await visit(await served());
  await bench.filter("unit < 3");
  await bench.epoch("0 to 200");
  const tabs = {
    perievent: "Peri-event",
    tuning: "Tuning",
    correlograms: "Correlograms",
    peaks: "Peaks",
    decoding: "Decoding",
    encoding: "What units encode",
    coupling: "Coupled GLM",
  };
  for (const [analysis, tab] of Object.entries(tabs)) {
    await bench.run(tab);
    await bench.expectProgramAgrees(analysis);
  }
  expect((await loadModel(await bench.save("coupling-model.npz"))).model.coef.shape).toEqual([24, 3]);
  expect([...(await loadNpz(await bench.save("coupling-units.npz"))).unit.data]).toEqual([0, 1, 2]);
  expect(String(await bench.save("coupling-matrix.svg"))).toMatch(/^<svg.*Sending neuron/s);
  const png = await bench.save("coupling-matrix.png");
  expect([String(png.subarray(1, 4)), png.readUInt32BE(16)]).toEqual(["PNG", 3 * 470]);
});

it("cancels a fit, says the cause of an error in its panel, and goes on", async () => {
  const bench = await visit(await served());
  const { page, panel } = bench;
  await page.getByRole("tab", { name: "Coupled GLM" }).click();
  await bench.set({ "Bin (s)": 0.001 });
  await panel.getByRole("button", { name: "Run" }).click();
  await panel.locator("progress[value]").waitFor();
  await panel.getByRole("button", { name: "Cancel" }).click();
  await panel.getByRole("alert").getByText("Cancelled.").waitFor();
  await page.getByRole("tab", { name: "Correlograms" }).click();
  await bench.set({ "Bin (s)": -1 });
  await panel
    .getByRole("alert")
    .getByText(/binSize .*-1/)
    .waitFor();
  await bench.run("Correlograms", { "Bin (s)": 0.01 });
  await bench.shoot("correlograms");
  await page.setViewportSize({ width: 390, height: 800 });
  await bench.shoot("phone");
});

const HOSTILE = `<img src=x>"\`\${process.exit(3)}\``;

async function session() {
  const path = join(scratchFolder(), "a session.nwb");
  const timeSupport = new IntervalSet(0, 100);
  const units = new TsGroup([arange(0.5, 100), [10.25, 20.25], [50]], {
    timeSupport,
    metadata: { area: [HOSTILE, "CA1", "CA1"] },
  });
  const trials = new IntervalSet([0, 20, 70], [5, 25, 75], { metadata: { [HOSTILE]: ["=1+1", "b", "b"] } });
  await saveNwb(
    path,
    { units, [HOSTILE]: trials },
    { identifier: "a", sessionDescription: "b", sessionStartTime: new Date(0) },
  );
  return path;
}

it("moves by the wheel, by dragging and by keys, and its address brings the view back", async () => {
  const bench = await visit(await served(await session()));
  const { page } = bench;
  await expectSpan(bench, [0, 60]);
  const { x, y, width } = await page.getByRole("application").boundingBox();
  const drag = async (from, to) => {
    await page.mouse.move(x + from * width, y + 10);
    await page.mouse.down();
    await page.mouse.move(x + to * width, y + 10, { steps: 3 });
    await page.mouse.up();
  };
  await page.mouse.move(x + width / 2, y + 10);
  await page.mouse.wheel(0, Math.round(-400 * Math.LN2));
  await expectSpan(bench, [15, 45]);
  await drag(0.5, 0.4);
  await expectSpan(bench, [18, 48]);
  await page.keyboard.press("n");
  await expectSpan(bench, [64, 94]);
  await page.keyboard.press("p");
  await page.keyboard.press("ArrowRight");
  await expectSpan(bench, [20, 50]);
  await page.keyboard.press("ArrowLeft");
  await expectSpan(bench, [14, 44]);
  await page.keyboard.down("Shift");
  await drag(0.1, 0.9);
  await page.keyboard.up("Shift");
  await bench.panel.getByText("1 trial used").waitFor();

  await page.getByRole("button", { name: "rate", exact: true }).click();
  await page.getByLabel("Unit 1", { exact: true }).uncheck();
  await bench.run("Peri-event", { "To (s)": 2 });
  await page.waitForURL(/To.*%3A2/);
  const colleague = await visit(page.url());
  await expectSpan(colleague, [14, 44]);
  await colleague.panel.getByText("1 trial used").waitFor();
  expect((await colleague.table("perievent-totals")).map(({ unit, spikes }) => [unit, spikes])).toEqual([
    [2, 0],
    [0, 3],
  ]);

  await page.goto(page.url().replace(/view=.*/, "view=%7B"));
  await page.getByText("A warning from reading").waitFor();
});

it("keeps a file's names as text, in the page, its figures, its tables and its programs", async () => {
  const path = await session();
  const bench = await visit(await served(path));
  await bench.run("Peri-event", { "Split by": HOSTILE, "From (s)": 0 });
  expect(await bench.page.locator("img:not(figure img)").count()).toBe(0);
  await bench.page.getByRole("cell", { name: HOSTILE }).waitFor();
  expect(String(await bench.save("perievent-unit-0.svg"))).not.toContain("<img");
  expect((await bench.table("perievent-totals"))[0].condition).toBe("'=1+1");
  await bench.expectProgramAgrees("perievent", path);
});

it.runIf(RUNS_PROGRAMS)("draws something of every format at once", { timeout: 300_000 }, async () => {
  const folder = scratchFolder();
  for (const name of ["spikeglx", "open-ephys", "neuralynx", "suite2p", "edf", "matlab", "wav", "parquet", "zarr3"])
    write(join(folder, name), await peerArchive(`${name}.zip`));
  write(folder, {
    "recording.nwb": gunzipSync(await peerFile("recording.nwb.gz")),
    "spikes.csv": "unit,time\n1,0.5\n2,0.7\n1,0.9\n",
    "trials.csv": "start,stop\n0,1\n2,3\n",
  });
  write(folder, { "raw/a.lfp": new Uint8Array(Int16Array.from(arange(400), (i) => i % 7).buffer) });
  const address = await served(folder);
  const bench = await visit(address);
  const cases = [
    ["spikeglx/np1_g0"],
    ["open-ephys/0.6.7"],
    ["neuralynx"],
    ["suite2p/suite2p"],
    ["edf/plus.edf"],
    ["matlab/v7-values.mat"],
    ["matlab/v7-rat.spikes.cellinfo.mat"],
    ["wav/int16"],
    ["parquet/spikes.parquet"],
    ["zarr3/zstd", { fs: 100 }],
    ["recording.nwb"],
    ["spikes.csv"],
    ["trials.csv"],
    ["raw/a.lfp", { fs: 100, nChannels: 2 }],
  ];
  for (const [within, reading = {}] of cases) {
    await bench.page.goto(
      `${address}&${new URLSearchParams({ view: JSON.stringify({ version: 1, within, reading }) })}`,
    );
    await bench.page
      .getByRole("heading", { name: within.split("/").at(-1), exact: true })
      .or(bench.page.locator(".banner.error"))
      .waitFor();
    expect([within, await bench.page.locator(".banner.error").allTextContents()]).toEqual([within, []]);
    await expect
      .poll(async () => Math.max(...(await inkIn(bench.page))), { message: within, timeout: 20_000 })
      .toBeGreaterThan(0);
    await bench.settled();
    expect([within, await bench.page.getByRole("alert").allTextContents()]).toEqual([within, []]);
    await bench.shoot(`format-${within.replaceAll("/", "-")}`);
    if (await bench.panel.getByLabel("Save peaks.mts").count()) await bench.expectProgramAgrees("peaks", folder);
  }
});

it.runIf(RUNS_PROGRAMS)("wrote programs that pass a strict type check", expectProgramsTyped);

it("opens what is dropped or picked, from a plain web server, and keeps the last recording when a file is bad", async () => {
  const site = await browse(`${PACKED}/binaries`);
  onTestFinished(site.close);
  const { page, faults } = await site.open("workbench/index.html");
  const drop = (name, text) =>
    page.evaluate(
      ([fileName, content]) => {
        const dataTransfer = new DataTransfer();
        dataTransfer.items.add(new File([content], fileName));
        dispatchEvent(new DragEvent("drop", { dataTransfer }));
      },
      [name, text],
    );
  const shows = (name) => page.getByRole("heading", { name }).waitFor();
  await shows("Simulated");
  await drop("<b>.nwb", "not a recording");
  await page.getByRole("alert").getByText("Cannot load <b>.nwb").waitFor();
  await shows("Simulated");
  await drop("trace.csv", "time,a\n0,0\n1,4\n2,0.5\n");
  await page.getByText(/^1 peaks/).waitFor();
  expect(faults).toEqual([]);
  // Playwright cannot pick a folder in Firefox.
  if (BROWSER === "firefox") return;
  await page
    .getByLabel("Open a folder")
    .setInputFiles(write(join(scratchFolder(), "rat"), { "day/deep/a.csv": "time,a\n0,0\n1,4\n2,0\n" }));
  for (const name of ["day", "deep"]) {
    await page.getByRole("button", { name }).click();
    await shows(name);
  }
  await page.getByText(/^1 peaks/).waitFor();
  expect(faults).toEqual([]);
});
