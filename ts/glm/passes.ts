// Work on a design that is written once, for data in memory and for data in chunks.
import { kernels } from "../backend/kernels.js";
import type { TypedArray } from "../base/dtype.js";
import { Design } from "../basis/design.js";
import { denseValues, kernelDesign, type Matrix, NONE } from "../estimator/data.js";
import { throwOnFault } from "../estimator/faults.js";
import { SparseCounts } from "../series/index.js";
import { kernelFamily } from "./observations.js";

/** Consecutive rows of a design, with their observations. */
export interface Block {
  design: Matrix;
  counts: Matrix;
  firstRow: number;
}

/** Is given every block, in order. */
export type Pass = (block: Block) => void;

/** Yields the passes that it needs, and goes on when each has been made. */
export type Passing<Result> = Generator<Pass, Result, void>;

export function inMemory<Result>(work: Passing<Result>, design: Matrix, counts: Matrix): Result {
  for (;;) {
    const step = work.next();
    if (step.done) return step.value;
    step.value({ design, counts, firstRow: 0 });
  }
}

/** The family under which `products` are plain ones. */
export const LINEAR = kernelFamily("Gaussian", "identity");

/** The link of X · vector, as [row, vector]; NaN where X has one. Each vector ends with its intercept. */
export function products(
  design: Matrix,
  family: Float64Array,
  vectors: readonly Float64Array[],
  rowOffsets: Float64Array = NONE,
): Float64Array {
  const { x, features } = kernelDesign(design);
  const coef = new Float64Array(features * vectors.length).map(
    (_, i) => vectors[i % vectors.length]![Math.floor(i / vectors.length)]!,
  );
  const intercept = Float64Array.from(vectors, (vector) => vector.at(-1)!);
  return kernels.glmPredict({ x, features, rowOffsets, family, coef, intercept }).rates;
}

/** Flags the rows without a NaN or a weight of 0. */
export function completeRows(matrix: Matrix): Uint8Array {
  const { values, rows, columns, offsets = NONE, weights = NONE } = matrix;
  if (values instanceof Design) {
    const { fault, complete } = kernels.completeRows(kernelDesign(matrix));
    throwOnFault(fault, matrix);
    return complete;
  }
  const flags = new Uint8Array(rows).fill(1);
  const sparse = values instanceof SparseCounts ? values.entries : undefined;
  const data = sparse?.values ?? (values as TypedArray);
  for (let i = 0; i < data.length; i++) {
    if (Number.isNaN(data[i])) flags[sparse ? sparse.rows[i]! : Math.floor(i / columns)] = 0;
  }
  for (let i = 0; i < offsets.length; i++)
    if (Number.isNaN(offsets[i])) flags[Math.floor(i / (offsets.length / rows))] = 0;
  for (let row = 0; row < weights.length; row++) if (weights[row] === 0) flags[row] = 0;
  return flags;
}

/** Chosen: how many values are expanded at a time, for work in JavaScript on data that are not stored. */
const VALUES_PER_PIECE = 2 ** 22;

/** The block in pieces that are small enough to expand. One that is stored whole stays so. */
export function* piecesOf(block: Block): Generator<Block> {
  const { design, counts, firstRow } = block;
  const isStored = ArrayBuffer.isView(design.values) && ArrayBuffer.isView(counts.values);
  const height = isStored ? design.rows : Math.ceil(VALUES_PER_PIECE / (design.columns + counts.columns));
  for (let begin = 0; begin < design.rows; begin += height) {
    const end = Math.min(begin + height, design.rows);
    const cut = (matrix: Matrix): Matrix => ({
      ...matrix,
      rows: end - begin,
      offsets: matrix.offsets?.subarray(
        begin * (matrix.offsets.length / matrix.rows),
        end * (matrix.offsets.length / matrix.rows),
      ),
      weights: matrix.weights?.subarray(begin, end),
      values: matrix.values instanceof Design ? matrix.values.slice(begin, end) : denseValues(matrix, begin, end),
    });
    yield { design: cut(design), counts: cut(counts), firstRow: firstRow + begin };
  }
}
