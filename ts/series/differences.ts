import { splitAt } from "../array/rows.js";
import { kernels } from "../backend/kernels.js";
import { checkChoice, checkOptions } from "../base/check.js";
import { warn } from "../base/warnings.js";
import { type PeriodOptions, unwrapped } from "./angles.js";
import { checkEpochs, type EpochsOptions, type IntervalSet } from "./interval-set.js";
import { kinds } from "./kinds.js";
import { kernelInput } from "./resample.js";
import type { Tsd } from "./tsd.js";
import type { ValuedSeries } from "./valued-series.js";

export interface TimeDiffOptions extends EpochsOptions {
  /** Where in each step its duration is dated. Default: "center". */
  align?: "start" | "center" | "end";
}

export interface DerivativeOptions extends EpochsOptions, PeriodOptions {}

/** For each train, the steps between its events within epochs. */
export function timeDifferences(
  trains: readonly Float64Array[],
  support: IntervalSet,
  options: TimeDiffOptions,
): { series: Tsd[]; epochs: IntervalSet } {
  checkOptions("timeDiff", options, ["epochs", "align"]);
  const epochs = checkEpochs("epochs", options.epochs ?? support);
  const place = { start: 0, center: 0.5, end: 1 }[
    checkChoice("align", options.align ?? "center", ["start", "center", "end"])
  ];
  const { times, differences, offsets } = kernels.timeDifferences({
    trains,
    starts: epochs.start,
    ends: epochs.end,
    place,
  });
  const steps = splitAt(differences, offsets);
  return { series: splitAt(times, offsets).map((t, i) => kinds.Tsd.of({ t, timeSupport: epochs }, steps[i]!)), epochs };
}

export function derivative<S extends ValuedSeries>(whole: S, options: DerivativeOptions): S {
  checkOptions("derivative", options, ["epochs", "period"]);
  const given = whole.within(options.epochs);
  const series = options.period === undefined ? given : unwrapped(given, options.period);
  const { runs } = kernels.closeRuns({ times: series.t, gap: 0 });
  if (runs.length < 2 * series.length) {
    const time = series.t.find((t, i) => t === series.t[i + 1]);
    warn("REPEATED_TIMES", `Some samples share a time, first at ${time} s, so the derivative is not finite there.`);
  }
  return series.withRows(series, kernels.timeDerivative({ ...kernelInput(series), ranges: series.epochRanges() }).y);
}
