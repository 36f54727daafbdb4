import { type ArrayInput, toFloat64 } from "../array/input.js";
import { LabeledArray } from "../array/labeled-array.js";
import { kernels } from "../backend/kernels.js";
import { invalid } from "../base/check.js";
import { shaped } from "./axis.js";
import { type Complex, isComplex, toComplexLines } from "./complex.js";

function polarPart<T extends ArrayInput>(z: Complex<T>, angle: boolean): T {
  if (!isComplex(z)) throw invalid("z", "{ real, imag }", z);
  const lines = toComplexLines("z", z, 0);
  const { part } = kernels.polarPart({ real: toFloat64(lines.realIn), imag: toFloat64(lines.imagIn), angle });
  const real: object = z.real;
  if ("withRows" in real && typeof real.withRows === "function") return real.withRows(real, part);
  if (!(real instanceof LabeledArray)) return shaped(lines, part) as T;
  const { shape, dims, coords, attrs } = real;
  return new LabeledArray({ data: part, shape }, dims, { coords, attrs }) as ArrayInput as T;
}

/**
 * The absolute values of complex numbers.
 *
 * @param z `{ real, imag }` of one shape, as the transforms give.
 * @returns Values in the shape of `z.real`. Series and labelled arrays keep their times and labels.
 *
 * @example
 * magnitude({ real: [3, 0], imag: [4, -2] }); // => [5, 2]
 */
export function magnitude<T extends ArrayInput>(z: Complex<T>): T {
  return polarPart(z, false);
}

/**
 * The angles of complex numbers.
 *
 * @param z `{ real, imag }` of one shape, as the transforms give.
 * @returns Radians from 0 up to 2π, in the shape of `z.real`. Series and labelled arrays keep their times and labels.
 *
 * @example
 * phase({ real: [1, 0], imag: [0, -1] }); // => [0, 1.5 * Math.PI]
 */
export function phase<T extends ArrayInput>(z: Complex<T>): T {
  return polarPart(z, true);
}
