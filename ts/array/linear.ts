// Linear algebra on small float64 matrices.
import { kernels } from "../backend/kernels.js";
import type { Dense } from "./input.js";
import { matmul, transpose } from "./reshape.js";
import { takeAlong } from "./rows.js";

export type Small = Dense<Float64Array>;

export function matrixOf(rows: number, columns: number, entry: (row: number, column: number) => number): Small {
  return {
    data: new Float64Array(rows * columns).map((_, i) => entry(Math.floor(i / columns), i % columns)),
    shape: [rows, columns],
  };
}

export const entryOf = ({ data, shape }: Small, row: number, column: number): number => data[row * shape[1]! + column]!;

export const rowOf = ({ data, shape }: Small, row: number): Float64Array =>
  data.subarray(row * shape[1]!, (row + 1) * shape[1]!);

export const dot = (a: ArrayLike<number>, b: Float64Array): number =>
  b.reduce((total, value, i) => total + value * a[i]!, 0);

export const identity = (size: number): Small => matrixOf(size, size, (i, j) => Number(i === j));

export const flip = (matrix: Small): Small => transpose(matrix, [1, 0]) as Small;

export const times = (a: Small, b: Small): Small => matmul(a, b) as Small;

/** outer · inner · outer' */
export const sandwich = (outer: Small, inner: Small): Small => times(times(outer, inner), flip(outer));

export const gramOf = (matrix: Small): Small => times(flip(matrix), matrix);

export const block = (matrix: Small, at: readonly number[]): Small => takeAlong(takeAlong(matrix, 0, at), 1, at);

export function kronecker(a: Small, b: Small): Small {
  const [rows = 0, columns = 0] = b.shape;
  return matrixOf(
    a.shape[0]! * rows,
    a.shape[1]! * columns,
    (i, j) => entryOf(a, Math.floor(i / rows), Math.floor(j / columns)) * entryOf(b, i % rows, j % columns),
  );
}

/** Of a symmetric matrix that has no negative eigenvalue. They fall, and each row of `vectors` is one's. */
export function eigen({ data, shape }: Small): { values: Float64Array; vectors: Small } {
  const { values, vectors } = kernels.symmetricEigen({ matrix: data, size: shape[0]! });
  return { values, vectors: { data: vectors, shape } };
}

/** Each eigenvector whose value is above `floor` times the greatest, times that value to a power. */
export function scaledAxes(matrix: Small, power: number, floor: number): Small {
  const { values, vectors } = eigen(matrix);
  const kept = values.filter((value) => value > floor * values[0]!).length;
  return matrixOf(kept, values.length, (i, j) => entryOf(vectors, i, j) * values[i]! ** power);
}
