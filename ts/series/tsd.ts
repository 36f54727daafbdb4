import type { ArrayMath } from "../array/array-math.js";
import { type ArrayInput, stillAttached, toRank } from "../array/input.js";
import type { NDArray } from "../array/ndarray.js";
import { checkOptions } from "../base/check.js";
import type { TypedArray } from "../base/dtype.js";
import { tsdToGroup } from "./group-operations.js";
import type { AnyTsd } from "./kinds.js";
import { findSeriesPeaks, type SeriesPeakOptions } from "./peaks.js";
import { type ThresholdOptions, threshold } from "./support.js";
import type { SeriesOptions, TimeAxis } from "./time-axis.js";
import type { Ts } from "./ts.js";
import type { TsGroup } from "./ts-group.js";
import type { TsdFrame } from "./tsd-frame.js";
import { ValuedSeries } from "./valued-series.js";

interface TsdResults {
  values: Tsd;
  flags: Tsd;
  overFirst: number;
  overOther: number;
  reshaped: AnyTsd | NDArray<TypedArray> | TypedArray | number;
  projected: number;
}

export interface Tsd extends Omit<ArrayMath<TsdResults>, keyof ValuedSeries> {}

/**
 * One value at each time.
 *
 * @example
 * const angle = new Tsd([0, 1, 2], [0.1, 0.2, 0.4]);
 * angle.restrict(new IntervalSet(1, 5)).data; // => [0.2, 0.4]
 */
// biome-ignore lint/suspicious/noUnsafeDeclarationMerging: mixIn supplies the methods.
export class Tsd extends ValuedSeries<number> {
  declare readonly shape: readonly [samples: number];

  /**
   * @param t Finite times, in seconds unless `timeUnits` says otherwise. If out of order, they are sorted with their
   *   values, with a warning.
   * @param values 1-D, with a value for each time. A typed array keeps its dtype, and plain numbers become float64.
   */
  constructor(t: ArrayInput, values: ArrayInput, options: SeriesOptions = {}) {
    checkOptions("Tsd", options, ["timeSupport", "timeUnits"]);
    super(t, toRank("values", values, 1, "or go in a TsdFrame or TsdTensor"), options);
  }

  /** @internal */
  static of({ t, timeSupport }: TimeAxis, data: TypedArray): Tsd {
    return Object.assign(Object.create(Tsd.prototype), { t, timeSupport, data, shape: [t.length] });
  }

  /**
   * The samples above a level, or as `method` says. The time support becomes their runs, which end halfway to
   * the next sample of the epoch.
   *
   * @param level In the unit of the values. By default a sample equal to it is dropped, and a NaN sample always is.
   * @returns The samples that pass, with their values unchanged. Its `timeSupport` says when the condition held.
   *
   * @example
   * new Tsd([0, 1, 2, 3], [0, 5, 5, 0]).threshold(1).timeSupport.start; // => [0.5]
   */
  threshold(level: number, options: ThresholdOptions = {}): Tsd {
    return threshold(this, level, options);
  }

  /**
   * The peaks of each epoch that meet the conditions of `findPeaks`, which are in samples.
   *
   * @returns The values at the peaks' times, or with `returnProp` a frame of them and their properties. The epochs are
   *   the time support.
   *
   * @example
   * new Tsd([0, 1, 2, 3, 4], [0, 3, 0, 1, 0]).findPeaks({ height: 2 }).t; // => [1]
   */
  findPeaks(options: SeriesPeakOptions & { returnProp: true }): TsdFrame;
  findPeaks(options?: SeriesPeakOptions & { returnProp?: false }): Tsd;
  findPeaks(options: SeriesPeakOptions): Tsd | TsdFrame;
  findPeaks(options: SeriesPeakOptions = {}): Tsd | TsdFrame {
    return findSeriesPeaks(this, options).found[0]!;
  }

  /**
   * A group with a member for each integer value, which holds its times.
   *
   * @returns A group with the values as keys and the same time support. Fractions are cut off, with a warning, and a
   *   value that is not finite is an error.
   *
   * @example
   * new Tsd([0, 1, 2], [7, 3, 7]).toTsgroup().unit(7).t; // => [0, 2]
   */
  toTsgroup(): TsGroup<Ts> {
    return tsdToGroup(stillAttached(this));
  }
}
