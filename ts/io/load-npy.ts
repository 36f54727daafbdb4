import { NDArray } from "../array/ndarray.js";
import { checkOptions } from "../base/check.js";
import type { TypedArray } from "../base/dtype.js";
import { FileError } from "../base/errors.js";
import { LazySeries } from "./lazy/lazy-series.js";
import { rawStore } from "./lazy/row-store.js";
import { clockFrom, TIMING_OPTIONS, type TimingOptions } from "./lazy/timing.js";
import { LONGEST_HEADER, parseNpy, parseNpyHeader } from "./numpy/npy-read.js";
import { type OpenFile, type Source, withSource } from "./source/source.js";

export async function readNpy(file: OpenFile): Promise<NDArray<TypedArray>> {
  parseNpyHeader(await file.head(LONGEST_HEADER));
  return NDArray.from(parseNpy(await file.bytes(0, file.size, "The array")).numeric("The array"));
}

/** Loads a NumPy file of numbers, in row-major order. 64-bit integers become float64, if that is exact. */
export function loadNpy(source: Source): Promise<NDArray<TypedArray>> {
  return withSource(source, readNpy);
}

/** Opens a NumPy file as a lazy series. Its first axis is time. */
export async function loadNpySeries(source: Source, options: TimingOptions): Promise<LazySeries> {
  checkOptions("loadNpySeries", options ?? {}, TIMING_OPTIONS);
  const clock = clockFrom(options ?? {});
  return withSource(source, async (file) => {
    const { dtype, shape, offset, fortranOrder } = parseNpyHeader(await file.head(LONGEST_HEADER));
    if (!"biuf".includes(dtype.kind) || shape.length === 0)
      throw new FileError("it is not an array of numbers with a time axis.");
    return LazySeries.open(file.name, rawStore(file, offset, dtype, shape, fortranOrder), clock(shape[0]!), {
      columns: options.columns,
    });
  });
}
