import type { TypedArray } from "../base/dtype.js";

/** Derived: 4 unit roundoffs, which is 7 times the root mean square of a rounding, and the worst case of 16 terms. */
const FLOAT32_PRECISION = 2 ** -22;

/** The relative error that storage may have given a design's values, beyond that of float64 arithmetic. */
export const precisionOf = (data: TypedArray): number => (data instanceof Float32Array ? FLOAT32_PRECISION : 0);
