import {
  arange,
  computeMutualInformation,
  computeTuningCurves,
  decodeBayes,
  IntervalSet,
  Random,
  shuffleTest,
  simulateHeadDirection,
  Tsd,
  TsdFrame,
  TsGroup,
} from "tetrode";
import { describe, expect, it } from "vitest";
import { vector } from "../support/draw.js";
import { expectClose, expectError, expectWithin } from "../support/expect.js";
import { oracle } from "../support/oracle.js";

const { maps } = await oracle("places");
const t = vector(100, (i) => 0.05 + i / 10);
const timeSupport = new IntervalSet(0, 10);

function problemOf({ features, counts, options }) {
  const trains = counts.map((own) => own.flatMap((count, i) => Array(count).fill(t[i])));
  return [
    new TsGroup(trains, { timeSupport }),
    new TsdFrame(t, features, { timeSupport }),
    { ...options, range: options.bins.map(() => [0, 12]) },
  ];
}

describe("smoothed curves", () => {
  it.each(maps)("are scipy.ndimage's spikes over its time, with $options", (given) => {
    const [spikes, features, options] = problemOf(given);
    expectClose(computeTuningCurves(spikes, features, options), given.rates, 1e-11);
    const perSample = new TsdFrame(
      t,
      Array.from(t, (_, i) => given.counts.map((own) => 10 * own[i])),
      { timeSupport },
    );
    expectClose(computeTuningCurves(perSample, features, options), given.rates, 1e-11);
  });

  it("keep a constant rate constant beside walls and unvisited bins, on any edges and for many units", () => {
    const random = new Random(1);
    for (let round = 0; round < 10; round++) {
      const bins = vector(15, () => 10 * random.uniform()).sort();
      const place = new Tsd(
        t,
        t.map(() => bins[0] + (bins[12] - bins[0]) * random.uniform() ** 3),
        { timeSupport },
      );
      const spikes = new TsGroup(
        Array.from({ length: 19 }, (_, u) => [...t].flatMap((time) => Array(u % 3).fill(time))),
        { timeSupport },
      );
      const plain = computeTuningCurves(spikes, place, { bins });
      expect(plain.data.some(Number.isNaN)).toBe(true);
      expectClose(computeTuningCurves(spikes, place, { bins, smooth: 3 * random.uniform() }), plain, 1e-12);
    }
  });

  it("leave a column's NaN in its own bin", () => {
    const values = new TsdFrame(
      t,
      Array.from(t, (_, i) => [i === 30 ? Number.NaN : 2, 3]),
    );
    const curves = computeTuningCurves(values, new Tsd(t, t), { bins: 4, smooth: 2 });
    expectClose(
      curves,
      [
        [2, Number.NaN, 2, 2],
        [3, 3, 3, 3],
      ].flat(),
      1e-12,
    );
  });

  it("have the plain curves' bits with smooth 0, and where minOccupancy leaves a bin", () => {
    const [spikes, features, { bins, range }] = problemOf(maps[0]);
    const plain = computeTuningCurves(spikes, features, { bins, range });
    expect(computeTuningCurves(spikes, features, { bins, range, smooth: 0 })).toEqual(plain);
    const blanked = plain.data.map((rate, i) => (plain.attrs.occupancy.data[i % 24] < 4 ? Number.NaN : rate));
    expect(computeTuningCurves(spikes, features, { bins, range, minOccupancy: 0.4 }).data).toEqual(blanked);
  });

  it("wrap a circular feature into one turn, which is signed if the feature is", () => {
    const [spikes, features] = problemOf(maps[1]);
    const angle = features.columnAt(0);
    const options = { bins: 12, smooth: 1.125, period: 12 };
    expectClose(computeTuningCurves(spikes, angle.add(24), options), maps[1].rates, 1e-11);
    const signed = computeTuningCurves(spikes, angle.subtract(6), options);
    expectClose(signed, maps[1].rates, 1e-11);
    expectWithin(signed.attrs.binEdges[0], arange(-6, 7), 1e-12);
  });

  it("refuse what cannot be meant", () => {
    const [spikes, features] = problemOf(maps[0]);
    for (const [options, pattern] of [
      [{ smooth: 30 }, /smooth must be in the feature's units/],
      [{ smooth: 1, bins: [0, 5, Infinity] }, /finite span/],
      [{ smooth: -1 }, /smooth must be a finite number/],
      [{ smooth: [1, 2] }, /one item for each of the 1 features/],
      [{ period: 360, range: [0, 12] }, /period must be the bins' span, 12/],
      [{ minOccupancy: 50 }, /minOccupancy must be in seconds/],
      [{ smooth: 1, returnCounts: true }, /returnCounts takes no smooth/],
    ]) {
      expectError(() => computeTuningCurves(spikes, features, options), "INVALID_ARGUMENT", pattern);
    }
  });
});

describe("what is made of smoothed curves", () => {
  it("has no information in a flat curve, whatever the blanked bins held", () => {
    const place = new Tsd(
      t,
      t.map((_, i) => (i < 2 ? 9 : i % 3)),
      { timeSupport },
    );
    const spikes = new TsGroup([[t[0], t[0], t[0], ...t]], { timeSupport });
    const curves = computeTuningCurves(spikes, place, { bins: 10, smooth: 0.5, minOccupancy: 1 });
    expectWithin(computeMutualInformation(curves), [0, 0], 1e-12);
  });

  it.each(maps)("has Skaggs's information, in shuffleTest too, with $options", (given) => {
    const [spikes, features, options] = problemOf(given);
    const curves = computeTuningCurves(spikes, features, options);
    const seconds = curves.attrs.seconds.data;
    const bits = [0, 1].map((unit) => {
      const kept = [...seconds]
        .map((time, bin) => [time, given.rates.data[unit * seconds.length + bin]])
        .filter(([, rate]) => rate >= 0);
      const sum = (of) => kept.reduce((total, [time, rate]) => total + time * of(rate), 0);
      const mean = sum((rate) => rate) / sum(() => 1);
      return sum((rate) => (rate / mean) * Math.log2(rate / mean)) / sum(() => 1);
    });
    expectWithin(computeMutualInformation(curves).sel({ measure: "bits/spike" }), bits, 1e-12);
    expectWithin(shuffleTest(spikes, features, { ...options, shuffles: 1 }).information, bits, 1e-12);
  });

  it("smooths each shuffle as it does the spikes", () => {
    // On a ring that is run at one speed, a shift only turns the curve.
    const place = new Tsd(t, t, { timeSupport });
    const spikes = new TsGroup([[1.05, 1.15, 1.55, 4.05], []], { timeSupport });
    const found = shuffleTest(spikes, place, { bins: 100, period: 10, smooth: 0.5, shuffles: 40, seed: 1 });
    expectClose(found.nullDistribution.isel({ unit: 0 }), Array(40).fill(found.information.at(0)), 1e-10);
    expect(found.pValues.at(1)).toBeNaN();
  });

  it("decodes better from little data, and never to a blanked bin", () => {
    const { spikes, angle } = simulateHeadDirection({ neurons: 12, seconds: 120, seed: 1 });
    const [later, period] = [new IntervalSet(60, 120), 2 * Math.PI];
    const [plain, smoothed] = [0, 0.15].map((smooth) => {
      const curves = computeTuningCurves(spikes, angle, {
        bins: 180,
        period,
        smooth,
        minOccupancy: 0.1,
        epochs: new IntervalSet(0, 60),
      });
      const { decoded } = decodeBayes(curves, spikes, later, 0.25, { uniformPrior: false });
      expect(
        curves
          .isel({ unit: 0 })
          .sel({ [curves.dims[1]]: decoded.data })
          .data.some(Number.isNaN),
      ).toBe(false);
      return decoded.subtract(decoded.valueFrom(angle)).map(Math.cos).mean();
    });
    expect(smoothed).toBeGreaterThan(plain);
  });
});
