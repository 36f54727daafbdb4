// Statistics of angles.
import { type ArrayInput, type Dense, toDense } from "../array/input.js";
import type { LabeledArray } from "../array/labeled-array.js";
import { NDArray } from "../array/ndarray.js";
import { type NanOptions, omitsNan, reduce } from "../array/reduce.js";
import { kernels } from "../backend/kernels.js";
import { checkFinite, checkOptions, checkPositive } from "../base/check.js";
import type { TypedArray } from "../base/dtype.js";
import type { Tsd, TsdFrame } from "../series/index.js";
import { isValued } from "../series/kinds.js";
import { toSample, withoutNan } from "./samples.js";

export interface RayleighOptions extends NanOptions {
  /** A whole turn, such as 360, or π for orientations. Default: 2π. */
  period?: number;
}

export interface CircularMeanOptions extends RayleighOptions {
  /** The mean is from this up to a period more. Default: 0. */
  low?: number;
  /** The axis to reduce, as in `median`. Default: all elements, to one number. */
  axis?: number | string;
}

export interface RayleighTest {
  /** Rayleigh's z: the number of angles times the square of `resultantLength`. */
  statistic: number;
  /** The chance of as long a resultant from uniform angles, by Zar's approximation. */
  pValue: number;
  /** The length of the mean of the unit vectors, from 0 to 1. */
  resultantLength: number;
}

const periodOf = ({ period }: RayleighOptions): number => checkPositive("period", period ?? 2 * Math.PI);

/** As [...the other axes, cosine and sine]. */
function meanVectors({ data, shape }: Dense, period: number, axis?: number, skipNan?: boolean): Dense {
  const { vectors } = kernels.angleVectors({ angles: data, period });
  return reduce(
    { data: vectors, shape: [...(axis === undefined ? [data.length] : shape), 2] },
    "mean",
    axis ?? 0,
    skipNan,
  );
}

/**
 * The direction of the mean of unit vectors. It is NaN if there are no angles, or if they cancel.
 *
 * @param angles An array, a series or a labelled array, in radians unless `period` says otherwise.
 * @returns An angle or, with `axis`, what `median` would give: a series if time remains, and with any labels.
 *
 * @example
 * Math.round(circularMean([350, 30], { period: 360 })); // => 10
 */
export function circularMean(
  angles: LabeledArray<object>,
  options: CircularMeanOptions & { axis: number | string },
): LabeledArray;
export function circularMean(
  angles: ArrayInput,
  options: CircularMeanOptions & { axis: number },
): number | TypedArray | NDArray<TypedArray> | Tsd | TsdFrame;
export function circularMean(angles: ArrayInput, options?: CircularMeanOptions & { axis?: undefined }): number;
export function circularMean(angles: ArrayInput, options: CircularMeanOptions = {}): unknown {
  checkOptions("circularMean", options, ["period", "low", "axis", "nanPolicy"]);
  const [period, low] = [periodOf(options), checkFinite("low", options.low ?? 0)];
  const own = angles instanceof NDArray || isValued(angles) ? angles : NDArray.from(toDense("angles", angles));
  const axis = own.axisPosition(options.axis);
  const { data, shape } = meanVectors(own.dense(), period, axis, omitsNan(options));
  const means = kernels.vectorAngles({ vectors: data as Float64Array, period, low }).angles;
  return own.rewrapReduced({ data: means, shape: shape.slice(0, -1) }, axis);
}

/**
 * Tests whether angles lean to one direction, rather than being uniform. They must be independent, as the preferred
 * directions of different cells may be, and the samples of a heading or the phases of a burst's spikes are not.
 *
 * @param angles 1-D, in radians unless `period` says otherwise.
 * @returns Rayleigh's z, its p-value, and the length of the mean vector. All are NaN if there are no angles.
 *
 * @example
 * rayleighTest([0.1, 0.3, 6.1, 0.2, 0.5, 6.2]).pValue < 0.01; // => true
 */
export function rayleighTest(angles: ArrayInput, options: RayleighOptions = {}): RayleighTest {
  checkOptions("rayleighTest", options, ["period", "nanPolicy"]);
  const given = toSample("angles", angles);
  const data = omitsNan(options) ? withoutNan(given) : given;
  const resultantLength = Math.min(1, Math.hypot(...meanVectors({ data, shape: [] }, periodOf(options)).data));
  // Zar's exp(sqrt(m² - s²) - m), in a form that does not cancel.
  const [m, s] = [1 + 2 * data.length, 2 * data.length * resultantLength];
  const pValue = Math.exp(-(s * s) / (Math.sqrt(m * m - s * s) + m));
  return { statistic: data.length * resultantLength ** 2, pValue, resultantLength };
}
