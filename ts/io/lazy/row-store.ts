import { elementwise, scalar } from "../../array/elementwise.js";
import { type Dense, product } from "../../array/input.js";
import { takeAlong } from "../../array/rows.js";
import { toBeFilled } from "../../backend/pages.js";
import { ARRAY_TYPES, allocate, type Dtype, type TypedArray } from "../../base/dtype.js";
import { FileError } from "../../base/errors.js";
import { intoRowOrder } from "../column-major.js";
import { checkSize } from "../limits.js";
import { decodeNumbers, type NumpyDtype, storedDtype } from "../numpy/dtype.js";
import type { OpenFile } from "../source/source.js";

/** An array on disk or on a server, whose first axis is time. */
export interface RowStore {
  readonly shape: readonly number[];
  readonly dtype: Dtype;
  /** Rows [start, stop), of which there is at least one, flat and row-major. */
  read(start: number, stop: number): Promise<TypedArray>;
}

export const widthOf = ({ shape }: Pick<RowStore, "shape">): number => product(shape.slice(1));

/** Room for some rows, if that is within the limit. */
export function allocateRows(store: Omit<RowStore, "read">, rows: number): TypedArray {
  const Type = ARRAY_TYPES[store.dtype];
  checkSize(`A read of ${rows} rows`, rows * widthOf(store) * Type.BYTES_PER_ELEMENT, "array");
  return toBeFilled(allocate(Type, rows * widthOf(store)));
}

/** The rows in `ranges`, which are pairs [begin, end). */
export async function readRanges(store: RowStore, ranges: readonly (readonly [number, number])[]): Promise<TypedArray> {
  const filled = widthOf(store) > 0 ? ranges.filter(([begin, end]) => end > begin) : [];
  if (filled.length === 1) return store.read(...filled[0]!);
  const out = allocateRows(
    store,
    filled.reduce((total, [begin, end]) => total + end - begin, 0),
  );
  let next = 0;
  for (const [begin, end] of filled) {
    out.set(await store.read(begin, end), next);
    next += (end - begin) * widthOf(store);
  }
  return out;
}

const SLAB_VALUES = 2 ** 21;

/** A store whose rows are made from another's, a few megabytes at a time. */
export function mapRows(
  source: RowStore,
  result: Omit<RowStore, "read">,
  convert: (data: TypedArray, rows: number) => ArrayLike<number>,
  leastRows = 1,
): RowStore {
  const slab = Math.max(leastRows, Math.ceil(SLAB_VALUES / widthOf(source)));
  return {
    ...result,
    async read(start, stop) {
      const out = allocateRows(result, stop - start);
      for (let row = start; row < stop; row += slab) {
        const end = Math.min(row + slab, stop);
        out.set(convert(await source.read(row, end), end - row), (row - start) * widthOf(result));
      }
      return out;
    },
  };
}

/** Values times a factor and plus an offset, as float64. A list has an entry for each position on axis 1. */
export function scaleRows(
  source: RowStore,
  factor: number | ArrayLike<number>,
  offset: number | ArrayLike<number> = 0,
): RowStore {
  const [, ...inner] = source.shape;
  const byChannel = (value: number | ArrayLike<number>): Dense =>
    typeof value === "number"
      ? scalar(value)
      : { data: Float64Array.from(value), shape: inner.map((extent, axis) => (axis === 0 ? extent : 1)) };
  const [factors, offsets] = [byChannel(factor), byChannel(offset)];
  return mapRows(
    source,
    { shape: source.shape, dtype: "float64" },
    (data, rows) =>
      elementwise("add", elementwise("multiply", { data, shape: [rows, ...inner] }, factors), offsets).data,
  );
}

/** Calls `visit` on all the rows in order, a few megabytes at a time. */
export async function scanRows(store: RowStore, visit: (data: TypedArray, firstRow: number) => unknown): Promise<void> {
  const [length, slab] = [store.shape[0]!, Math.ceil(SLAB_VALUES / widthOf(store))];
  for (let row = 0; row < length; row += slab) await visit(await store.read(row, Math.min(row + slab, length)), row);
}

export function pickColumns(source: RowStore, columns: readonly number[]): RowStore {
  const result = { shape: [source.shape[0]!, columns.length], dtype: source.dtype };
  return mapRows(source, result, (data, rows) => takeAlong({ data, shape: [rows, widthOf(source)] }, 1, columns).data);
}

/** Numbers that lie one after another in a file, from `offset` on. */
export function rawStore(
  file: OpenFile,
  offset: number,
  type: NumpyDtype,
  shape: readonly number[],
  fortranOrder = false,
): RowStore {
  const [length = 0, ...inner] = shape;
  const end = offset + product(shape) * type.itemSize;
  if (end > file.size)
    throw new FileError(`it is truncated: its samples run to byte ${end}, and there are ${file.size}.`);
  const width = product(inner);
  const readRun = async (first: number, count: number): Promise<TypedArray> =>
    decodeNumbers(
      await file.bytes(offset + first * type.itemSize, count * type.itemSize, `A read of ${count} values`),
      type,
    );

  const store: RowStore = {
    shape,
    dtype: storedDtype(type),
    async read(start, stop) {
      if (!fortranOrder || width === 1) return readRun(start * width, (stop - start) * width);
      if (stop - start === length) return intoRowOrder(await readRun(0, length * width), shape);
      // Each column is a run of its own, and the columns come with their first index changing fastest.
      const runs = allocateRows(store, stop - start);
      for (let column = 0; column < width; column++)
        runs.set(await readRun(column * length + start, stop - start), column * (stop - start));
      return intoRowOrder(runs, [stop - start, ...inner]);
    },
  };
  return store;
}
