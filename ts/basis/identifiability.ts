import { type ArrayInput, product, toRank } from "../array/input.js";
import { NDArray } from "../array/ndarray.js";
import { positions, takeAlong } from "../array/rows.js";
import { kernels } from "../backend/kernels.js";
import { checkBoolean, checkOptions } from "../base/check.js";
import type { TypedArray } from "../base/dtype.js";
import { DataError, ShapeError } from "../base/errors.js";
import { TsdFrame } from "../series/index.js";
import { type Basis, checkBasis } from "./basis.js";
import { precisionOf } from "./precision.js";

export interface IdentifiabilityOptions {
  /** Whether the model will have an intercept, which then counts as a column. Default: true. */
  addIntercept?: boolean;
}

export interface Constrained<Design> {
  /** The design with only the kept columns, as [time, feature]. A frame stays a frame. */
  constrainedX: Design;
  /** Ascending positions, with which to cut other data in the same way. */
  keptColumns: Int32Array;
}

type Result = Constrained<NDArray<TypedArray> | TsdFrame>;

function constrain(caller: string, X: ArrayInput, options: IdentifiabilityOptions, basis?: Basis): Result {
  checkOptions(caller, options, ["addIntercept"]);
  const constant = checkBoolean("addIntercept", options.addIntercept ?? true);
  const dense = toRank("featureMatrix", X, 2, "[time, feature]");
  const features = dense.shape[1]!;
  if (basis && basis.nOutputFeatures !== features) {
    throw new ShapeError(`featureMatrix has ${features} columns, but the basis gives ${basis.nOutputFeatures}.`);
  }
  const blocks = basis?.layout() ?? [{ first: 0, shape: [features] }];
  const sets = new Uint8Array(blocks.length * features);
  for (const [i, { first, shape }] of blocks.entries())
    sets.fill(1, i * features + first, i * features + first + product(shape));

  let keptColumns: number[] = [];
  if (features > 0) {
    const { fault, kept } = kernels.independentColumns({
      x: [dense.data],
      features,
      y: [],
      neurons: 0,
      rowOffsets: new Float64Array(0),
      rowWeights: new Float64Array(0),
      sets,
      constant,
      precision: precisionOf(dense.data),
    });
    if (fault.length > 0) throw new DataError(`featureMatrix is infinite at row ${fault[1]}, column ${fault[2]}.`);
    keptColumns = positions(kept.length)
      .filter((i) => kept[i])
      .map((i) => i % features);
  }
  const constrainedX = X instanceof TsdFrame ? X.take(keptColumns) : NDArray.from(takeAlong(dense, 1, keptColumns));
  return { constrainedX, keptColumns: Int32Array.from(keptColumns) };
}

/**
 * Drops each column that the later ones and the intercept can stand in for, so that an unpenalized fit has one
 * optimum. Rows with a NaN are kept, and take no part.
 *
 * @param featureMatrix A design as [time, feature]. An infinite value is an error.
 * @returns The narrower design, and the positions that its columns had.
 *
 * @example
 * const X = new BSplineEval(4).computeFeatures([0, 1, 2, 3, 4, 5]);
 * applyIdentifiabilityConstraints(X).keptColumns; // => [1, 2, 3]
 */
export function applyIdentifiabilityConstraints(
  featureMatrix: TsdFrame,
  options?: IdentifiabilityOptions,
): Constrained<TsdFrame>;
export function applyIdentifiabilityConstraints(
  featureMatrix: ArrayInput,
  options?: IdentifiabilityOptions,
): Constrained<NDArray<TypedArray>>;
export function applyIdentifiabilityConstraints(
  featureMatrix: ArrayInput,
  options: IdentifiabilityOptions = {},
): Result {
  return constrain("applyIdentifiabilityConstraints", featureMatrix, options);
}

/**
 * `applyIdentifiabilityConstraints` within each term of a sum of bases. Columns of different terms may still stand in
 * for each other.
 *
 * @param basis The basis that made the design. It must know its input shapes.
 * @param featureMatrix Its design as [time, feature], with all `nOutputFeatures` columns.
 * @returns The narrower design, and the positions that its columns had.
 */
export function applyIdentifiabilityConstraintsByBasisComponent(
  basis: Basis,
  featureMatrix: TsdFrame,
  options?: IdentifiabilityOptions,
): Constrained<TsdFrame>;
export function applyIdentifiabilityConstraintsByBasisComponent(
  basis: Basis,
  featureMatrix: ArrayInput,
  options?: IdentifiabilityOptions,
): Constrained<NDArray<TypedArray>>;
export function applyIdentifiabilityConstraintsByBasisComponent(
  basis: Basis,
  featureMatrix: ArrayInput,
  options: IdentifiabilityOptions = {},
): Result {
  return constrain(
    "applyIdentifiabilityConstraintsByBasisComponent",
    featureMatrix,
    options,
    checkBasis("basis", basis),
  );
}
