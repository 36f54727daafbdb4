// Selecting and joining the rows of row-major arrays.
import { kernels } from "../backend/kernels.js";
import {
  ARRAY_TYPES,
  allocate,
  allocateLike,
  dtypeOf,
  type TypedArray,
  type TypedArrayConstructor,
} from "../base/dtype.js";
import { checkListMemory } from "../base/memory.js";
import { type Dense, product, toFloat64 } from "./input.js";

/** The rows in `ranges`, which are pairs [begin, end). They are copied only if they are not adjacent. */
export function takeRanges<T extends TypedArray>(data: T, width: number, ranges: ArrayLike<number>): T {
  let rows = 0;
  for (let i = 0; i < ranges.length; i += 2) rows += ranges[i + 1]! - ranges[i]!;
  const first = ranges[0] ?? 0;
  if (first + rows === (ranges[ranges.length - 1] ?? 0)) {
    return data.subarray(first * width, (first + rows) * width) as T;
  }
  const out = allocateLike(data, rows * width);
  for (let i = 0, next = 0; i < ranges.length; i += 2) {
    const piece = data.subarray(ranges[i]! * width, ranges[i + 1]! * width);
    out.set(piece, next);
    next += piece.length;
  }
  return out;
}

export const bytesOf = ({ buffer, byteOffset, byteLength }: TypedArray): Uint8Array =>
  new Uint8Array(buffer, byteOffset, byteLength);

/** A copy of the given rows, in the given order. A negative row stands for `filler`. */
export function takeRows<T extends TypedArray>(data: T, width: number, rows: ArrayLike<number>, filler?: T): T {
  if (rows.length * width === 0) return allocateLike(data, 0);
  const { taken } = kernels.takeRows({
    bytes: bytesOf(data),
    rowBytes: width * data.BYTES_PER_ELEMENT,
    rows: rows instanceof Int32Array ? rows : Int32Array.from(rows),
    filler: bytesOf(filler ?? new Uint8Array(0)),
  });
  return new ARRAY_TYPES[dtypeOf(data)](taken.buffer, 0, rows.length * width) as T;
}

/** Reorders elements whose first index changes fastest into row-major order. */
export function fromFortranOrder<T extends TypedArray>(data: T, shape: readonly number[]): T {
  const extents = shape.filter((extent) => extent !== 1);
  if (data.length === 0 || extents.length < 2) return data;
  let [bytes, itemBytes] = [bytesOf(data), data.BYTES_PER_ELEMENT];
  // Each step moves the slowest axis to just before those that are in place already.
  for (const rows of extents.slice(1).reverse()) {
    bytes = kernels.transposeItems({ bytes, rows, itemBytes }).transposed;
    itemBytes *= rows;
  }
  return new ARRAY_TYPES[dtypeOf(data)](bytes.buffer, 0, data.length) as T;
}

/** As `takeRows`, with NaN for row -1. Integers become float64 only if there is such a row. */
export function takeRowsOrNaN(data: TypedArray, width: number, rows: Int32Array): TypedArray {
  if (!rows.includes(-1)) return takeRows(data, width, rows);
  const source = dtypeOf(data) === "float32" ? data : toFloat64(data);
  return takeRows(source, width, rows, allocateLike(source, width).fill(Number.NaN));
}

/** A copy with the given positions along one axis. */
export function takeAlong<T extends TypedArray>(
  { data, shape }: Dense<T>,
  axis: number,
  picked: readonly number[],
): Dense<T> {
  const rows = allocate(Int32Array, product(shape.slice(0, axis)) * picked.length);
  for (let i = 0; i < rows.length; i++)
    rows[i] = Math.floor(i / picked.length) * shape[axis]! + picked[i % picked.length]!;
  return { data: takeRows(data, product(shape.slice(axis + 1)), rows), shape: shape.with(axis, picked.length) };
}

/** The parts, end to end. */
export function joinArrays<T extends TypedArray>(
  Type: TypedArrayConstructor<T>,
  parts: readonly ArrayLike<number>[],
): T {
  const out = allocate(
    Type,
    parts.reduce((total, part) => total + part.length, 0),
  );
  let next = 0;
  for (const part of parts) {
    out.set(part, next);
    next += part.length;
  }
  return out;
}

/** The pieces of `data` between consecutive offsets, sharing its memory. */
export function splitAt<T extends TypedArray>(data: T, offsets: ArrayLike<number>, width = 1): T[] {
  return positions(offsets.length - 1).map((i) => data.subarray(offsets[i]! * width, offsets[i + 1]! * width) as T);
}

/** 0, 1, ..., length - 1. */
export function positions(length: number): number[] {
  checkListMemory("A list of positions", 8 * length);
  return Array.from({ length }, (_, i) => i);
}

/** The positions that sort the values. Equal ones keep their order, and NaN comes last. */
export function stableOrder(values: TypedArray | readonly number[]): Int32Array {
  return kernels.sortOrder({
    values: Array.isArray(values) ? Float64Array.from(values) : toFloat64(values as TypedArray),
  }).order;
}
