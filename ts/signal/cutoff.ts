import type { ArrayInput } from "../array/input.js";
import { checkPositive, invalid } from "../base/check.js";
import { ArgumentError } from "../base/errors.js";
import { toSignal } from "./samples.js";

export const BAND_TYPES = ["lowpass", "highpass", "bandpass", "bandstop"] as const;

/** Which frequencies a filter passes. */
export type BandType = (typeof BAND_TYPES)[number];

/** Rising frequencies as shares of the Nyquist frequency. A band type fixes how many there are. */
export function toCutoffs(cutoff: number | ArrayInput, fs: number | undefined, type?: BandType): number[] {
  const nyquist = checkPositive("fs", fs ?? 2) / 2;
  const edges = typeof cutoff === "number" ? [cutoff] : [...toSignal("cutoff", cutoff)];
  const needed = type && (type.startsWith("band") ? 2 : 1);
  if (edges.length === 0 || edges.length !== (needed ?? edges.length)) {
    throw invalid(`The cutoff of a ${type ?? "FIR"} filter`, needed === 2 ? "[low, high]" : "a frequency", cutoff);
  }
  for (const [i, edge] of edges.entries()) {
    if (!(edge > 0 && edge < nyquist)) {
      const units = fs === undefined ? " Pass fs to give it in Hz." : "";
      throw new ArgumentError(
        `cutoff must be above 0 and below the Nyquist frequency, ${nyquist}; got ${edge}.${units}`,
      );
    }
    if (i > 0 && edge <= edges[i - 1]!) throw invalid("cutoff", "rising frequencies", cutoff);
  }
  return edges.map((edge) => edge / nyquist);
}
