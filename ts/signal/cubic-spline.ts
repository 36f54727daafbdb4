import { type ArrayInput, product, toDense, toFloat64 } from "../array/input.js";
import { NDArray } from "../array/ndarray.js";
import { kernels } from "../backend/kernels.js";
import { checkBoolean, checkChoice, checkInteger, checkOptions } from "../base/check.js";
import { END_CONDITIONS } from "../base/enums.generated.js";
import { DataError, ShapeError } from "../base/errors.js";
import { formatShape, Printable } from "../base/format.js";
import type { Like } from "./axis.js";
import { refuseValues, toSignal } from "./samples.js";

export interface CubicSplineOptions {
  /** At each end, two pieces are one cubic (the default), the curvature is 0, or the slope is 0. */
  bcType?: (typeof END_CONDITIONS)[number];
  /** Whether the end pieces go on beyond the knots, or give NaN there. Default: true. */
  extrapolate?: boolean;
}

/**
 * The smooth curve through points, with a cubic between each two. `y` may have further axes after the first.
 *
 * @example
 * const spline = new CubicSpline([0, 1, 2], [0, 1, 4]);
 * spline.evaluate([1.5]); // => [2.25]
 */
export class CubicSpline<Y extends ArrayInput = Float64Array> extends Printable {
  /** The knots. */
  readonly x: Float64Array;
  readonly #coefficients: Float64Array;
  readonly #inner: readonly number[];
  readonly #extrapolate: boolean;

  /**
   * Fits the pieces.
   *
   * @param x The knots: 2 or more, finite and strictly rising.
   * @param y Finite values as [knot, ...]. Each column gets its own spline.
   */
  constructor(x: ArrayInput, y: Y, options: CubicSplineOptions = {}) {
    super();
    checkOptions("CubicSpline", options, ["bcType", "extrapolate"]);
    const ends = END_CONDITIONS.indexOf(checkChoice("bcType", options.bcType ?? "not-a-knot", END_CONDITIONS));
    this.#extrapolate = checkBoolean("extrapolate", options.extrapolate ?? true);
    this.x = toSignal("x", x).slice();
    const { data, shape } = toDense("y", y);
    if (this.x.length < 2 || shape[0] !== this.x.length || data.length === 0) {
      throw new ShapeError(
        `A spline needs 2 or more x, and a row of y for each; got ${this.x.length} and ${formatShape(shape)}.`,
      );
    }
    const values = toFloat64(data);
    refuseValues("x", this.x, "non-finite", "knots must be finite");
    refuseValues("y", values, "non-finite", "a spline's values must be finite");
    const bad = this.x.findIndex((knot, i) => knot <= this.x[i - 1]!);
    if (bad >= 0) throw new DataError(`x must increase, but x[${bad}] is ${this.x[bad]} after ${this.x[bad - 1]}.`);
    this.#inner = shape.slice(1);
    this.#coefficients = kernels.cubicSplineFit({
      x: this.x,
      y: values,
      columns: product(this.#inner),
      ends,
    }).coefficients;
  }

  /**
   * Evaluates the spline, or one of its derivatives.
   *
   * @param points A 1-D list in the units of the knots, in any order. NaN gives NaN.
   * @returns [point, ...]; each point gives a row like those of `y`.
   */
  evaluate(
    points: ArrayInput,
    options: {
      /** The order of the derivative. Default: 0, the spline itself. */
      nu?: number;
    } = {},
  ): Like<Y> {
    checkOptions("evaluate", options, ["nu"]);
    const at = toSignal("points", points);
    const { values } = kernels.cubicSplineValues({
      x: this.x,
      coefficients: this.#coefficients,
      points: at,
      derivative: checkInteger("nu", options.nu ?? 0, 0),
      extrapolate: this.#extrapolate,
    });
    return (this.#inner.length === 0 ? values : new NDArray(values, [at.length, ...this.#inner])) as Like<Y>;
  }

  override toString(): string {
    return `CubicSpline: ${this.x.length} knots from ${this.x[0]} to ${this.x.at(-1)}`;
  }
}
