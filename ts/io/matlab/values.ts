// What MATLAB's classes become, whichever version of the format held them.
import { type Dense, product } from "../../array/input.js";
import { NDArray } from "../../array/ndarray.js";
import { fromFortranOrder, positions } from "../../array/rows.js";
import { allocate, type TypedArray } from "../../base/dtype.js";
import { FileError } from "../../base/errors.js";
import { formatShape, Printable } from "../../base/format.js";
import { intoRowOrder } from "../column-major.js";
import { BYTES_PER_VALUE, checkSize, MOST_NESTING } from "../limits.js";
import { NumpyArray } from "../numpy/array.js";

/** A matrix by compressed columns: column `j` has `values[k]` in row `indices[k]`, for `k` from `indptr[j]` up to `indptr[j + 1]`. */
export class SparseMatrix extends Printable {
  /** The size of the full matrix, zeros included. */
  readonly shape: readonly [rows: number, columns: number];
  /** Where each column begins in `indices` and `values`, and lastly how many values there are. */
  readonly indptr: Int32Array;
  /** The row of each stored value, from 0. */
  readonly indices: Int32Array;
  /** The values that are stored. All the others are 0. */
  readonly values: Float64Array;

  /** @internal */
  constructor(rows: number, indptr: ArrayLike<number>, indices: TypedArray, values: TypedArray) {
    super();
    const count = indptr[indptr.length - 1] ?? -1;
    this.shape = [rows, indptr.length - 1];
    this.indptr = Int32Array.from(indptr);
    this.indices = Int32Array.from(indices.subarray(0, count));
    this.values = Float64Array.from(values.subarray(0, count));
    const isOrdered = this.indptr.every((start, j) => (j === 0 ? start === 0 : start >= this.indptr[j - 1]!));
    if (
      !isOrdered ||
      this.indices.length !== count ||
      this.values.length !== count ||
      this.indices.some((row) => row < 0 || row >= rows)
    )
      throw new FileError("a sparse matrix's indices do not fit its values and its shape.");
  }

  /**
   * Writes the matrix out in full, with its zeros.
   *
   * @returns A new float64 array of [row, column], in row-major order.
   */
  toDense(): NDArray {
    const [rows, columns] = this.shape;
    const dense = allocate(Float64Array, rows * columns);
    for (let j = 0; j < columns; j++)
      for (let k = this.indptr[j]!; k < this.indptr[j + 1]!; k++)
        dense[this.indices[k]! * columns + j] = this.values[k]!;
    return new NDArray(dense, this.shape);
  }

  override toString(): string {
    return `SparseMatrix ${formatShape(this.shape)}, ${this.values.length} values`;
  }
}

/** A complex array is an object of `real` and `imag`. Null stands for an object of a class, which is not read. */
export type MatValue =
  NDArray<TypedArray> | SparseMatrix | TypedArray | number | string | null | MatValue[] | { [field: string]: MatValue };

/** Makes values from elements in MATLAB's column-major order. */
export class Builder {
  /** The classes that were left out, each with the first place where it was met. */
  readonly leftOut = new Map<string, string>();

  constructor(private readonly squeeze: boolean) {}

  /** `data` may become the result. */
  numbers(data: TypedArray, shape: readonly number[]): MatValue {
    checkCount(data.length, shape);
    const array: Dense = {
      data: intoRowOrder(data, shape),
      shape: this.squeeze ? shape.filter((extent) => extent !== 1) : shape,
    };
    if (!this.squeeze || (array.shape.length > 1 && data.length > 0)) return new NDArray(array.data, array.shape);
    return array.shape.length === 0 ? data[0]! : array.data;
  }

  /** From UTF-16 code units, or from code points. Each row is a string, with the spaces that pad it. */
  text(units: TypedArray, shape: readonly number[]): MatValue {
    if (units.length === 0) return "";
    checkCount(units.length, shape);
    const [rows = 1, width = 1, ...pages] = shape;
    // Narrow text that was stored with a sign has the same bits.
    const points = units.BYTES_PER_ELEMENT > 2 ? units : Uint16Array.from(units);
    const byRow = fromFortranOrder(points, [rows, width, product(pages)]);
    const lines = positions(rows * product(pages)).map((i) => {
      const [row, page] = [i % rows, Math.floor(i / rows)];
      return decodeLine(
        new Uint32Array(width).map((_, column) => byRow[(row * width + column) * product(pages) + page]!),
      );
    });
    return lines.length === 1 ? lines[0]! : this.list(lines, [rows, ...pages]);
  }

  /** Cells: a flat list for a row or a column, and otherwise lists nested by row. */
  list(items: MatValue[], shape: readonly number[]): MatValue[] {
    checkCount(items.length, shape);
    if (items.length === 0 || shape.filter((extent) => extent !== 1).length <= 1) return items;
    return new NumpyArray(items, shape, true).toValue() as MatValue[];
  }

  /** One struct is an object, and any other number a list of them. */
  structs(items: { [field: string]: MatValue }[], shape: readonly number[]): MatValue {
    return items.length === 1 ? items[0]! : this.list(items, shape);
  }

  unread(className: string, place: string): null {
    if (!this.leftOut.has(className)) this.leftOut.set(className, place);
    return null;
  }
}

const LAST_CODE_UNIT = 0xffff;
const LAST_CODE_POINT = 0x10ffff;

export function decodeLine(points: TypedArray): string {
  if (points.every((point) => point <= LAST_CODE_UNIT))
    return new TextDecoder("utf-16le", { ignoreBOM: true }).decode(Uint16Array.from(points));
  if (points.some((point) => point > LAST_CODE_POINT)) throw new FileError("its text is not Unicode.");
  return Array.from(points, (point) => String.fromCodePoint(point)).join("");
}

function checkCount(count: number, shape: readonly number[]): void {
  if (count !== product(shape)) throw new FileError(`an array of shape ${formatShape(shape)} has ${count} values.`);
}

/** Before the elements of a cell or a struct are read. */
export function checkContainer(place: string, count: number, depth: number): void {
  if (depth >= MOST_NESTING)
    throw new FileError(`its cells and structs are nested over ${MOST_NESTING} deep.`, "FILE_TOO_LARGE");
  checkSize(place, count * BYTES_PER_VALUE, "part");
}
