import { type ArrayInput, toRank } from "../array/input.js";
import { checkOptions } from "../base/check.js";
import type { TypedArray } from "../base/dtype.js";
import type { SeriesOptions, TimeAxis } from "./time-axis.js";
import { ValuedSeries } from "./valued-series.js";

/**
 * One value at each time.
 *
 * @example
 * const angle = new Tsd([0, 1, 2], [0.1, 0.2, 0.4]);
 * angle.restrict(new IntervalSet(1, 5)).data; // => [0.2, 0.4]
 */
export class Tsd extends ValuedSeries {
  declare readonly shape: readonly [samples: number];

  constructor(t: ArrayInput, values: ArrayInput, options: SeriesOptions = {}) {
    checkOptions("Tsd", options, ["timeSupport", "timeUnits"]);
    super(t, toRank("values", values, 1, "or go in a TsdFrame or TsdTensor"), options);
  }

  /** @internal */
  static of({ t, timeSupport }: TimeAxis, data: TypedArray): Tsd {
    return Object.assign(Object.create(Tsd.prototype), { t, timeSupport, data, shape: [t.length] });
  }
}
