import { elementwise } from "../array/elementwise.js";
import type { Dense } from "../array/input.js";
import { flip, rowOf, type Small } from "../array/linear.js";
import { NDArray } from "../array/ndarray.js";
import { reduce } from "../array/reduce.js";
import { matmul } from "../array/reshape.js";
import { fromFortranOrder } from "../array/rows.js";
import { kernels } from "../backend/kernels.js";
import { checkBoolean, invalid } from "../base/check.js";
import { optional, withDefault } from "../base/configurable.js";
import { DataError } from "../base/errors.js";
import { isCount, type Test, vector } from "../base/schema.js";
import { type Columns, withoutNanRows } from "./columns.js";
import { type Centre, ColumnTransformer, checkSums, vectorOf } from "./transformer.js";

export interface PCAOptions {
  /** Whether each component's scores are scaled to a variance of 1. Default: false. */
  whiten?: boolean;
}

interface Axes extends Centre {
  /** [component, feature] */
  axes: Float64Array;
  /** Along every axis, and not only those that are kept. They fall. */
  variances: Float64Array;
  samples: number;
}

/** Chosen: a variance below this share of the first is rounding error, and so is such a difference between loadings. */
const ROUNDING = 1e-13;
const EQUAL_LOADINGS = 1 - 1e-9;

const total = (values: Float64Array): number => values.reduce((sum, value) => sum + value, 0);

function checkComponents(name: string, value: unknown): number {
  if (typeof value === "number" && value > 0 && (value < 1 || Number.isInteger(value))) return value;
  throw invalid(name, "a whole number of at least 1, or a share of the variance", value);
}

/** The sums of squares along all the principal axes, and the first `count` of those as [axis, column]. */
function decompose(X: Dense, mean: Float64Array, count: number): { values: Float64Array; axes: Float64Array } {
  const [rows, columns] = X.shape as [number, number];
  const size = Math.min(rows, columns);
  // With more columns than rows, the rows' products are the smaller matrix, and have the same eigenvalues.
  const centred = size < columns && (elementwise("subtract", X, vectorOf(mean)) as Small);
  const { scatter } = kernels.scatterMatrix(
    centred
      ? { x: fromFortranOrder(centred.data, [columns, rows]), means: new Float64Array(rows) }
      : { x: X.data, means: mean },
  );
  checkSums(Number.isFinite(reduce(vectorOf(scatter), "sum").data[0]));
  const { values, axes } = kernels.principalAxes({ scatter, size, count });
  if (!centred) return { values, axes };
  const mixed = matmul({ data: axes, shape: [count, rows] }, centred).data as Float64Array;
  return { values, axes: kernels.orthonormalAxes({ rows: mixed, count, size: columns }).axes };
}

/** Makes the largest loading positive. Of several that only rounding parts, the first is taken. */
function orient(axis: Float64Array): void {
  const largest = axis.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  if (axis.find((value) => Math.abs(value) >= EQUAL_LOADINGS * largest)! < 0) axis.set(axis.map((value) => 0 - value));
}

/**
 * Principal component analysis: scores along the orthogonal axes of most variance. Columns are centred, but not scaled.
 * A row with a NaN takes no part in the fit, and its scores are NaN.
 *
 * @example
 * const pca = new PCA(1).fit([[0, 5], [2, 5], [4, 5]]);
 * pca.components.toArray(); // => [[1, 0]]
 * pca.transform([[3, 9]]).toArray(); // => [[1]]
 */
export class PCA extends ColumnTransformer<Axes> {
  /** How many components to keep, or the share of the variance that they must exceed. `components` has those kept. */
  declare nComponents: number | undefined;
  /** Whether each component's scores are scaled to a variance of 1. Default: false. */
  declare whiten: boolean;

  /**
   * @param nComponents How many components to keep. Below 1, it is the share of the variance that they must exceed.
   *   Default: as many as there are rows or columns, whichever is less.
   */
  constructor(nComponents?: number, options: PCAOptions = {}) {
    const rules = { nComponents: optional(checkComponents), whiten: withDefault(false, checkBoolean) };
    super("PCA", rules, { nComponents }, options);
  }

  /** The axes as [component, feature], each of length 1, and with its largest loading positive. */
  get components(): NDArray {
    const { axes, mean } = this.fitted("components");
    return new NDArray(axes, [axes.length / mean.length, mean.length]);
  }

  /** The variance along each component, over one less than the number of rows. */
  get explainedVariance(): Float64Array {
    return this.fitted("explainedVariance").variances.slice(0, this.newColumns);
  }

  /** Each component's share of the variance of all the columns. */
  get explainedVarianceRatio(): Float64Array {
    const all = total(this.fitted("explainedVarianceRatio").variances);
    return this.explainedVariance.map((variance) => variance / all);
  }

  /** The singular value of the centred rows, for each component. */
  get singularValues(): Float64Array {
    return this.explainedVariance.map((variance) => Math.sqrt(variance * (this.nSamples - 1)));
  }

  /** The mean variance along the axes that are not kept, or 0 if all are. */
  get noiseVariance(): number {
    const rest = this.fitted("noiseVariance").variances.subarray(this.newColumns);
    return total(rest) / Math.max(1, rest.length);
  }

  /** The number of rows without a NaN that it was fitted on. */
  get nSamples(): number {
    return this.fitted("nSamples").samples;
  }

  /** @internal */
  protected override get newColumns(): number {
    return this.components.shape[0]!;
  }

  /** @internal */
  protected learn(given: Columns): Axes {
    const meanOf = (rows: Dense): Float64Array => reduce(rows, "mean", 0).data as Float64Array;
    const ofAll = meanOf(given);
    const X = ofAll.includes(Number.NaN) ? withoutNanRows(given) : given;
    const mean = X === given ? ofAll : meanOf(X);
    const [samples, columns] = X.shape as [number, number];
    const most = Math.min(samples, columns);
    const asked = this.nComponents ?? most;
    if (samples < 2 || asked > most) {
      throw new DataError(
        `X has ${samples} rows without NaN and ${columns} columns, which are too few for ${this.toString()}.`,
      );
    }
    const { values, axes } = decompose(X, mean, asked < 1 ? most : asked);
    let count = asked;
    if (asked < 1) {
      let wanted = asked * total(values);
      for (count = 0; count < most && wanted >= 0; count++) wanted -= values[count]!;
    }
    const kept = { data: axes.slice(0, count * columns), shape: [count, columns] };
    for (let i = 0; i < count; i++) orient(rowOf(kept, i));
    return { mean, axes: kept.data, variances: values.map((value) => value / (samples - 1)), samples };
  }

  /** @internal */
  protected forward(X: Dense, { mean }: Axes): Dense {
    const weights = elementwise("divide", flip(this.components), this.scales());
    return elementwise("subtract", matmul(X, weights), matmul(vectorOf(mean), weights));
  }

  /** @internal */
  protected backward(Z: Dense, { mean }: Axes): Dense {
    return elementwise("add", matmul(elementwise("multiply", Z, this.scales()), this.components), vectorOf(mean));
  }

  /** @internal */
  protected fields({ mean, axes, samples }: Axes): Record<string, Test> {
    const [count, most] = [axes?.length / mean.length, Math.min(samples, mean.length)];
    const isKept = isCount(count) && count > 0 && count <= most;
    return { samples: isCount, variances: vector(most), axes: vector(isKept ? axes.length : -1) };
  }

  /** What the scores are divided by. Whitening leaves a component that is only rounding error as it is. */
  private scales(): Dense {
    const variances = this.explainedVariance;
    return vectorOf(variances.map((own) => (this.whiten && own > ROUNDING * variances[0]! ? Math.sqrt(own) : 1)));
  }
}
