import { kernels } from "../backend/kernels.js";
import { checkChoice } from "../base/check.js";
import { allocate } from "../base/dtype.js";
import { STATISTICS } from "../base/enums.generated.js";
import { DataError } from "../base/errors.js";
import { elementwise } from "./elementwise.js";
import { type Dense, product } from "./input.js";

export type Statistic = (typeof STATISTICS)[number];

/** The other axes, and the length and step of the lines along `axis`. Without one, all elements are one line. */
function linesOf({ data, shape }: Dense, axis?: number): { rest: number[]; length: number; inner: number } {
  if (axis === undefined) return { rest: [], length: data.length, inner: 1 };
  return { rest: shape.toSpliced(axis, 1), length: shape[axis]!, inner: product(shape.slice(axis + 1)) };
}

/** A statistic along one axis or, without one, of all elements. */
export function reduce({ data, shape }: Dense, statistic: Statistic, axis?: number, skipNan = false, ddof = 0): Dense {
  const { rest, length, inner } = linesOf({ data, shape }, axis);
  const index = STATISTICS.indexOf(statistic);
  if (length === 0 && index >= STATISTICS.indexOf("min"))
    throw new DataError(`There are no values to take the ${statistic} of.`);
  const values =
    data.length === 0
      ? allocate(Float64Array, product(rest)).fill(statistic === "sum" ? 0 : Number.NaN)
      : kernels.reduce({ x: data, length, inner, statistic: index, skipNan, ddof }).result;
  if (!statistic.startsWith("arg")) return { data: values, shape: rest };
  if (values.includes(-1)) throw new DataError(`There is no nan${statistic} where all the values are NaN.`);
  return { data: Int32Array.from(values), shape: rest };
}

/** NumPy's linear quantiles, as [share, ...the other axes]. */
export function quantiles({ data, shape }: Dense, shares: Float64Array, axis?: number, skipNan = false): Dense {
  const { rest, length, inner } = linesOf({ data, shape }, axis);
  const values =
    data.length === 0
      ? allocate(Float64Array, shares.length * product(rest)).fill(Number.NaN)
      : kernels.lineQuantiles({ x: data, length, inner, shares, skipNan }).result;
  return { data: values, shape: [shares.length, ...rest] };
}

/** The number of values that the kernel adds up before it adds their sum to the total. */
const SUM_CHUNK = 256;

/** Whether the standard deviation of `count` values is no more than the rounding of their mean can cause. */
export const isConstant = (deviation: number, mean: number, count: number): boolean =>
  deviation <= Math.min(count, SUM_CHUNK + count / SUM_CHUNK) * Number.EPSILON * Math.abs(mean);

/** The values less their mean, over their standard deviation. Constant ones give NaN. */
export function zscore(values: Dense, axis: number | undefined, skipNan: boolean, ddof: number): Dense {
  const shape = axis === undefined ? [] : values.shape.with(axis, 1);
  const { length } = linesOf(values, axis);
  const means = reduce(values, "mean", axis, skipNan).data;
  const deviations = reduce(values, "std", axis, skipNan, ddof).data.map((deviation, i) =>
    isConstant(deviation, means[i]!, length) ? Number.NaN : deviation,
  );
  return elementwise("divide", elementwise("subtract", values, { data: means, shape }), { data: deviations, shape });
}

export interface NanOptions {
  /** "omit" leaves NaN out, as `nanmean` does. Default: "propagate", where a NaN makes its result NaN. */
  nanPolicy?: "propagate" | "omit";
}

export const omitsNan = ({ nanPolicy = "propagate" }: NanOptions): boolean =>
  checkChoice("nanPolicy", nanPolicy, ["propagate", "omit"]) === "omit";
