import { type ArrayInput, toDense, toFloat64, toRank } from "../array/input.js";
import { NDArray } from "../array/ndarray.js";
import { transpose } from "../array/reshape.js";
import { positions } from "../array/rows.js";
import { toSparse } from "../array/sparse.js";
import { kernels } from "../backend/kernels.js";
import { checkBoolean, checkChoice, checkIndex, checkOptions } from "../base/check.js";
import { optional, type Rules, withDefault } from "../base/configurable.js";
import { ArgumentError, DataError } from "../base/errors.js";
import { warn } from "../base/warnings.js";
import type { TsdFrame, TsdTensor, ValuedSeries } from "../series/index.js";
import { isValued } from "../series/kinds.js";
import { samplingOf, shortStretches } from "../series/sampling.js";
import { wrapValues } from "../series/wrap.js";
import { type Samples, toSamples } from "./samples.js";
import type { Term } from "./term.js";

const CAUSALITIES = ["causal", "acausal", "anti-causal"] as const;

export interface CausalityOptions {
  /** Whether a row's window ends at it, is centred on it, or starts at it. Default: "causal". */
  predictorCausality?: (typeof CAUSALITIES)[number];
  /** Moves the window one sample away, so that it leaves out the row itself. Default: true, unless acausal. */
  shift?: boolean;
}

export const CAUSALITY_RULES: Rules = {
  predictorCausality: withDefault("causal", (name, value) => checkChoice(name, value, CAUSALITIES)),
  shift: optional(checkBoolean),
};

/** How many samples before its row a window ends. */
export function delayOf({ predictorCausality, shift }: CausalityOptions, window: number): number {
  if (predictorCausality === "acausal") {
    if (shift) throw new ArgumentError('An "acausal" window is centred, so shift must be false.');
    return -Math.floor(window / 2);
  }
  const gap = Number(shift ?? true);
  return predictorCausality === "anti-causal" ? 1 - window - gap : gap;
}

function warnOfShortEpochs({ series, rows }: Samples, stretches: Int32Array, needed: number): void {
  const where = series ? shortStretches(series, stretches, needed) : rows > 0 && rows < needed ? "the input" : "";
  if (!where) return;
  warn(
    "EPOCH_TOO_SHORT",
    `A window needs ${needed} samples, and ${where} cannot give them, so all its features are NaN.`,
  );
}

/** The window's delay, and the ranges of rows that it may not leave: each epoch, cut at its holes. */
function placeWindow(x: Samples, window: number, options: CausalityOptions): { delay: number; ranges: Int32Array } {
  const delay = delayOf(options, window);
  const ranges = x.series ? samplingOf(x.series).stretches : Int32Array.of(0, x.rows);
  warnOfShortEpochs(x, ranges, window + Number(delay === 1 || delay === -window));
  return { delay, ranges };
}

/** Filters each channel with each column of `filters`, [lag, filter]. No filters stand for the identity matrix. */
export function convolveEpochs(
  x: Samples,
  filters: Float64Array,
  filterCount: number,
  options: CausalityOptions,
): Float64Array {
  const placed = placeWindow(x, filters.length / filterCount || filterCount, options);
  return kernels.convolveHistory({ x: x.data, channels: x.channels, filters, filterCount, ...placed }).features;
}

/** The same convolutions, for a design that is not stored. */
export function historyTerm(x: Samples, { data, shape }: NDArray, options: CausalityOptions): Term {
  const [window = 0, functions = 0] = shape;
  const signal = x.sparse ?? toSparse(x.data, x.channels);
  return {
    kind: "history",
    channels: x.channels,
    functions,
    signal,
    filters: data,
    ...placeWindow(x, window, options),
  };
}

export interface ConvolutionalPredictorOptions extends CausalityOptions {
  /** The time axis of an array. Default: 0. */
  axis?: number;
}

/**
 * Convolves a signal with each of several filters, within each epoch.
 *
 * @param basisMatrix Finite filters as [lag, function], with lags in samples. Lag 0 meets the window's latest sample.
 * @param timeSeries [time] or [time, ...channels], unless `axis` puts time elsewhere. An array counts as one epoch.
 * @returns The signal's shape with a new last axis for the functions, and NaN where the window does not fit. A series
 *   gives a series.
 *
 * @example
 * createConvolutionalPredictor([[1], [10]], [1, 2, 3, 4]).data; // => [NaN, NaN, 12, 23]
 */
export function createConvolutionalPredictor(
  basisMatrix: ArrayInput,
  timeSeries: ValuedSeries,
  options?: ConvolutionalPredictorOptions,
): TsdFrame | TsdTensor;
export function createConvolutionalPredictor(
  basisMatrix: ArrayInput,
  timeSeries: ArrayInput,
  options?: ConvolutionalPredictorOptions,
): NDArray;
export function createConvolutionalPredictor(
  basisMatrix: ArrayInput,
  timeSeries: ArrayInput,
  options: ConvolutionalPredictorOptions = {},
): NDArray | ValuedSeries {
  checkOptions("createConvolutionalPredictor", options, ["predictorCausality", "shift", "axis"]);
  for (const [name, rule] of Object.entries(CAUSALITY_RULES)) rule(name, options[name as keyof CausalityOptions]);
  const filters = toRank("basisMatrix", basisMatrix, 2, "[lag, function]");
  if (filters.data.length === 0 || !filters.data.every(Number.isFinite))
    throw new DataError("basisMatrix must be finite, and not empty.");

  const dense = toDense("timeSeries", timeSeries);
  const rank = dense.shape.length;
  const axis = checkIndex("axis", options.axis ?? 0, rank);
  if (axis !== 0 && isValued(timeSeries)) throw new ArgumentError("The time axis of a series is axis 0.");
  const swap = (length: number): number[] => positions(length).with(0, axis).with(axis, 0);
  const x = toSamples("timeSeries", axis === 0 ? timeSeries : transpose(dense, swap(rank)));
  const functions = filters.shape[1]!;
  const values = {
    data: convolveEpochs(x, toFloat64(filters.data), functions, options),
    shape: [x.rows, ...x.inner, functions],
  };
  if (x.series) return wrapValues(x.series, values);
  const { data, shape } = axis === 0 ? values : transpose(values, swap(rank + 1));
  return new NDArray(data as Float64Array, shape);
}
