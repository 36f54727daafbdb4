import { kernels } from "../backend/kernels.js";
import { checkOptions, checkPositive, invalid } from "../base/check.js";
import { checkLength } from "../base/dtype.js";
import { wholeSteps } from "./grid.js";
import type { EpochsOptions } from "./interval-set.js";
import { kernelInput } from "./resample.js";
import { bridge, partsOf, samplingOf, samplingRate } from "./sampling.js";
import type { ValuedSeries } from "./valued-series.js";

/** The filter's reach to each side, in steps of the lower rate: `sinc_reach` in native/kernels/series/change_rate.cpp. */
const REACH = 32;
/** Derived: a task holds the filter at two phases, their blend, and up to 8 columns that are 3 filters long. */
const FILTERS_HELD = 27;
/** Chosen, not tuned: rates as close as two devices' clocks count as one, and no band is cut. */
const SAME_RATE = 1.001;
/** Derived: times are whole nanoseconds. */
const HIGHEST_RATE = 1e9;

export function resample<S extends ValuedSeries>(whole: S, rate: number, options: EpochsOptions): S {
  checkOptions("resample", options, ["epochs"]);
  if (checkPositive("rate", rate) > HIGHEST_RATE) throw invalid("rate", `at most ${HIGHEST_RATE} Hz`, rate);
  const series = whole.within(options.epochs);
  const sampling = samplingOf(series);
  const even = bridge(series, sampling);
  const counts = partsOf(even).map(({ t }) => wholeSteps(t.at(-1)! - t[0]!, 1 / rate, Math.max(-t[0]!, t.at(-1)!)) + 1);
  checkLength(
    Float64Array,
    counts.reduce((a, b) => a + b, 0),
  );
  // The whole series knows its rate best. Without one, every stretch is a lone sample.
  const ratio = (series === whole ? sampling.rate : samplingRate(whole)) / rate;
  const stretch = ratio > SAME_RATE ? ratio : 1;
  checkLength(Float64Array, Math.ceil(FILTERS_HELD * 2 * REACH * stretch));
  const { at, y } = kernels.changeRate({
    ...kernelInput(even.series),
    ranges: even.stretches,
    counts: Int32Array.from(counts),
    rate,
    stretch,
  });
  return series.withRows({ t: at, timeSupport: series.timeSupport }, y);
}
