// A design's rank, at the precision of its dtype.
//
// Columns that sum to 1 do so only to 7 digits in float32. A solver in float64 would take the remainder for a feature,
// and fit the rounding errors with huge coefficients. So such relations are found first, and made exact.
import { gather } from "../array/input.js";
import { joinArrays, positions } from "../array/rows.js";
import { kernels } from "../backend/kernels.js";
import { allocate } from "../base/dtype.js";
import { denseValues, kernelData, type Matrix, NONE, precisionOfMatrix, unobserved } from "../estimator/data.js";
import { inMemory, type Passing } from "./passes.js";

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

function ranksWithin(
  rows: Matrix,
  y: Matrix | undefined,
  mask: Uint8Array,
  neurons: number,
  constant = false,
): number[] {
  const data = y ? kernelData(rows, y) : unobserved(rows);
  const { features } = data;
  const distinct: Uint8Array[] = [];
  const setOf = positions(neurons).map((n) => {
    const own = gather(mask, [features], [neurons], n);
    const known = distinct.findIndex((other) => other.every((flag, k) => flag === own[k]));
    return known >= 0 ? known : distinct.push(own) - 1;
  });
  const { kept } = kernels.independentColumns({
    ...data,
    sets: joinArrays(Uint8Array, distinct),
    constant,
    precision: precisionOfMatrix(rows),
  });
  return setOf.map((set) => kept.subarray(set * features, (set + 1) * features).reduce((a, b) => a + b, 0));
}

/** The rank of the columns that each neuron uses, less what a `constant` spans. `mask` is [feature, neuron]. */
export const ranksOf = (design: Matrix, counts: Matrix, mask: Uint8Array, constant = false): number[] =>
  ranksWithin(design, counts, mask, counts.columns, constant);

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
