// Functions that run along one axis of an array.
import { type ArrayInput, type FlatInput, type NestedInput, product, toDense } from "../array/input.js";
import { NDArray } from "../array/ndarray.js";
import { checkIndex } from "../base/check.js";
import { allocate, type TypedArray } from "../base/dtype.js";
import { ShapeError } from "../base/errors.js";

export interface AxisOptions {
  /** The axis that is time. Default: the last, as in SciPy; for a time series, the first. */
  axis?: number;
}

/** The result for input `T`: a typed array if that is 1-D, and otherwise an `NDArray`. */
export type Like<T, Data extends TypedArray = Float64Array> = T extends FlatInput | { shape: readonly [number] }
  ? Data
  : T extends readonly NestedInput[] | { shape: readonly [number, number, ...number[]] }
    ? NDArray<Data>
    : Data | NDArray<Data>;

/** An array seen as [outer, length, inner]. */
export interface Lines {
  x: TypedArray;
  length: number;
  inner: number;
  axis: number;
  shape: readonly number[];
}

export function toLines(name: string, input: ArrayInput, wanted: number | undefined): Lines {
  const { data, shape } = toDense(name, input);
  if (shape.length === 0) throw new ShapeError(`${name} must have at least one axis.`);
  const axis = checkIndex("axis", wanted ?? ("timeSupport" in input ? 0 : -1), shape.length);
  return { x: data, length: shape[axis]!, inner: product(shape.slice(axis + 1)), axis, shape };
}

/** Gives a kernel's output the shape of its input, but with `length` along the axis. */
export function shaped<T>({ shape, axis }: Lines, data: Float64Array, length = shape[axis]!): Like<T> {
  return (shape.length === 1 ? data : new NDArray(data, shape.with(axis, length))) as Like<T>;
}

/** The result when there are no samples to compute from. */
export function zerosLike<T>(lines: Lines, length = lines.length): Like<T> {
  return shaped(lines, allocate(Float64Array, product(lines.shape.with(lines.axis, length))), length);
}
