// Matrices of [sample, variable].
import type { Dense } from "../array/input.js";
import { positions, takeRows } from "../array/rows.js";
import { denseValues, type Features, type Matrix, type Parts, toDesign } from "../estimator/data.js";
import { completeRows } from "../estimator/rows.js";

/** A design with its values stored. */
export type Columns = Matrix & Dense;

export function toColumns(X: Features, parts?: Parts): Columns {
  const design = toDesign(X, parts);
  const data = denseValues(design);
  return { ...design, values: data, data, shape: [design.rows, design.columns] };
}

export function withoutNanRows(matrix: Columns): Dense {
  const complete = completeRows(matrix);
  const kept = positions(matrix.rows).filter((row) => complete[row]);
  return { data: takeRows(matrix.data, matrix.columns, kept), shape: [kept.length, matrix.columns] };
}
