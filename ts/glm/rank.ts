// A design's rank, at the precision of its dtype.
//
// Columns that sum to 1 do so only to 7 digits in float32. A solver in float64 would take the remainder for a feature,
// and fit the rounding errors with huge coefficients. So such relations are found first, and made exact.
import { gather } from "../array/input.js";
import { positions } from "../array/rows.js";
import { kernels } from "../backend/kernels.js";
import { allocate } from "../base/dtype.js";
import { denseValues, kernelData, kernelDesign, type Matrix, precisionOfMatrix } from "./data.js";
import { inMemory, type Passing } from "./passes.js";

const NONE = new Float64Array(0);

/** A column that is a weighted sum of later ones and a constant, but for rounding. */
export interface Relation {
  column: number;
  terms: [column: number, weight: number][];
  constant: number;
}

/** R of the QR decomposition of [X, 1], by rows, and what it shows. */
interface Reduced {
  factor: Float64Array;
  fullRank: boolean;
  /** Those that hold only to within the precision, or if that is 0 the exact ones. */
  relations: Relation[];
}

/** The factor of earlier rows, with these too or a sample of them. */
export function extendFactor(before: Float64Array, design: Matrix, counts: Matrix, sampled: boolean): Float64Array {
  const { fault, factor } = kernels.designFactor({ ...kernelData(design, counts), before, sampled });
  // A fault is for the fit to report.
  return fault.length === 0 ? factor : before;
}

export function* reduce(features: number, precision: number, sampled: boolean): Passing<Reduced> {
  let factor: Float64Array = NONE;
  yield ({ design, counts }) => {
    factor = extendFactor(factor, design, counts, sampled);
  };
  return factor.length === 0 ? { factor, fullRank: true, relations: [] } : relationsOf(factor, features, precision);
}

export function relationsOf(
  factor: Float64Array,
  features: number,
  precision: number,
  floors: Float64Array = NONE,
): Reduced {
  const { kept, relations: flat } = kernels.columnRelations({ factor, features, precision, floors });
  const relations = positions(flat.length / (features + 2)).map((i): Relation => {
    const [column = 0, ...weights] = flat.subarray(i * (features + 2), (i + 1) * (features + 2));
    const constant = weights.pop()!;
    return { column, terms: [...weights.entries()].filter(([, weight]) => weight !== 0), constant };
  });
  return { factor, fullRank: !kept.includes(0), relations };
}

/** Columns that are independent on a sample of the rows are so on all. */
function* reduceEnough(features: number, precision: number): Passing<Reduced> {
  const sample = yield* reduce(features, precision, true);
  return sample.fullRank ? sample : yield* reduce(features, precision, false);
}

/** The relations among the columns that hold only to within `precision`. */
export function* roundedRelations(features: number, precision: number): Passing<Relation[]> {
  return precision === 0 || features === 0 ? [] : (yield* reduceEnough(features, precision)).relations;
}

/** A float64 copy in which the relations are exact, or the design itself if there are none. */
export function withExactRelations(design: Matrix, relations: readonly Relation[]): Matrix {
  if (relations.length === 0) return design;
  const data = allocate(Float64Array, design.rows * design.columns);
  data.set(denseValues(design));
  for (const { column, terms, constant } of relations) {
    for (let first = 0; first < data.length; first += design.columns) {
      let sum = constant;
      for (const term of terms) sum += term[1] * data[first + term[0]]!;
      if (Number.isFinite(sum + data[first + column]!)) data[first + column] = sum;
    }
  }
  return { ...design, values: data };
}

/** Both steps, for a design in memory. */
export const exactDesign = (design: Matrix, counts: Matrix): Matrix =>
  withExactRelations(design, inMemory(roundedRelations(design.columns, precisionOfMatrix(design)), design, counts));

function ranksWithin(rows: Matrix, y: Matrix | undefined, mask: Uint8Array, neurons: number): number[] {
  const data = y ? kernelData(rows, y) : { ...kernelDesign(rows), y: [], neurons: 0 };
  const { features } = data;
  const keys = positions(neurons).map((n) => gather(mask, [features], [neurons], n).join(""));
  const distinct = [...new Set(keys)];
  const { kept } = kernels.independentColumns({
    ...data,
    sets: Uint8Array.from(distinct.join(""), Number),
    constant: false,
    precision: precisionOfMatrix(rows),
  });
  return keys.map((key) => {
    const first = distinct.indexOf(key) * features;
    return kept.subarray(first, first + features).reduce((a, b) => a + b, 0);
  });
}

/** The rank of the columns that each neuron uses. `mask` is [feature, neuron]. */
export const ranksOf = (design: Matrix, counts: Matrix, mask: Uint8Array): number[] =>
  ranksWithin(design, counts, mask, counts.columns);

/** The same for chunks whose relations are exact: any columns of R have the rank of those of X. */
export function* ranksInChunks(features: number, mask: Uint8Array, neurons: number): Passing<number[]> {
  if (features === 0) return positions(neurons).fill(0);
  const { factor } = yield* reduceEnough(features, 0);
  const data = factor.filter((_, i) => i % (features + 1) < features);
  return ranksWithin(
    { values: data, rows: features + 1, columns: features, series: undefined },
    undefined,
    mask,
    neurons,
  );
}
