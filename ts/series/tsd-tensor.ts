import type { ArrayMath } from "../array/array-math.js";
import { type ArrayInput, toDense } from "../array/input.js";
import type { NDArray } from "../array/ndarray.js";
import { checkOptions } from "../base/check.js";
import type { TypedArray } from "../base/dtype.js";
import { ShapeError } from "../base/errors.js";
import { formatShape } from "../base/format.js";
import type { AnyTsd } from "./kinds.js";
import type { SeriesOptions, TimeAxis } from "./time-axis.js";
import type { TsdFrame } from "./tsd-frame.js";
import { ValuedSeries } from "./valued-series.js";
import { wrapValues } from "./wrap.js";

interface TsdTensorResults {
  values: TsdTensor;
  flags: TsdTensor;
  overFirst: NDArray<TypedArray>;
  overOther: TsdFrame | TsdTensor;
  reshaped: AnyTsd | NDArray<TypedArray> | TypedArray;
  projected: TsdFrame | TsdTensor;
}

export interface TsdTensor extends Omit<ArrayMath<TsdTensorResults>, keyof ValuedSeries> {}

/**
 * An array of two or more dimensions at each time, such as a movie.
 *
 * @example
 * new TsdTensor([0, 1], { data: new Uint8Array(24), shape: [2, 3, 4] }).slice(1).shape; // => [1, 3, 4]
 */
// biome-ignore lint/suspicious/noUnsafeDeclarationMerging: mixIn supplies the methods.
export class TsdTensor extends ValuedSeries<NDArray<TypedArray>> {
  declare readonly shape: readonly [samples: number, number, number, ...number[]];

  /**
   * @param t Finite times, in seconds unless `timeUnits` says otherwise. If out of order, they are sorted with their
   *   values, with a warning.
   * @param values Three or more axes, of which the first is time. A typed array keeps its dtype, and plain numbers
   *   become float64.
   */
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

  /**
   * A frame with each sample's values in one row. It shares this series' memory.
   *
   * @returns [time, value], with each sample in row-major order and the labels 0, 1, 2, ...
   *
   * @example
   * new TsdTensor([0], [[[1, 2], [3, 4]]]).toFrame().toArray(); // => [[1, 2, 3, 4]]
   */
  toFrame(): TsdFrame {
    return wrapValues(this, { data: this.data, shape: [this.length, this.width] }) as TsdFrame;
  }
}
