// The rows of the things that a model is fitted on.
import { type ArrayInput, product, toDense } from "../array/input.js";
import { toResult } from "../array/ndarray.js";
import { takeRows } from "../array/rows.js";
import { ShapeError } from "../base/errors.js";
import { Design } from "../basis/design.js";
import { timesOf } from "../basis/samples.js";
import { type Features, isNamed } from "../glm/data.js";
import { SparseCounts, type TimeSeries } from "../series/index.js";
import { isValued } from "../series/kinds.js";
import { takeRuns } from "../series/support.js";

const partsOf = (X: Features): ArrayInput[] => (isNamed(X) ? (Object.values(X) as ArrayInput[]) : [X as ArrayInput]);

/** Whether reading its `data` would compute it. */
const isUnexpanded = (part: unknown): part is Design | SparseCounts =>
  part instanceof Design || part instanceof SparseCounts;

export function mapParts(X: Features, change: (part: ArrayInput) => ArrayInput): Features {
  return isNamed(X)
    ? Object.fromEntries(Object.entries(X).map(([name, part]) => [name, change(part as ArrayInput)]))
    : change(X as ArrayInput);
}

/** Converts nested lists once, where each fold would do it again. */
export function packed<T extends Features>(name: string, X: T): T {
  return mapParts(X, (part) => (isValued(part) || isUnexpanded(part) ? part : toResult(toDense(name, part)))) as T;
}

/** The number of rows, which all the arrays must share. */
export function countRows(X: Features, y?: ArrayInput): number {
  const counts = [...partsOf(X), ...(y === undefined ? [] : [y])].map((part) =>
    isUnexpanded(part) ? part.length : (toDense("X and y", part).shape[0] ?? 0),
  );
  if (new Set(counts).size === 1) return counts[0]!;
  throw new ShapeError(`X and y need one row for each time bin, but their arrays have ${counts.join(", ")} rows.`);
}

export function seriesIn(X: Features, y?: ArrayInput): TimeSeries | undefined {
  return [...partsOf(X), y].map(timesOf).find(Boolean);
}

/** The rows at ascending positions. A series gets an epoch for each run of them. */
export function selectRows<T extends Features>(X: T, rows: Int32Array): T {
  return mapParts(X, (part) => {
    if (part instanceof Design) return part.takeRuns(rows);
    if (isValued(part) || part instanceof SparseCounts) return takeRuns(part, rows);
    const { data, shape } = toDense("X and y", part);
    return toResult({ data: takeRows(data, product(shape.slice(1)), rows), shape: shape.with(0, rows.length) });
  }) as T;
}
