import type { ArrayInput } from "../array/input.js";
import { checkOptions, invalid } from "../base/check.js";
import { allocate } from "../base/dtype.js";
import { formatSummary, type Summary, titled } from "../base/format.js";
import { kinds } from "./kinds.js";
import { buildAxis, type SeriesOptions, type TimeAxis } from "./time-axis.js";
import { TimeSeries } from "./time-series.js";
import type { Tsd } from "./tsd.js";

/**
 * Timestamps without values, such as one neuron's spikes.
 *
 * @example
 * new Ts([0, 500, 2000], { timeUnits: "ms" }).rate; // => 1.5
 */
export class Ts extends TimeSeries<Ts> {
  /**
   * @param t Finite times, in seconds unless `timeUnits` says otherwise. They are copied, and sorted with a warning if
   *   out of order.
   */
  constructor(t: ArrayInput, options: SeriesOptions = {}) {
    checkOptions("Ts", options, ["timeSupport", "timeUnits"]);
    super(buildAxis(t, undefined, options).axis);
  }

  /** @internal */
  static of({ t, timeSupport }: TimeAxis): Ts {
    // An alignment makes one for each trial of each unit, and Object.assign would be most of its time.
    const series = Object.create(Ts.prototype);
    series.t = t;
    series.timeSupport = timeSupport;
    return series;
  }

  /**
   * A `Tsd` with one value at all these times.
   *
   * @param value What every sample gets.
   * @returns A float64 series with the same time support.
   */
  fillna(value: number): Tsd {
    if (typeof value !== "number") throw invalid("value", "a number", value);
    return kinds.Tsd.of(this, allocate(Float64Array, this.length).fill(value));
  }

  /** @internal */
  protected onlySample(): Ts {
    return this;
  }

  override toString(): string {
    return formatSummary(this.summary());
  }

  /** @internal */
  override summary(): Summary {
    return titled(`Ts [${this.length}]`, {
      rows: this.length,
      columns: 1,
      header: () => "t (s)",
      cell: (row) => String(this.t[row]),
    });
  }
}
