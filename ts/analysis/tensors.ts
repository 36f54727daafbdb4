// Trials side by side.
import { product } from "../array/input.js";
import { NDArray } from "../array/ndarray.js";
import { linspace } from "../array/ranges.js";
import { joinArrays } from "../array/rows.js";
import { kernels } from "../backend/kernels.js";
import { checkInteger, checkOptions } from "../base/check.js";
import { allocate, type TypedArray } from "../base/dtype.js";
import { ArgumentError } from "../base/errors.js";
import { toBinSize } from "../series/grid.js";
import { holesOf, rowsInHoles } from "../series/holes.js";
import { type IntervalSet, type TrialCountOptions, TsGroup } from "../series/index.js";
import { checkEpochs } from "../series/interval-set.js";
import { isValued } from "../series/kinds.js";
import { kernelInput } from "../series/resample.js";
import { type Events, toGroup } from "./inputs.js";

export interface BuildTensorOptions extends TrialCountOptions {
  /** Spikes need one. Given one, values are averaged in bins. */
  binSize?: number;
}

/**
 * Lays trials side by side, and pads the short ones.
 *
 * @param data Spikes, which are counted in bins of `binSize`, or a series of values.
 * @param epochs A trial for each interval. Intervals cannot overlap; `countTrials` and `computePerievent` keep windows that do.
 * @returns Counts or values as [...units or columns, trial, time]. A `Ts` or a `Tsd` gives [trial, time].
 *
 * @example
 * buildTensor(new Ts([0.5, 3.2, 3.4]), new IntervalSet([0, 3], [2, 4]), { binSize: 1 }).toArray(); // => [[1, 0], [2, NaN]]
 */
export function buildTensor(data: Events, epochs: IntervalSet, options: BuildTensorOptions = {}): NDArray {
  checkOptions("buildTensor", options, ["binSize", "align", "paddingValue", "timeUnits", "lastBin"]);
  const { binSize, timeUnits, lastBin, ...layout } = options;
  if (isValued(data)) {
    if (lastBin !== undefined)
      throw new ArgumentError("lastBin is for spikes: a mean is right in a bin of any length.");
    return (binSize === undefined ? data : data.binAverage(binSize, { epochs, timeUnits })).toTrialTensor(
      epochs,
      layout,
    );
  }
  toGroup("data", data);
  if (binSize === undefined) throw new ArgumentError("Spikes must be counted: pass { binSize }.");
  return data.trialCount(epochs, binSize, { ...layout, timeUnits, lastBin });
}

function warpTrial(data: Events, trial: IntervalSet, bins: number): { data: TypedArray; length: number } {
  const [start, end] = [trial.start[0]!, trial.end[0]!];
  const part = data.get(start, end);
  const binSize = (end - start) / bins;
  if (!isValued(part)) return part.count(binSize, { epochs: trial, lastBin: "round" });
  if (part.length === bins) return part;
  const input = { ...kernelInput(part), starts: trial.start, ends: trial.end };
  if (part.length > bins) {
    const { centers, means } = kernels.binAverage({
      ...input,
      binSize: toBinSize(binSize, "s", trial),
      rounding: 0,
      closed: true,
    });
    return { data: means.subarray(0, centers.length * part.width), length: centers.length };
  }
  const [at, nearest] = [linspace(start, end, bins), new Float64Array(0)];
  const { y } = kernels.interpolate({ ...input, at, left: nearest, right: nearest });
  return { data: y.subarray(0, bins * part.width), length: bins };
}

/**
 * Stretches each epoch to the same number of bins.
 *
 * @param data Spikes, which are counted, or values, which are averaged, or interpolated where a trial has fewer samples
 *   than bins.
 * @param epochs A trial for each interval.
 * @param numBins The bins in each trial, at least 1. Their width differs between trials, so counts are not rates.
 * @returns [...units or columns, trial, bin]. Values are NaN in a trial that has no samples.
 *
 * @example
 * warpTensor(new Ts([0.5, 3.2, 3.4]), new IntervalSet([0, 3], [2, 4]), 2).toArray(); // => [[1, 0], [2, 0]]
 */
export function warpTensor(data: Events, epochs: IntervalSet, numBins: number): NDArray {
  const { length: units } = toGroup("data", data);
  const trials = checkEpochs("epochs", epochs).length;
  checkInteger("numBins", numBins, 1);
  const inner = isValued(data) ? data.shape.slice(1) : data instanceof TsGroup ? [units] : [];
  const width = product(inner);
  if (isValued(data)) {
    const ranges = epochs.rangesIn(data.t);
    const read = Array.from(epochs.start, (start, i) =>
      ranges[2 * i + 1]! - ranges[2 * i]! < numBins ? linspace(start, epochs.end[i]!, numBins) : new Float64Array(0),
    );
    rowsInHoles([joinArrays(Float64Array, read)], () => holesOf(data, epochs), {}, "Leave those trials out");
  }
  const tensor = allocate(Float64Array, width * trials * numBins);
  for (let trial = 0; trial < trials; trial++) {
    const { data: rows, length } = warpTrial(data, epochs.at(trial), numBins);
    if (length !== numBins) {
      throw new ArgumentError(
        `Epoch ${trial} is too short for its times to tell ${numBins} bins apart; ask for fewer.`,
      );
    }
    for (let i = 0; i < rows.length; i++) {
      tensor[((i % width) * trials + trial) * numBins + Math.floor(i / width)] = rows[i]!;
    }
  }
  return new NDArray(tensor, [...inner, trials, numBins]);
}
