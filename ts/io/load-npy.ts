import { NDArray } from "../array/ndarray.js";
import type { TypedArray } from "../base/dtype.js";
import { parseNpy } from "./npy.js";
import { parseSource, type Source } from "./source.js";

/** Loads a NumPy file of numbers, in row-major order. 64-bit integers become float64, if that is exact. */
export function loadNpy(source: Source): Promise<NDArray<TypedArray>> {
  return parseSource(source, (bytes) => NDArray.from(parseNpy(bytes).numeric("The array")));
}
