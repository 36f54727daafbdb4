// Matrices that are mostly zero.
import { kernels } from "../backend/kernels.js";
import { allocate, allocateLike, type TypedArray } from "../base/dtype.js";
import { joinArrays, takeRanges, takeRows } from "./rows.js";

/** A row, a column and a value for each entry that is not 0, in the order of the rows. */
export interface Sparse {
  readonly rows: Int32Array;
  readonly columns: Int32Array;
  readonly values: TypedArray;
}

/** As kernels take it. */
export const sparseArrays = ({ rows, columns, values }: Sparse): TypedArray[] => [rows, columns, values];

/** The entries of a row-major matrix, in its dtype. */
export function toSparse(data: TypedArray, width: number): Sparse {
  const { rows, columns, values } = kernels.nonzeroEntries({ x: data, width });
  const kept = allocateLike(data, values.length);
  kept.set(values);
  return { rows, columns, values: kept };
}

/** The position of the first entry in `row` or a later one. */
function firstEntry({ rows }: Sparse, row: number): number {
  let [low, high] = [0, rows.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (rows[middle]! < row) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The entries of rows `begin` up to `end`, which keep their row numbers and share the matrix's memory. */
export function entriesBetween(sparse: Sparse, begin: number, end: number): Sparse {
  const [first, last] = [firstEntry(sparse, begin), firstEntry(sparse, end)];
  const { rows, columns, values } = sparse;
  return {
    rows: rows.subarray(first, last),
    columns: columns.subarray(first, last),
    values: values.subarray(first, last),
  };
}

/** Rows `begin` up to `end`, row-major. */
export function denseRows(sparse: Sparse, width: number, begin: number, end: number): TypedArray {
  const { rows, columns, values } = entriesBetween(sparse, begin, end);
  const data = allocateLike(values, (end - begin) * width);
  for (let i = 0; i < rows.length; i++) data[(rows[i]! - begin) * width + columns[i]!] = values[i]!;
  return data;
}

/** The matrix of the rows in ascending pairs [begin, end). */
export function takeSparseRanges(sparse: Sparse, ranges: ArrayLike<number>): Sparse {
  const spans = Int32Array.from(ranges, (row) => firstEntry(sparse, row));
  const columns = takeRanges(sparse.columns, 1, spans);
  const rows = allocate(Int32Array, columns.length);
  for (let i = 0, next = 0, rowsBefore = 0; i < spans.length; i += 2) {
    const shift = rowsBefore - ranges[i]!;
    for (let entry = spans[i]!; entry < spans[i + 1]!; entry++) rows[next++] = sparse.rows[entry]! + shift;
    rowsBefore += ranges[i + 1]! - ranges[i]!;
  }
  return { rows, columns, values: takeRanges(sparse.values, 1, spans) };
}

/** The matrix of columns `begin` up to `end`. */
export function takeSparseColumns({ rows, columns, values }: Sparse, begin: number, end: number): Sparse {
  const all = allocate(Int32Array, rows.length);
  let count = 0;
  for (let i = 0; i < rows.length; i++) if (columns[i]! >= begin && columns[i]! < end) all[count++] = i;
  const kept = all.subarray(0, count);
  return {
    rows: takeRows(rows, 1, kept),
    columns: takeRows(columns, 1, kept).map((column) => column - begin),
    values: takeRows(values, 1, kept),
  };
}

/** Matrices of `height` rows each, one below another. There must be one at least. */
export function stackSparse(parts: readonly Sparse[], height: number): Sparse {
  const join = <T extends TypedArray>(pieces: T[]): T => joinArrays(pieces[0]!.constructor as never, pieces);
  return {
    rows: join(parts.map(({ rows }, i) => rows.map((row) => row + i * height))),
    columns: join(parts.map(({ columns }) => columns)),
    values: join(parts.map(({ values }) => values)),
  };
}

/** A copy in which each flagged row has one entry, a NaN. */
export function withNaNRows(sparse: Sparse, flags: Uint8Array): Sparse {
  const most = sparse.rows.length + flags.reduce((total, flag) => total + flag, 0);
  const [rows, columns, values] = [
    allocate(Int32Array, most),
    allocate(Int32Array, most),
    allocate(Float64Array, most),
  ];
  let next = 0;
  for (let row = 0, i = 0; row < flags.length; row++) {
    for (; sparse.rows[i] === row; i++) {
      if (flags[row]) continue;
      rows[next] = row;
      columns[next] = sparse.columns[i]!;
      values[next++] = sparse.values[i]!;
    }
    if (!flags[row]) continue;
    rows[next] = row;
    values[next++] = Number.NaN;
  }
  return { rows: rows.subarray(0, next), columns: columns.subarray(0, next), values: values.subarray(0, next) };
}
