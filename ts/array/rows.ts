// Selection along the first axis of a row-major array.
import { allocate, allocateLike, type TypedArray, type TypedArrayConstructor } from "../base/dtype.js";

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

/** A copy of the given rows, in the given order. */
export function takeRows<T extends TypedArray>(data: T, width: number, rows: ArrayLike<number>): T {
  const out = allocateLike(data, rows.length * width);
  for (let i = 0; i < rows.length; i++) {
    const from = rows[i]! * width;
    for (let j = 0; j < width; j++) out[i * width + j] = data[from + j]!;
  }
  return out;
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

/** 0, 1, ..., length - 1. */
export function positions(length: number): number[] {
  return Array.from({ length }, (_, i) => i);
}

/** The positions that sort values without NaN. Equal values keep their order. */
export function stableOrder(values: ArrayLike<number>): number[] {
  return positions(values.length).sort((a, b) => values[a]! - values[b]!);
}
