import type { ArrayInput } from "../array/input.js";
import { kernels } from "../backend/kernels.js";
import { checkInteger, checkOptions, checkPositive } from "../base/check.js";
import { allocate } from "../base/dtype.js";
import { type AxisOptions, type Like, type Lines, shaped, toLines, zerosLike } from "./axis.js";
import { type Complex, toComplexLines } from "./complex.js";

export interface FftOptions extends AxisOptions {
  /** The number of samples. The input is cut or padded with zeros to match. */
  n?: number;
}

export const LONGEST_TRANSFORM = 2 ** 30 - 1;

function sizeOf(caller: string, options: FftOptions, natural: () => number): number {
  checkOptions(caller, options, ["n", "axis"]);
  return options.n === undefined ? natural() : checkInteger("n", options.n, 1, LONGEST_TRANSFORM);
}

function complexResult<T>(lines: Lines, length: number, compute: () => Complex): Complex<Like<T>> {
  if (lines.x.length === 0) return { real: zerosLike(lines, length), imag: zerosLike(lines, length) };
  const { real, imag } = compute();
  return { real: shaped(lines, real, length), imag: shaped(lines, imag, length) };
}

function transform<T extends ArrayInput>(x: T | Complex<T>, options: FftOptions, inverse: boolean): Complex<Like<T>> {
  const lines = toComplexLines("x", x, options?.axis);
  const n = sizeOf(inverse ? "ifft" : "fft", options, () => lines.length);
  const { realIn, imagIn, length, inner } = lines;
  return complexResult(lines, n, () => kernels.fourier({ realIn, imagIn, length, inner, n, inverse }));
}

/**
 * The discrete Fourier transform of a real or complex signal, in n log n at any length.
 *
 * @example
 * fft([1, 2, 3, 4]).real; // => [10, -2, -2, -2]
 */
export function fft<T extends ArrayInput>(x: T | Complex<T>, options: FftOptions = {}): Complex<Like<T>> {
  return transform(x, options, false);
}

/**
 * The inverse of `fft`.
 *
 * @example
 * ifft(fft([1, 2, 3, 4])).real; // => [1, 2, 3, 4]
 */
export function ifft<T extends ArrayInput>(x: T | Complex<T>, options: FftOptions = {}): Complex<Like<T>> {
  return transform(x, options, true);
}

/**
 * The first floor(n / 2) + 1 bins of a real signal's `fft`. The others mirror them.
 *
 * @example
 * rfft([1, 2, 3, 4]).real; // => [10, -2, -2]
 */
export function rfft<T extends ArrayInput>(x: T, options: FftOptions = {}): Complex<Like<T>> {
  const lines = toLines("x", x, options?.axis);
  const n = sizeOf("rfft", options, () => lines.length);
  const { length, inner } = lines;
  return complexResult(lines, n && Math.floor(n / 2) + 1, () => kernels.realFourier({ x: lines.x, length, inner, n }));
}

/**
 * The inverse of `rfft`. Give `n` for a signal of odd length: the default is 2 * (bins - 1).
 *
 * @example
 * irfft(rfft([1, 2, 3, 4])); // => [1, 2, 3, 4]
 */
export function irfft<T extends ArrayInput>(x: T | Complex<T>, options: FftOptions = {}): Like<T> {
  const lines = toComplexLines("x", x, options?.axis);
  const n = sizeOf("irfft", options, () => lines.length && Math.max(1, 2 * (lines.length - 1)));
  if (lines.x.length === 0) return zerosLike(lines, n);
  const { realIn, imagIn, length, inner } = lines;
  return shaped(lines, kernels.inverseRealFourier({ realIn, imagIn, length, inner, n }).x, n);
}

/**
 * The analytic signal: `real` is `x`, and `imag` is its Hilbert transform.
 *
 * @example
 * hilbert([1, 0, -1, 0]).imag.map((value) => Math.round(value) + 0); // => [0, 1, 0, -1]
 */
export function hilbert<T extends ArrayInput>(x: T, options: FftOptions = {}): Complex<Like<T>> {
  const lines = toLines("x", x, options?.axis);
  const n = sizeOf("hilbert", options, () => lines.length);
  const { length, inner } = lines;
  return complexResult(lines, n, () => kernels.analyticSignal({ x: lines.x, length, inner, n }));
}

/**
 * The frequency of each bin of `fft`, for `n` samples that are `d` apart.
 *
 * @example
 * fftfreq(4, { d: 0.1 }); // => [0, 2.5, -5, -2.5]
 */
export function fftfreq(n: number, options: { d?: number } = {}): Float64Array {
  checkOptions("fftfreq", options, ["d"]);
  const step = 1 / (checkInteger("n", n, 0) * checkPositive("d", options.d ?? 1));
  return allocate(Float64Array, n).map((_, bin) => (bin < n / 2 ? bin : bin - n) * step);
}

/**
 * The frequency of each bin of `rfft`, for `n` samples that are `d` apart.
 *
 * @example
 * rfftfreq(4, { d: 0.1 }); // => [0, 2.5, 5]
 */
export function rfftfreq(n: number, options: { d?: number } = {}): Float64Array {
  return fftfreq(n, options)
    .slice(0, Math.floor(n / 2) + 1)
    .map(Math.abs);
}
