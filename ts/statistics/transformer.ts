// What the steps that learn from a matrix's columns share.
import type { Dense } from "../array/input.js";
import { LabeledArray } from "../array/labeled-array.js";
import { NDArray } from "../array/ndarray.js";
import { Configurable } from "../base/configurable.js";
import { DataError, NotFittedError, ShapeError } from "../base/errors.js";
import { isCount, isText, list, maybe, record, type Test, vector } from "../base/schema.js";
import { type Features, frameOf, type Parts, type TimedFeatures } from "../estimator/data.js";
import { TsdFrame } from "../series/index.js";
import { wrapValues } from "../series/wrap.js";
import { type Columns, toColumns } from "./columns.js";

/** What a transformer gives: a frame for a series, a labelled array for one, and otherwise an `NDArray`. */
export type Transformed<X> = X extends TimedFeatures
  ? TsdFrame
  : X extends LabeledArray<object>
    ? LabeledArray
    : NDArray;

/** What each of them learns. */
export interface Centre {
  mean: Float64Array;
  /** The named parts of X, if it had any. */
  parts?: Parts;
}

export const vectorOf = (data: Float64Array): Dense => ({ data, shape: [data.length] });

/** Refuses values that are infinite, or whose squares are, by the sums that they leave. */
export function checkSums(finite: boolean): void {
  if (!finite) throw new DataError("X has an infinite or enormous value. Use NaN for one that is missing.");
}

/** A step of a `Pipeline` that is fitted on the columns of X, and never sees y. */
export abstract class ColumnTransformer<Learned extends Centre = Centre> extends Configurable {
  /** @internal */
  declare learned: Learned | undefined;

  /** @internal */
  protected abstract learn(X: Columns): Learned;

  /** @internal */
  protected abstract forward(X: Dense, learned: Learned): Dense;

  /** @internal */
  protected abstract backward(Z: Dense, learned: Learned): Dense;

  /** @internal The tests of what else a loaded fit must hold. */
  protected abstract fields(learned: Learned): Record<string, Test>;

  /** @internal The number of columns that it gives, if those are not the ones that it takes. */
  protected get newColumns(): number | undefined {
    return undefined;
  }

  /** The mean of each column that it was fitted on. */
  get mean(): Float64Array {
    return this.fitted("mean").mean;
  }

  /** The number of columns that it was fitted on. */
  get nFeaturesIn(): number {
    return this.mean.length;
  }

  /**
   * Learns from these rows alone.
   *
   * @param X [sample, feature], or its parts by name, which are laid side by side.
   * @returns This transformer, fitted.
   */
  fit(X: Features): this {
    const matrix = toColumns(X);
    if (matrix.data.length === 0) throw new DataError(`X is empty, so a ${this.kind} cannot be fitted.`);
    this.learned = { ...this.learn(matrix), parts: matrix.parts };
    return this;
  }

  /**
   * Applies what `fit` learned.
   *
   * @param X [sample, feature], with the same columns as in `fit`.
   * @returns Float64 with the same rows. A series gives a frame on its times, and a labelled array keeps its labels.
   */
  transform<X extends Features>(X: X): Transformed<X> {
    const learned = this.fitted("transform");
    const matrix = this.read(X, learned.mean.length, learned.parts);
    return this.wrap(X, matrix, this.forward(matrix, learned), "component");
  }

  /**
   * `fit` and then `transform`, on the same rows.
   *
   * @param X [sample, feature], or its parts by name.
   * @returns What `transform` gives.
   */
  fitTransform<X extends Features>(X: X): Transformed<X> {
    return this.fit(X).transform(X);
  }

  /**
   * Undoes `transform`, as far as that can be done.
   *
   * @param X Rows with the columns that `transform` gives.
   * @returns [sample, feature], in the units of what it was fitted on. A series gives a frame.
   */
  inverseTransform<X extends Features>(X: X): Transformed<X> {
    const learned = this.fitted("inverseTransform");
    const matrix = this.read(X, this.newColumns ?? learned.mean.length);
    return this.wrap(X, matrix, this.backward(matrix, learned), "feature");
  }

  /** @internal Whether loaded values are what `fit` could have learned. */
  isWhole(learned: unknown): boolean {
    const isPart: Test = (part) => Array.isArray(part) && isText(part[0]) && isCount(part[1]);
    const centre = { mean: vector((learned as Centre)?.mean?.length), parts: maybe(list(undefined, isPart)) };
    return record(centre)(learned) && record(this.fields(learned as Learned))(learned);
  }

  /** @internal */
  protected fitted(use: string): Learned {
    if (this.learned) return this.learned;
    throw new NotFittedError(`This ${this.kind} has not been fitted: call fit(X) before ${use}.`);
  }

  /** @internal */
  protected override forget(): void {
    this.learned = undefined;
  }

  private read(X: Features, columns: number, parts?: Parts): Columns {
    const matrix = toColumns(X, parts);
    if (matrix.columns === columns) return matrix;
    throw new ShapeError(`X has ${matrix.columns} columns, but this ${this.kind} needs ${columns}.`);
  }

  /** `dim` names the columns if they are new ones. */
  private wrap(X: Features, matrix: Columns, result: Dense, dim: string): never {
    const same = this.newColumns === undefined;
    const frame = same && frameOf(matrix);
    if (frame) return TsdFrame.of(frame, result.data, frame.columns, frame.info) as never;
    if (matrix.series) return wrapValues(matrix.series, result) as never;
    if (!(X instanceof LabeledArray)) return new NDArray(result.data, result.shape) as never;
    return X.rewrapLabelled(result, [0, same ? 1 : -1], dim) as never;
  }
}
