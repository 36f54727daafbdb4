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
 * @param x Real or `{ real, imag }` samples along `axis`. Each line along it is treated on its own.
 * @returns Both parts, unscaled, with `n` bins along the axis in the order of `fftfreq`.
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
 * @param x Real or `{ real, imag }` bins along `axis`, in the order of `fftfreq`.
 * @returns Both parts, with `n` samples along the axis. The division by `n` happens here.
 *
 * @example
 * ifft(fft([1, 2, 3, 4])).real; // => [1, 2, 3, 4]
 */
export function ifft<T extends ArrayInput>(x: T | Complex<T>, options: FftOptions = {}): Complex<Like<T>> {
  return transform(x, options, true);
}

/**
 * The `fft` of a real signal, without the bins that mirror others.
 *
 * @param x Real samples along `axis`. Each line along it is treated on its own.
 * @returns Both parts, unscaled, with the first floor(n / 2) + 1 bins along the axis, at the frequencies of `rfftfreq`.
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
 * @param x Real or `{ real, imag }` bins along `axis`, from 0 Hz upward.
 * @returns The real signal, with `n` samples along the axis.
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
 * Computes the analytic signal, by a Fourier transform of the whole length.
 *
 * @param x Real samples along `axis`. Each line along it is treated on its own.
 * @returns `real` is `x`, and `imag` is its Hilbert transform, each with `n` samples along the axis.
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
 * The frequency of each bin of `fft`.
 *
 * @param n The number of samples that were transformed.
 * @returns `n` values in cycles per unit of `d`: 0, the positive ones, and then the negative ones, rising.
 *
 * @example
 * fftfreq(4, { d: 0.1 }); // => [0, 2.5, -5, -2.5]
 */
export function fftfreq(
  n: number,
  options: {
    /** The spacing of the samples. Seconds give Hz. Default: 1. */
    d?: number;
  } = {},
): Float64Array {
  checkOptions("fftfreq", options, ["d"]);
  const step = 1 / (checkInteger("n", n, 0) * checkPositive("d", options.d ?? 1));
  return allocate(Float64Array, n).map((_, bin) => (bin < n / 2 ? bin : bin - n) * step);
}

/**
 * The frequency of each bin of `rfft`.
 *
 * @param n The number of samples that were transformed, not the number of bins.
 * @returns floor(n / 2) + 1 values in cycles per unit of `d`, rising from 0.
 *
 * @example
 * rfftfreq(4, { d: 0.1 }); // => [0, 2.5, 5]
 */
export function rfftfreq(
  n: number,
  options: {
    /** The spacing of the samples. Seconds give Hz. Default: 1. */
    d?: number;
  } = {},
): Float64Array {
  return fftfreq(n, options)
    .slice(0, Math.floor(n / 2) + 1)
    .map(Math.abs);
}
