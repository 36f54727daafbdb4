import type { ArrayInput } from "../array/input.js";
import type { Features, TimedFeatures } from "../estimator/data.js";
import { byRow, type Simulated, type SimulateOptions } from "../estimator/results.js";
import { type PredictOptions, predictOptionsOf, type RowOptions } from "../estimator/row-options.js";
import type { Tsd } from "../series/index.js";
import { Model } from "./model.js";
import type { GLMOptions } from "./settings.js";

/**
 * A generalized linear model of one neuron's activity.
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

  /** The weights of each named part of the design. */
  get coefByName(): Record<string, Float64Array> {
    return Object.fromEntries(this.coefParts());
  }

  /** The linear predictor where all features are 0. With the "exp" link it is the logarithm of a count per bin. */
  get intercept(): number {
    return this.fitted("intercept").intercept[0]!;
  }

  /** The factor of the variance: estimated for Gamma and Gaussian observations, given for negative binomial ones. */
  get scale(): number {
    return this.fitted("scale").scale[0]!;
  }

  /**
   * Computes the mean that the model expects in each bin.
   *
   * @param X The design as [time, feature], or its parts by name, with the model's features.
   * @returns [time], in the units of `y`: counts per bin, not Hz. NaN where the row of `X` has one, and a series if `X`
   *   has times.
   */
  predict(X: TimedFeatures, options?: PredictOptions): Tsd;
  predict(X: Features, options?: PredictOptions): Float64Array;
  predict(X: Features, ...rest: unknown[]): Float64Array | Tsd {
    const { rates, design } = this.rates(X, predictOptionsOf(rest));
    return byRow(rates, design);
  }

  /**
   * Draws an observation for each row of `X`.
   *
   * @param X The design as [time, feature], or its parts by name, with the model's features. The draws do not feed back
   *   into it; for that, see `simulateNetwork`.
   * @returns The draws and their means, each as [time] and per bin, not in Hz. NaN where the row of `X` has one.
   *
   * @example
   * new GLM().withWeights({ coef: [-99], intercept: 0 }).simulate([[1], [1]], { seed: 1 }).activity; // => [0, 0]
   */
  simulate(X: TimedFeatures, options?: SimulateOptions): Simulated<Tsd>;
  simulate(X: Features, options?: SimulateOptions): Simulated<Float64Array>;
  simulate(X: Features, options: SimulateOptions = {}): Simulated<Float64Array | Tsd> {
    const { activity, rates, design } = this.draw(X, options);
    return { activity: byRow(activity, design), rates: byRow(rates, design) };
  }

  /**
   * The standard errors of an unpenalized fit, from the expected information in the data that it was fitted to.
   * They take the rows to be independent. A masked coefficient's is NaN.
   *
   * @param X The design that was fitted, as [time, feature] or by named part.
   * @param y The observations that were fitted, as [time].
   * @returns An error for each weight, in that weight's units. One that the data do not determine is NaN, with a
   *   warning.
   *
   * @example
   * const [X, y] = [[[0], [1]], [4, 9]];
   * new GLM().fit(X, y).standardErrors(X, y).intercept.toFixed(3); // => "0.500"
   */
  standardErrors(
    X: Features,
    y: ArrayInput,
    options: RowOptions = {},
  ): {
    /** The standard error of each feature's weight. */
    coef: Float64Array;
    /** The standard error of the intercept. */
    intercept: number;
  } {
    const { coef, intercept } = this.errors(X, y, options);
    return { coef, intercept: intercept[0]! };
  }
}
