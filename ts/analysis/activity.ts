// What every decoder starts from: binned activity, in the order of the curves' units.
import { toFloat64 } from "../array/input.js";
import { reduce } from "../array/reduce.js";
import { checkInteger, invalid } from "../base/check.js";
import { allocate } from "../base/dtype.js";
import { ArgumentError, DataError } from "../base/errors.js";
import { describe, formatList } from "../base/format.js";
import { warn } from "../base/warnings.js";
import { toBinSize } from "../series/grid.js";
import {
  type IntervalSet,
  type Label,
  type LastBinOptions,
  type TimeSeries,
  TsdFrame,
  TsGroup,
  type UnitsOptions,
} from "../series/index.js";
import { checkEpochs } from "../series/interval-set.js";
import { mapStretches, samplingOf } from "../series/sampling.js";
import { toLines } from "../signal/axis.js";
import { convolveTerms } from "../signal/convolve.js";
import type { Curves } from "./curves.js";

export interface DecodeOptions extends UnitsOptions, LastBinOptions {
  /** How many neighbouring bins are pooled for each estimate. Those beyond the epoch count as 0. Default: 1. */
  slidingWindowSize?: number;
}

/** Spikes, or counts or other activity that is binned already. */
export type Activity = TsGroup<TimeSeries> | TsdFrame;

/** As in pynapple, a spike where the rate is 0 is all but impossible, yet leaves the other units a say. */
const LEAST_RATE = 1e-12;

const DIRECT_CONVOLUTION = 1;

/** The data's columns in the order of the curves' units. */
function matchUnits(frame: TsdFrame, { units }: Curves): TsdFrame {
  if (units.length === frame.width && units.every((unit, i) => unit === frame.columns[i])) return frame;
  const order = units.map((unit) => frame.columns.indexOf(unit as Label));
  if (units.length === frame.width && new Set([-1, ...order]).size === order.length + 1) return frame.take(order);
  const list = (labels: readonly unknown[]): string => formatList(labels.map(describe));
  throw new ArgumentError(
    `The units of tuningCurves (${list(units)}) do not match those of the data (${list(frame.columns)}).`,
  );
}

function checkSpacing(frame: TsdFrame, binSize: number): void {
  const steps = samplingOf(frame, 1 / binSize).paces.map(({ rate }) => 1 / rate);
  const step = steps.find((other) => Math.abs(other - binSize) > 0.01 * binSize);
  if (step !== undefined) {
    warn("BIN_SIZE_DIFFERS", `binSize is ${binSize} s, but the data's rows, used as they are, are ${step} s apart.`);
  }
}

/** The sum of the `window` rows around each row, each times `weight`. Rows beyond the epoch count as 0. */
function slide(frame: TsdFrame, window: number, weight: number): TsdFrame {
  const [taps, ahead] = [allocate(Float64Array, window).fill(weight), Math.floor((window - 1) / 2)];
  // An FFT would leave rounding noise where there are no spikes.
  const sums = mapStretches(frame, (part) =>
    convolveTerms(toLines("data", part, 0), taps, ahead, part.length, DIRECT_CONVOLUTION),
  );
  return frame.withRows(frame, sums);
}

/** Rows of activity, the time that each stands for, and each bin's sum over units, which is NaN if unvisited. */
interface Binned {
  frame: TsdFrame;
  seconds: number;
  totals: Float64Array;
}

export function binActivity(
  curves: Curves,
  data: Activity,
  epochs: IntervalSet,
  size: number,
  options: DecodeOptions,
): Binned {
  const binSize = toBinSize(size, options.timeUnits, checkEpochs("epochs", epochs));
  const window = checkInteger("slidingWindowSize", options.slidingWindowSize ?? 1, 1);
  if (!(data instanceof TsGroup || data instanceof TsdFrame)) throw invalid("data", "a TsGroup or a TsdFrame", data);
  const spiking = data instanceof TsGroup;
  const frame = matchUnits(
    spiking ? data.count(binSize, { epochs, lastBin: options.lastBin }) : data.restrict(epochs),
    curves,
  );
  if (!spiking) checkSpacing(frame, binSize);

  const totals = toFloat64(reduce({ data: curves.values, shape: [curves.units.length, curves.bins] }, "sum", 0).data);
  if (frame.width === 0 || !totals.some(Number.isFinite)) {
    throw new DataError("tuningCurves has no bin with a finite value for every unit, so there is nothing to decode.");
  }
  const pooled = spiking ? window : 1;
  return { frame: window > 1 ? slide(frame, window, pooled / window) : frame, seconds: pooled * binSize, totals };
}

/** A row's log-posterior is counts @ logRates + baselines, up to a constant. An unvisited bin has probability 0. */
export function poissonTerms(
  { values, bins }: Curves,
  { seconds, totals }: Binned,
  prior?: Float64Array,
): { logRates: Float64Array; baselines: Float64Array } {
  const visited = Array.from(totals, Number.isFinite);
  return {
    logRates: values.map((rate, i) => (visited[i % bins] ? Math.log(rate + LEAST_RATE) : 0)),
    baselines: totals.map((total, bin) => (visited[bin] ? Math.log(prior?.[bin] ?? 1) - seconds * total : -Infinity)),
  };
}
