// A basis's inputs, checked.
import { type ArrayInput, type Dense, product, toDense } from "../array/input.js";
import { reduce } from "../array/reduce.js";
import type { Sparse } from "../array/sparse.js";
import { kernels } from "../backend/kernels.js";
import { allocate, type TypedArray } from "../base/dtype.js";
import { DataError, ShapeError } from "../base/errors.js";
import { describe, formatShape } from "../base/format.js";
import { SparseCounts, type TimeSeries } from "../series/index.js";
import { isValued } from "../series/kinds.js";
import { Design } from "./design.js";

/** One input. Every position after the first axis is a channel. */
export interface Samples {
  data: TypedArray;
  rows: number;
  /** The shape of one row. */
  inner: readonly number[];
  channels: number;
  /** The series that gives its epochs. */
  series: TimeSeries | undefined;
  /** In place of `data`, for a component that `readsSparse`. */
  sparse?: Sparse;
}

/** The timestamps of an input, if it has any. */
export function timesOf(input: unknown): TimeSeries | undefined {
  if (input instanceof Design) return input.times;
  return isValued(input) || input instanceof SparseCounts ? input : undefined;
}

/** Counts that stay sparse. `inner` is the shape of a row. */
export function sparseSamples(series: TimeSeries, sparse: Sparse, inner: readonly number[]): Samples {
  if (product(inner) === 0) throw new ShapeError("The counts have no units.");
  return { data: new Uint8Array(0), rows: series.length, inner, channels: product(inner), series, sparse };
}

export function toSamples(name: string, input: ArrayInput): Samples {
  const { data, shape } = toDense(name, input);
  const [rows = 0, ...inner] = shape;
  if (shape.length === 0 || product(inner) === 0) {
    throw new ShapeError(`${name} needs a time axis and at least one channel; got shape ${formatShape(shape)}.`);
  }
  return { data, rows, inner, channels: product(inner), series: timesOf(input) };
}

/** The one shape that the rows of a basis's inputs have. */
export function commonShape(label: string, shapes: readonly (readonly number[])[]): readonly number[] {
  const texts = shapes.map(formatShape);
  if (new Set(texts).size === 1) return shapes[0]!;
  throw new ShapeError(`The inputs of ${describe(label)} must have one shape, but their rows are ${texts.join(", ")}.`);
}

/** The values that a basis maps to 0 and 1, by channel. */
export interface Range {
  lows: Float64Array;
  highs: Float64Array;
}

export function fixedRange([low, high]: readonly [number, number], channels: number): Range {
  return { lows: allocate(Float64Array, channels).fill(low), highs: allocate(Float64Array, channels).fill(high) };
}

/** From each channel's least sample to its greatest; NaN if it has none. */
export function rangeOf({ data, rows, channels }: Samples, label: string): Range {
  if (rows === 0) return fixedRange([Number.NaN, Number.NaN], channels);
  const matrix: Dense = { data, shape: [rows, channels] };
  const [lows, highs] = (["min", "max"] as const).map((end) => reduce(matrix, end, 0, true).data as Float64Array);
  if (lows!.some((low, i) => low === -Infinity || highs![i] === Infinity || highs![i]! - low === Infinity)) {
    throw new DataError(
      `The input of ${describe(label)} has no finite range. Replace its infinities by NaN, or give bounds.`,
    );
  }
  return { lows: lows!, highs: highs! };
}

/** Row-major parts with equally many rows, side by side. */
export function joinColumns(parts: readonly Float64Array[], rows: number): Float64Array {
  const filled = parts.filter((part) => part.length > 0);
  return filled.length > 1 ? kernels.joinColumns({ parts: filled, rows }).joined : (filled[0] ?? new Float64Array(0));
}
