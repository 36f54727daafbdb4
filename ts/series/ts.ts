import type { ArrayInput } from "../array/input.js";
import { checkOptions } from "../base/check.js";
import { formatTable } from "../base/format.js";
import { buildAxis, type SeriesOptions, type TimeAxis } from "./time-axis.js";
import { TimeSeries } from "./time-series.js";

/**
 * Timestamps without values, such as one neuron's spikes.
 *
 * @example
 * new Ts([0, 500, 2000], { timeUnits: "ms" }).rate; // => 1.5
 */
export class Ts extends TimeSeries {
  constructor(t: ArrayInput, options: SeriesOptions = {}) {
    checkOptions("Ts", options, ["timeSupport", "timeUnits"]);
    super(buildAxis(t, undefined, options).axis);
  }

  /** @internal */
  static of({ t, timeSupport }: TimeAxis): Ts {
    return Object.assign(Object.create(Ts.prototype), { t, timeSupport });
  }

  override toString(): string {
    return formatTable(`Ts [${this.length}]`, {
      rows: this.length,
      columns: 1,
      header: () => "t (s)",
      cell: (row) => String(this.t[row]),
    });
  }
}
