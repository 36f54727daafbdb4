// A series' values at other times.

import { splitAt, takeRowsOrNaN } from "../array/rows.js";
import { kernels } from "../backend/kernels.js";
import { checkChoice, checkOptions, invalid } from "../base/check.js";
import type { TypedArray } from "../base/dtype.js";
import { MODES } from "../base/enums.generated.js";
import { circleOf, circularMean, type PeriodOptions, unwrapped } from "./angles.js";
import { toBinSize } from "./grid.js";
import { type HoleOptions, holesOf, rowsInHoles } from "./holes.js";
import { checkEpochs, type EpochsOptions, type IntervalSet } from "./interval-set.js";
import { checkSeries, checkValued } from "./kinds.js";
import { trimTrains } from "./lookup.js";
import { provenanceOf } from "./provenance.js";
import type { UnitsOptions } from "./time.js";
import type { TimeSeries } from "./time-series.js";
import type { ValuedSeries } from "./valued-series.js";

export interface ValueFromOptions extends HoleOptions {
  /** Where to work. Default: the time support of the values. */
  epochs?: IntervalSet;
  /** Which sample of the same epoch to take. One at the very time always counts. Default: "closest". */
  mode?: (typeof MODES)[number];
}

export interface InterpolateOptions extends EpochsOptions, PeriodOptions, HoleOptions {
  /** The value before an epoch's first sample. Default: that sample. */
  left?: number;
  /** The value after an epoch's last sample. Default: that sample. */
  right?: number;
}

export interface BinAverageOptions extends EpochsOptions, UnitsOptions, PeriodOptions {}

/** The times of each train that are in the epochs. They share one buffer. */
export function restrictTrains(
  trains: readonly Float64Array[],
  epochs: IntervalSet,
): { trains: Float64Array[]; offsets: Int32Array } {
  const { start: starts, end: ends } = epochs;
  const { kept, offsets } = kernels.restrictTrains({ trains: trimTrains(trains, epochs), starts, ends });
  return { trains: splitAt(kept, offsets), offsets };
}

/** For each train, `source` at its times. */
export function valuesAt<S extends ValuedSeries>(
  all: readonly Float64Array[],
  source: S,
  options: ValueFromOptions,
): { series: S[]; epochs: IntervalSet } {
  checkOptions("valueFrom", options, ["epochs", "mode", "holes"]);
  const epochs = checkEpochs("epochs", options.epochs ?? checkValued("The source of valueFrom", source).timeSupport);
  const mode = MODES.indexOf(checkChoice("mode", options.mode ?? "closest", MODES));
  const { trains, offsets } = restrictTrains(all, epochs);
  const { t: times, data, width } = checkValued("The source of valueFrom", source);
  const { rows } = kernels.matchTimes({ trains, times, starts: epochs.start, ends: epochs.end, mode });
  for (const span of rowsInHoles(trains, () => holesOf(source, epochs), options)) rows.fill(-1, ...span);
  const values = splitAt(takeRowsOrNaN(data, width, rows), offsets, width);
  return { series: trains.map((t, i) => source.withRows({ t, timeSupport: epochs }, values[i]!)), epochs };
}

/** @internal The series as kernels take it. One without columns stands in as a single column. */
export function kernelInput({ t, data, width }: ValuedSeries): {
  times: Float64Array;
  values: TypedArray;
  width: number;
} {
  return width > 0 ? { times: t, values: data, width } : { times: t, values: t, width: 1 };
}

export function interpolate<S extends ValuedSeries>(series: S, times: TimeSeries, options: InterpolateOptions): S {
  checkOptions("interpolate", options, ["epochs", "left", "right", "period", "holes"]);
  const epochs = checkEpochs("epochs", options.epochs ?? series.timeSupport);
  const [left, right] = (["left", "right"] as const).map((name) => {
    const value = options[name];
    if (value !== undefined && typeof value !== "number") throw invalid(name, "a number", value);
    return Float64Array.from(value === undefined ? [] : [value]);
  }) as [Float64Array, Float64Array];
  const at = restrictTrains([checkSeries("times", times).t], epochs).trains[0]!;
  const lines = (source: S, before: Float64Array, after: Float64Array): Float64Array =>
    kernels.interpolate({
      ...kernelInput(source),
      at,
      starts: epochs.start,
      ends: epochs.end,
      left: before,
      right: after,
    }).y;
  const unknown = rowsInHoles([at], () => holesOf(series, epochs, left.length === 0, right.length === 0), options);
  const finish = (values: Float64Array): S => {
    for (const [begin, end] of unknown) values.fill(Number.NaN, begin * series.width, end * series.width);
    return series.withRows({ t: at, timeSupport: epochs }, values);
  };
  if (options.period === undefined) return finish(lines(series, left, right));

  // `left` and `right` need not be angles. Infinities, which unwrapping leaves none of, hold their places.
  const circle = circleOf(series, options.period);
  const angles = lines(
    unwrapped(series, circle.period, epochs),
    left.map(() => -Infinity),
    right.map(() => Infinity),
  );
  const { wrapped } = kernels.wrapAngles({ angles, ...circle });
  const fill = (value: number): number => (value === -Infinity ? left[0]! : value === Infinity ? right[0]! : value);
  return finish(left.length + right.length > 0 ? wrapped.map(fill) : wrapped);
}

export function binAverage<S extends ValuedSeries>(series: S, size: number, options: BinAverageOptions): S {
  checkOptions("binAverage", options, ["epochs", "timeUnits", "period"]);
  const { period, ...linear } = options;
  if (period !== undefined) return circularMean(series, period, (vectors) => binAverage(vectors, size, linear));
  const epochs = checkEpochs("epochs", options.epochs ?? series.timeSupport);
  const binSize = toBinSize(size, options.timeUnits, epochs);
  epochs.checkBounded();
  const { centers, means } = kernels.binAverage({
    ...kernelInput(series),
    starts: epochs.start,
    ends: epochs.end,
    binSize,
    rounding: provenanceOf(series.timeSupport).rounding ?? 0,
    // A frame on the last edge stands for the time after it, which is beyond the epoch.
    closed: false,
  });
  return series.withRows({ t: centers, timeSupport: epochs }, means);
}
