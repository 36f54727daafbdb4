// Peri-event, Correlograms and Decoding, through their panels.
import { join } from "node:path";
import { IntervalSet } from "tetrode";
import { save } from "tetrode/io";
import { expect, it } from "vitest";
import { scratchFolder } from "../support/process.js";
import { describeRecordings, recording } from "../support/recordings.js";
import { served, workbenches } from "../support/workbench.js";
import {
  drawCorrelograms,
  drawDecoding,
  drawPerievent,
  drawRecording,
  expectedCorrelograms,
  expectedDecoding,
  expectedPerievent,
  expectRows,
  seconds,
} from "./events.js";

const visit = workbenches();
const TALL = { viewport: { width: 1366, height: 1250 } };
const UNITS = [0, 1, 2, 3];

it("gives the numbers of a direct calculation on odd settings, and draws the decoding that is in view", async () => {
  const [folder, made] = [scratchFolder(), drawRecording(1)];
  const starts = made.trials.map((_, row) => row);
  await save(join(folder, "units.npz"), made.spikes);
  await save(join(folder, "heading.npz"), made.feature);
  const ends = starts.map((start) => start + 0.5);
  await save(join(folder, "trials.npz"), new IntervalSet(starts, ends, { metadata: made.columns }));
  const bench = await visit(await served(folder), TALL);
  const { page, panel } = bench;
  const tab = (name) => page.getByRole("tab", { name }).click();
  async function show(settings) {
    await bench.settled();
    await bench.set(settings);
    await bench.settled();
  }

  const [seed, epoch] = [4, [[4000, 500_000]]];
  await bench.epoch("4 to 500");
  const around = { ...drawPerievent(seed), epoch, split: "angle" };
  const [from, to, bin, smooth] = seconds([around.from, around.to, around.bin, around.smooth]);
  await tab("Peri-event");
  await show({
    ...{ "Align to": "cue", "Split by": around.split, "From (s)": from, "To (s)": to, "Test from (s)": from },
    ...{ "Bin (s)": bin, "Smooth, SD (s)": smooth },
  });
  const expected = expectedPerievent(made, around, UNITS);
  for (const name of ["rates", "tests"]) expectRows(await bench.table(`perievent-${name}`), expected[name], name);
  expect((await bench.used())[1]).toMatch(new RegExp(`^${expected.trials} trials used; left out: \\d+ without a time`));

  const lags = { ...drawCorrelograms(seed), epoch };
  await tab("Correlograms");
  await show({
    ...{ Of: lags.betweenUnits ? "pairs" : "units", "Divide by the mean rate": lags.norm },
    ...{ "Bin (s)": lags.bin / 1000, "Window (± s)": lags.window / 1000 },
  });
  expectRows(await bench.table("correlograms"), expectedCorrelograms(made, lags, UNITS).rows);

  const bins = { ...drawDecoding(seed), epoch };
  await tab("Decoding");
  await show({ "Angle in radians": true, Bins: bins.bins, "Time bin (s)": bins.bin / 1000 });
  expectRows(await bench.table("decoding-decoded"), expectedDecoding(made, bins, UNITS));
  expect(await panel.locator(".warning").allTextContents()).toEqual([]);

  const drawsLateTime = async () => />90</.test(String(await bench.save("decoding.svg")));
  expect(await drawsLateTime()).toBe(false);
  await page.getByRole("button", { name: "Show all" }).click();
  await expect.poll(drawsLateTime, { timeout: 20_000 }).toBe(true);
});

describeRecordings("the analyses of events", () => {
  it("keep every trial that starts its epoch, and take a window as it is typed", async () => {
    const bench = await visit(await served(recording("nwb/zheng-2022-sub-4.nwb")), TALL);
    await bench.filter("unit < 2");
    await bench.epoch("encoding_table");
    await bench.run("Peri-event", { "Split by": "stimCategory", "From (s)": 0.2, "Bin (s)": 0.3 });
    expect((await bench.used()).slice(1, 3)).toEqual([
      "90 trials used.",
      "54 seconds used; left out: 18 after a window's last whole bin.",
    ]);
    expect([...new Set((await bench.table("perievent-rates")).map(({ time }) => time))]).toEqual([0.35, 0.65]);
    expect(await bench.panel.locator(".warning").allTextContents()).toEqual([]);
  });

  it("give the same correlograms when the epoch runs past the recording", async () => {
    const bench = await visit(await served(recording("neurosuite/A2929-200711")), TALL);
    const tables = [];
    for (const epoch of ["600 to 1200", "600 to 5000"]) {
      await bench.epoch(epoch);
      await bench.run("Correlograms");
      tables.push(await bench.table("correlograms"));
    }
    expectRows(tables[1], tables[0]);
    expect((await bench.used())[1]).toMatch(/left out: 3,800\S* without a recording/);
    expect(await bench.panel.locator(".warning").allTextContents()).toEqual([]);
  });
});
