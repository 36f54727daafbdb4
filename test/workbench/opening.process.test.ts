// Opening files and folders on the page.
import { mkdirSync, readdirSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { scratchFolder } from "../support/process.js";
import { describeRecordings, recording } from "../support/recordings.js";
import { serveFiles } from "../support/server.js";
import { served, workbenches } from "../support/workbench.js";

const visit = workbenches();

/** The reason for each entry that is not opened, by its name. */
const reasonsOn = (page) =>
  page
    .locator(".unopened")
    .evaluateAll((lines) =>
      Object.fromEntries(lines.map(({ children }) => Array.from(children, (own) => own.textContent))),
    );

/** Ticks each entry alone. It gives the names of those whose track had ink, and what any other track said. */
const tickEach = (page) =>
  page.evaluate(async () => {
    const until = async (isDone) => {
      for (
        const deadline = performance.now() + 20_000;
        performance.now() < deadline;
        await new Promise((resolve) => setTimeout(resolve, 10))
      )
        if (isDone()) return true;
      return false;
    };
    const hasInk = (canvas) => {
      if (!canvas.dataset.drawn) return false;
      const copy = new OffscreenCanvas(canvas.clientWidth, canvas.clientHeight).getContext("2d");
      copy.drawImage(canvas, 0, 0);
      return copy.getImageData(0, 0, canvas.clientWidth, canvas.clientHeight).data.some(Boolean);
    };
    // This panel waits for Run, where the first one would analyse each entry that is ticked.
    Array.from(document.querySelectorAll('[role="tab"]'))
      .find((tab) => tab.textContent === "Coupled GLM")
      .click();
    const boxes = Array.from(document.querySelectorAll('nav input[type="checkbox"]'));
    const [drawn, faults] = [[], []];
    const canvases = () => Array.from(document.querySelectorAll(".track canvas"));
    if (boxes.length > 0 && !(await until(() => canvases().some(hasInk)))) faults.push("The first view is empty.");
    for (const box of boxes) {
      for (const ticked of boxes.filter(({ checked }) => checked)) ticked.click();
      if (!(await until(() => canvases().length === 0))) throw new Error("A track stays.");
      box.click();
      const key = box.parentElement.querySelector("span").textContent;
      if (await until(() => canvases().some(hasInk))) drawn.push(key);
      else faults.push(`${key}: ${document.querySelector(".track")?.textContent}`);
    }
    return { drawn, faults };
  });

it("reads each file as it is told to, and names a link that is not served and a server that refuses the page", async () => {
  const root = scratchFolder();
  const folder = join(root, "rat");
  mkdirSync(folder);
  for (const name of ["a.csv", "b.csv"]) writeFileSync(join(folder, name), "time,code\n1,5\n2,6\n3,5\n1700000000,5\n");
  symlinkSync(root, join(folder, "up"), "junction");
  const bench = await visit(await served(folder));
  const { page } = bench;
  expect(await reasonsOn(page)).toEqual({ up: expect.stringContaining("--follow-links") });
  await page.getByText("a.csv has a stray time, 1700000000 s").waitFor({ state: "attached" });
  await page.getByRole("button", { name: "Show all" }).click();
  await expect.poll(async () => (await bench.span())[1]).toBeLessThan(4);

  await page.getByText("Read as…", { exact: true }).click();
  await page.getByRole("combobox", { name: /^File/ }).selectOption("b.csv");
  await page.getByLabel("A table holds").selectOption("events");
  await page.getByRole("button", { name: "Read again" }).click();
  await page.getByRole("checkbox", { name: "b.csv 4 events" }).waitFor();
  await page.getByRole("checkbox", { name: "a.csv 4 samples" }).waitFor();

  // This server sends no CORS headers. The page that asks it is one of its own, since `visit` allows no other origin.
  const { url } = await serveFiles({ "a.nwb": new Uint8Array(8) });
  const other = await page.context().browser().newPage();
  await other.goto(`${new URL(page.url()).origin}/#${new URLSearchParams({ url: `${url}/a.nwb` })}`);
  expect(await other.getByRole("alert").textContent()).toMatch(
    /CORS.*Download the file.*Access-Control-Allow-Origin: http:\/\/127/,
  );
  await other.close();
});

it("draws as a signal a table of events that a saved address takes for one", async () => {
  const path = join(scratchFolder(), "a.csv");
  writeFileSync(path, "time,event\n1,5\n2,6\n3,5\n");
  const view = { tracks: [{ kind: "signal", key: "a.csv" }], settings: {} };
  const saved = JSON.stringify({ version: 1, reading: {}, span: [0, 4], view });
  const { page } = await visit(`${await served(path)}&${new URLSearchParams({ view: saved })}`);
  await page.locator('.signal canvas[data-drawn="0,4"]').waitFor();
  await page.getByRole("checkbox", { name: "a.csv 3 events" }).waitFor();
});

const ttl = (stream) => ["", " (as a signal)", ".rising", ".falling"].map((form) => `${stream}.TTL${form}`);
const points = (file, parts) =>
  parts.flatMap((part) => ["x", "y", "likelihood"].map((own) => `${file}/${part}.${own}`));
const NO_BIN = expect.stringMatching(/there is no \S+\.bin/);
const NO_EVENTS = "It has no events.";
const OPEN_EPHYS = ["ProbeB", "ProbeC", "PXIe-6341", ...["ProbeB", "ProbeC", "PXIe-6341"].flatMap(ttl)];
const NEURALYNX = ["R050-2014-04-02-Events", "R050-2014-04-02-Events (as a signal)", "TestFile"];
const FIXTURES =
  "session_id stim_delay contrast position reward_amount stim_angle stim_freq stim_gain stim_phase stim_reverse stim_sigma trial_num";
const STREAMS = ["3B_g0_t0.imec1.ap", "3B_g0_t0.imec1.lf", "3B_g0_t0.nidq", "NP2.4_4shanks_g0_t0.imec.ap"];
const metric = (path) => `d533101.cell_metrics.cellinfo.mat/cell_metrics/${path}`;
/** CellExplorer's hundreds of settings and measures of one unit must each have one of these reasons. */
const NO_SAMPLES = /^It (is (text|empty|one number, \S+|NaN throughout)|holds the times of .+)\.$/;

/** For each folder, the entries that must be drawn, and the reasons for all the others. */
const EXPECTED = {
  deeplabcut: [points("paws.csv", ["paw_l", "paw_r"]), {}],
  "deeplabcut-h5": [points("openfield.h5", ["snout", "leftear", "rightear", "tailbase"]), {}],
  edf: [["test_subsecond.edf/Fp1", "test_subsecond.edf/annotations"], {}],
  "mat-v5": [["spikes.mat/spikes"], {}],
  "mat-v7.3": [
    expect.arrayContaining(["spikes/times", "acg/narrow", "waveforms/filt{1}"].map(metric)),
    expect.toSatisfy(
      (reasons) =>
        reasons[metric("firingRate")].startsWith("It is one number, 3.583302") &&
        Object.values(reasons).every((reason) => NO_SAMPLES.test(reason)),
    ),
  ],
  neuralynx: [NEURALYNX, {}],
  "npz-plain": [["position.npz/data"], { "position.npz/timestamps": "It holds the times of data." }],
  "nwb-zarr": [["anm00239123.nwb.zarr/trials", "anm00239123.nwb.zarr/units"], {}],
  openephys: [OPEN_EPHYS, { messages: NO_EVENTS }],
  parquet: [
    FIXTURES.split(" ").map((name) => `passive_fixtures.pqt/${name}`),
    { "passive_fixtures.pqt/stim_type": "It is text." },
  ],
  spikeglx: [
    [],
    Object.fromEntries(["SpikeGLX", ...STREAMS.map((name) => `sample${name}.meta`)].map((key) => [key, NO_BIN])),
  ],
  "": [
    [...NEURALYNX.map((key) => `neuralynx/${key}`), ...OPEN_EPHYS.map((key) => `openephys/${key}`)],
    { "openephys/messages": NO_EVENTS, spikeglx: NO_BIN },
  ],
};

describeRecordings("the sample of each format", () => {
  it("has a drawn track or a reason for every entry", { timeout: 300_000 }, async () => {
    const root = recording("../samples/formats");
    expect(["", ...readdirSync(root)].sort()).toEqual(Object.keys(EXPECTED).sort());
    const address = await served(root);
    const addressOf = (within) =>
      `${address}&${new URLSearchParams({ view: JSON.stringify({ version: 1, within: within || undefined, reading: {} }) })}`;
    const bench = await visit(addressOf("spikeglx"));
    const { page } = bench;
    for (const [folder, [drawn, reasons]] of Object.entries(EXPECTED)) {
      await page.goto(addressOf(folder));
      await page.getByRole("heading", { name: folder || "formats", exact: true }).waitFor();
      if (folder === "") await bench.shoot("formats");
      expect
        .soft({ ...(await tickEach(page)), reasons: await reasonsOn(page) }, folder)
        .toEqual({ drawn, faults: [], reasons });
    }
  });
});
