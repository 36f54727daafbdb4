import type { ArrayInput } from "../array/input.js";
import { checkBoolean, checkChoice, checkInteger, checkOptions, invalid } from "../base/check.js";
import { BAND_TYPES, type BandType, toCutoffs } from "./cutoff.js";
import { symmetricWindow, type WindowName } from "./windows.js";

export interface FirwinOptions {
  /**
   * Whether the first band, from 0 Hz, is passed; or the type of filter. "lowpass" and "highpass" take one cutoff, and
   * "bandpass" and "bandstop" two or more. Default: true.
   */
  passZero?: boolean | BandType;
  /** Default: "hamming". */
  window?: WindowName;
  /** Whether to make the gain exactly 1 in the first pass band. Default: true. */
  scale?: boolean;
  /** The sampling rate, in the unit of the cutoff. Default: 2, so that the Nyquist frequency is 1. */
  fs?: number;
}

/**
 * Designs a windowed-sinc filter. Bands between the cutoffs are passed and stopped in turn; the gain at each cutoff is
 * about a half.
 *
 * @param numtaps The filter's length, which is its order plus 1. It must be odd if the Nyquist frequency is passed.
 * @param cutoff One or more rising frequencies in the unit of `fs`, above 0 and below the Nyquist frequency.
 * @returns The taps, symmetric about their middle, for `convolve`.
 *
 * @example
 * firwin(3, 0.5, { window: "hann" }); // => [0, 1, 0]
 */
export function firwin(numtaps: number, cutoff: number | ArrayInput, options: FirwinOptions = {}): Float64Array {
  checkOptions("firwin", options, ["fs", "passZero", "window", "scale"]);
  const { passZero = true } = options;
  const type = typeof passZero === "boolean" ? undefined : checkChoice("passZero", passZero, BAND_TYPES);
  const passesZero = type ? type === "lowpass" || type === "bandstop" : passZero;
  const edges = [...(passesZero ? [0] : []), ...toCutoffs(cutoff, options.fs, type, { manyBands: true })];
  if (edges.length % 2 === 1) edges.push(1);
  if (checkInteger("numtaps", numtaps, 1) % 2 === 0 && edges.at(-1) === 1) {
    throw invalid("numtaps", "odd for a filter that passes the Nyquist frequency", numtaps);
  }

  // An ideal low-pass for each upper edge, less one for each lower edge.
  const lag = (i: number): number => i - (numtaps - 1) / 2;
  const ideal = (edge: number, at: number): number =>
    at === 0 ? edge : Math.sin(Math.PI * edge * at) / (Math.PI * at);
  const taps = symmetricWindow(options.window ?? "hamming", numtaps).map(
    (taper, i) => taper * edges.reduce((total, edge, k) => total + (k % 2 === 1 ? 1 : -1) * ideal(edge, lag(i)), 0),
  );
  if (!checkBoolean("scale", options.scale ?? true)) return taps;
  const [low = 0, high = 0] = edges;
  const reference = low === 0 ? 0 : high === 1 ? 1 : (low + high) / 2;
  const gain = taps.reduce((total, tap, i) => total + tap * Math.cos(Math.PI * reference * lag(i)), 0);
  return taps.map((tap) => tap / gain);
}
