import type { ArrayInput } from "../array/input.js";
import { isRecord } from "../base/check.js";
import type { TypedArray } from "../base/dtype.js";
import { ShapeError } from "../base/errors.js";
import { formatShape } from "../base/format.js";
import { type Lines, toLines } from "./axis.js";

/** Complex numbers, as two arrays of one shape. */
export interface Complex<T = Float64Array> {
  /** The real part of each number. */
  real: T;
  /** The imaginary part of each, in the same order. */
  imag: T;
}

export function isComplex(input: unknown): input is Complex<ArrayInput> {
  return isRecord(input) && "real" in input;
}

/** Real or complex input, as the kernels take it. `imagIn` is empty if it is real. */
export function toComplexLines(
  name: string,
  input: ArrayInput | Complex<ArrayInput>,
  axis: number | undefined,
): Lines & { realIn: TypedArray; imagIn: TypedArray } {
  const real = isComplex(input) ? toLines(`${name}.real`, input.real, axis) : toLines(name, input, axis);
  const imag = isComplex(input) ? toLines(`${name}.imag`, input.imag, axis) : undefined;
  if (imag && formatShape(imag.shape) !== formatShape(real.shape)) {
    throw new ShapeError(
      `${name}.real has shape ${formatShape(real.shape)} and ${name}.imag ${formatShape(imag.shape)}.`,
    );
  }
  return Object.assign(real, { realIn: real.x, imagIn: imag?.x ?? new Float64Array(0) });
}
