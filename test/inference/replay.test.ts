import { arange, falseDiscoveryControl, IntervalSet, LabeledArray, NDArray, replayTest, TsGroup } from "tetrode";
import { expect, it } from "vitest";
import { expectClose, expectError, expectWithin } from "../support/expect.js";
import { oracle } from "../support/oracle.js";

const { replays } = await oracle("places");
const { curves: rates, places } = replays[0];
const labelled = (values, x = places, attrs = {}) => new LabeledArray(values, ["unit", "x"], { coords: { x }, attrs });
const curves = labelled(rates);

/** Case i is the burst from i to i + 0.1 s. */
const trains = Array.from(arange(7), (unit) =>
  replays.flatMap(({ units, counts }, i) =>
    (counts[units.indexOf(unit)] ?? []).flatMap((count, bin) => Array(count).fill(i + 0.01 + 0.02 * bin)),
  ),
);
const spikes = new TsGroup(trains);
const bursts = new IntervalSet(replays.map((_, i) => [i, i + 0.1]));
const quick = { shuffles: 50, seed: 1 };

it("gives NumPy's weighted correlation and slope, and the p-value of every shuffle counted out", () => {
  const shuffles = 10_000;
  const { score, slope, pValues, qValues } = replayTest(curves, spikes, bursts, { shuffles, seed: 1 });
  expectClose(
    score,
    replays.map((given) => given.score),
    1e-10,
  );
  expectClose(
    slope,
    replays.map((given) => given.slope),
    1e-10,
  );
  for (const [i, { p }] of replays.entries()) expectWithin([pValues[i]], [p], 4 * Math.sqrt((p * (1 - p)) / shuffles));
  expect(qValues).toEqual(falseDiscoveryControl(pValues));
});

it("repeats with a seed, whatever the order of the curves' units", () => {
  const found = replayTest(curves, spikes, bursts, quick);
  expect(replayTest(curves, spikes, bursts, quick)).toEqual(found);
  expect(replayTest(curves, spikes, bursts, { ...quick, seed: 2 }).pValues).not.toEqual(found.pValues);
  expectClose(
    replayTest(curves.isel({ unit: [3, 1, 6, 0, 2, 5, 4] }), spikes, bursts, quick).slope,
    found.slope,
    1e-10,
  );
});

it("ignores unvisited bins, and where the track starts", () => {
  const padded = labelled(
    rates.toArray().map((curve) => [Number.NaN, ...curve]),
    arange(1e6 - 10, 1e6 + 101, 10),
  );
  const [plain, found] = [curves, padded].map((own) => replayTest(own, spikes, bursts, quick));
  for (const name in plain) expectClose(found[name], plain[name], 1e-9);
});

it("gives NaN to a burst that is short, empty or has few units, and does not count it in the q-values", () => {
  const mixed = new IntervalSet([0, 0.5, 1, 2, 3], [0.1, 0.6, 1.005, 2.04, 3.1]);
  const found = replayTest(curves, spikes, mixed, quick);
  for (const column of Object.values(found))
    expect(Array.from(column, Number.isNaN)).toEqual([false, true, true, true, false]);
  expect(Math.max(found.qValues[0], found.qValues[4])).toBe(Math.max(found.pValues[0], found.pValues[4]));
  for (const options of [{ minUnits: 6 }, { minBins: 6 }]) {
    expect(replayTest(curves, spikes, bursts, options).pValues.every(Number.isNaN)).toBe(true);
  }
  expect(replayTest(curves, spikes, new IntervalSet([], [])).qValues).toHaveLength(0);
});

it("does not count a unit whose curve is 0 among those that fire", () => {
  const silenced = labelled(
    rates.toArray().map((curve, unit) => curve.map((rate) => (unit === replays[0].units[0] ? 0 : rate))),
  );
  expect(replayTest(silenced, spikes, bursts, quick).pValues[0]).toBeNaN();
});

it("finds no sequence in flat curves, or in a place that stands still", () => {
  for (const curve of [Array(11).fill(5), [...Array(10).fill(0), 5]]) {
    const { score, pValues } = replayTest(labelled(Array(7).fill(curve)), spikes, bursts, quick);
    expectWithin(score, [0, 0, 0, 0], 1e-9);
    expect([...pValues]).toEqual([1, 1, 1, 1]);
  }
});

it("reports progress, and stops at a signal", () => {
  const done = [];
  replayTest(curves, spikes, bursts, { ...quick, onProgress: (progress) => done.push(progress.done) });
  expect(done.at(-1)).toBe(1);
  expect(() => replayTest(curves, spikes, bursts, { signal: AbortSignal.abort(new Error("enough")) })).toThrow(
    "enough",
  );
});

it("refuses curves that it cannot decode a line with", () => {
  const ring = { labels: { centers: [places] }, binEdges: [arange(-5, 106, 10)], period: [110] };
  const map = new LabeledArray(new NDArray(new Float64Array(28), [7, 2, 2]), ["unit", "x", "y"]);
  for (const [given, code, pattern] of [
    [map, "INVALID_ARGUMENT", /one feature/],
    [labelled(rates, places, ring), "INVALID_ARGUMENT", /not circular/],
    [labelled(rates, places, { quantity: "count" }), "INVALID_ARGUMENT", /holds counts/],
    [curves.isel({ unit: [0, 1] }), "INVALID_ARGUMENT", /do not match/],
    [labelled(rates.subtract(1)), "INVALID_DATA", /negative/],
    [labelled(rates.multiply(0)), "INVALID_DATA", /0 throughout/],
  ]) {
    expectError(() => replayTest(given, spikes, bursts), code, pattern);
  }
});
