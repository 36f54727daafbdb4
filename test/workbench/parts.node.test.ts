import fc from "fast-check";
import { arange, IntervalSet, Random, Ts, Tsd, TsdFrame, TsGroup } from "tetrode";
import { loadNpz } from "tetrode/io";
import { describe, expect, it } from "vitest";
import { binSizeOf, spikesOf } from "../../workbench/analyses/binned.js";
import { correlograms } from "../../workbench/analyses/correlograms.js";
import { decoding } from "../../workbench/analyses/decoding.js";
import { encoding } from "../../workbench/analyses/encoding.js";
import { perievent } from "../../workbench/analyses/perievent.js";
import { toCsv, toNpz } from "../../workbench/export/tables.js";
import { outline } from "../../workbench/tracks/signal.js";
import { binsFor } from "../../workbench/tracks/spike-bins.js";
import { MOST_TILES, Tiles } from "../../workbench/tracks/tiles.js";
import { seek } from "../../workbench/tracks/track.js";
import { parseFilter } from "../../workbench/ui/unit-filter.js";
import { expectClose } from "../support/expect.js";

it("seeks the first time that is not before another, from any place", () => {
  const times = fc.array(fc.nat(30)).map((list) => list.sort((a, b) => a - b));
  fc.assert(
    fc.property(times, fc.nat(31), fc.nat(), (list, time, seed) => {
      const expected = list.filter((own) => own < time).length;
      expect(seek(list, time, seed % (expected + 1))).toBe(expected);
    }),
  );
});

it("counts each spike of a raster in its column, at every zoom", () => {
  const random = new Random(2);
  const times = Float64Array.from({ length: 5000 }, () => 100 * random.uniform()).sort();
  fc.assert(
    fc.property(fc.integer({ min: -20, max: 99 }), fc.integer({ min: -8, max: 7 }), (from, power) => {
      const { start, step, count, add } = binsFor([from, from + 2 ** power], 500, [0, 100]);
      expect([start <= from, start + count * step >= from + 2 ** power - 1e-9]).toEqual([true, true]);
      const [row, expected] = [new Float32Array(count), new Float32Array(count)];
      add(times, row);
      for (const time of times) expected[Math.floor((time - start) / step)]++;
      expect(row).toEqual(expected);
    }),
  );
});

it.each([0.01, 1 / 60])("gives counts in bins of %d s back from their spikes, across a gap", (binSize) => {
  const random = new Random(1);
  const timeSupport = new IntervalSet([3, 100], [3 + 500 * binSize, 100 + 900 * binSize]);
  const bins = new Ts([], { timeSupport }).count(binSize);
  const counts = new TsdFrame(
    bins.t,
    Array.from(bins.t, () => [random.poisson(1), 0]),
    { timeSupport },
  );
  expect([...spikesOf(counts).count(binSizeOf(counts)).data]).toEqual([...counts.data]);
});

describe("a signal's outline", () => {
  const request = { span: [0, 6000], width: 600 };

  it("keeps one sample in six million, from the extremes of its tiles", async () => {
    const values = new Float32Array(6e6);
    [values[1_234_567], values[5_005_001], values[5_005_002]] = [7, -3, Number.NaN];
    const tiles = Tiles.of(
      new Tsd(
        arange(6e6).map((i) => i / 1000),
        values,
      ),
    );
    const parts = await Promise.all(tiles.covering(request.span, MOST_TILES).map((tile) => tiles.extremes(tile, 0, 1)));
    const points = outline(parts, 0, request, [6000]);
    const marked = points.flatMap((value, i) => (i % 2 && value ? [[Math.floor(points[i - 1]), value]] : []));
    expect(marked).toEqual([
      [123, 7],
      [500, -3],
    ]);
  });

  it("breaks at NaN and between epochs", () => {
    const part = { t: [0, 100, 200, 300, 400], data: [1, Number.NaN, 2, 3, 4], stride: 1, offset: 0 };
    const values = outline([part], 0, request, [300, 400]).filter((_, i) => i % 2);
    expect(values).toEqual([1, 1, Number.NaN, 2, 2, 3, 3, Number.NaN, 4, 4]);
  });
});

it.each([
  ["rate > 1", [1, 2]],
  ["RATE <= 2, area = ca1", [0]],
  ["area != CA1", [1, 3]],
  ["ca", [0, 1, 2]],
  ["rate == 10", [2]],
])("filters units by %s", (text, rows) => {
  const columns = [
    ["rate", [0.5, 2, 10, Number.NaN]],
    ["area", ["CA1", "CA3", "CA1", "V1"]],
  ];
  expect([0, 1, 2, 3].filter(parseFilter(text, columns))).toEqual(rows);
});

it("writes tables whose text stays text", async () => {
  const columns = { "bits/spike": Float64Array.of(-1.5, Number.NaN, 3), area: ["=1+1", "-2", 'a,"µ😀'] };
  expect(await toCsv(columns).text()).toBe(`"bits/spike","area"\n-1.5,"'=1+1"\nNaN,"'-2"\n3,"a,""µ😀"\n`);
  const arrays = await loadNpz(await toNpz(columns));
  expect([arrays["bits per spike"].data, arrays.area]).toEqual(Object.values(columns));
});

it("normalizes a correlogram by the recorded time alone", () => {
  const spikes = new TsGroup([arange(0.5, 10)], { timeSupport: new IntervalSet(0, 10) });
  const input = { spikes, units: [0], betweenUnits: false, binSize: 1, window: 1, norm: true };
  const { tables, used } = correlograms({ ...input, epochs: new IntervalSet(0, 40) });
  expect(used[1]).toMatchObject({ used: 10, leftOut: { "without a recording of the units": 30 } });
  expectClose(
    tables.correlograms.map(({ rate }) => rate),
    [0.9, 0, 0.9],
  );
});

describe("a feature at 60 Hz with a hole from 120 to 160 s", () => {
  const [random, timeSupport] = [new Random(3), new IntervalSet(0, 200)];
  const sampled = (t, period) =>
    new Tsd(
      t,
      t.map((time) => Math.sin(time / period)),
      { timeSupport },
    );
  const frames = arange(12_001).map((i) => i / 60);
  const feature = sampled(
    frames.filter((time) => time <= 120 || time >= 160),
    1,
  );
  const train = Float64Array.from({ length: 2000 }, () => 200 * random.uniform()).sort();
  const base = { spikes: new TsGroup(new Map([[-1, train]]), { timeSupport }), units: [-1], isAngle: false, bins: 4 };

  it("gives the GAM only the 160 s that were tracked", () => {
    const features = [{ values: feature, name: "x", isAngle: false }];
    expect(encoding({ ...base, features, binSize: 0.05, functions: 6, history: 0 }).notes[0]).toMatch(/^3200 bins/);
  });

  it("gives the decoder no truth in the hole", () => {
    const { time } = decoding({ ...base, feature, name: "x", binSize: 0.5 }).tables.decoded;
    // The second half is 80.017 to 120.008 s, which holds 79 whole bins, and 159.992 to 200 s.
    expect([time.length, time.filter((own) => own > 120 && own < 160).length]).toEqual([79 + 80, 0]);
  });
});

describe("the peri-event analysis", () => {
  const spikes = new TsGroup([[1.1, 1.2, 3.1, 9.95]], { timeSupport: new IntervalSet(0, 10) });
  const base = { spikes, units: [0], align: "cue", window: [0, 0.5], binSize: 0.5, smooth: 0 };

  it("gives the mean and its standard error, without trials that were not recorded whole", () => {
    const { used, tables } = perievent({ ...base, trials: { cue: [3, 1, 9.9, Number.NaN, null] } });
    expect(tables.rates).toEqual([{ unit: 0, condition: "all", time: 0.25, mean: 3, sem: 1 }]);
    const leftOut = { "without a time in cue": 2, "whose window was not all recorded": 1 };
    expect(used[1]).toEqual({ of: "trial", used: 2, leftOut });
  });

  it("takes the trials of an epoch, and splits many numbers into quartiles", () => {
    const trials = { cue: [...arange(10)], delay: [...arange(10)].reverse() };
    const { tables } = perievent({
      ...base,
      trials,
      split: "delay",
      groups: "quartiles",
      epochs: new IntervalSet(0, 7),
    });
    expect(tables.totals.map(({ condition, trials: count, spikes: total }) => [condition, count, total])).toEqual([
      ["quartile 1", 2, 0],
      ["quartile 2", 2, 0],
      ["quartile 3", 2, 1],
      ["quartile 4", 2, 2],
    ]);
  });
});
