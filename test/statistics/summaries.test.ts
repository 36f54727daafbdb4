import fc from "fast-check";
import {
  circularMean,
  corrcoef,
  LabeledArray,
  NDArray,
  rayleighTest,
  SparseCounts,
  Tsd,
  TsdFrame,
  TsdTensor,
} from "tetrode";
import { describe, expect, it } from "vitest";
import { noise } from "../support/draw.js";
import { expectClose, expectError, expectWithin } from "../support/expect.js";
import { ARRAY_TYPES, oracle } from "../support/oracle.js";

const answers = await oracle("everyday");
const rows = [
  [1, 8],
  [2, 4],
  [9, 6],
];
const frame = new TsdFrame([0, 1, 2], rows, { columns: ["x", "y"] });
const coords = { fold: [3, 4, 5], unit: ["a", "b"] };
const labelled = new LabeledArray(rows, ["fold", "unit"], { coords, attrs: { rates: [1, 2] } });

describe("medians, quantiles and z-scores", () => {
  it("equal NumPy's and SciPy's along each axis, with and without NaN", () => {
    for (const { x, options, median, quantiles, zscore } of answers.axes) {
      const array = NDArray.from(x);
      expectClose(array.median(options), median);
      expectWithin(array.quantile([0, 0.1, 0.25, 0.75, 1], options), quantiles, 1e-15);
      expectWithin(array.zscore({ ...options, ddof: 1 }), zscore, 1e-14);
    }
  });

  it("are the sorted values at whole positions, in every dtype", () => {
    const values = fc.array(fc.integer({ min: 0, max: 9 }), { minLength: 1, maxLength: 65 });
    const property = fc.property(values, fc.constantFrom(...Object.values(ARRAY_TYPES)), (list, Type) => {
      const shares = list.map((_, i) => i / Math.max(1, list.length - 1));
      expectWithin(new NDArray(Type.from(list)).quantile(shares), list.toSorted(), 1e-13);
    });
    fc.assert(property, { seed: 1 });
  });

  it("hold beside infinite values", () => {
    const x = NDArray.from([-Infinity, 1, 3, Infinity, Infinity]);
    expect([...x.quantile([0, 0.1, 0.25, 0.5, 0.6, 0.9, 1])]).toEqual([
      -Infinity,
      -Infinity,
      1,
      3,
      Infinity,
      Infinity,
      Infinity,
    ]);
  });

  it("are NaN or empty without values", () => {
    const none = new NDArray(new Float64Array(0), [0, 2]);
    expect(none.median()).toBeNaN();
    expectClose(
      none.quantile([0.1, 0.9], { axis: 0 }),
      NDArray.from([
        [NaN, NaN],
        [NaN, NaN],
      ]),
    );
    expect(none.zscore({ axis: 0 }).shape).toEqual([0, 2]);
    expect(frame.quantile([])).toHaveLength(0);
  });

  it("find a long constant column, whose mean is rounded, and keep a small spread on a large mean", () => {
    expect(new NDArray(new Float64Array(100_001).fill(0.1)).zscore().data[0]).toBeNaN();
    const raised = new Float64Array(100_000).map((_, i) => 2 ** 40 + (i % 2));
    expectWithin(new NDArray(raised).zscore().data.subarray(0, 2), [-1, 1], 1e-3);
  });

  it("keep a series' times and columns", () => {
    expect(frame.median({ axis: 1 })).toEqual(new Tsd([0, 1, 2], [4.5, 3, 7.5]));
    expect(frame.zscore({ axis: 0 }).columns).toEqual(["x", "y"]);
    const ends = frame.quantile([0, 1], { axis: -1 });
    expect([ends.t, ends.columns, ends.toArray()]).toEqual([
      frame.t,
      [0, 1],
      [
        [1, 8],
        [2, 4],
        [6, 9],
      ],
    ]);
    expect(frame.quantile([0, 1], { axis: 0 }).toArray()).toEqual([
      [1, 4],
      [9, 8],
    ]);
    const tensor = new TsdTensor([0], [rows]).quantile([0, 1], { axis: 1 });
    expect([tensor.constructor, tensor.toArray()]).toEqual([
      TsdTensor,
      [
        [
          [1, 4],
          [9, 8],
        ],
      ],
    ]);
  });

  it("name what is wrong", () => {
    expectError(() => frame.quantile(50), "INVALID_ARGUMENT", /q must be from 0 to 1; got 50/);
    expectError(() => frame.median({ nanPolicy: "skip" }), "INVALID_ARGUMENT", /nanPolicy/);
    expectError(() => frame.zscore({ dof: 1 }), "UNKNOWN_OPTION", /ddof/);
    expectError(() => labelled.mean({ axis: "units" }), "INVALID_ARGUMENT", /Did you mean "unit"/);
  });
});

describe("a labelled array", () => {
  const byUnit = (values) => new LabeledArray(values, ["unit"], { coords: { unit: coords.unit } });

  it("keeps its labels through medians, quantiles and z-scores", () => {
    for (const axis of [0, "fold"]) expect(labelled.median({ axis })).toEqual(byUnit([2, 6]));
    expect(labelled.median()).toBe(5);
    expect(labelled.quantile([0, 1], { axis: "fold" }).sel({ quantile: 1 })).toEqual(byUnit([9, 8]));
    expect(labelled.zscore({ axis: "unit" }).sel({ fold: 5 })).toEqual(byUnit([1, -1]));
  });

  it("keeps them through arithmetic and named axes, without the attrs of the old values", () => {
    expect(labelled.multiply(2).transpose().mean({ axis: "fold" })).toEqual(byUnit([8, 12]));
    expect(labelled.add(0).attrs).toEqual({});
    const cube = new LabeledArray([rows], ["side", "fold", "unit"], { coords });
    expect(cube.sum({ axis: 0 }).coords).toEqual(coords);
  });

  it("gives what any array does for a position, and where an axis changes", () => {
    expect(labelled.mean({ axis: 0 })).toEqual(Float64Array.of(4, 6));
    expect(byUnit([1, 2]).sum({ axis: 0 })).toBe(3);
    for (const plain of [labelled.reshape([2, 3]), labelled.matmul([[1], [1]]), labelled.isel({ fold: [0] }).add(rows)])
      expect(plain.constructor).toBe(NDArray);
  });
});

describe("corrcoef", () => {
  it("equals NumPy's, with NaN, constant columns and large means", () => {
    for (const { X, r } of answers.corrcoef) expectWithin(corrcoef(X), r, 1e-14);
  });

  it("is labelled by the columns", () => {
    for (const X of [frame, SparseCounts.from(frame)])
      expect(corrcoef(X).coords).toEqual({ row: ["x", "y"], column: ["x", "y"] });
    expect(corrcoef(labelled).coords.row).toEqual(coords.unit);
  });

  it("leaves out whole rows on request, and is NaN without rows", () => {
    expect(corrcoef([[NaN, 3], ...rows], { nanPolicy: "omit" })).toEqual(corrcoef(rows));
    expectClose(corrcoef(frame.slice(0, 0)).data, [NaN, NaN, NaN, NaN]);
    expect(corrcoef([[], []]).shape).toEqual([0, 0]);
  });
});

describe("angles", () => {
  it("have SciPy's circular mean", () => {
    for (const { x, options, mean } of answers.circular) expectClose(circularMean(x, options), mean, 1e-13);
  });

  it("have no mean if they cancel, or if there are none", () => {
    for (const angles of [[0, Math.PI], []]) expect(circularMean(angles)).toBeNaN();
    expect(rayleighTest([])).toEqual({ statistic: NaN, pValue: NaN, resultantLength: NaN });
    expect(rayleighTest([1, NaN]).pValue).toBeNaN();
  });

  it("keep times and labels in their mean", () => {
    const means = circularMean(frame, { axis: 1, period: 360 });
    expect(means.t).toEqual(frame.t);
    expectClose(means.data, [4.5, 3, 7.5], 1e-13);
    expect(circularMean(labelled, { axis: "unit" }).coords).toEqual({ fold: coords.fold });
  });

  it("have a Rayleigh p-value within 3% of the exact one, which it approximates", () => {
    for (const { x, length, exact } of answers.rayleigh) {
      const { statistic, pValue, resultantLength } = rayleighTest([...x, NaN], { nanPolicy: "omit" });
      expectClose([resultantLength, statistic], [length, x.length * length ** 2], 1e-13);
      expectClose(pValue, exact, 0.03);
    }
  });
});

it("takes the moments of many columns at once, to the same bits as of each alone", () => {
  for (const Type of [Float64Array, Float32Array]) {
    const x = new NDArray(Type.from(noise(2 * 530 * 21)).fill(NaN, 6000, 6002), [2, 530, 21]);
    for (const name of ["sum", "std", "nanmean", "nanstd"])
      expect(x[name]({ axis: 1 })).toEqual(x.transpose([0, 2, 1])[name]({ axis: 2 }));
  }
});
