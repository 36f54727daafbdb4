import {
  arange,
  backend,
  computeMutualInformation,
  computeTuningCurves,
  configure,
  decodeBayes,
  decodeTemplate,
  IntervalSet,
  LabeledArray,
  shuffleTest,
  Ts,
  Tsd,
  TsdFrame,
  TsGroup,
} from "tetrode";
import { describe, expect, it, onTestFinished } from "vitest";
import { matrix, Random, vector } from "../support/draw.js";
import { expectClose, expectError, expectWarning } from "../support/expect.js";
import { ARRAY_TYPES } from "../support/oracle.js";

const timeSupport = new IntervalSet(0, 4);
const side = new Tsd([0.5, 1.5, 2.5, 3.5], [0, 0, 2, 2], { timeSupport });
const spikes = new TsGroup({ 3: [0.1, 0.2, 3], 5: [2.2, 2.4, 2.6, 3.9] }, { timeSupport });

describe("tuning curves", () => {
  it("are the same for every dtype of feature and of data", () => {
    for (const Type of Object.values(ARRAY_TYPES)) {
      const typed = new Tsd(side.t, Type.from(side.data), { timeSupport });
      expectClose(computeTuningCurves(spikes, typed, { bins: 3 }), [1, Number.NaN, 0.5, 0, Number.NaN, 2]);
      expectClose(computeTuningCurves(typed, typed, { bins: 2 }), [0, 2]);
    }
  });

  it("count each spike where valueFrom puts it, on uneven clocks with repeated times", () => {
    for (let seed = 0; seed < 20; seed++) {
      const random = new Random(seed);
      const times = (count) => vector(count, () => Math.round(200 * random.uniform() ** 2) / 50).sort();
      const options = { timeSupport: new IntervalSet([0, 2.5], [2, 4]) };
      const feature = new Tsd(
        times(80),
        vector(80, () => Math.floor(5 * random.uniform())),
        options,
      );
      const train = new Ts(times(300), options);
      const values = train.valueFrom(feature).data;
      const counts = computeTuningCurves(train, feature, { bins: arange(6), returnCounts: true });
      expectClose(
        counts,
        arange(5).map((bin) => values.filter((value) => value === bin).length),
      );
    }
  });

  it("skip NaN features when they choose a range, and keep NaN data as NaN", () => {
    const holes = new Tsd(side.t, [0, Number.NaN, 2, 2], { timeSupport });
    expectClose(computeTuningCurves(spikes, holes, { bins: 2 }).attrs.occupancy, [1, 2]);
    expectClose(computeTuningCurves(holes, side, { bins: 2 }), [Number.NaN, 2]);
  });

  it("take no units, one sample, and three features", () => {
    expect(computeTuningCurves(spikes.slice(0, 0), side).shape).toEqual([0, 10]);
    expectClose(computeTuningCurves(spikes, side.slice(0, 1), { bins: 1, fs: 0.25 }), [0.75, 1]);
    const xyz = new TsdFrame(
      side.t,
      [
        [0, 0, 0],
        [0, 0, 1],
        [0, 1, 0],
        [1, 0, 0],
      ],
      { timeSupport, columns: ["x", "y", "z"] },
    );
    const curves = computeTuningCurves(spikes, xyz, { bins: 2, returnCounts: true });
    expect(curves.dims).toEqual(["unit", "x", "y", "z"]);
    expectClose(curves.sel({ unit: 5 }), [0, 0, 3, 0, 1, 0, 0, 0]);
  });

  it("name what is wrong with their input", () => {
    const compute = (options) => () => computeTuningCurves(spikes, side, options);
    for (const bins of [0, -3, 2.5, [[1, 1]], [0]]) expectError(compute({ bins }), "INVALID_ARGUMENT", /bins must be/);
    expectError(compute({ range: [[2, 1]] }), "INVALID_ARGUMENT", /range must be/);
    expectError(compute({ featureNames: ["unit"] }), "INVALID_ARGUMENT", /featureNames/);
    expectError(compute({ epochs: new IntervalSet(7, 9) }), "INVALID_DATA", /do not overlap the epochs \(7 to 9 s\)/);
    expectError(() => computeTuningCurves(spikes, side.slice(0, 1)), "INVALID_DATA", /pass { fs }/);
  });

  it("keep their rates and occupancy matched under selection", () => {
    const curves = computeTuningCurves(spikes, side, { bins: 3 });
    expectClose(computeMutualInformation(curves.sel({ unit: [5] }).isel({ 0: [2, 0] })), [1, 1]);
    const counts = computeTuningCurves(spikes, side, { returnCounts: true });
    expectError(() => computeMutualInformation(counts), "INVALID_ARGUMENT", /holds counts/);
  });
});

describe("decoding", () => {
  const curves = computeTuningCurves(spikes, side, { bins: 3 });

  it("never chooses a bin that was not visited", () => {
    expectClose(decodeBayes(curves, spikes, timeSupport, 1).probabilities.columnAt(1), [0, 0, 0, 0]);
    const rates = spikes.count(1);
    for (const metric of ["chebyshev", "seuclidean", "mahalanobis", (u, v) => Math.abs(u[1] - v[1])]) {
      const { decoded, distances } = decodeTemplate(curves, rates, timeSupport, 1, { metric });
      expect(distances.columnAt(1).data.every(Number.isNaN)).toBe(true);
      expectClose([decoded.at(0), decoded.at(2)], [1 / 3, 5 / 3], 1e-15);
    }
  });

  it("does not underflow with two thousand units", () => {
    const rates = matrix(2000, 2, (unit, bin) => (unit === 0 && bin === 1 ? 0.002 : 0.001));
    const counts = new TsdFrame(
      [0.5],
      matrix(1, 2000, () => 3),
      { timeSupport },
    );
    const { probabilities } = decodeBayes(new LabeledArray(rates, ["unit", "x"]), counts, timeSupport, 1);
    const odds = 2 ** 3 * Math.exp(-0.001);
    expectClose(probabilities, [1 / (1 + odds), odds / (1 + odds)], 1e-8);
  });

  it("gives NaN for a row with a NaN, and nothing for no rows", () => {
    const frame = new TsdFrame(
      [1, 2],
      [
        [Number.NaN, 1],
        [0, 2],
      ],
      { columns: [3, 5] },
    );
    for (const decode of [decodeBayes, decodeTemplate]) {
      expectClose(decode(curves, frame, timeSupport, 1).decoded, [Number.NaN, 5 / 3], 1e-15);
      expect(decode(curves, frame, new IntervalSet(8, 9), 1).decoded.length).toBe(0);
    }
  });

  it("matches units by label, and refuses other ones", () => {
    const counts = spikes.count(1);
    const decode = (data) => decodeBayes(curves, data, timeSupport, 1).probabilities;
    expectClose(decode(counts.selectColumns([5, 3])), decode(spikes));
    expectError(
      () => decode(spikes.select([3])),
      "INVALID_ARGUMENT",
      /units of tuningCurves \(3, 5\) do not match.*\(3\)/,
    );
    expectError(() => decode(counts.withColumns([3, 3])), "INVALID_ARGUMENT", /do not match/);
    expectError(() => decode(counts.subtract(1)), "INVALID_DATA", /not negative/);
    expectError(() => decodeBayes(curves, spikes, timeSupport, 0), "INVALID_ARGUMENT", /binSize/);
  });

  it("warns when the scales or the bin sizes differ", () => {
    expectWarning(() => decodeBayes(curves, spikes.count(1), timeSupport, 0.5), "BIN_SIZE_DIFFERS");
    expectWarning(() => decodeTemplate(curves, spikes, timeSupport, 0.5, { metric: "euclidean" }), "SCALES_DIFFER");
  });

  it.each([
    "correlation",
    "cosine",
    "euclidean",
    "sqeuclidean",
    "seuclidean",
    "cityblock",
    "chebyshev",
    "minkowski",
    "canberra",
    "braycurtis",
    "mahalanobis",
    "jensenshannon",
  ])("follows the heading in the second half of a simulated imaging session, by %s", (metric) => {
    const [random, t] = [new Random(6), arange(2000).map((i) => i / 10)];
    const heading = new Tsd(
      t,
      t.map((time) => (0.7 * time) % (2 * Math.PI)),
    );
    const glow = (row, cell) =>
      Math.exp(2 * Math.cos(heading.data[row] - (cell * Math.PI) / 6)) + 0.3 * random.uniform();
    const cells = new TsdFrame(t, matrix(2000, 12, glow));
    const first = computeTuningCurves(cells, heading, { bins: 36, epochs: new IntervalSet(0, 100) });
    const { decoded } = decodeTemplate(first, cells, new IntervalSet(100, 200), 0.1, { metric });
    const errors = decoded.subtract(decoded.valueFrom(heading)).map((angle) => Math.acos(Math.cos(angle)));
    expect(errors.mean()).toBeLessThan((2 * Math.PI) / 36);
  });
});

describe("shuffleTest", () => {
  const epochs = new IntervalSet([0, 70], [50, 120]);
  const t = arange(1200).map((i) => i / 10);
  const position = new Tsd(
    t,
    t.map((time) => Math.sin(time ** 1.3 / 3)),
    { timeSupport: epochs },
  );
  const random = new Random(2);
  const poisson = (count) => vector(count, () => 120 * random.uniform()).sort();

  it("gives uniform p-values to untuned units", () => {
    const units = new TsGroup(
      Array.from({ length: 300 }, () => poisson(100)),
      { timeSupport: epochs },
    );
    const sorted = shuffleTest(units, position, { shuffles: 199, seed: 1 }).pValues.data.sort();
    const distance = Math.max(...sorted.map((p, i) => Math.abs(p - (i + 0.5) / 300)));
    // Kolmogorov and Smirnov's bound at the 1% level.
    expect(distance).toBeLessThan(1.63 / Math.sqrt(300));
  });

  it("finds a tuned unit, with the information of its curve, on any number of threads", () => {
    const tuned = position.threshold(0.8).t;
    const units = new TsGroup([tuned, poisson(200), []], { timeSupport: epochs });
    const { threads } = backend();
    onTestFinished(() => configure({ threads }));
    const [one, three] = [1, 3].map((count) => {
      configure({ threads: count });
      return shuffleTest(units, position, { seed: 1, minShift: 5 });
    });
    expect(three).toEqual(one);
    expectClose(one.pValues.isel({ unit: [0, 2] }), [1 / 1001, Number.NaN]);
    const measured = computeMutualInformation(computeTuningCurves(units, position));
    expectClose(one.information, measured.sel({ measure: "bits/spike" }), 1e-12);
    expectError(() => shuffleTest(units, position, { minShift: 50 }), "INVALID_ARGUMENT", /minShift/);
  });
});
