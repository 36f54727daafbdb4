import type { ArrayInput } from "../array/input.js";
import { kernels } from "../backend/kernels.js";
import { checkChoice, checkOptions, invalid } from "../base/check.js";
import { METHODS } from "../base/enums.generated.js";
import { type AxisOptions, type Like, type Lines, shaped, toLines, zerosLike } from "./axis.js";
import { toSignal } from "./samples.js";

export interface ConvolveOptions extends AxisOptions {
  /** Every term ("full", the default), the middle ones as long as `x`, or those that need no padding. */
  mode?: "full" | "same" | "valid";
  /** Default: "auto", whichever costs less. */
  method?: (typeof METHODS)[number];
}

/** `count` terms of the full convolution, from term `first`. */
export function convolveTerms(
  { x, length, inner }: Lines,
  kernel: Float64Array,
  first: number,
  count: number,
  method = 0,
): Float64Array {
  return kernels.convolve({ x, length, inner, kernel, first, count, method }).y;
}

/**
 * Convolves `x` with a 1-D kernel. A NaN or infinity spoils only the outputs that it touches, by either
 * method.
 *
 * @param x Real samples along `axis`. Each line along it is treated on its own.
 * @param kernel At least one weight. It is not normalised.
 * @returns A plain array, even for a series, with the other axes of `x`. For n samples and m weights, the axis has n +
 *   m - 1 values ("full"), n ("same") or |n - m| + 1 ("valid").
 *
 * @example
 * convolve([1, 2, 3], [1, 10]); // => [1, 12, 23, 30]
 * convolve([1, 2, 3], [1, 10], { mode: "valid" }); // => [12, 23]
 */
export function convolve<T extends ArrayInput>(x: T, kernel: ArrayInput, options: ConvolveOptions = {}): Like<T> {
  checkOptions("convolve", options, ["mode", "method", "axis"]);
  const mode = checkChoice("mode", options.mode ?? "full", ["full", "same", "valid"]);
  const method = METHODS.indexOf(checkChoice("method", options.method ?? "auto", METHODS));
  const lines = toLines("x", x, options.axis);
  const taps = toSignal("kernel", kernel);
  if (taps.length === 0) throw invalid("kernel", "at least one value", kernel);

  const [n, m] = [lines.length, taps.length];
  const first = mode === "full" ? 0 : mode === "same" ? Math.floor((m - 1) / 2) : Math.min(n, m) - 1;
  const count = n === 0 || mode === "same" ? n : n + m - 1 - 2 * first;
  if (lines.x.length === 0) return zerosLike(lines, count);
  // Convolution commutes, and the kernel is quicker with the longer one as its signal.
  const swap = m > n && lines.shape.length === 1;
  const y = swap
    ? convolveTerms(toLines("kernel", taps, 0), toSignal("x", lines.x), first, count, method)
    : convolveTerms(lines, taps, first, count, method);
  return shaped(lines, y, count);
}
