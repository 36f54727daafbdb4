import { type ArrayInput, toDense } from "../array/input.js";
import { checkOptions } from "../base/check.js";
import type { TypedArray } from "../base/dtype.js";
import { ShapeError } from "../base/errors.js";
import { formatShape } from "../base/format.js";
import type { SeriesOptions, TimeAxis } from "./time-axis.js";
import { ValuedSeries } from "./valued-series.js";

/**
 * An array of two or more dimensions at each time, such as a movie.
 *
 * @example
 * new TsdTensor([0, 1], { data: new Uint8Array(24), shape: [2, 3, 4] }).slice(1).shape; // => [1, 3, 4]
 */
export class TsdTensor extends ValuedSeries {
  declare readonly shape: readonly [samples: number, number, number, ...number[]];

  constructor(t: ArrayInput, values: ArrayInput, options: SeriesOptions = {}) {
    checkOptions("TsdTensor", options, ["timeSupport", "timeUnits"]);
    const dense = toDense("values", values);
    if (dense.shape.length < 3) {
      throw new ShapeError(
        `values must be at least 3-D, or go in a Tsd or TsdFrame; got shape ${formatShape(dense.shape)}.`,
      );
    }
    super(t, dense, options);
  }

  /** @internal */
  static of({ t, timeSupport }: TimeAxis, data: TypedArray, inner: readonly number[]): TsdTensor {
    return Object.assign(Object.create(TsdTensor.prototype), { t, timeSupport, data, shape: [t.length, ...inner] });
  }
}
