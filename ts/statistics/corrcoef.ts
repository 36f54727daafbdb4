import type { ArrayInput } from "../array/input.js";
import { LabeledArray } from "../array/labeled-array.js";
import { isConstant, type NanOptions, omitsNan, reduce } from "../array/reduce.js";
import { kernels } from "../backend/kernels.js";
import { checkOptions } from "../base/check.js";
import { frameOf } from "../estimator/data.js";
import { toColumns, withoutNanRows } from "./columns.js";

/**
 * Pearson's correlation of each two columns. A constant column's are NaN. So are those of a column with a NaN, unless
 * `nanPolicy` is "omit", which leaves out every row that has one.
 *
 * @param X [sample, variable]: a frame, sparse counts, a labelled array or any matrix. NumPy's default is the transpose.
 * @returns Values from -1 to 1 with the dimensions "row" and "column", both labelled by the columns of `X`.
 *
 * @example
 * const frame = new TsdFrame([0, 1, 2, 3], [[0, 3], [0, 3], [2, 1], [2, 1]], { columns: ["x", "y"] });
 * corrcoef(frame).sel({ row: "x" }).data; // => [1, -1]
 */
export function corrcoef(X: ArrayInput, options: NanOptions = {}): LabeledArray {
  checkOptions("corrcoef", options, ["nanPolicy"]);
  const matrix = toColumns(X);
  const used = omitsNan(options) ? withoutNanRows(matrix) : matrix;
  const [rows, size] = used.shape as [number, number];
  const means = reduce(used, "mean", 0).data as Float64Array;
  const sums = size > 0 ? kernels.scatterMatrix({ x: used.data, means }).scatter : means;
  const lengths = means.map((mean, i) => {
    const length = Math.sqrt(sums[i * size + i]!);
    return isConstant(length / Math.sqrt(rows), mean, rows) ? Number.NaN : length;
  });
  const data = sums.map((sum, at) => {
    const [i, j] = [Math.floor(at / size), at % size];
    const r = sum / (lengths[i]! * lengths[j]!);
    return i === j ? Math.round(r) : Math.max(-1, Math.min(1, r));
  });
  const labels = X instanceof LabeledArray ? X.coords[X.dims[1]!] : frameOf(matrix)?.columns;
  return new LabeledArray({ data, shape: [size, size] }, ["row", "column"], {
    coords: labels && { row: labels, column: labels },
  });
}
