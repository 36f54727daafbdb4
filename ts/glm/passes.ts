// Work on a design that is written once, for data in memory and for data in chunks.
import { kernels } from "../backend/kernels.js";
import { kernelDesign, type Matrix } from "./data.js";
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
export function products(design: Matrix, family: Float64Array, vectors: readonly Float64Array[]): Float64Array {
  const { x, features } = kernelDesign(design);
  const coef = new Float64Array(features * vectors.length).map(
    (_, i) => vectors[i % vectors.length]![Math.floor(i / vectors.length)]!,
  );
  const intercept = Float64Array.from(vectors, (vector) => vector.at(-1)!);
  return kernels.glmPredict({ x, features, family, coef, intercept }).rates;
}

/** Flags the rows without a NaN. */
export function completeRows({ data, rows, columns }: Matrix): Uint8Array {
  const flags = new Uint8Array(rows).fill(1);
  for (let i = 0; i < data.length; i++) if (Number.isNaN(data[i])) flags[Math.floor(i / columns)] = 0;
  return flags;
}
