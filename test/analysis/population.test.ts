// Populations large and dense enough for the kernels' fast paths, against counts in whole ticks of a 30 kHz clock.
import { computeCrosscorrelogram, computeTuningCurves, IntervalSet, Tsd, TsGroup } from "tetrode";
import { describe, expect, it } from "vitest";
import { Random, vector } from "../support/draw.js";
import { expectClose } from "../support/expect.js";

const CLOCK = 30000;
const TICKS = 4 * CLOCK;

/** Each unit's ticks. Unit 1 repeats unit 0, unit 2 has one spike, and unit 3 is a burst of 1,500 in two ticks. */
function population(seed, units) {
  const random = new Random(seed);
  const train = (count, from, span) => vector(count, () => from + Math.floor(random.uniform() * span)).sort();
  const trains = Array.from({ length: units }, () => train(150, 0, TICKS));
  return [trains[0], trains[0], train(1, 0, TICKS), train(1500, 5000, 2), ...trains.slice(4)];
}

const groupOf = (trains, origin) =>
  new TsGroup(
    trains.map((ticks) => ticks.map((tick) => origin + tick / CLOCK)),
    { timeSupport: new IntervalSet(origin, origin + TICKS / CLOCK) },
  );

/** The target's rate at each lag, with a lag on an edge counted half on each side. */
function correlogram(reference, target, size, side) {
  const counts = new Float64Array(2 * side + 1);
  for (const here of reference) {
    for (const there of target) {
      const place = (there - here) / size + side;
      for (const bin of [Math.ceil(place - 0.5), Math.floor(place + 0.5)]) {
        if (bin >= 0 && bin < counts.length) counts[bin] += 0.5;
      }
    }
  }
  return counts.map((count) => count / ((reference.length * size) / CLOCK));
}

describe("the correlograms of all pairs", () => {
  it.each([
    { origin: 0, size: 30, side: 40 },
    { origin: -2, size: 2, side: 300 },
    { origin: 0, size: 15, side: 7 },
    { origin: 0, size: 600, side: 0 },
    { origin: 3, size: 6000, side: 50 },
    { origin: 1.7e9, size: 30, side: 40 },
  ])("count each lag once: %o", ({ origin, size, side }) => {
    const trains = population(size + side, 16);
    const columns = trains.flatMap((a, i) => trains.slice(i + 1).map((b) => correlogram(a, b, size, side)));
    const [binSize, reach] = [size / CLOCK, ((side + 0.25) * size) / CLOCK];
    const { data } = computeCrosscorrelogram(groupOf(trains, origin), binSize, reach, { norm: false });
    const expected = vector(data.length, (i) => columns[i % columns.length][Math.floor(i / columns.length)]);
    expect(data.length).toBe(columns.length * (2 * side + 1));
    expectClose(data, expected, 1e-12);
  });

  it("are the same between two groups that share units", () => {
    const trains = population(1, 14);
    const [first, second] = [trains.slice(0, 10), trains.slice(6)];
    const columns = first.flatMap((a) => second.map((b) => correlogram(a, b, 30, 20)));
    const { data } = computeCrosscorrelogram([groupOf(first, 0), groupOf(second, 0)], 0.001, 0.02, { norm: false });
    expectClose(
      data,
      vector(41 * 80, (i) => columns[i % 80][Math.floor(i / 80)]),
      1e-12,
    );
  });
});

describe("a tuning curve", () => {
  it.each([
    { origin: 0, jitter: 0 },
    { origin: 0, jitter: 40 },
    { origin: -1, jitter: 120 },
    { origin: 1.7e9, jitter: 0 },
  ])("takes each spike's closest frame at 60 Hz, or the later of two: %o", ({ origin, jitter }) => {
    const random = new Random(jitter);
    const frames = vector(230, (i) => 1000 + 500 * i + 2 * Math.floor(random.uniform() * (jitter / 2)));
    const values = frames.map((_, i) => i % 5);
    const halfway = frames.subarray(1).map((tick, i) => (tick + frames[i]) / 2);
    const spikes = Float64Array.from([...halfway, ...halfway.map((tick) => tick - 1), ...population(2, 4)[0]])
      .filter((tick) => tick >= frames[0] && tick <= frames.at(-1))
      .sort();
    const expected = new Float64Array(5);
    for (const tick of spikes) expected[values[halfway.filter((border) => border <= tick).length]]++;

    const feature = new Tsd(
      frames.map((tick) => origin + tick / CLOCK),
      values,
    );
    const options = { bins: 5, range: [-0.5, 4.5], returnCounts: true };
    expectClose(computeTuningCurves(groupOf([spikes], origin), feature, options).data, expected);
  });
});
