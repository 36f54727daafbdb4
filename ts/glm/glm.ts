import type { ArrayInput } from "../array/input.js";
import { Tsd, type TsdFrame } from "../series/index.js";
import { type GLMOptions, Model } from "./model.js";

/**
 * A generalized linear model of one neuron's counts.
 *
 * @example
 * const model = new GLM().fit([[0], [0], [1], [1]], [1, 3, 5, 7]);
 * model.predict([[0], [1]]).map(Math.round); // => [2, 6]
 */
export class GLM extends Model {
  constructor(options: GLMOptions = {}) {
    super("GLM", options);
  }

  /** One weight for each feature. */
  get coef(): Float64Array {
    return this.fitted("coef").coef;
  }

  get intercept(): number {
    return this.fitted("intercept").intercept[0]!;
  }

  /** The expected count in each bin; NaN where the row of `X` has one. */
  predict(X: TsdFrame): Tsd;
  predict(X: ArrayInput): Float64Array;
  predict(X: ArrayInput): Float64Array | Tsd {
    const { rates, design } = this.rates(X);
    return design.series ? Tsd.of(design.series, rates) : rates;
  }
}
