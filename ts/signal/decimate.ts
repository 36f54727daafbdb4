import { type ArrayInput, gather, rowMajorStrides, toDense } from "../array/input.js";
import { checkBoolean, checkChoice, checkInteger, checkOptions } from "../base/check.js";
import { type AxisOptions, type Like, type Lines, shaped, toLines, zerosLike } from "./axis.js";
import { convolveTerms } from "./convolve.js";
import { firwin } from "./firwin.js";
import { chebyshevLowpass, HIGHEST_ORDER } from "./iir-design.js";
import { sosfilt, sosfiltfilt } from "./sosfilt.js";

export interface DecimateOptions extends AxisOptions {
  /** The filter's order. Default: 8 for "iir", and 20 * q for "fir". */
  n?: number;
  /** A type I Chebyshev filter ("iir", the default) or a Hamming-windowed sinc ("fir"). */
  ftype?: "iir" | "fir";
  /** Whether to cancel the filter's delay. Default: true. */
  zeroPhase?: boolean;
}

function antiAlias(lines: Lines, q: number, options: DecimateOptions): Float64Array {
  const zeroPhase = checkBoolean("zeroPhase", options.zeroPhase ?? true);
  if (checkChoice("ftype", options.ftype ?? "iir", ["iir", "fir"]) === "fir") {
    const order = checkInteger("n", options.n ?? 20 * q, 1);
    const taps = q === 1 ? Float64Array.of(1) : firwin(order + 1, 1 / q);
    return convolveTerms(lines, taps, zeroPhase ? Math.floor((taps.length - 1) / 2) : 0, lines.length);
  }
  const sos = chebyshevLowpass(checkInteger("n", options.n ?? 8, 1, HIGHEST_ORDER), 0.05, 0.8 / q);
  const [x, settings] = [{ data: lines.x, shape: lines.shape }, { axis: lines.axis }];
  return toDense("x", zeroPhase ? sosfiltfilt(sos, x, settings) : sosfilt(sos, x, settings)).data as Float64Array;
}

/**
 * Keeps every `q`-th sample, from the first, after a low-pass filter against aliasing.
 *
 * @param x Real samples along `axis`. Each line along it is treated on its own.
 * @param q The factor by which the sampling rate falls: a whole number, at least 1.
 * @returns A plain array, even for a series, with the other axes of `x`. Of n samples along the axis, ceil(n / q) are
 *   left.
 *
 * @example
 * decimate(new Float64Array(1000), 8).length; // => 125
 */
export function decimate<T extends ArrayInput>(x: T, q: number, options: DecimateOptions = {}): Like<T> {
  checkOptions("decimate", options, ["ftype", "n", "zeroPhase", "axis"]);
  const lines = toLines("x", x, options.axis);
  const { shape, axis } = lines;
  const length = Math.ceil(lines.length / checkInteger("q", q, 1));
  if (lines.x.length === 0) return zerosLike(lines, length);
  const stride = rowMajorStrides(shape).with(axis, q * lines.inner);
  return shaped(lines, gather(antiAlias(lines, q, options), shape.with(axis, length), stride), length);
}
