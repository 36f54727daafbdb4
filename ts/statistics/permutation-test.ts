import { elementwise } from "../array/elementwise.js";
import { type ArrayInput, toVector } from "../array/input.js";
import { type NanOptions, omitsNan } from "../array/reduce.js";
import { joinArrays } from "../array/rows.js";
import { checkBoolean, checkChoice, checkInteger, checkOptions } from "../base/check.js";
import { ShapeError } from "../base/errors.js";
import { precisionOf } from "../basis/precision.js";
import {
  asRow,
  checkSize,
  countSides,
  ofRows,
  type RowStatistic,
  resampled,
  rowByRow,
  toSample,
  USUAL_RESAMPLES,
  withoutNan,
} from "./samples.js";

export interface PermutationTestOptions extends NanOptions {
  /** Whether `a[i]` and `b[i]` belong together, as one unit's two conditions do. Default: false. */
  paired?: boolean;
  /**
   * That of `a` less that of `b` or, if they are paired, that of the differences. A function gets both samples.
   * Default: "mean".
   */
  statistic?: "mean" | "median" | ((a: Float64Array, b: Float64Array) => number);
  /** "greater" asks whether the statistic is above the null's. Default: "two-sided", twice the lesser tail. */
  alternative?: "two-sided" | "less" | "greater";
  /** How many arrangements to draw. If no more than these exist, each is taken once. Default: 9999. */
  permutations?: number;
  /** The same seed gives the same arrangements. Default: new ones on each call. */
  seed?: number;
}

export interface PermutationTest {
  /** Of the samples as they were given. */
  statistic: number;
  /** The share of arrangements that are as extreme, the observed one included. It is NaN if any statistic is. */
  pValue: number;
  /** The statistic of each arrangement. */
  nullDistribution: Float64Array;
  /** Whether every arrangement was counted, so that the seed played no part. */
  exact: boolean;
}

/** Derived: twice what the rounding of stored values can put between two differences of means. */
const STORED_ROUNDING = 4 * Number.EPSILON;

/** The number of ways to pick `size` of `length`, or any number above `limit` if it is. */
function countDeals(length: number, size: number, limit: number): number {
  let ways = 1;
  for (let i = 1; i <= size && ways <= limit; i++) ways = Math.round((ways * (length - size + i)) / i);
  return ways;
}

/**
 * Tests whether two samples come from one distribution, by dealing their values anew, or by swapping within pairs. The
 * values or pairs must be independent, as animals are and the bins of a spike train are not.
 *
 * @param a The first sample, 1-D.
 * @param b The second sample, 1-D. With `paired` it is as long as `a`, and "omit" leaves out whole pairs.
 * @returns The statistic, its p-value, and its value in each arrangement.
 *
 * @example
 * const { statistic, pValue, exact } = permutationTest([5, 6, 7], [1, 2, 3]);
 * [statistic, pValue, exact]; // => [4, 0.1, true]
 */
export function permutationTest(a: ArrayInput, b: ArrayInput, options: PermutationTestOptions = {}): PermutationTest {
  checkOptions("permutationTest", options, ["paired", "statistic", "alternative", "permutations", "seed", "nanPolicy"]);
  const { statistic: asked = "mean", seed } = options;
  const paired = checkBoolean("paired", options.paired ?? false);
  const alternative = checkChoice("alternative", options.alternative ?? "two-sided", ["two-sided", "less", "greater"]);
  const permutations = checkInteger("permutations", options.permutations ?? USUAL_RESAMPLES, 1);
  let [x, y] = [toSample("a", a), toSample("b", b)];
  if (paired && x.length !== y.length)
    throw new ShapeError(`a has ${x.length} values and b has ${y.length}, so they cannot be paired.`);
  if (omitsNan(options)) {
    const complete = (own: Float64Array, other: Float64Array): Float64Array =>
      withoutNan(own.map((value, i) => (paired && Number.isNaN(other[i]) ? Number.NaN : value)));
    [x, y] = [complete(x, y), complete(y, x)];
  }
  checkSize("a", x, 1);
  checkSize("b", y, 1);

  let values = joinArrays(Float64Array, [x, y]);
  let ofArrangements: RowStatistic;
  let rounding = 0;
  if (typeof asked === "function") ofArrangements = rowByRow(asked, 2);
  else {
    const name = checkChoice("statistic", asked, ["mean", "median"] as const);
    ofArrangements = (first, second) =>
      paired
        ? ofRows(name, elementwise("subtract", first, second))
        : elementwise("subtract", asRow(ofRows(name, first)), asRow(ofRows(name, second))).data;
    // Without a common offset, sums round finely, and only the rounding of the stored values can part a tie.
    const precision = Math.max(STORED_ROUNDING, precisionOf(toVector("a", a)), precisionOf(toVector("b", b)));
    rounding = precision * ofRows(name, asRow(values.map(Math.abs)))[0]!;
    const middle = ofRows("median", asRow(values))[0]!;
    if (Number.isFinite(middle)) values = values.map((value) => value - middle);
  }

  const size = x.length;
  const arrangements = paired ? 2 ** size : countDeals(values.length, size, permutations);
  const exact = arrangements <= permutations;
  const count = Math.min(arrangements, permutations);
  const statistic = ofArrangements(asRow(values.subarray(0, size)), asRow(values.subarray(size)))[0]!;
  const nullDistribution = resampled(
    { values, scheme: paired ? "swap" : "deal", size, count, exact, seed },
    ofArrangements,
  );
  const added = Number(!exact);
  const [less, greater] = countSides(statistic, nullDistribution, rounding).map(
    (reached) => (reached + added) / (count + added),
  ) as [number, number];
  const pValue = { less, greater, "two-sided": Math.min(1, 2 * less, 2 * greater) }[alternative];
  return { statistic, pValue, nullDistribution, exact };
}
