import { type ArrayInput, rowMajorStrides } from "../array/input.js";
import { NDArray } from "../array/ndarray.js";
import { joinArrays } from "../array/rows.js";
import { kernels } from "../backend/kernels.js";
import { checkChoice, checkInteger, checkOptions } from "../base/check.js";
import { type Like, toLines } from "./axis.js";

export interface ExtremaOptions {
  /** Default: 0. */
  axis?: number;
  /** How many neighbours to compare with on each side. Default: 1. */
  order?: number;
  /** Beyond the ends lie the end samples ("clip", the default) or the other end ("wrap"). */
  mode?: "clip" | "wrap";
}

const COMPARATORS = ["greater", "greaterEqual", "less", "lessEqual"] as const;

/** How an extremum compares with its neighbours. */
export type Comparator = (typeof COMPARATORS)[number];

/**
 * Finds where `x` stands in the given relation to all its neighbours.
 *
 * @param x Samples, each compared with `order` neighbours on each side along `axis`.
 * @param comparator "greater" or "less", or "greaterEqual" or "lessEqual" to admit ties.
 * @returns Positions from 0. For an array of several dimensions they come as [axis, extremum].
 *
 * @example
 * argrelextrema([0, 2, 2, 0, 1], "greaterEqual"); // => [1, 2, 4]
 */
export function argrelextrema<T extends ArrayInput>(
  x: T,
  comparator: Comparator,
  options: ExtremaOptions = {},
): Like<T, Int32Array> {
  checkOptions("argrelextrema", options, ["order", "axis", "mode"]);
  const lines = toLines("x", x, options.axis ?? 0);
  const settings = {
    sign: checkChoice("comparator", comparator, COMPARATORS).startsWith("greater") ? 1 : -1,
    strict: !comparator.endsWith("Equal"),
    order: checkInteger("order", options.order ?? 1, 1),
    wrap: checkChoice("mode", options.mode ?? "clip", ["clip", "wrap"]) === "wrap",
  };
  const flat = lines.x.length === 0 ? new Int32Array(0) : kernels.relativeExtrema({ ...lines, ...settings }).positions;
  const { shape } = lines;
  if (shape.length === 1) return flat as Like<T, Int32Array>;
  const strides = rowMajorStrides(shape);
  const byAxis = shape.map((extent, axis) => flat.map((position) => Math.floor(position / strides[axis]!) % extent));
  return new NDArray(joinArrays(Int32Array, byAxis), [shape.length, flat.length]) as Like<T, Int32Array>;
}

/**
 * Finds where `x` is above all its neighbours. Unlike `findPeaks`, it misses flat peaks.
 *
 * @param x Samples, each compared with `order` neighbours on each side along `axis`.
 * @returns Positions from 0. For an array of several dimensions they come as [axis, extremum].
 *
 * @example
 * argrelmax([0, 2, 1, 3, 0, 0], { order: 2 }); // => [3]
 */
export function argrelmax<T extends ArrayInput>(x: T, options?: ExtremaOptions): Like<T, Int32Array> {
  return argrelextrema(x, "greater", options);
}

/**
 * Finds where `x` is below all its neighbours. It misses flat troughs.
 *
 * @param x Samples, each compared with `order` neighbours on each side along `axis`.
 * @returns Positions from 0. For an array of several dimensions they come as [axis, extremum].
 *
 * @example
 * argrelmin([0, 2, 1, 3], { mode: "wrap" }); // => [0, 2]
 */
export function argrelmin<T extends ArrayInput>(x: T, options?: ExtremaOptions): Like<T, Int32Array> {
  return argrelextrema(x, "less", options);
}
