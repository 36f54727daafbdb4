// What Welch's method and the spectrogram share: the spectra of windowed segments.

import { type ArrayInput, toFloat64, toVector } from "../array/input.js";
import { kernels } from "../backend/kernels.js";
import { checkBoolean, checkChoice, checkInteger, invalid } from "../base/check.js";
import { allocate, checkLength } from "../base/dtype.js";
import { SUMMARIES, TRENDS } from "../base/enums.generated.js";
import { ShapeError } from "../base/errors.js";
import type { Lines } from "./axis.js";
import { periodicWindow, type WindowName } from "./windows.js";

export interface SegmentOptions {
  /** A taper by name, in its periodic form, or a weight for each sample of a segment. Default: "hann". */
  window?: WindowName | ArrayInput;
  /** The length of each transform, to which a segment is padded with zeros. Default: the segment's. */
  nfft?: number;
  /** What is taken from each segment first: its mean, its line, or nothing. Default: "constant". */
  detrend?: "constant" | "linear" | false;
  /** Power per Hz ("density", the default), or the power of a sine at each frequency ("spectrum"). */
  scaling?: "density" | "spectrum";
}

export const SEGMENT_OPTIONS = ["window", "nfft", "detrend", "scaling"] as const;

/** The weights of a window that is given as an array. */
export function givenWeights({ window }: SegmentOptions): Float64Array | undefined {
  const named =
    window === undefined || typeof window === "string" || (Array.isArray(window) && typeof window[0] === "string");
  return named ? undefined : toFloat64(toVector("window", window as ArrayInput));
}

/** The median of so many periodograms of noise over their mean: the expected middle one of exponential draws. */
function medianBias(count: number): number {
  let bias = 1;
  for (let even = 2; even < count; even += 2) bias += 1 / (even + 1) - 1 / even;
  return bias;
}

/** The checked settings for segments of one length. */
export class SegmentSpectra {
  /** In Hz. Two sides come in the order of `fftfreq`. */
  readonly frequencies: Float64Array;
  readonly #settings: { window: Float64Array; n: number; trend: number; scale: number; oneSided: boolean };

  constructor(length: number, fs: number, options: SegmentOptions & { returnOnesided?: boolean }) {
    const window = givenWeights(options) ?? periodicWindow((options.window ?? "hann") as WindowName, length);
    if (window.length !== length) {
      throw new ShapeError(`window has ${window.length} weights, but a segment has ${length} samples.`);
    }
    const n = checkInteger("nfft", options.nfft ?? length, length);
    const detrend =
      options.detrend === false
        ? "none"
        : checkChoice("detrend", options.detrend ?? "constant", ["constant", "linear"]);
    const gain =
      checkChoice("scaling", options.scaling ?? "density", ["density", "spectrum"]) === "density"
        ? fs * window.reduce((total, weight) => total + weight * weight, 0)
        : window.reduce((total, weight) => total + weight, 0) ** 2;
    if (!(gain > 0 && gain < Infinity))
      throw invalid("window", "finite weights that let some power through", options.window);
    const oneSided = checkBoolean("returnOnesided", options.returnOnesided ?? true);
    this.#settings = { window, n, trend: TRENDS.indexOf(detrend), scale: 1 / gain, oneSided };
    this.frequencies = allocate(Float64Array, oneSided ? Math.floor(n / 2) + 1 : n).map(
      (_, bin) => ((oneSided || 2 * bin < n ? bin : bin - n) * fs) / n,
    );
  }

  /** The segments from each of `firsts` as [segment, line, frequency], or their summary as [outer, frequency, inner]. */
  run(
    { x, length, inner }: Pick<Lines, "x" | "length" | "inner">,
    firsts: Int32Array,
    summary: (typeof SUMMARIES)[number],
  ): Float64Array {
    if (x.length === 0) return new Float64Array(0);
    if (summary === "median") checkLength(Float64Array, firsts.length * (x.length / length) * this.frequencies.length);
    const scale = this.#settings.scale / (summary === "median" ? medianBias(firsts.length) : 1);
    return kernels.segmentSpectra({
      ...this.#settings,
      x,
      length,
      inner,
      firsts,
      scale,
      summary: SUMMARIES.indexOf(summary),
    }).power;
  }
}
