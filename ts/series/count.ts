import type { ArrayInput } from "../array/input.js";
import type { Sparse } from "../array/sparse.js";
import { kernels } from "../backend/kernels.js";
import { checkChoice, checkOptions, checkPositive, isRecord } from "../base/check.js";
import { ARRAY_TYPES, allocate, type Dtype, type TypedArray } from "../base/dtype.js";
import { DTYPES } from "../base/enums.generated.js";
import { ArgumentError, DataError } from "../base/errors.js";
import { toBinSize } from "./grid.js";
import { checkEpochs, IntervalSet } from "./interval-set.js";
import { isValued, kinds } from "./kinds.js";
import { endsOfBins, type LastBinOptions } from "./last-bin.js";
import { trimTrains } from "./lookup.js";
import { provenanceOf } from "./provenance.js";
import { roundTime, type TimeUnits, toTimestamps } from "./time.js";
import type { TimeAxis } from "./time-axis.js";
import type { TimeSeries } from "./time-series.js";

export interface CountOptions extends LastBinOptions {
  /** Where to count. Default: the time support. */
  epochs?: IntervalSet;
  /** The unit of `binSize`. Default: "s". */
  timeUnits?: TimeUnits;
  /** Default: "int32". A count that does not fit is an error. */
  dtype?: Dtype;
}

export type SparseCountOptions = Omit<CountOptions, "dtype">;

export interface CountBetweenOptions {
  /** The unit of edges that are given as an array. Default: "s". */
  timeUnits?: TimeUnits;
  /** Default: "int32". A count that does not fit is an error. */
  dtype?: Dtype;
}

function convertCounts(counts: Int32Array, dtype: Dtype): TypedArray {
  if (dtype === "int32") return counts;
  const converted = allocate(ARRAY_TYPES[dtype], counts.length);
  converted.set(counts);
  for (let i = 0; i < counts.length; i++) {
    if (converted[i] !== counts[i]) throw new DataError(`A count of ${counts[i]} does not fit in ${dtype}.`);
  }
  return converted;
}

/** The trains and the bins, as the kernels take them. */
function binningOf(
  trains: readonly Float64Array[],
  support: IntervalSet,
  size: number | undefined,
  options: SparseCountOptions,
): {
  trains: Float64Array[];
  epochs: IntervalSet;
  starts: Float64Array;
  ends: Float64Array;
  binSize: number;
  rounding: number;
} {
  const epochs = checkEpochs("epochs", options.epochs ?? support);
  const binSize = size === undefined ? 0 : toBinSize(size, options.timeUnits, epochs);
  epochs.checkBounded();
  return {
    trains: trimTrains(trains, epochs),
    epochs,
    starts: epochs.start,
    ends: endsOfBins(trains, epochs, binSize, options),
    binSize,
    rounding: provenanceOf(support).rounding ?? 0,
  };
}

/** Counts as [bin, train], for `count(binSize, options)` and for `count(options)`. */
export function countTrains(
  trains: readonly Float64Array[],
  support: IntervalSet,
  first: number | CountOptions | undefined,
  second: CountOptions | undefined,
): { axis: TimeAxis; counts: TypedArray } {
  const [size, options = {}] = isRecord(first) && !second ? [undefined, first as CountOptions] : [first, second];
  checkOptions("count", options, ["epochs", "timeUnits", "dtype", "lastBin"]);
  const dtype = checkChoice("dtype", options.dtype ?? "int32", DTYPES);
  const binning = binningOf(trains, support, size as number | undefined, options);
  const { centers, counts } = kernels.countEvents(binning);
  return { axis: { t: centers, timeSupport: binning.epochs }, counts: convertCounts(counts, dtype) };
}

/** The same counts, without their zeros. */
export function countTrainsSparsely(
  trains: readonly Float64Array[],
  support: IntervalSet,
  size: number,
  options: SparseCountOptions,
): { axis: TimeAxis; entries: Sparse } {
  checkOptions("countSparse", options, ["epochs", "timeUnits", "lastBin"]);
  const binning = binningOf(trains, support, checkPositive("binSize", size), options);
  const { centers, rows, columns, counts } = kernels.countSparse(binning);
  return { axis: { t: centers, timeSupport: binning.epochs }, entries: { rows, columns, values: counts } };
}

/** Counts as [bin, train], with a bin between each two edges. */
export function countTrainsBetween(
  trains: readonly Float64Array[],
  support: IntervalSet,
  given: ArrayInput | TimeSeries,
  options: CountBetweenOptions,
): { axis: TimeAxis; counts: TypedArray } {
  checkOptions("countBetween", options, ["timeUnits", "dtype"]);
  const dtype = checkChoice("dtype", options.dtype ?? "int32", DTYPES);
  const { t: edges } =
    given instanceof kinds.Ts || isValued(given)
      ? given
      : toTimestamps("edges", given as ArrayInput, options.timeUnits);
  if (edges.length < 2) throw new ArgumentError(`edges has ${edges.length} times, and a bin needs 2.`);
  const t = edges.subarray(1).map((right, i) => {
    if (right > edges[i]!) return roundTime(edges[i]! + (right - edges[i]!) / 2);
    throw new ArgumentError(`edges must rise, but edges[${i + 1}] is ${right} s, after ${edges[i]} s.`);
  });
  const { counts } = kernels.countBetween({ trains, edges, rounding: provenanceOf(support).rounding ?? 0 });
  const timeSupport = IntervalSet.of(edges.slice(0, 1), edges.slice(-1));
  return { axis: { t, timeSupport }, counts: convertCounts(counts, dtype) };
}
