// Filters that run along time, one epoch at a time.
import { type ArrayInput, type Dense, gather, toDense, toFloat64 } from "../array/input.js";
import { concatenateDense } from "../array/reshape.js";
import { joinArrays, positions } from "../array/rows.js";
import { checkBoolean, checkChoice, checkInteger, checkOptions, checkPositive } from "../base/check.js";
import { allocate } from "../base/dtype.js";
import { ShapeError } from "../base/errors.js";
import { formatNamed, formatShape } from "../base/format.js";
import { warn } from "../base/warnings.js";
import { toLines } from "../signal/axis.js";
import { convolveTerms } from "../signal/convolve.js";
import { decimate as decimateArray } from "../signal/decimate.js";
import type { EpochsOptions } from "./interval-set.js";
import type { AnyTsd } from "./kinds.js";
import { type UnitsOptions, unitsPerSecond } from "./time.js";
import type { ValuedSeries } from "./valued-series.js";
import { wrapValues } from "./wrap.js";

export interface SeriesConvolveOptions extends EpochsOptions {
  /** Which end of the full convolution is cut off. "right" makes it causal. Default: "both". */
  trim?: "both" | "left" | "right";
}

export interface SmoothOptions extends UnitsOptions {
  /** The duration of the kernel. Default: `sizeFactor` standard deviations. */
  windowSize?: number;
  /** Default: 100. */
  sizeFactor?: number;
  /** Whether the kernel sums to 1, or has a peak of 1. Default: true. */
  norm?: boolean;
}

export interface SeriesDecimateOptions extends EpochsOptions {
  /** Default: 8. */
  order?: number;
  /** A type I Chebyshev filter ("iir", the default) or a Hamming-windowed sinc ("fir"). */
  filterType?: "iir" | "fir";
}

/** The samples of each epoch that has any. They share the series' memory. */
export function epochParts<S extends ValuedSeries>(series: S): S[] {
  const ranges = series.epochRanges();
  const parts = positions(ranges.length / 2).map((epoch) => series.slice(ranges[2 * epoch], ranges[2 * epoch + 1]));
  return parts.filter(({ length }) => length > 0);
}

/** Applies a function to each epoch's values, and joins the results. */
export function mapEpochs<S extends ValuedSeries>(series: S, apply: (part: S) => Float64Array): Float64Array {
  const results = series.width === 0 ? [] : epochParts(series).map(apply);
  return results.length === 1 ? results[0]! : joinArrays(Float64Array, results);
}

function convolveEpochs(series: ValuedSeries, kernel: Float64Array, first: number): Float64Array {
  return mapEpochs(series, (part) => convolveTerms(toLines("The series", part, 0), kernel, first, part.length));
}

export function convolve(whole: ValuedSeries, input: ArrayInput, options: SeriesConvolveOptions): AnyTsd {
  checkOptions("convolve", options, ["epochs", "trim"]);
  const { data, shape } = toDense("kernel", input);
  const [taps = 0, count = 1] = shape;
  if (shape.length > 2 || taps * count === 0) {
    throw new ShapeError(`kernel must be [time] or [time, kernel], and not empty; got shape ${formatShape(shape)}.`);
  }
  const first = { both: Math.floor((taps - 1) / 2), left: taps - 1, right: 0 }[
    checkChoice("trim", options.trim ?? "both", ["both", "left", "right"])
  ];
  const series = whole.within(options.epochs);
  const ranges = series.epochRanges();
  const short = positions(ranges.length / 2).filter(
    (i) => ranges[2 * i + 1]! > ranges[2 * i]! && ranges[2 * i + 1]! - ranges[2 * i]! < taps,
  );
  if (short.length > 0) {
    warn(
      "EPOCH_TOO_SHORT",
      `The kernel's ${taps} taps outnumber the samples of ${formatNamed("epoch", short)}, where every result includes padding.`,
    );
  }

  const results = positions(count).map((k): Dense => {
    const kernel = toFloat64(gather(data, [taps], [count], k));
    return { data: convolveEpochs(series, kernel, first), shape: [...series.shape, 1] };
  });
  if (shape.length === 1) return series.withRows(series, results[0]!.data) as AnyTsd;
  return wrapValues(series, concatenateDense(results, series.shape.length));
}

/** One over the mean step between samples of an epoch. It is not finite if no epoch has two distinct times. */
export function spacedRate(series: ValuedSeries): number {
  const parts = epochParts(series);
  const steps = parts.reduce((total, { length }) => total + length - 1, 0);
  return steps / parts.reduce((total, { t }) => total + t.at(-1)! - t[0]!, 0);
}

/**
 * The sampling rate. pynapple takes it to be `rate`, which is too low when the samples fill only part of the
 * time support, as after `get` or `slice`. Then their spacing is used.
 */
export function samplingRate(series: ValuedSeries): number {
  const spaced = spacedRate(series);
  const room = epochParts(series).length / spaced; // An epoch's ends may lie between samples.
  return series.timeSupport.totLength() - room > (1.02 * series.length) / spaced ? spaced : series.rate;
}

export function smooth<S extends ValuedSeries>(series: S, std: number, options: SmoothOptions): S {
  checkOptions("smooth", options, ["windowSize", "timeUnits", "sizeFactor", "norm"]);
  const perSecond = unitsPerSecond(options.timeUnits);
  const seconds = checkPositive("std", std) / perSecond;
  const windowSeconds =
    options.windowSize === undefined ? undefined : checkPositive("windowSize", options.windowSize) / perSecond;
  const factor = checkPositive("sizeFactor", options.sizeFactor ?? 100);
  const norm = checkBoolean("norm", options.norm ?? true);
  if (!Number.isFinite(series.rate) || series.length < 2) return series.withRows(series, toFloat64(series.data));

  const rate = samplingRate(series);
  const deviation = rate * seconds;
  const reach = Math.floor((windowSeconds === undefined ? deviation * factor : rate * windowSeconds) / 2);
  const kernel = allocate(Float64Array, 2 * reach + 1).map((_, i) => Math.exp(-(((i - reach) / deviation) ** 2) / 2));
  const total = norm ? kernel.reduce((a, b) => a + b) : 1;
  return series.withRows(
    series,
    convolveEpochs(
      series,
      kernel.map((tap) => tap / total),
      reach,
    ),
  );
}

export function decimate<S extends ValuedSeries>(whole: S, down: number, options: SeriesDecimateOptions): S {
  checkOptions("decimate", options, ["order", "filterType", "epochs"]);
  checkInteger("down", down, 1);
  const ftype = checkChoice("filterType", options.filterType ?? "iir", ["iir", "fir"]);
  const settings = { n: checkInteger("order", options.order ?? 8, 1), ftype, axis: 0 };
  const series = whole.within(options.epochs);
  const times = epochParts(series).map(({ t }) => gather(t, [Math.ceil(t.length / down)], [down]));
  const data = mapEpochs(
    series,
    (part) => toDense("x", decimateArray(part as ArrayInput, down, settings)).data as Float64Array,
  );
  return series.withRows({ t: joinArrays(Float64Array, times), timeSupport: series.timeSupport }, data);
}
