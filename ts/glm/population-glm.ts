import type { ArrayInput } from "../array/input.js";
import { NDArray } from "../array/ndarray.js";
import type { Features, Matrix, TimedFeatures } from "../estimator/data.js";
import { byColumn, type Simulated, type SimulateOptions } from "../estimator/results.js";
import { type PredictOptions, predictOptionsOf, type RowOptions } from "../estimator/row-options.js";
import type { TsdFrame } from "../series/index.js";
import { Model } from "./model.js";
import type { GLMOptions } from "./settings.js";

/**
 * One GLM for each neuron, all on the same design. Each gets the result of its own `GLM` on the same rows, in a
 * fraction of the time.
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
    return this.byNeuron(this.fitted("coef").coef);
  }

  /** The weights of each named part of the design, as [feature, neuron]. */
  get coefByName(): Record<string, NDArray> {
    return Object.fromEntries(this.coefParts().map(([name, coef]) => [name, this.byNeuron(coef)]));
  }

  /** One for each neuron. */
  get intercept(): Float64Array {
    return this.fitted("intercept").intercept;
  }

  /** Each neuron's `GLM.scale`. */
  get scale(): Float64Array {
    return this.fitted("scale").scale;
  }

  /**
   * Computes the mean that the model expects of each neuron in each bin.
   *
   * @param X The design as [time, feature], or its parts by name, with the model's features.
   * @returns [time, neuron], in the units of `y`: counts per bin, not Hz. NaN where the row of `X` has one. If `X` has
   *   times it is a frame, with the labels and metadata of the observations that were fitted.
   */
  predict(X: TimedFeatures, options?: PredictOptions): TsdFrame;
  predict(X: Features, options?: PredictOptions): NDArray;
  predict(X: Features, ...rest: unknown[]): NDArray | TsdFrame {
    const { rates, design } = this.rates(X, predictOptionsOf(rest));
    return this.shaped(rates, design);
  }

  /**
   * Draws an observation for each row of `X` and each neuron.
   *
   * @param X The design as [time, feature], or its parts by name, with the model's features. The draws do not feed back
   *   into it; for that, see `simulateNetwork`.
   * @returns The draws and their means, each as [time, neuron] and per bin, not in Hz. NaN where the row of `X` has
   *   one.
   */
  simulate(X: TimedFeatures, options?: SimulateOptions): Simulated<TsdFrame>;
  simulate(X: Features, options?: SimulateOptions): Simulated<NDArray>;
  simulate(X: Features, options: SimulateOptions = {}): Simulated<NDArray | TsdFrame> {
    const { activity, rates, design } = this.draw(X, options);
    return { activity: this.shaped(activity, design), rates: this.shaped(rates, design) };
  }

  /**
   * Each neuron's `GLM.standardErrors`.
   *
   * @param X The design that was fitted, as [time, feature] or by named part.
   * @param y The observations that were fitted, as [time, neuron].
   * @returns An error for each weight, in that weight's units. NaN if it is masked, or the data do not determine it.
   */
  standardErrors(
    X: Features,
    y: ArrayInput,
    options: RowOptions = {},
  ): {
    /** The standard errors of the weights, as [feature, neuron]. */
    coef: NDArray;
    /** The standard error of each neuron's intercept. */
    intercept: Float64Array;
  } {
    const { coef, intercept } = this.errors(X, y, options);
    return { coef: this.byNeuron(coef), intercept };
  }

  private byNeuron(values: Float64Array): NDArray {
    return new NDArray(values, [values.length / this.intercept.length, this.intercept.length]);
  }

  private shaped(values: Float64Array, design: Matrix): NDArray | TsdFrame {
    return byColumn(values, design, this.intercept.length, this.state!.neurons);
  }
}
