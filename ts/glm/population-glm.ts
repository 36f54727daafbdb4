import type { ArrayInput } from "../array/input.js";
import { NDArray } from "../array/ndarray.js";
import { positions } from "../array/rows.js";
import { TsdFrame } from "../series/index.js";
import { type GLMOptions, Model } from "./model.js";

/**
 * One GLM for each neuron, all on the same design. Each gets exactly the result of its own `GLM` on the
 * same rows, in a fraction of the time.
 *
 * @example
 * const model = new PopulationGLM({ regularizer: "Ridge", regularizerStrength: 0.1 });
 * model.fit([[0], [0], [1], [1]], [[1, 4], [3, 4], [5, 1], [7, 0]]).coef.shape; // => [1, 2]
 */
export class PopulationGLM extends Model {
  constructor(options: GLMOptions = {}) {
    super("PopulationGLM", options);
  }

  /** Weights as [feature, neuron]. */
  get coef(): NDArray {
    const { coef, intercept } = this.fitted("coef");
    return new NDArray(coef, [coef.length / intercept.length, intercept.length]);
  }

  /** One for each neuron. */
  get intercept(): Float64Array {
    return this.fitted("intercept").intercept;
  }

  /**
   * Expected counts as [time, neuron]; NaN where the row of `X` has one. A frame gets the labels and
   * metadata of the counts that were fitted.
   */
  predict(X: TsdFrame): TsdFrame;
  predict(X: ArrayInput): NDArray;
  predict(X: ArrayInput): NDArray | TsdFrame {
    const { rates, design } = this.rates(X);
    const { intercept, neurons } = this.fitted("predict");
    if (!design.series) return new NDArray(rates, [design.rows, intercept.length]);
    return TsdFrame.of(design.series, rates, neurons?.columns ?? positions(intercept.length), neurons?.info);
  }
}
