import type { TypedArray } from "../base/dtype.js";
import { activeEngine } from "./select.js";

/** As in native/simd/huge_pages.hpp. */
const LEAST_BYTES = 2 ** 22;

/** Prepares a new array that will be written whole. Most of the time to read a large file goes to page faults. */
export function toBeFilled<T extends TypedArray>(array: T): T {
  if (array.byteLength >= LEAST_BYTES) activeEngine().willFill?.(array);
  return array;
}
