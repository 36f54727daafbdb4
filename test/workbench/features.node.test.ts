// The workbench's Tuning and Peaks, and the form that asks for their settings.
import { arange, IntervalSet, simulateHeadDirection, Tsd, TsGroup } from "tetrode";
import { describe, expect, it } from "vitest";
import { peaks } from "../../workbench/analyses/peaks.js";
import { tuning } from "../../workbench/analyses/tuning.js";
import { describe as inWords } from "../../workbench/analyses/used.js";
import { Form, NotReady } from "../../workbench/panels/form.js";
import { withWarnings } from "../support/expect.js";
import { drawPeaks, drawTuning, expectPeaks, expectTuning } from "./feature-draws.js";

const seeds = (count) => [...arange(count * Number(process.env.TETRODE_FUZZ ?? 1))];
const epochsOf = (spans) => spans && new IntervalSet(spans);

describe("Tuning", () => {
  it.each(seeds(30))("gives the numbers of a direct calculation, in draw %i", (seed) => {
    const drawn = drawTuning(seed);
    const features = drawn.features.map((feature) => ({ ...feature, values: feature.series }));
    const { result, warnings } = withWarnings(() =>
      tuning({ ...drawn, features, epochs: epochsOf(drawn.spans), byPreference: true }),
    );
    expect(warnings.filter(({ code }) => code !== "TIME_LEFT_OUT")).toEqual([]);
    expectTuning(drawn, { used: result.used.map(inWords), summary: result.tables.units, rates: result.tables.rates });
  });

  const { spikes: cells, angle } = simulateHeadDirection({ neurons: 4, seconds: 200, seed: 1 });
  const trains = [[], ...cells.values().map(({ t }) => t), ...[...arange(16)].map((i) => arange(i / 500, 200, 0.04))];
  const usual = {
    spikes: new TsGroup(trains, { timeSupport: cells.timeSupport }),
    units: [0, 1, 2, 3, 4],
    features: [{ values: angle, name: "heading", isAngle: true, smooth: 0 }],
    bins: 12,
    leastSeconds: 0,
    shuffles: 99,
    byPreference: true,
  };

  it("neither tests a silent unit nor gives it a place, and lists it last", () => {
    const shares = [];
    const { notes, tables } = tuning(usual, ({ done, total }) => shares.push(done / total));
    expect(notes).toEqual([expect.stringMatching(/^4 of 4 units are tuned/)]);
    expect(tables.units.at(-1)).toMatchObject({ unit: 0, "preferred x": Number.NaN, p: Number.NaN, spikes: 0 });
    expect(shares.at(-1)).toBe(1);
    expect(tuning({ ...usual, units: [0] }).notes).toEqual(["No unit has a spike, so none is tested."]);
  });

  it("asks for more shuffles where no q could pass, and names a number that is enough", () => {
    expect(tuning({ ...usual, shuffles: 19 }).notes[0]).toMatch(/^More shuffles are needed.* 4 of 4 beat .* With 80 /);
    // One tuned unit among 17: a p of 1 / 100 is a q of 0.17.
    const units = [1, ...arange(5, 21)];
    expect(tuning({ ...usual, units }).notes[0]).toMatch(/^More shuffles are needed.* With 340 /);
    expect(tuning({ ...usual, units, shuffles: 340 }).notes[0]).toMatch(/^1 of 17 units are tuned/);
  });

  it("gives the same p for the units in any order", () => {
    const rowsOf = (units) => tuning({ ...usual, units }).tables.units.toSorted((a, b) => a.unit - b.unit);
    expect(rowsOf([7, 5, 6])).toEqual(rowsOf([5, 6, 7]));
  });

  it("says why nothing is left", () => {
    expect(() => tuning({ ...usual, leastSeconds: 500 })).toThrow(/No bin was visited for 500 s; the most is \d\d s/);
    expect(() => tuning({ ...usual, epochs: new IntervalSet(300, 400) })).toThrow(/No time is left/);
    const features = [{ ...usual.features[0], values: angle.multiply(Number.NaN) }];
    expect(() => tuning({ ...usual, features })).toThrow(/heading is NaN throughout/);
  });
});

describe("Peaks", () => {
  const rowsOf = (columns) =>
    Array.from(columns.time, (_, i) =>
      Object.fromEntries(Object.entries(columns).map(([name, all]) => [name, all[i]])),
    );

  it.each(seeds(30))("gives the numbers of a direct calculation, in draw %i", (seed) => {
    const drawn = drawPeaks(seed);
    const { series: signal, spans } = drawn;
    const envelope = [{ method: "peak", distance: 25 }, { method: "rms", window: 25 }, { method: "analytic" }][
      seed % 3
    ];
    const input = { ...drawn, signal, name: "a", samples: signal.length, epochs: epochsOf(spans), range: [5, 25] };
    const { used, tables } = peaks({ ...input, envelope });
    expectPeaks(drawn, { used: used.map(inWords), peaks: rowsOf(tables.peaks) });
  });

  // Ten periods, with every fourth sample NaN.
  const t = arange(0, 10, 0.01);
  const wave = t.map((time, i) => (i % 4 === 3 ? Number.NaN : Math.sin(2 * Math.PI * time)));
  const usual = {
    signal: new Tsd(t, wave),
    name: "a",
    samples: 1000,
    conditions: { prominence: 0.4, width: 0 },
    range: [0, 10],
  };

  it("finds the peaks of a signal with scattered NaN, or says why not and what to do", () => {
    expect(peaks({ ...usual, bridges: true }).notes.join(" ")).toMatch(/^10 peaks .* 250 of the samples used were NaN/);
    expect(peaks({ ...usual, bridges: false }).notes.join(" ")).toMatch(
      /^0 peaks .* next NaN.* tick "Bridge brief NaN"/,
    );
  });

  it.each([1, 3])("draws a dot on each of %i peaks in view", (count) => {
    const { figures } = peaks({ ...usual, bridges: true, range: [0, count] });
    expect(figures.peaks.querySelectorAll('[aria-label="dot"] circle')).toHaveLength(count);
  });

  it("says why there is nothing to search", () => {
    expect(() => peaks({ ...usual, epochs: new IntervalSet(20, 30) })).toThrow("a has no samples in the epoch");
    expect(() => peaks({ ...usual, signal: usual.signal.multiply(Number.NaN) })).toThrow("a is NaN throughout");
  });

  it("gives the peaks when there can be no envelope, or nothing is in view", () => {
    const input = { ...usual, bridges: true, envelope: { method: "analytic" } };
    const { notes } = peaks({ ...input, signal: new Tsd(t, wave.with(25, Infinity)) });
    expect(notes.join(" ")).toMatch(/^10 peaks .* no envelope while an infinite sample/);
    expect(peaks({ ...input, range: [20, 30] }).notes[0]).toMatch(/^10 peaks/);
  });
});

describe("a form", () => {
  const list = (text) => {
    if (!/^[\d ]+$/.test(text)) throw new Error("Type numbers.");
    return text.split(" ").map(Number);
  };
  const plan = (form) => [
    form.number("A", 1),
    form.count("B", 2, 1),
    form.parsed("C", "3 4", list),
    form.check("D", true),
  ];

  it("reads its settings, and takes the defaults for the rest", () => {
    expect(new Form({ A: "-.5", C: "5" }).jobOf({ plan })).toEqual([-0.5, 2, [5], true]);
  });

  it.each([
    ["A", "1,5", '"1,5" is not a number'],
    ["A", " ", "Type a number."],
    ["A", "1e999", "is not a number"],
    ["B", 2.5, "Type a whole number from 1."],
    ["B", 0, "Type a whole number from 1."],
    ["C", "x", "Type numbers."],
  ])("marks %s for %j, shows the other fields, and gives no job", (label, value, words) => {
    const form = new Form({ [label]: value });
    expect(() => form.jobOf({ plan })).toThrow(words);
    expect(form.fields).toHaveLength(4);
    expect(form.fields.filter(({ problem }) => problem)).toMatchObject([{ label, value }]);
  });

  it("names the field's problem before what follows from its stand-in", () => {
    const waiting = (form) => {
      throw new NotReady(`${form.number("A", 1)}`);
    };
    expect(() => new Form({ A: "x" }).jobOf({ plan: waiting })).toThrow(/^A: "x"/);
  });
});
