import { checkBoolean, checkFinite, checkInteger, checkOptions, invalid } from "../base/check.js";
import { allocate } from "../base/dtype.js";
import { type ArrayInput, toVector } from "./input.js";
import { stableOrder } from "./rows.js";

/**
 * Evenly spaced numbers from `start` to `stop`.
 *
 * @param start The first number.
 * @param stop The last number, unless `endpoint` is false. It may be below `start`.
 * @param count How many numbers to make, 0 or more. A count of 1 gives `start` alone.
 * @returns Numbers that are (stop - start) / (count - 1) apart, or (stop - start) / count without the endpoint.
 *
 * @example
 * linspace(0, 1, 5); // => [0, 0.25, 0.5, 0.75, 1]
 */
export function linspace(
  start: number,
  stop: number,
  count: number,
  options: {
    /** Whether `stop` is the last number, or is left out. Default: true. */
    endpoint?: boolean;
  } = {},
): Float64Array {
  checkOptions("linspace", options, ["endpoint"]);
  const endpoint = checkBoolean("endpoint", options.endpoint ?? true) && checkInteger("count", count, 0) > 1;
  const step = (checkFinite("stop", stop) - checkFinite("start", start)) / (endpoint ? count - 1 : count);
  const values = allocate(Float64Array, checkInteger("count", count, 0));
  for (let i = 0; i < count; i++) values[i] = i * step + start;
  if (endpoint) values[count - 1] = stop;
  return values;
}

/**
 * Numbers from `start` up to but not including `stop`. With one argument, from 0 up to that.
 *
 * @param start The first number or, if it is the only argument, `stop`.
 * @param stop Where to end. With a fractional step, rounding can let it in as the last number; `linspace` avoids that.
 * @param step The spacing, which may be negative but not 0. Default: 1.
 * @returns ceil((stop - start) / step) numbers, or none if the step leads away from `stop`.
 *
 * @example
 * arange(3); // => [0, 1, 2]
 * arange(1, 2, 0.25); // => [1, 1.25, 1.5, 1.75]
 */
export function arange(start: number, stop?: number, step = 1): Float64Array {
  const [first, last] = stop === undefined ? [0, start] : [start, stop];
  if (checkFinite("step", step) === 0) throw invalid("step", "other than 0", step);
  const count = Math.max(0, Math.ceil((checkFinite("stop", last) - checkFinite("start", first)) / step));
  const values = allocate(Float64Array, count);
  for (let i = 0; i < count; i++) values[i] = first + i * step;
  return values;
}

/**
 * The positions that sort 1-D values. Equal ones keep their order, and NaN comes last.
 *
 * @param values A 1-D array, which is not changed.
 * @returns The position of the least value, then of the next, and so on.
 *
 * @example
 * argsort([30, 10, 20]); // => [1, 2, 0]
 */
export function argsort(values: ArrayInput): Int32Array {
  return stableOrder(toVector("values", values));
}
