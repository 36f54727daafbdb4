import type { ArrayInput } from "../array/input.js";
import { kernels } from "../backend/kernels.js";
import { checkAtLeast, checkFinite, checkOptions, checkPositive, invalid } from "../base/check.js";
import { MAX_LENGTH } from "../base/dtype.js";
import { ShapeError } from "../base/errors.js";
import { convolve } from "./convolve.js";
import { CURE_FOR_GAPS, refuseValues, toSignal } from "./samples.js";

export interface FindPeaksCwtOptions {
  /** Gives a symmetric wavelet of about `points` samples. Default: the Ricker wavelet. */
  wavelet?: (points: number, width: number) => ArrayInput;
  /** For each width, how far a ridge may move from the width before. Default: a quarter of it. */
  maxDistances?: ArrayInput;
  /** How many widths a ridge may skip. Default: the first width, rounded up. */
  gapThresh?: number;
  /** The fewest points of a ridge. Default: a quarter of the number of widths. */
  minLength?: number;
  /** The least ratio of a ridge's end to the noise. Default: 1. */
  minSnr?: number;
  /** The noise is this percentile of the narrowest scale near the peak. Default: 10. */
  noisePerc?: number;
  /** The number of samples for that percentile. Default: a twentieth of the signal. */
  windowSize?: number;
}

const OPTIONS = ["minSnr", "wavelet", "maxDistances", "gapThresh", "minLength", "noisePerc", "windowSize"] as const;

/** The second derivative of a Gaussian, upside down and with unit energy. */
function ricker(points: number, width: number): Float64Array {
  const amplitude = 2 / (Math.sqrt(3 * width) * Math.PI ** 0.25);
  return Float64Array.from({ length: Math.ceil(points) }, (_, i) => {
    const square = ((i - (points - 1) / 2) / width) ** 2;
    return amplitude * (1 - square) * Math.exp(-square / 2);
  });
}

/**
 * Finds the peaks that persist when the signal is smoothed with wavelets of several widths. It suits noisy signals.
 *
 * @param x A 1-D signal. A NaN or an infinity is an error.
 * @param widths The wavelets' widths in samples, each above 0, from narrow to broad.
 * @returns Positions in `x`, from 0 and ascending. Each is a ridge's end, which may lie beside the highest sample.
 *
 * @example
 * const x = Array.from({ length: 63 }, (_, i) => Math.sin(i / 20));
 * findPeaksCwt(x, [1, 2, 3, 4, 5, 6, 7, 8, 9]); // => [32]
 */
export function findPeaksCwt(
  x: ArrayInput,
  widths: number | ArrayInput,
  options: FindPeaksCwtOptions = {},
): Int32Array {
  checkOptions("findPeaksCwt", options, OPTIONS);
  const signal = toSignal("x", x);
  refuseValues("x", signal, "non-finite", `the wavelet transform needs finite samples, so ${CURE_FOR_GAPS}`);
  const sizes = Array.from(typeof widths === "number" ? [widths] : toSignal("widths", widths));
  if (sizes.length === 0) throw invalid("widths", "at least one width", widths);
  for (const width of sizes) checkPositive("Each of widths", width);
  const { wavelet = ricker, noisePerc = 10, windowSize = Math.ceil(signal.length / 20) || 1 } = options;
  if (typeof wavelet !== "function") throw invalid("wavelet", "a function of (points, width)", wavelet);
  if (checkAtLeast("noisePerc", noisePerc, 0) > 100) throw invalid("noisePerc", "from 0 to 100", noisePerc);
  const maxDistances = toSignal("maxDistances", options.maxDistances ?? sizes.map((width) => width / 4));
  if (maxDistances.length < sizes.length) {
    throw new ShapeError(`maxDistances has ${maxDistances.length} values for ${sizes.length} widths.`);
  }
  const settings = {
    maxDistances: maxDistances.subarray(0, sizes.length),
    gapThreshold: checkAtLeast("gapThresh", options.gapThresh ?? Math.ceil(sizes[0]!), 0),
    minLength: checkAtLeast("minLength", options.minLength ?? sizes.length / 4, 0),
    minSnr: checkFinite("minSnr", options.minSnr ?? 1),
    noisePercent: noisePerc,
    window: Math.min(Math.floor(checkAtLeast("windowSize", windowSize, 1)), MAX_LENGTH),
  };
  if (signal.length === 0) return new Int32Array(0);

  const scales = sizes.map((width) => {
    const shape = toSignal("The wavelet", wavelet(Math.min(10 * width, signal.length), width));
    return convolve(signal, shape.toReversed(), { mode: "same" });
  });
  return kernels.ridgePeaks({ scales, ...settings }).peaks;
}
