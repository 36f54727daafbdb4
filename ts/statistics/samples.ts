// What the tests of independent samples share.
import { type ArrayInput, type Dense, toFloat64, toVector } from "../array/input.js";
import { rowOf, type Small } from "../array/linear.js";
import { quantiles, reduce } from "../array/reduce.js";
import { kernels } from "../backend/kernels.js";
import { checkInteger, invalid } from "../base/check.js";
import { allocate } from "../base/dtype.js";
import { RESAMPLINGS } from "../base/enums.generated.js";
import { DataError } from "../base/errors.js";

/** SciPy's default. */
export const USUAL_RESAMPLES = 9999;

/** Chosen: a batch of resamples stays in the second-level cache until its statistics are taken. */
const BATCH_VALUES = 2 ** 16;

export const toSample = (name: string, input: ArrayInput): Float64Array => toFloat64(toVector(name, input));

export const asRow = (data: Float64Array): Small => ({ data, shape: [1, data.length] });

export const withoutNan = (values: Float64Array): Float64Array => values.filter((value) => !Number.isNaN(value));

export function checkSize(name: string, { length }: Float64Array, least: number): void {
  if (length < least) throw new DataError(`${name} needs at least ${least} values; it has ${length}.`);
}

/** The statistic of each row of one sample or of two. */
export type RowStatistic = (a: Small, b: Small) => ArrayLike<number>;

export const ofRows = (name: "mean" | "median" | "std", rows: Dense): Float64Array =>
  (name === "median" ? quantiles(rows, Float64Array.of(0.5), 1) : reduce(rows, name, 1)).data as Float64Array;

/** A user's function gets copies, which it may sort or keep. */
export const rowByRow =
  (statistic: (...samples: Float64Array[]) => number, samples: number): RowStatistic =>
  (...matrices) =>
    Array.from({ length: matrices[0].shape[0]! }, (_, row) => {
      const value = statistic(...matrices.slice(0, samples).map((matrix) => rowOf(matrix, row).slice()));
      if (typeof value !== "number") throw invalid("The result of statistic", "a number", value);
      return value;
    });

export interface Resampling {
  values: Float64Array;
  scheme: (typeof RESAMPLINGS)[number];
  /** Of the first sample. */
  size: number;
  count: number;
  /** Whether `count` is the number of all arrangements, each of which is taken once. */
  exact?: boolean;
  seed?: number;
}

export function resampled(
  { values, scheme, size, count, exact, seed }: Resampling,
  statistic: RowStatistic,
): Float64Array {
  const settings = {
    values,
    size,
    scheme: RESAMPLINGS.indexOf(scheme),
    arrangements: exact ? count : 0,
    seed: checkInteger("seed", seed ?? Math.floor(Math.random() * 2 ** 53), 0, Number.MAX_SAFE_INTEGER),
  };
  const results = allocate(Float64Array, count);
  for (let first = 0; first < count; ) {
    const rows = Math.min(count - first, Math.ceil(BATCH_VALUES / values.length) + 1);
    const { a, b } = kernels.resamples({ ...settings, first, count: rows });
    results.set(statistic({ data: a, shape: [rows, size] }, { data: b, shape: [rows, b.length / rows] }), first);
    first += rows;
  }
  return results;
}

/** Chosen: statistics that differ by less than this share of their spread were only rounded in another order. */
const TIE_OF_SPREAD = 1e-10;

/** SciPy's rule, for a share of their size. */
const TIE_OF_SIZE = 100 * Number.EPSILON;

/**
 * How many of the statistics are at most the observed one, and how many at least. A tie counts for both, and so does
 * anything within `rounding`. Both are NaN if any statistic is.
 */
export function countSides(observed: number, others: Float64Array, rounding = 0): [atMost: number, atLeast: number] {
  if (Number.isNaN(observed) || others.includes(Number.NaN)) return [Number.NaN, Number.NaN];
  const spread = ofRows("median", asRow(others.map((other) => Math.abs(other - observed))))[0]!;
  const slack = Math.max(
    0,
    ...[rounding, TIE_OF_SPREAD * spread, TIE_OF_SIZE * Math.abs(observed)].filter(Number.isFinite),
  );
  const count = (sign: number): number =>
    others.reduce((total, other) => total + Number(sign * other <= sign * observed + slack), 0);
  return [count(1), count(-1)];
}
