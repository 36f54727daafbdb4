import { type ArrayInput, toVector } from "../array/input.js";
import { kernels } from "../backend/kernels.js";
import { checkOptions, invalid, isRecord } from "../base/check.js";
import { ArgumentError, ShapeError } from "../base/errors.js";
import { formatList } from "../base/format.js";
import { warn } from "../base/warnings.js";
import type { Prominences, Widths } from "./find-peaks.js";
import { applyNanPolicy, type PeakOptions, toReach, toRelHeight } from "./peak-conditions.js";
import { toSignal } from "./samples.js";

export type PeakProminencesOptions = Pick<PeakOptions, "wlen" | "nanPolicy">;

export interface PeakWidthsOptions extends Pick<PeakOptions, "relHeight" | "wlen" | "nanPolicy"> {
  /** Prominences and bases to use, instead of measuring them. */
  prominenceData?: Record<keyof Prominences, ArrayInput>;
}

function toPositions(name: string, input: ArrayInput, length: number): Int32Array {
  const values = toVector(name, input);
  const bad = values.findIndex((position) => !(Number.isInteger(position) && position >= 0 && position < length));
  if (bad < 0) return values instanceof Int32Array ? values : new Int32Array(values);
  throw new ArgumentError(
    `${name}[${bad}] is ${values[bad]}, which is not a position among the ${length} samples of x.`,
  );
}

function measureProminences(x: Float64Array, peaks: Int32Array, wlen: number | undefined): Prominences {
  const found = kernels.peakProminences({ x, peaks, reach: toReach(wlen) });
  if (!found.prominences.every((prominence) => prominence > 0)) {
    const flat = peaks.filter((_, i) => !(found.prominences[i]! > 0));
    const cause = wlen === undefined ? "they are not peaks" : "they are not peaks, or are flat across wlen";
    warn("NOT_A_PEAK", `The positions ${formatList([...flat])} have no prominence: ${cause}.`);
  }
  return found;
}

function checkProminenceData(
  given: PeakWidthsOptions["prominenceData"],
  peaks: Int32Array,
  length: number,
): Prominences {
  if (!isRecord(given)) throw invalid("prominenceData", "{ prominences, leftBases, rightBases }", given);
  const data = {
    prominences: toSignal("prominenceData.prominences", given.prominences),
    leftBases: toPositions("prominenceData.leftBases", given.leftBases, length),
    rightBases: toPositions("prominenceData.rightBases", given.rightBases, length),
  };
  for (const [name, values] of Object.entries(data)) {
    if (values.length !== peaks.length) {
      throw new ShapeError(`prominenceData.${name} has ${values.length} values for ${peaks.length} peaks.`);
    }
  }
  const bad = peaks.findIndex((peak, i) => data.leftBases[i]! > peak || data.rightBases[i]! < peak);
  if (bad >= 0) throw new ArgumentError(`prominenceData has bases that do not enclose the peak at ${peaks[bad]}.`);
  return data;
}

/**
 * How far the signal must fall from each peak before it can climb above it, and where it is lowest on the
 * way. The time taken is linear in the signal's length.
 *
 * @param x A 1-D signal.
 * @param peaks Positions in `x`, from 0, as `findPeaks` gives them. One without prominence brings a warning.
 * @returns For each peak, its prominence in the units of `x`, and the positions of its two bases.
 *
 * @example
 * peakProminences([0, 3, 1, 2, 0], [1, 3]).prominences; // => [3, 1]
 */
export function peakProminences(x: ArrayInput, peaks: ArrayInput, options: PeakProminencesOptions = {}): Prominences {
  checkOptions("peakProminences", options, ["wlen", "nanPolicy"]);
  const signal = toSignal("x", x);
  applyNanPolicy("x", signal, options.nanPolicy);
  return measureProminences(signal, toPositions("peaks", peaks, signal.length), options.wlen);
}

/**
 * The width of each peak in samples, `relHeight` of its prominence below its top.
 *
 * @param x A 1-D signal.
 * @param peaks Positions in `x`, from 0, as `findPeaks` gives them. One without prominence brings a warning.
 * @returns For each peak, its width, the level of the measurement, and where the signal crosses that on each side.
 *
 * @example
 * peakWidths([0, 2, 4, 2, 0], [2], { relHeight: 0.75 }).widths; // => [3]
 */
export function peakWidths(x: ArrayInput, peaks: ArrayInput, options: PeakWidthsOptions = {}): Widths {
  checkOptions("peakWidths", options, ["relHeight", "prominenceData", "wlen", "nanPolicy"]);
  const signal = toSignal("x", x);
  const positions = toPositions("peaks", peaks, signal.length);
  const relHeight = toRelHeight(options.relHeight);
  applyNanPolicy("x", signal, options.nanPolicy);
  const data = options.prominenceData
    ? checkProminenceData(options.prominenceData, positions, signal.length)
    : measureProminences(signal, positions, options.wlen);
  return kernels.peakWidths({ x: signal, peaks: positions, relHeight, ...data });
}
