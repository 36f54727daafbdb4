// Turns whatever a caller has into a flat, row-major typed array with a shape.
import { checkInteger, invalid } from "../base/check.js";
import {
  allocate,
  allocateLike,
  checkAttached,
  checkLength,
  dtypeOf,
  isTypedArray,
  type TypedArray,
} from "../base/dtype.js";
import { ArgumentError, DataError, ShapeError } from "../base/errors.js";
import { describe, formatShape } from "../base/format.js";

/** Numbers in a row. Booleans count as 0 and 1, and 64-bit integers become float64. */
export type FlatInput =
  readonly number[] | readonly boolean[] | TypedArray | Uint8ClampedArray | BigInt64Array | BigUint64Array;

/** An `NDArray`, a series, or another library's array. `stride` and `offset` count elements. */
export interface ShapedInput {
  /** The elements, flat. They are row-major unless `stride` says otherwise. */
  readonly data: FlatInput;
  /** The size of each axis. */
  readonly shape: readonly number[];
  /** For each axis, the step in `data` from one position to the next. Default: row-major, without gaps. */
  readonly stride?: readonly number[];
  /** The position in `data` of the first element. Default: 0. */
  readonly offset?: number;
}

export type NestedInput = FlatInput | readonly NestedInput[];

/** Anything that Tetrode takes as an array. */
export type ArrayInput = NestedInput | ShapedInput;

export interface Dense<T extends TypedArray = TypedArray> {
  readonly data: T;
  readonly shape: readonly number[];
}

/** For an array or a series that was checked when it was made, and shares its values with their owner. */
export function stillAttached<T extends Dense>(dense: T): T {
  checkAttached("The array or series", dense.data);
  return dense;
}

export function product(shape: readonly number[]): number {
  return shape.reduce((total, extent) => total * extent, 1);
}

function isList(value: unknown): value is ArrayLike<unknown> {
  return Array.isArray(value) || (ArrayBuffer.isView(value) && "length" in value);
}

function toNumber(name: string, value: unknown): number {
  if (typeof value === "number" || typeof value === "boolean") return Number(value);
  if (typeof value !== "bigint") throw new ArgumentError(`${name} must hold numbers; it holds ${describe(value)}.`);
  if (value > 2n ** 53n || value < -(2n ** 53n)) {
    throw new DataError(`${name} holds the integer ${value}, which is beyond 2^53 and has no exact float64.`);
  }
  return Number(value);
}

const MOST_DIMENSIONS = 32;

function flatten(name: string, input: ArrayLike<unknown>): Dense {
  if (isTypedArray(input)) return { data: checkAttached(name, input), shape: [input.length] };
  const shape: number[] = [];
  for (let level: unknown = input; isList(level); level = level[0]) {
    if (shape.push(level.length) > MOST_DIMENSIONS) throw new ShapeError(`${name} is nested too deeply.`);
  }
  const data = allocate(Float64Array, product(shape));
  let next = 0;
  const visit = (level: unknown, depth: number): void => {
    if (!isList(level) || level.length !== shape[depth]) {
      const got = isList(level) ? `one of length ${level.length}` : describe(level);
      throw new ShapeError(`${name} is ragged: among rows of length ${shape[depth]} it has ${got}.`);
    }
    for (let i = 0; i < level.length; i++) {
      const item = level[i];
      if (depth + 1 < shape.length) visit(item, depth + 1);
      else data[next++] = typeof item === "number" ? item : toNumber(name, item);
    }
  };
  visit(input, 0);
  return { data, shape };
}

export function rowMajorStrides(shape: readonly number[]): number[] {
  return shape.map((_, axis) => product(shape.slice(axis + 1)));
}

/** Copies a strided view, which must lie within `data`, into row-major order. */
export function gather<T extends TypedArray>(
  data: T,
  shape: readonly number[],
  stride: readonly number[],
  offset = 0,
): T {
  const out = allocateLike(data, product(shape));
  let next = 0;
  const visit = (axis: number, from: number): void => {
    const extent = shape[axis] ?? 1;
    const step = stride[axis] ?? 0;
    if (axis + 1 < shape.length) for (let i = 0; i < extent; i++) visit(axis + 1, from + i * step);
    else for (let i = 0; i < extent; i++) out[next++] = data[from + i * step]!;
  };
  if (out.length > 0) visit(0, offset);
  return out;
}

export function checkShape(name: string, shape: unknown): number[] {
  if (!isList(shape) || shape.length > MOST_DIMENSIONS) throw invalid(name, "a short list of sizes", shape);
  const sizes: number[] = [];
  for (let axis = 0; axis < shape.length; axis++) sizes.push(checkInteger(`Each size in ${name}`, shape[axis], 0));
  return sizes;
}

function fromShaped(name: string, input: ShapedInput, values: FlatInput): Dense {
  const shape = checkShape(`${name}.shape`, input.shape);
  const { data } = flatten(`${name}.data`, values);
  const size = product(shape);
  // An empty array costs nothing to make, but a call may still work on each of its rows.
  if (size === 0) checkLength(Uint8Array, product(shape.filter(Boolean)));
  const mismatch = (): ShapeError =>
    new ShapeError(`${name} has ${data.length} values, which do not fit its shape ${formatShape(shape)}.`);
  if (input.stride === undefined && input.offset === undefined) {
    if (data.length !== size) throw mismatch();
    return { data, shape };
  }

  const packed = rowMajorStrides(shape);
  const stride = input.stride ?? packed;
  const offset = checkInteger(`${name}.offset`, input.offset ?? 0, 0);
  if (!isList(stride) || stride.length !== shape.length || !stride.every(Number.isInteger)) {
    throw invalid(`${name}.stride`, `${shape.length} whole numbers`, stride);
  }
  const reach = (pick: (a: number, b: number) => number): number =>
    shape.reduce((at, extent, axis) => at + pick(0, (extent - 1) * stride[axis]!), offset);
  if (size > 0 && (reach(Math.min) < 0 || reach(Math.max) >= data.length)) throw mismatch();
  const inPlace = stride.every((step, axis) => step === packed[axis]);
  return { data: inPlace ? data.subarray(offset, offset + size) : gather(data, shape, stride, offset), shape };
}

/** The input with its dtype kept. Typed, contiguous input is not copied. */
export function toDense(name: string, input: ArrayInput): Dense {
  if (isList(input)) return flatten(name, input);
  // Read once, since a getter may compute it.
  const values = (input as ShapedInput | null)?.data;
  if (isList(values)) return fromShaped(name, input as ShapedInput, values);
  throw invalid(name, "an array, a typed array or { data, shape }", input);
}

/** Like `toDense`, for input that must have `rank` dimensions. `axes` names them in the error. */
export function toRank(name: string, input: ArrayInput, rank: number, axes = ""): Dense {
  const dense = toDense(name, input);
  if (dense.shape.length === rank) return dense;
  throw new ShapeError(`${name} must be ${rank}-D${axes && `, ${axes}`}; got shape ${formatShape(dense.shape)}.`);
}

export function toVector(name: string, input: ArrayInput): TypedArray {
  return isTypedArray(input) ? checkAttached(name, input) : toRank(name, input, 1).data;
}

/** The same array if it is float64, and otherwise a copy. */
export function toFloat64(data: TypedArray): Float64Array {
  if (dtypeOf(data) === "float64") return data as Float64Array;
  const copy = allocate(Float64Array, data.length);
  if (data.length > 0) copy.set(data);
  return copy;
}
