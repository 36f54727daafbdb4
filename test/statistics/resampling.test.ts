import { bootstrap, NDArray, permutationTest, Tsd } from "tetrode";
import { describe, expect, it } from "vitest";
import { noise } from "../support/draw.js";
import { expectClose, expectError, expectWarning, expectWithin, withWarnings } from "../support/expect.js";
import { oracle } from "../support/oracle.js";

const answers = await oracle("everyday");
const meanOf = (values) => values.reduce((a, b) => a + b) / values.length;
const difference = (a, b) => meanOf(a) - meanOf(b);

describe("permutationTest", () => {
  it("counts every arrangement as SciPy does", () => {
    for (const {
      a,
      b,
      options,
      statistic,
      pValues,
      null: [values, counts],
    } of answers.permutation) {
      for (const [alternative, pValue] of Object.entries(pValues))
        expectClose(permutationTest(a, b, { ...options, alternative }).pValue, pValue, 1e-15);
      const test = permutationTest(a, b, options);
      expect(test.exact).toBe(true);
      expectWithin(test.statistic, statistic, 1e-14);
      expectWithin(
        test.nullDistribution.sort(),
        [...values].flatMap((value, i) => new Array(counts[i]).fill(value)),
        1e-9,
      );
    }
  });

  it("counts ties that rounding has parted", () => {
    for (const { a, b, options, pValues } of answers.permutation) {
      const pValueOf = (Type, offset, more) => {
        const tenths = (values) => Type.from(values, (value) => offset + value / 10);
        return permutationTest(tenths(a), tenths(b), { ...options, ...more }).pValue;
      };
      const found = [pValueOf(Float64Array, 0), pValueOf(Float64Array, 1e9), pValueOf(Float32Array, 0)];
      if (options.statistic === "mean") found.push(pValueOf(Float64Array, 100, { statistic: difference }));
      for (const pValue of found) expectClose(pValue, pValues["two-sided"], 1e-15);
    }
  });

  it.each([false, true])("draws arrangements evenly, paired: %s", (paired) => {
    // Powers of 2 give each arrangement a statistic of its own, whose place among all is then uniform.
    const size = paired ? 14 : 8;
    const [a, b] = [0, size].map((first) => Array.from({ length: size }, (_, i) => 2 ** (first + i)));
    const all = permutationTest(a, b, { paired, permutations: 2 ** 14 }).nullDistribution.sort();
    const drawn = permutationTest(a, b, { paired, seed: 1 });
    expect([new Set(all).size, drawn.exact]).toEqual([paired ? 2 ** 14 : 12_870, false]);
    const places = new Map(Array.from(all, (value, i) => [value, i / all.length]));
    const distances = drawn.nullDistribution.toSorted().map((value, i) => Math.abs(places.get(value) - i / 9999));
    // Kolmogorov's bound at a level of 0.001.
    expect(Math.max(...distances)).toBeLessThan(1.95 / Math.sqrt(9999));
  });

  it("counts the observed arrangement among drawn ones", () => {
    const a = noise(40);
    expect(
      permutationTest(
        a.map((value) => value + 99),
        a,
        { permutations: 99, seed: 1, alternative: "greater" },
      ).pValue,
    ).toBe(0.01);
  });

  it("gives a function the same arrangements, as copies", () => {
    const [a, b] = [noise(300, 1), new Tsd(noise(200, 2).sort(), noise(200, 3))];
    const options = { permutations: 300, seed: 2 };
    const statistic = (x, y) => difference(x.sort(), y.sort());
    const own = permutationTest(a, b, { ...options, statistic });
    expectWithin(own.nullDistribution, permutationTest(a, b, options).nullDistribution, 1e-14);
    expect(a).toEqual(noise(300, 1));
  });

  it("is NaN with a NaN, or leaves out its pair", () => {
    const [a, b] = [
      [5, NaN, 7, 8, 3],
      [1, 2, 3, NaN, 1],
    ];
    expect(permutationTest(a, b).pValue).toBeNaN();
    expect(permutationTest([1, 2], [3, 4], { statistic: ([x]) => (x === 1 ? 1 : NaN) }).pValue).toBeNaN();
    expect(permutationTest(a, b, { nanPolicy: "omit" })).toEqual(permutationTest([5, 7, 8, 3], [1, 2, 3, 1]));
    const paired = true;
    expect(permutationTest(a, b, { paired, nanPolicy: "omit" })).toEqual(
      permutationTest([5, 7, 3], [1, 3, 1], { paired }),
    );
  });

  it("names what is wrong", () => {
    expectError(() => permutationTest([], [1]), "INVALID_DATA", /a needs at least 1/);
    expectError(() => permutationTest([1, 2], [1], { paired: true }), "SHAPE_MISMATCH", /cannot be paired/);
    expectError(() => permutationTest([1], [2], { statistic: () => [1] }), "INVALID_ARGUMENT", /result of statistic/);
    expectError(() => permutationTest([1], [2], { statistic: "meddian" }), "INVALID_ARGUMENT", /Did you mean "median"/);
  });
});

describe("bootstrap", () => {
  it("gives SciPy's interval from the same resamples, and warns where that is NaN", () => {
    for (const { x, options, interval, error } of answers.bootstrap) {
      const { result, warnings } = withWarnings(() => bootstrap(x, options));
      // The normal quantiles are good to 1e-9.
      expectClose(Object.values(result.confidenceInterval), interval, 1e-7);
      expectClose(result.standardError, error, 1e-12);
      expect(warnings).toHaveLength(Number(Number.isNaN(interval[0])));
    }
  });

  it("has the standard error of a mean, across batches, by name or by a function", () => {
    const x = noise(200);
    const named = bootstrap(x, { seed: 1, resamples: 2000 });
    // Three times the error of a standard deviation of 2,000 draws.
    expectClose(named.standardError, new NDArray(x).std() / Math.sqrt(200), 3 / Math.sqrt(4000));
    expect(new Set(named.bootstrapDistribution).size).toBe(2000);
    const own = bootstrap(x, { seed: 1, resamples: 2000, statistic: meanOf });
    expectClose(Object.values(own.confidenceInterval), Object.values(named.confidenceInterval), 1e-9);
  });

  it("moves with a large offset", () => {
    const x = noise(50).map(Math.exp);
    const ends = (offset) =>
      Object.values(
        bootstrap(
          x.map((value) => value + offset),
          { seed: 1, resamples: 999 },
        ).confidenceInterval,
      ).map((end) => end - offset);
    expectWithin(ends(1e7), ends(0), 1e-6);
  });

  it("is NaN for a NaN or a constant, and needs two values", () => {
    expect(bootstrap([1, 2, NaN]).confidenceInterval).toEqual({ low: NaN, high: NaN });
    expect(bootstrap([1, NaN, 2, 7], { nanPolicy: "omit", seed: 1 })).toEqual(bootstrap([1, 2, 7], { seed: 1 }));
    expect(
      expectWarning(() => bootstrap([0.1, 0.1, 0.1]), "UNDEFINED_ERROR", /percentile/).confidenceInterval.low,
    ).toBeNaN();
    expectError(() => bootstrap([1]), "INVALID_DATA", /at least 2/);
    expectError(() => bootstrap([1, 2], { confidenceLevel: 95 }), "INVALID_ARGUMENT", /between 0 and 1/);
  });
});
