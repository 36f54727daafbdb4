import { elementwise, scalar } from "../array/elementwise.js";
import { type Dense, toFloat64 } from "../array/input.js";
import { reduce } from "../array/reduce.js";
import { kernels } from "../backend/kernels.js";
import { checkBoolean, checkOptions, checkPositive } from "../base/check.js";
import { allocate } from "../base/dtype.js";
import { ArgumentError, DataError } from "../base/errors.js";
import { describe } from "../base/format.js";
import { warn } from "../base/warnings.js";
import { type IntervalSet, type Label, Tsd, TsdFrame, TsdTensor, TsGroup } from "../series/index.js";
import { type Activity, binActivity, type DecodeOptions, poissonTerms } from "./activity.js";
import { type AnyCurves, occupancyOf, readCurves, refuseCounts } from "./curves.js";
import { distances, type MetricFunction, type MetricName } from "./metrics.js";

export interface DecodeBayesOptions extends DecodeOptions {
  /** If false, the prior is the curves' occupancy. Default: true. */
  uniformPrior?: boolean;
}

export interface DecodeTemplateOptions extends DecodeOptions {
  /** Default: "correlation". */
  metric?: MetricName | MetricFunction;
  /** The power of "minkowski". Default: 2. */
  p?: number;
}

/** The centres of the best bins, and the scores laid out by feature. */
function results(
  curves: AnyCurves,
  frame: TsdFrame,
  best: ArrayLike<number>,
  scores: Float64Array,
): [decoded: Tsd | TsdFrame, scores: TsdFrame | TsdTensor] {
  const [features, shape] = [curves.dims.slice(1), curves.shape.slice(1)];
  const decoded = allocate(Float64Array, frame.length * features.length).fill(Number.NaN);
  let stride = 1;
  for (let f = features.length - 1; f >= 0; stride *= shape[f--]!) {
    // Bins with names in place of centres are reported by position.
    const centers = Array.from(curves.coords[features[f]!]!, (label, bin) => (typeof label === "number" ? label : bin));
    for (let row = 0; row < frame.length; row++) {
      if (best[row]! >= 0) decoded[row * features.length + f] = centers[Math.floor(best[row]! / stride) % shape[f]!]!;
    }
  }
  return features.length === 1
    ? [Tsd.of(frame, decoded), TsdFrame.of(frame, scores, [...curves.coords[features[0]!]!] as Label[])]
    : [TsdFrame.of(frame, decoded, features), TsdTensor.of(frame, scores, shape)];
}

/**
 * Finds the most probable value of the features in each time bin, if units fire as independent Poisson processes (Zhang
 * et al., 1998). Bins that were never visited have probability 0. A row with a NaN decodes to NaN.
 *
 * @param tuningCurves Rates in Hz as [unit, ...features], none negative.
 * @param data Spikes, or counts as [time, unit]. Its keys or columns must be the curves' units, in any order.
 * @param epochs The time to decode.
 * @param binSize The width of a time bin, in `timeUnits`. A frame is not binned again, so give the spacing of its rows.
 * @returns The estimate and the posterior, at the time bins' centres or at the frame's own times.
 *
 * @example
 * const curves = new LabeledArray([[9, 1], [1, 9]], ["unit", "x"], { coords: { x: [10, 20] } });
 * decodeBayes(curves, new TsGroup([[0.2, 0.7], [1.5]]), new IntervalSet(0, 2), 1).decoded.data; // => [10, 20]
 */
export function decodeBayes(
  tuningCurves: AnyCurves,
  data: Activity,
  epochs: IntervalSet,
  binSize: number,
  options: DecodeBayesOptions = {},
): {
  /** The centre of the likeliest bin: a `Tsd` for one feature, and otherwise [time, feature]. */
  decoded: Tsd | TsdFrame;
  /** The posterior as [time, ...features]. It sums to 1 at each time. */
  probabilities: TsdFrame | TsdTensor;
} {
  checkOptions("decodeBayes", options, ["slidingWindowSize", "timeUnits", "uniformPrior", "lastBin"]);
  const curves = readCurves(tuningCurves);
  refuseCounts(tuningCurves);
  const prior = checkBoolean("uniformPrior", options.uniformPrior ?? true) ? undefined : occupancyOf(tuningCurves);
  const binned = binActivity(curves, data, epochs, binSize, options);
  const { frame } = binned;
  const negative = (x: Dense): boolean => x.data.length > 0 && reduce(x, "min", undefined, true).data[0]! < 0;
  if (negative(tuningCurves) || (data instanceof TsdFrame && negative(frame))) {
    throw new DataError("decodeBayes needs rates and counts that are not negative; decodeTemplate takes any values.");
  }

  const { probabilities, best } = kernels.bayesPosterior({
    counts: frame.data,
    units: curves.units.length,
    ...poissonTerms(curves, binned, prior),
  });
  const [decoded, posterior] = results(tuningCurves, frame, best, probabilities);
  return { decoded, probabilities: posterior };
}

/**
 * Finds the bin whose template, the curves' values there, is nearest to the activity in each time bin. Distances to
 * bins that were never visited are NaN, and a row without any finite distance decodes to NaN.
 *
 * @param tuningCurves Rates or mean values as [unit, ...features].
 * @param data Spikes, which are compared as counts and not as rates, or any activity as [time, unit]. Its keys or
 *   columns must be the curves' units, in any order.
 * @param epochs The time to decode.
 * @param binSize The width of a time bin, in `timeUnits`. A frame is not binned again, so give the spacing of its rows.
 * @returns The estimate and the distances, at the time bins' centres or at the frame's own times.
 *
 * @example
 * const curves = new LabeledArray([[9, 1], [1, 9]], ["unit", "x"], { coords: { x: [10, 20] } });
 * const calcium = new TsdFrame([0, 1], [[2, 7], [8, 3]]);
 * decodeTemplate(curves, calcium, calcium.timeSupport, 1, { metric: "euclidean" }).decoded.data; // => [20, 10]
 */
export function decodeTemplate(
  tuningCurves: AnyCurves,
  data: Activity,
  epochs: IntervalSet,
  binSize: number,
  options: DecodeTemplateOptions = {},
): {
  /** The centre of the nearest bin: a `Tsd` for one feature, and otherwise [time, feature]. */
  decoded: Tsd | TsdFrame;
  /** From the activity to each bin's template, by `metric`, as [time, ...features]. */
  distances: TsdFrame | TsdTensor;
} {
  checkOptions("decodeTemplate", options, ["metric", "p", "slidingWindowSize", "timeUnits", "lastBin"]);
  const { metric = "correlation" } = options;
  if (options.p !== undefined && metric !== "minkowski") throw new ArgumentError('p is for the metric "minkowski".');
  const curves = readCurves(tuningCurves);
  const { frame, seconds } = binActivity(curves, data, epochs, binSize, options);
  const templates = { data: curves.values, shape: [curves.units.length, curves.bins] };
  const found = distances(metric, checkPositive("p", options.p ?? 2), frame, templates);

  const scaleFree = typeof metric === "function" || ["correlation", "cosine", "jensenshannon"].includes(metric);
  if (data instanceof TsGroup && tuningCurves.attrs.quantity === "rate" && seconds !== 1 && !scaleFree) {
    warn(
      "SCALES_DIFFER",
      `The metric ${describe(metric)} compares counts in ${seconds} s with rates in Hz. ` +
        "Pass spikes.count(binSize, { epochs }).divide(binSize) to compare rates with rates.",
    );
  }
  const ranked = elementwise("fillNaN", { data: found, shape: [frame.length, curves.bins] }, scalar(Infinity));
  const best = toFloat64(reduce(ranked, "argmin", 1).data).map((bin, row) =>
    ranked.data[row * curves.bins + bin]! < Infinity ? bin : -1,
  );
  const [decoded, scores] = results(tuningCurves, frame, best, found);
  return { decoded, distances: scores };
}
