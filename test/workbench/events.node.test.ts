import { arange, IntervalSet, Ts, Tsd, TsdFrame, TsGroup } from "tetrode";
import { toSvg } from "tetrode/plot";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { binSizeOf, spikesOf } from "../../workbench/analyses/binned.js";
import { correlograms } from "../../workbench/analyses/correlograms.js";
import { decoding } from "../../workbench/analyses/decoding.js";
import { ANALYSES } from "../../workbench/analyses/index.js";
import { perievent } from "../../workbench/analyses/perievent.js";
import { usableTime, describe as worded } from "../../workbench/analyses/used.js";
import { analyse } from "../../workbench/analyst.js";
import { expectEpochs, withWarnings } from "../support/expect.js";
import {
  drawCorrelograms,
  drawDecoding,
  drawPerievent,
  drawRecording,
  expectedCorrelograms,
  expectedDecoding,
  expectedPerievent,
  expectRows,
  populationOf,
  SILENT,
  seconds,
} from "./events.js";

const seeds = (count) => Array.from({ length: count * Number(process.env.TETRODE_FUZZ ?? 1) }, (_, i) => i + 1);
const UNITS = [3, SILENT, 0, 1];

describe("on odd settings, a direct calculation agrees with", () => {
  it("the peri-event analysis", () => {
    for (const seed of seeds(16)) {
      const [recording, drawn, units] = [drawRecording(seed), drawPerievent(seed), [SILENT, 0]];
      const [from, to, binSize, smooth] = seconds([drawn.from, drawn.to, drawn.bin, drawn.smooth]);
      const { split } = drawn;
      const test = split && { window: [from, to], shuffles: 50 };
      const settings = { trials: recording.columns, align: "cue", split, window: [from, to], binSize, smooth, test };
      const { result, warnings } = withWarnings(() =>
        perievent({ ...populationOf(recording, drawn, units), ...settings }),
      );
      const expected = expectedPerievent(recording, drawn, units);
      for (const name of ["totals", "rates", ...(split ? ["tests"] : [])])
        expectRows(result.tables[name], expected[name], `${name} of seed ${seed}`);
      const { used, leftOut } = result.used.find(({ of }) => of === "trial");
      expect([used, Object.values(leftOut).reduce((a, b) => a + b)]).toEqual([expected.trials, 60 - expected.trials]);
      expect(warnings.filter(({ code }) => code !== "TOO_FEW_SHUFFLES")).toEqual([]);
    }
  });

  it("the correlograms", () => {
    for (const seed of seeds(15)) {
      const [recording, drawn] = [drawRecording(seed), drawCorrelograms(seed)];
      const [binSize, window] = seconds([drawn.bin, drawn.window]);
      const { tables, used } = correlograms({ ...drawn, ...populationOf(recording, drawn, UNITS), binSize, window });
      const expected = expectedCorrelograms(recording, drawn, UNITS);
      expectRows(tables.correlograms, expected.rows, `seed ${seed}`);
      expect([worded(used[0]), used[1].used]).toEqual([
        "3 units used; left out: 1 with no spike (2).",
        expected.seconds,
      ]);
    }
  });

  it("the decoding", () => {
    for (const seed of seeds(12)) {
      const [recording, drawn] = [drawRecording(seed), drawDecoding(seed)];
      const [{ feature }, { bins, bin }] = [recording, drawn];
      const settings = { feature, name: "x", isAngle: true, bins, binSize: bin / 1000 };
      const { tables, used } = decoding({ ...populationOf(recording, drawn, UNITS), ...settings });
      const expected = expectedDecoding(recording, drawn, UNITS);
      expectRows(tables.decoded, expected, `seed ${seed}`);
      expect(used[2].used).toBeCloseTo((expected.length * bin) / 1000, 9);
    }
  });
});

describe("the usable time", () => {
  const timeSupport = new IntervalSet(0, 10);
  const spikes = new TsGroup([[1, 2]], { timeSupport });
  const withNaN = (...rows) => {
    const values = Array.from({ length: 10 }, (_, row) => (rows.includes(row) ? Number.NaN : row));
    return [{ values: new Tsd(arange(0.5, 10), values, { timeSupport }), name: "x" }];
  };

  it.each([
    ["none", [], [0], [10]],
    ["one", [4], [0, 5], [4, 10]],
    ["those at the edges", [0, 1, 9], [2], [9]],
    ["every other", [1, 3, 5, 7], [0, 2, 4, 6, 8], [1, 3, 5, 7, 10]],
  ])("lacks a step for each NaN, of %s", (_, rows, start, end) => {
    const [time, { used, leftOut }] = usableTime(spikes, undefined, withNaN(...rows));
    expectEpochs(time, { start, end });
    expect([used, leftOut["where x is NaN"]]).toEqual([10 - rows.length, rows.length]);
  });

  it("is an error with its cause where all are NaN", () => {
    expect(() => usableTime(spikes, undefined, withNaN(...arange(10)))).toThrow(/10 where x is NaN\. Choose another/);
  });
});

describe("the peri-event analysis", () => {
  const cue = [...arange(1, 41)];
  const side = [..."LRRLRLLRLRRLLRLRRLLLRLRRLRLLRRRLRLLRLRRL"];
  // Unit 0 answers the left, and unit 1 is the same in every trial.
  const answers = cue.flatMap((time, i) =>
    (side[i] === "L" ? [0.1, 0.2, 0.3].slice(i % 2) : []).map((lag) => time + lag),
  );
  const spikes = new TsGroup([answers, cue], { timeSupport: new IntervalSet(0, 42) });
  const base = {
    spikes,
    units: [1, 0],
    trials: { cue, side },
    align: "cue",
    window: [0, 0.5],
    binSize: 0.1,
    smooth: 0,
  };

  it("tests the units that vary", () => {
    const { notes, used, tables } = perievent({ ...base, split: "side", test: { window: [0, 0.5], shuffles: 199 } });
    expect(tables.tests.map(({ unit, q }) => [unit, q < 0.05])).toEqual([
      [1, false],
      [0, true],
    ]);
    expect(notes[0]).toMatch(/^1 of 1 units differ/);
    expect(worded(used.at(-1))).toBe("1 unit used for the test; left out: 1 whose count never varies (1).");
    expect(perievent({ ...base, split: "side", test: { window: [0, 0.5], shuffles: 5 } }).notes[1]).toMatch(
      /More shuffles/,
    );
  });

  it("groups numbers as it is told, in their order", () => {
    const trials = { cue, contrast: cue.map((time) => [0.25, -1, 0.5, -0.5][time % 4]) };
    const conditions = (split, groups) =>
      perievent({ ...base, units: [0], trials, split, groups }).tables.totals.map(({ condition }) => condition);
    expect(conditions("contrast")).toEqual([-1, -0.5, 0.25, 0.5]);
    expect(conditions("contrast", "quartiles")).toEqual([1, 2, 3, 4].map((quarter) => `quartile ${quarter}`));
    expect(conditions("cue", "values")).toHaveLength(40);
  });

  it("keeps a trial that starts its epoch, whatever its digits", () => {
    const starts = cue.map((time) => time + 1 / (time + 2));
    const epochs = new IntervalSet(
      starts,
      starts.map((time) => time + 0.1),
    );
    expect(perievent({ ...base, units: [0], epochs, trials: { cue: starts } }).used[1].used).toBe(40);
  });

  it("gives steady counts a steady rate, around events at the times of their bins", () => {
    const t = arange(500).map((bin) => (bin + 0.5) / 10);
    const binned = spikesOf(
      new TsdFrame(
        t,
        Array.from(t, () => [2]),
      ),
    );
    const { rates } = perievent({
      ...base,
      spikes: binned,
      isBinned: true,
      units: [0],
      trials: { cue: [t[7], t[90]] },
    }).tables;
    expect(rates.map(({ mean }) => mean)).toEqual([20, 20, 20, 20, 20]);
  });

  it.each([
    [{ window: [1, 0.5] }, /From must be below To/],
    [{ smooth: -1 }, /cannot be negative/],
    [{ test: { window: [0, 2], shuffles: 9 } }, /within the window/],
    [{ split: "side", groups: "quartiles" }, /Group by values/],
    [{ epochs: new IntervalSet(50, 60) }, /No trial is left.*40 outside the epoch/],
    [{ align: "side" }, /40 without a time in side/],
    [{ split: "cue", groups: "values", binSize: 1e-5 }, /too large a table/],
  ])("refuses %o", (settings, message) => {
    expect(() => perievent({ ...base, ...settings })).toThrow(message);
  });
});

it("draws the decoding over any range, or the bins next to it", () => {
  const recording = drawRecording(1);
  const settings = { feature: recording.feature, name: "x", isAngle: true, bins: 5, binSize: 0.5 };
  const result = decoding({ ...populationOf(recording, {}, UNITS), ...settings, range: [80, 90] });
  const seen = ({ figures, notes }) => [/>85</.test(toSvg(figures.decoding)), /No decoded bin/.test(notes.join())];
  expect(seen(result)).toEqual([true, false]);
  expect(
    [
      [60, 65],
      [0, 10],
      [500, 505],
    ].map((range) => seen(result.redrawn(range))),
  ).toEqual([
    [false, false],
    [false, true],
    [false, true],
  ]);
});

it("decodes another entry with the units that it has", () => {
  const recording = drawRecording(1);
  const other = new TsGroup([[200.2], [201.5]], { timeSupport: new IntervalSet(200, 202.7) });
  const settings = { feature: recording.feature, name: "x", isAngle: true, bins: 5, binSize: 1, other };
  const { used, tables } = decoding({ ...populationOf(recording, {}, [0, 1, 3]), ...settings });
  expect([...tables.decoded.time]).toEqual([200.5, 201.5]);
  expect([worded(used[0]), worded(used[2])]).toEqual([
    "2 units used; left out: 1 that the decoded entry lacks (3).",
    "2 seconds used for decoding; left out: 0.7 after an interval's last whole bin.",
  ]);
});

it("takes a missing bin of counts as not recorded, and not as a wider bin", () => {
  const t = arange(100)
    .filter((bin) => bin !== 40)
    .map((bin) => (bin + 0.5) / 60);
  const counts = new TsdFrame(
    t,
    Array.from(t, () => [1]),
  );
  expect([binSizeOf(counts), new Ts(t).samplingRate()]).toEqual([0.0166666667, 60]);
  expect(spikesOf(counts).timeSupport.totLength()).toBeCloseTo(99 / 60, 7);
});

describe("the analyst", () => {
  const ask = (input) => analyse({ kind: "simulation", reading: {} }, { analysis: "decoding", input }, () => {});
  const warn = () => new Ts([2, 1]);
  function replaceDecoding(work) {
    const spy = vi.spyOn(ANALYSES, "decoding").mockImplementation(work);
    onTestFinished(() => spy.mockRestore());
    return spy;
  }

  it("tells the warnings that came before an error", async () => {
    replaceDecoding(() => warn().count(-1));
    await expect(ask({})).rejects.toThrow(/binSize.*-1.*Warning: The timestamps were not in order/s);
  });

  it("only draws again when the range alone has changed, and keeps the warnings", async () => {
    const redrawn = (range) => ({ used: [], notes: [range.join()], figures: {}, tables: {}, redrawn });
    const spy = replaceDecoding(({ range }) => warn() && redrawn(range));
    await ask({ bins: 5, range: [0, 1] });
    expect(await ask({ bins: 5, range: [2, 3] })).toMatchObject({ notes: ["2,3"], warnings: [expect.any(String)] });
    expect(spy).toHaveBeenCalledTimes(1);
    await ask({ bins: 6, range: [2, 3] });
    expect(spy).toHaveBeenCalledTimes(2);
  });
});
