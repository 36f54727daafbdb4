import { checkIndex } from "../base/check.js";
import { type Dtype, dtypeOf, type TypedArray } from "../base/dtype.js";
import { ShapeError } from "../base/errors.js";
import { formatShape, formatSummary, type Summary, titled } from "../base/format.js";
import { checkListMemory } from "../base/memory.js";
import { ArrayMath } from "./array-math.js";
import { type ArrayInput, type Dense, product, stillAttached, toDense } from "./input.js";

/** Numbers in plain arrays, nested once for each dimension. */
export type NestedArray = number[] | NestedArray[];

/** The element at one index for each axis. Negative indices count from the end. */
export function elementAt({ data, shape }: Dense, indices: readonly number[]): number {
  if (indices.length !== shape.length) {
    throw new ShapeError(`at() needs ${shape.length} indices for shape ${formatShape(shape)}; got ${indices.length}.`);
  }
  let position = 0;
  shape.forEach((extent, axis) => {
    position = position * extent + checkIndex(`The index on axis ${axis}`, indices[axis], extent);
  });
  return data[position]!;
}

export function nest({ data, shape }: Dense): NestedArray {
  const lists = shape.reduce((total, _, axis) => total + product(shape.slice(0, axis)), 0);
  checkListMemory("toArray", 8 * data.length + 64 * lists);
  return toLists(data, shape);
}

function toLists(data: TypedArray, shape: readonly number[]): NestedArray {
  if (shape.length <= 1) return Array.from(data);
  const inner = shape.slice(1);
  const size = product(inner);
  return Array.from({ length: shape[0]! }, (_, i) => toLists(data.subarray(i * size, (i + 1) * size), inner));
}

/** The heading of a column, when all axes but the first are laid side by side: "2" or "2,0". */
export function columnHeading(shape: readonly number[], column: number): string {
  const inner = shape.slice(1);
  return inner.map((extent, axis) => Math.floor(column / product(inner.slice(axis + 1))) % extent).join(",");
}

export interface NDArrayResults {
  values: NDArray;
  flags: NDArray<Uint8Array>;
  overFirst: number | TypedArray | NDArray<TypedArray>;
  overOther: TypedArray | NDArray<TypedArray>;
  reshaped: NDArray<TypedArray>;
  projected: TypedArray | NDArray<TypedArray>;
}

/** A typed array if the result is 1-D, and otherwise an `NDArray`. */
export function toResult({ data, shape }: Dense): TypedArray | NDArray<TypedArray> {
  return shape.length === 1 ? data : new NDArray(data, shape);
}

/**
 * A typed array with a shape.
 *
 * @example
 * const matrix = NDArray.from([[1, 2, 3], [4, 5, 6]]);
 * matrix.shape; // => [2, 3]
 * matrix.at(1, 0); // => 4
 */
export class NDArray<T extends TypedArray = Float64Array> extends ArrayMath<NDArrayResults> {
  /** The elements, flat and row-major. */
  readonly data: T;
  /** The size of each axis. */
  readonly shape: readonly number[];

  /**
   * Wraps `data` without copying it.
   *
   * @param data The elements, flat and row-major.
   * @param shape The size of each axis; their product must be the length of `data`. Default: one axis.
   */
  constructor(data: T, shape: readonly number[] = [data?.length]) {
    super();
    const dense = toDense("The array", { data, shape });
    this.data = dense.data as T;
    this.shape = dense.shape;
  }

  /**
   * Makes an array from any array input. Typed input keeps its dtype; numbers become float64.
   *
   * @param input Nested lists, a typed array, or `{ data, shape }`, as an `NDArray` or a series has.
   * @returns An array that shares the memory of contiguous typed input, and otherwise holds a copy.
   */
  static from(input: ArrayInput): NDArray<TypedArray> {
    const { data, shape } = toDense("input", input);
    return new NDArray(data, shape);
  }

  /** The element type by its NumPy name, such as "float64". */
  get dtype(): Dtype {
    return dtypeOf(this.data);
  }

  /**
   * Reads one element.
   *
   * @param indices One index for each axis. Negative indices count from the end, and one out of range is an error.
   * @returns The element, as a plain number.
   */
  at(...indices: number[]): number {
    return elementAt(this.dense(), indices);
  }

  /**
   * Converts to plain arrays.
   *
   * @returns A copy, nested once for each axis.
   */
  toArray(): NestedArray {
    return nest(this.dense());
  }

  /** @internal */
  dense(): Dense {
    return stillAttached(this);
  }

  /** @internal An `NDArray` stays one, so that calls can be chained; only a statistic gives a typed array. */
  rewrap({ data, shape }: Dense, axes: readonly number[]): TypedArray | NDArray<TypedArray> {
    const reduced = shape.length < this.shape.length && !axes.includes(-1);
    return reduced ? toResult({ data, shape }) : new NDArray(data, shape);
  }

  override toString(): string {
    return formatSummary(this.summary());
  }

  /** @internal */
  override summary(): Summary {
    const width = product(this.shape.slice(1));
    return titled(`NDArray ${formatShape(this.shape)} ${this.dtype}`, {
      rows: this.shape[0] ?? 1,
      columns: width + 1,
      header: (column) => (column === 0 ? "" : columnHeading(this.shape, column - 1)),
      cell: (row, column) => (column === 0 ? row : this.data[row * width + column - 1]),
    });
  }
}
