import {
  arange,
  buildTensor,
  computeAutocorrelogram,
  computeCrosscorrelogram,
  computeIsiDistribution,
  computePerievent,
  computeSpikeTriggeredAverage,
  IntervalSet,
  jitterTimestamps,
  resampleTimestamps,
  shiftTimestamps,
  shuffleTsIntervals,
  Ts,
  Tsd,
  TsdTensor,
  TsGroup,
  warpTensor,
} from "tetrode";
import { describe, expect, it } from "vitest";
import { noise, Random, vector } from "../support/draw.js";
import { expectClose, expectError } from "../support/expect.js";

const timeSupport = new IntervalSet([0, 6], [4, 10]);

describe("correlograms", () => {
  it("count every lag once, half on each side of an edge, at negative times and across powers of two", () => {
    for (let seed = 0; seed < 30; seed++) {
      const random = new Random(seed);
      const train = () =>
        vector(Math.floor(200 * random.uniform()) + 1, () => Math.floor(320 * random.uniform()) / 16 - 3).sort();
      const [a, b] = [train(), train()];
      const expected = new Float64Array(9);
      for (const lag of [...a].flatMap((reference) => [...b].map((target) => target - reference))) {
        for (const bin of [Math.floor(8 * lag + 4.5), Math.ceil(8 * lag + 3.5)]) {
          if (bin >= 0 && bin < 9) expected[bin] += 4 / a.length;
        }
      }
      expectClose(computeCrosscorrelogram(new TsGroup([a, b]), 0.125, 0.5, { norm: false }), expected, 1e-12);
    }
  });

  it("are the same for a pair alone as among many", () => {
    const random = new Random(1);
    const trains = arange(19).map(() => 300 * random.uniform());
    const group = new TsGroup(
      Array.from(trains, (count) => vector(Math.floor(count), () => Math.round(9000 * random.uniform()) / 1000).sort()),
    );
    const all = computeCrosscorrelogram(group, 0.002, 0.1);
    for (const pair of all.coords.pair) {
      expectClose(all.sel({ pair }).data, computeCrosscorrelogram(group.select(pair), 0.002, 0.1).data);
    }
  });

  it.each([
    ["spread evenly", 0],
    ["crowded before a long silence", 1e9],
  ])("count the lags of many spikes that are %s", (_, lastTick) => {
    const random = new Random(2);
    const ticks = Array.from({ length: 8 }, () => vector(9000, () => Math.floor(2e5 * random.uniform())).sort());
    ticks[0][8999] += lastTick;
    const group = new TsGroup(ticks.map((train) => train.map((tick) => tick / 1000)));
    const all = computeCrosscorrelogram(group, 0.002, 0.02, { norm: false });
    for (const pair of all.coords.pair) {
      const [references, targets] = pair.map((unit) => ticks[unit]);
      const halves = new Float64Array(23);
      let first = 0;
      for (const reference of references) {
        while (targets[first] < reference - 21) first++;
        for (let i = first; targets[i] <= reference + 21; i++) {
          const place = (targets[i] - reference) / 2 + 11;
          halves[Math.floor(place)]++;
          halves[Math.ceil(place)]++;
        }
      }
      const rates = halves.slice(1, -1).map((count) => count / 2 / (9000 * 0.002));
      expectClose(all.sel({ pair }).data, rates, 1e-12);
    }
  });

  it("take a lone unit and silent ones", () => {
    const group = new TsGroup([[1, 2], []], { timeSupport });
    expect(computeCrosscorrelogram(group.select([0]), 1, 1).shape).toEqual([3, 0]);
    expectClose(computeIsiDistribution(group, { bins: 1 }), [1, 0]);
    expectError(() => computeAutocorrelogram(group, -1, 1), "INVALID_ARGUMENT", /binSize/);
    expectError(() => computeAutocorrelogram(group, 1, 0), "INVALID_ARGUMENT", /windowSize/);
  });
});

describe("alignment", () => {
  it("keeps spikes on the window's ends", () => {
    const trials = computePerievent(new Ts([0.1, 0.7, 0.8]), new Ts([0.4, 0.4], { timeSupport }), [-0.3, 0.3]);
    expect(trials.values().map(({ t }) => [...t])).toEqual([
      [-0.3, 0.3],
      [-0.3, 0.3],
    ]);
    expect(trials.getInfo("events")).toEqual([0.4, 0.4]);
  });

  it("takes no events, and refuses a window that misses the event or an uneven clock", () => {
    const [none, ramp] = [new Ts([]), new Tsd(arange(5), arange(5))];
    expect(computePerievent(new Ts([1, 2]), none, 1).length).toBe(0);
    expect(computePerievent(ramp, none, 1).shape).toEqual([3, 0]);
    expectError(() => computePerievent(ramp, none, [-2, -1]), "INVALID_ARGUMENT", /window/);
    expectError(
      () => computePerievent(new Tsd([0, 0.1, 1, 2.5, 4], arange(5)), none, 1),
      "INVALID_DATA",
      /regularly sampled/,
    );
    expectError(() => buildTensor(none, timeSupport), "INVALID_ARGUMENT", /binSize/);
    expectClose(warpTensor(ramp, new IntervalSet(7, 8), 2), [Number.NaN, Number.NaN]);
  });

  it("finds the frame that drives spikes in a large movie", () => {
    const [frames, pixels] = [2000, 48 * 48];
    const movie = new TsdTensor(arange(frames), { data: noise(frames * pixels), shape: [frames, 48, 48] });
    const driven = arange(2, frames - 1).filter((frame) => movie.data[(frame - 2) * pixels + 100] > 1);
    const average = computeSpikeTriggeredAverage(movie, new Ts(driven), 1, { window: [-3, 1] });
    expect([average.shape, average.argmax()]).toEqual([[5, 1, 48, 48], pixels + 100]);
  });
});

describe("surrogates", () => {
  const random = new Random(3);
  const group = new TsGroup([vector(500, () => 10 * random.uniform() ** 2).sort(), [1], []], {
    timeSupport,
    metadata: { region: ["a", "b", "c"] },
  });

  it.each([
    ["shift", (seed) => shiftTimestamps(group, { mode: "wrap", seed })],
    ["jitter", (seed) => jitterTimestamps(group, 0.1, { seed })],
    ["resample", (seed) => resampleTimestamps(group, { seed })],
    ["intervals", (seed) => shuffleTsIntervals(group, { seed })],
  ])("by %s are repeatable, sorted, and keep every spike and label", (_, draw) => {
    expect(draw(1)).toEqual(draw(1));
    expect(draw(1).unit(0).t).not.toEqual(draw(2).unit(0).t);
    expect(
      draw(1)
        .values()
        .map(({ length }) => length),
    ).toEqual(group.values().map(({ length }) => length));
    expect(draw(1).unit(0).t).toEqual(draw(1).unit(0).t.sort());
    expect(draw(1).getInfo("region")).toEqual(["a", "b", "c"]);
  });

  it("wrap across gaps, either way", () => {
    const shift = (by) =>
      shiftTimestamps(new Ts([1, 3.5, 9], { timeSupport }), { minShift: by, maxShift: by, mode: "wrap" }).t;
    expectClose(shift(2), [1, 3, 7.5]);
    expectClose(shift(-14), [1, 3, 7.5]);
    expect(shiftTimestamps(new Ts([]), { mode: "wrap" }).length).toBe(0);
    expectError(() => shiftTimestamps(new Ts([1]), { maxShift: 2 }), "INVALID_DATA", /no time support/);
  });

  it("keep each epoch's intervals, or spread evenly", () => {
    const intervals = (spikes) => spikes.unit(0).timeDiff().data.sort();
    expectClose(intervals(shuffleTsIntervals(group, { seed: 1 })), intervals(group), 1e-14);
    const counts = resampleTimestamps(group.unit(0), { seed: 1 }).count(2);
    const mean = counts.mean();
    // Chi-squared with 3 degrees of freedom, at the 1% level.
    expect(counts.subtract(mean).power(2).sum() / mean).toBeLessThan(11.3);
  });
});
