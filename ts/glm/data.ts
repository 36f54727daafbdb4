// Checks a model's inputs, and keeps the names by which messages refer to their parts.
import { type ArrayInput, toRank } from "../array/input.js";
import type { TypedArray } from "../base/dtype.js";
import { ShapeError } from "../base/errors.js";
import { describe } from "../base/format.js";
import { TsdFrame, type ValuedSeries } from "../series/index.js";
import { isValued } from "../series/kinds.js";
import { checkAligned } from "../series/time-axis.js";

export interface Matrix {
  data: TypedArray;
  rows: number;
  columns: number;
  series: ValuedSeries | undefined;
}

function toMatrix(name: string, input: ArrayInput, rank: number, axes: string): Matrix {
  const { data, shape } = toRank(name, input, rank, axes);
  const [rows = 0, columns = 1] = shape;
  if (columns === 0) throw new ShapeError(`${name} has no columns.`);
  return { data, rows, columns, series: isValued(input) ? input : undefined };
}

export function toDesign(X: ArrayInput): Matrix {
  return toMatrix("X", X, 2, "[time, feature]");
}

export function toCounts(y: ArrayInput, population: boolean, design: Matrix): Matrix {
  const counts = population
    ? toMatrix("y", y, 2, "[time, neuron] (GLM fits one neuron)")
    : toMatrix("y", y, 1, "[time] (PopulationGLM fits several neurons)");
  if (counts.rows !== design.rows) {
    throw new ShapeError(`X has ${design.rows} rows and y has ${counts.rows}; both need one for each time bin.`);
  }
  if (design.series && counts.series) checkAligned("X", design.series, "y", counts.series);
  return counts;
}

/** A column's position, and its label if that is something else: `2 ("speed")`. */
export function columnName({ series }: Matrix, column: number): string {
  const label = series instanceof TsdFrame ? series.columns[column] : column;
  return label === column ? String(column) : `${column} (label ${describe(label)})`;
}
