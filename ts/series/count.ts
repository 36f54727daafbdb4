import { kernels } from "../backend/kernels.js";
import { checkChoice, checkOptions, isRecord } from "../base/check.js";
import { ARRAY_TYPES, allocate, DTYPES, type Dtype, type TypedArray } from "../base/dtype.js";
import { DataError } from "../base/errors.js";
import { checkEpochs, type IntervalSet } from "./interval-set.js";
import { type TimeUnits, toBinSize } from "./time.js";
import type { TimeAxis } from "./time-axis.js";

export interface CountOptions {
  /** Where to count. Default: the time support. */
  epochs?: IntervalSet;
  /** The unit of `binSize`. Default: "s". */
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

/** Counts as [bin, train], for `count(binSize, options)` and for `count(options)`. */
export function countTrains(
  trains: readonly Float64Array[],
  support: IntervalSet,
  first: number | CountOptions | undefined,
  second: CountOptions | undefined,
): { axis: TimeAxis; counts: TypedArray } {
  const [size, options = {}] = isRecord(first) && !second ? [undefined, first as CountOptions] : [first, second];
  checkOptions("count", options, ["epochs", "timeUnits", "dtype"]);
  const dtype = checkChoice("dtype", options.dtype ?? "int32", DTYPES);
  const epochs = checkEpochs("epochs", options.epochs ?? support);
  const binSize = size === undefined ? 0 : toBinSize(size, options.timeUnits, epochs);
  epochs.checkBounded();
  const { centers, counts } = kernels.countEvents({ trains, starts: epochs.start, ends: epochs.end, binSize });
  return { axis: { t: centers, timeSupport: epochs }, counts: convertCounts(counts, dtype) };
}
