// The time that a model of binned spikes is fitted to.
import type { TimeSeries } from "tetrode";
import type { Tally } from "./used.js";

/** The usable time's tally, less what its bins and then the model's rows leave out. */
export const fittedTime = (usable: Tally, counts: TimeSeries, binSize: number, rowsUsed: number): Tally => ({
  ...usable,
  used: rowsUsed * binSize,
  leftOut: {
    ...usable.leftOut,
    "in partial bins": Math.max(0, usable.used - counts.length * binSize),
    "in bins without a whole history": (counts.length - rowsUsed) * binSize,
  },
});
