import type { ArrayInput } from "../array/input.js";
import { checkPositive, invalid } from "../base/check.js";
import { ArgumentError } from "../base/errors.js";
import { toSignal } from "./samples.js";

export const BAND_TYPES = ["lowpass", "highpass", "bandpass", "bandstop"] as const;

/** Which frequencies a filter passes. */
export type BandType = (typeof BAND_TYPES)[number];

/**
 * Rising frequencies as shares of the Nyquist frequency. A type fixes how many there are, but with `manyBands` a
 * "bandpass" or "bandstop" only names the first band, and more may follow.
 */
export function toCutoffs(
  cutoff: number | ArrayInput,
  fs: number | undefined,
  type?: BandType,
  { manyBands = false } = {},
): number[] {
  const nyquist = checkPositive("fs", fs ?? 2) / 2;
  const edges = typeof cutoff === "number" ? [cutoff] : [...toSignal("cutoff", cutoff)];
  const least = type?.startsWith("band") ? 2 : 1;
  const open = !type || (manyBands && least === 2);
  if (edges.length < least || (!open && edges.length > least)) {
    const needed = open ? `${least} or more frequencies` : least === 2 ? "2 frequencies, [low, high]" : "1 frequency";
    throw new ArgumentError(`The cutoff of a ${type ?? "FIR"} filter must be ${needed}; got ${edges.length}.`);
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
