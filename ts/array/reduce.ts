import { kernels } from "../backend/kernels.js";
import { allocate } from "../base/dtype.js";
import { STATISTICS } from "../base/enums.generated.js";
import { DataError } from "../base/errors.js";
import { type Dense, product } from "./input.js";

export type Statistic = (typeof STATISTICS)[number];

/** A statistic along one axis or, without one, of all elements. */
export function reduce({ data, shape }: Dense, statistic: Statistic, axis?: number, skipNan = false, ddof = 0): Dense {
  const rest = axis === undefined ? [] : shape.toSpliced(axis, 1);
  const length = axis === undefined ? data.length : shape[axis]!;
  const index = STATISTICS.indexOf(statistic);
  if (length === 0 && index >= STATISTICS.indexOf("min"))
    throw new DataError(`There are no values to take the ${statistic} of.`);
  const inner = axis === undefined ? 1 : product(shape.slice(axis + 1));
  const values =
    data.length === 0
      ? allocate(Float64Array, product(rest)).fill(statistic === "sum" ? 0 : Number.NaN)
      : kernels.reduce({ x: data, length, inner, statistic: index, skipNan, ddof }).result;
  if (!statistic.startsWith("arg")) return { data: values, shape: rest };
  if (values.includes(-1)) throw new DataError(`There is no nan${statistic} where all the values are NaN.`);
  return { data: Int32Array.from(values), shape: rest };
}
