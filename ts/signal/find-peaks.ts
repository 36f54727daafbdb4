import type { ArrayInput } from "../array/input.js";
import { kernels } from "../backend/kernels.js";
import { checkOptions } from "../base/check.js";
import { CONDITIONS } from "../base/enums.generated.js";
import {
  applyNanPolicy,
  type Condition,
  PEAK_OPTIONS,
  type PeakOptions,
  type PeakRules,
  toPeakRules,
} from "./peak-conditions.js";
import { toSignal } from "./samples.js";

export interface Prominences<Index = Int32Array> {
  /** Each peak's height above the higher of its bases. */
  prominences: Float64Array;
  /** The lowest point between the peak and the nearest higher sample, gap or end to its left. */
  leftBases: Index;
  /** The same to its right. Both are positions in the signal. */
  rightBases: Index;
}

export interface Widths {
  /** In samples. */
  widths: Float64Array;
  /** The level at which each width was measured. */
  widthHeights: Float64Array;
  /** Where the signal crosses that level, in samples, interpolated. */
  leftIps: Float64Array;
  /** The crossing to the right of the peak, as `leftIps` is the one to its left. */
  rightIps: Float64Array;
}

/** The properties that come with each condition. */
export interface PeakProperties<Index = Int32Array> {
  plateauSize: {
    /** The number of samples in each flat top: 1 for a sharp peak. */
    plateauSizes: Index;
    /** The position of the top's first sample. */
    leftEdges: Index;
    /** The position of its last sample. */
    rightEdges: Index;
  };
  height: {
    /** The signal's value at each peak. */
    peakHeights: Float64Array;
  };
  threshold: {
    /** Each peak's value less that of the sample before it. */
    leftThresholds: Float64Array;
    /** Each peak's value less that of the sample after it. */
    rightThresholds: Float64Array;
  };
  prominence: Prominences<Index>;
  width: Prominences<Index> & Widths;
}

type IfAsked<Options, Name extends keyof PeakProperties, Index> =
  Options extends Record<Name, Condition> ? PeakProperties<Index>[Name] : Partial<PeakProperties<Index>[Name]>;

/** The positions of peaks, with the properties of the conditions in `Options`. */
export type Peaks<Options = PeakOptions, Index = Int32Array> = {
  /** Positions in the signal, from 0 and ascending. Each property has a value for each, in this order. */
  peaks: Index;
} & IfAsked<Options, "plateauSize", Index> &
  IfAsked<Options, "height", Index> &
  IfAsked<Options, "threshold", Index> &
  IfAsked<Options, "prominence", Index> &
  IfAsked<Options, "width", Index>;

const PROMINENCE = ["prominences", "leftBases", "rightBases"] as const;
const PROPERTIES = {
  plateauSize: ["plateauSizes", "leftEdges", "rightEdges"],
  height: ["peakHeights"],
  threshold: ["leftThresholds", "rightThresholds"],
  prominence: PROMINENCE,
  width: [...PROMINENCE, "widths", "widthHeights", "leftIps", "rightIps"],
} as const;

type PeakField = "peaks" | (typeof PROPERTIES)[keyof typeof PROPERTIES][number];
export type PeakColumns = Partial<Record<PeakField, Int32Array | Float64Array>> & { peaks: Int32Array };

const POSITION_FIELDS = ["peaks", "leftEdges", "rightEdges", "leftBases", "rightBases"];

/** Completes what `origin` does in `findWithRules`: all fields in float64, with whole positions moved too. */
export function shiftPositions(found: PeakColumns, origin: number): Record<string, Float64Array> {
  const shifted = Object.entries(found).map(([field, values]) => {
    const shift = POSITION_FIELDS.includes(field) ? origin : 0;
    return [field, Float64Array.from(values, (value) => value + shift)];
  });
  return Object.fromEntries(shifted);
}

/** `origin` is the position of x[0] in a longer signal. It moves `leftIps` and `rightIps` only. */
export function findWithRules(x: Float64Array, rules: PeakRules, origin = 0): PeakColumns {
  const names = CONDITIONS.filter((name) => rules.conditions[name]);
  const all = kernels.findPeaks({
    x,
    asked: names.reduce((bits, name) => bits | (1 << CONDITIONS.indexOf(name)), 0),
    limits: names.flatMap((name) => rules.conditions[name]!),
    distance: rules.distance,
    reach: rules.reach,
    relHeight: rules.relHeight,
    origin,
  });
  const found: PeakColumns = { peaks: all.peaks };
  for (const name of names) for (const field of PROPERTIES[name]) found[field] = all[field];
  return found;
}

/**
 * Finds the samples that are higher than both neighbours, and keeps those that meet the conditions. A flat peak is at
 * its middle, rounded down.
 *
 * @param x A 1-D signal. Its first and last samples are never peaks, and `nanPolicy` says what NaN does.
 * @returns The `peaks`, in samples even for a series, with the properties of the conditions that were given.
 *
 * @example
 * const { peaks, prominences } = findPeaks([0, 3, 1, 2, 2, 2, 0, 1, 0.5], { prominence: 1 });
 * peaks; // => [1, 4]
 * prominences; // => [3, 1]
 */
export function findPeaks<const Options extends PeakOptions = PeakOptions>(
  x: ArrayInput,
  options: Options = {} as Options,
): Peaks<Options> {
  checkOptions<PeakOptions>("findPeaks", options, PEAK_OPTIONS);
  const signal = toSignal("x", x);
  const rules = toPeakRules(options, signal.length);
  applyNanPolicy("x", signal, options.nanPolicy);
  return findWithRules(signal, rules) as Peaks<Options>;
}
