// Series whose values lie on a circle.
import { reduce } from "../array/reduce.js";
import { kernels } from "../backend/kernels.js";
import { checkOptions, checkPositive } from "../base/check.js";
import type { IntervalSet } from "./interval-set.js";
import type { AnyTsd } from "./kinds.js";
import type { ValuedSeries } from "./valued-series.js";
import { wrapValues } from "./wrap.js";

export interface PeriodOptions {
  /**
   * Takes the values as angles that repeat after this much, such as 2π or 360. Angles come back in
   * [0, period), or in [-period / 2, period / 2) if the series has a negative one.
   */
  period?: number;
}

export interface UnwrapOptions {
  /** A whole turn. Default: 2π. */
  period?: number;
}

/** The range that a series keeps its angles in: from `low` up to `low + period`. */
export interface Circle {
  period: number;
  low: number;
}

export function circleOf(series: ValuedSeries, period: number): Circle {
  checkPositive("period", period);
  const { data } = series.dense();
  const signed = data.length > 0 && reduce({ data, shape: [data.length] }, "min", 0, true).data[0]! < 0;
  return { period, low: signed ? -period / 2 : 0 };
}

/** The series without its jumps, within each of `epochs` or of its own. Rows outside them are 0. */
export function unwrapped<S extends ValuedSeries>(series: S, period: number, epochs?: IntervalSet): S {
  checkPositive("period", period);
  if (series.width === 0) return series;
  const ranges = epochs ? epochs.rangesIn(series.t) : series.epochRanges();
  return series.withRows(
    series,
    kernels.unwrapAngles({ angles: series.data, width: series.width, ranges, period }).unwrapped,
  );
}

export function unwrap<S extends ValuedSeries>(series: S, options: UnwrapOptions): S {
  checkOptions("unwrap", options, ["period"]);
  return unwrapped(series, options.period ?? 2 * Math.PI);
}

/** Takes any weighted mean along time on the circle: it is the direction of that mean of unit vectors. */
export function circularMean<S extends ValuedSeries>(series: S, period: number, mean: (vectors: AnyTsd) => AnyTsd): S {
  const circle = circleOf(series, period);
  const { vectors } = kernels.angleVectors({ angles: series.data, period });
  const means = mean(wrapValues(series, { data: vectors, shape: [series.length, 2 * series.width] }));
  return series.withRows(means, kernels.vectorAngles({ vectors: means.data as Float64Array, ...circle }).angles);
}
