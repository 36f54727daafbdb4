// The one grid of bins, lags, windows and frames. native/kernels/series/grid.hpp has the same definitions, and
// the reasons for the constants.
//
// Edge k is start + k × size, with the size unrounded. A time within rounding of an edge is on it.
import { checkPositive, invalid } from "../base/check.js";
import { checkLength } from "../base/dtype.js";
import type { IntervalSet } from "./interval-set.js";
import { ROUNDED_NANOSECONDS, roundHalfEven, roundTime, type TimeUnits, unitsPerSecond } from "./time.js";

const STORED_ROUNDING = 0.99e-9;
const ROUNDING_ULPS = 2;
const MOST_ROUNDING = 0.25;
const DECIMAL_SPACING = 16;

const doubleRoundingAt = (magnitude: number): number =>
  ROUNDING_ULPS * Number.EPSILON * 2 ** Math.floor(Math.log2(Math.abs(magnitude)));

/** How far apart two times near `magnitude` can be and still stand for the same instant, in seconds. */
export function roundingAt(magnitude: number): number {
  return STORED_ROUNDING + doubleRoundingAt(magnitude);
}

/** The same for any of some sorted times. */
export function roundingOf(t: Float64Array): number {
  return roundingAt(t.length > 0 ? Math.max(-t[0]!, t[t.length - 1]!) : 0);
}

/** The same on a grid of `size`, where it is never more than a quarter of a bin. */
export function roundingOn(size: number, magnitude: number): number {
  return Math.min(roundingAt(magnitude), MOST_ROUNDING * size);
}

/** How many whole steps fit in a duration, which was taken between times near `magnitude`. */
export function wholeSteps(duration: number, step: number, magnitude = duration): number {
  return Math.floor((duration + roundingOn(step, magnitude)) / step);
}

/** How many steps it takes to cover a duration. */
export function coveringSteps(duration: number, step: number): number {
  return Math.max(0, Math.ceil((duration - roundingOn(step, duration)) / step));
}

/** The time from one instant to another. In Unix time, a duration within rounding of a short decimal is that decimal. */
export function elapsed(from: number, to: number): number {
  const magnitude = Math.max(Math.abs(from), Math.abs(to));
  if (magnitude * 1e9 >= ROUNDED_NANOSECONDS) {
    const rounding = roundingAt(magnitude);
    let perSecond = 1e9;
    while (perSecond * DECIMAL_SPACING * rounding > 1 && perSecond > 1) perSecond /= 10;
    const decimal = roundHalfEven((to - from) * perSecond) / perSecond;
    if (Math.abs(decimal - (to - from)) <= rounding) return decimal;
  }
  return roundTime(to - from);
}

/** A bin size in seconds, not rounded. `span` is what the bins are to cover: epochs, or seconds. */
export function toBinSize(value: unknown, units: TimeUnits | undefined, span: number | IntervalSet): number {
  const seconds = checkPositive("binSize", value) / unitsPerSecond(units);
  const far = typeof span === "number" ? span : Math.max(-(span.start[0] ?? 0), span.end.at(-1) ?? 0);
  const finest = far * 1e9 >= ROUNDED_NANOSECONDS && far < Infinity ? doubleRoundingAt(far) / MOST_ROUNDING : 0;
  if (roundTime(seconds) > 0 && seconds >= finest) return seconds;
  // Most often the units were mistaken, and the size of the result shows by how much.
  checkLength(Float64Array, Math.ceil((typeof span === "number" ? span : span.totLength()) / seconds));
  const least = finest > 0 ? `${finest.toPrecision(2)} s, which times near ${far} s can tell apart` : "a nanosecond";
  throw invalid("binSize", `at least ${least}`, value);
}
