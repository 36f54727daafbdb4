import { elementwise } from "../array/elementwise.js";
import type { Dense } from "../array/input.js";
import { isConstant, reduce } from "../array/reduce.js";
import { checkBoolean } from "../base/check.js";
import { withDefault } from "../base/configurable.js";
import { type Test, vector } from "../base/schema.js";
import { type Centre, ColumnTransformer, checkSums, vectorOf } from "./transformer.js";

export interface StandardScalerOptions {
  /** Whether each column's mean is taken away. Default: true. */
  withMean?: boolean;
  /** Whether each column is divided by its standard deviation. Default: true. */
  withStd?: boolean;
}

interface Scales extends Centre {
  variance: Float64Array;
  scale: Float64Array;
  counts: Float64Array;
}

/**
 * Gives each column a mean of 0 and a standard deviation of 1. A NaN takes no part in the fit, and stays NaN. A constant
 * column is only centred.
 *
 * @example
 * new StandardScaler().fitTransform([[1, 7], [5, 7]]).toArray(); // => [[-1, 0], [1, 0]]
 */
export class StandardScaler extends ColumnTransformer<Scales> {
  /** Whether each column's mean is taken away. Default: true. */
  declare withMean: boolean;
  /** Whether each column is divided by its standard deviation. Default: true. */
  declare withStd: boolean;

  constructor(options: StandardScalerOptions = {}) {
    const flag = withDefault(true, checkBoolean);
    super("StandardScaler", { withMean: flag, withStd: flag }, {}, options);
  }

  /** The variance of each column, over its count and not one less. */
  get var(): Float64Array {
    return this.fitted("var").variance;
  }

  /** What each column is divided by: its standard deviation, or 1 if it is constant or `withStd` is false. */
  get scale(): Float64Array {
    return this.fitted("scale").scale;
  }

  /** The number of values in each column that were not NaN. */
  get nSamplesSeen(): Float64Array {
    return this.fitted("nSamplesSeen").counts;
  }

  /** @internal */
  protected learn(X: Dense): Scales {
    const [mean, deviation, counts] = [
      reduce(X, "mean", 0, true),
      reduce(X, "std", 0, true),
      reduce(elementwise("equal", X, X), "sum", 0),
    ].map(({ data }) => data) as [Float64Array, Float64Array, Float64Array];
    checkSums(counts.every((count, i) => count === 0 || Number.isFinite(deviation[i])));
    const scale = deviation.map((own, i) => (this.withStd && !isConstant(own, mean[i]!, counts[i]!) ? own : 1));
    return { mean, variance: deviation.map((own) => own * own), scale, counts };
  }

  /** @internal */
  protected forward(X: Dense, { mean, scale }: Scales): Dense {
    return elementwise("divide", this.withMean ? elementwise("subtract", X, vectorOf(mean)) : X, vectorOf(scale));
  }

  /** @internal */
  protected backward(Z: Dense, { mean, scale }: Scales): Dense {
    const scaled = elementwise("multiply", Z, vectorOf(scale));
    return this.withMean ? elementwise("add", scaled, vectorOf(mean)) : scaled;
  }

  /** @internal */
  protected fields({ mean }: Scales): Record<string, Test> {
    const each = vector(mean.length);
    return { variance: each, scale: each, counts: each };
  }
}
