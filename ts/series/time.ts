// Times are seconds, rounded to 9 decimals.
import { type ArrayInput, toVector } from "../array/input.js";
import { kernels } from "../backend/kernels.js";
import { checkAtLeast, checkChoice, checkOptions } from "../base/check.js";
import { DataError } from "../base/errors.js";

/** The unit in which a call's times are given. Inside, all times are seconds. */
export type TimeUnits = "s" | "ms" | "us";

export interface UnitsOptions {
  /** The unit of the call's times and durations. Default: "s". */
  timeUnits?: TimeUnits;
}

const PER_SECOND = { s: 1, ms: 1e3, us: 1e6 };

export function unitsPerSecond(units: TimeUnits = "s"): number {
  return PER_SECOND[checkChoice("timeUnits", units, ["s", "ms", "us"])];
}

/** For calls whose only option is the unit. */
export function unitsOption(caller: string, options: UnitsOptions): number {
  checkOptions(caller, options, ["timeUnits"]);
  return unitsPerSecond(options.timeUnits);
}

/** The nearest integer, and the even one of two, as in Python. For values below 2^51. */
export function roundHalfEven(value: number): number {
  const shift = 1.5 * 2 ** 52;
  return value + shift - shift;
}

/** Times up to this many nanoseconds, 26 days, are kept in whole ones. A double is about that coarse beyond. */
export const ROUNDED_NANOSECONDS = 2 ** 51;

/** Rounds one time as `round_time` in native/kernels/series/times.hpp rounds many. */
export function roundTime(seconds: number): number {
  const nanoseconds = seconds * 1e9;
  return Math.abs(nanoseconds) < ROUNDED_NANOSECONDS ? roundHalfEven(nanoseconds) / 1e9 : seconds;
}

export function toDuration(name: string, value: unknown, perSecond: number): number {
  return roundTime(checkAtLeast(name, value, 0) / perSecond);
}

/** Seconds that are finite, rounded and sorted, and that no user holds. A series takes them without a copy. */
export class NormalTimes {
  readonly shape: readonly number[];

  constructor(readonly data: Float64Array) {
    this.shape = [data.length];
  }
}

/** A rounded copy of timestamps, and whether they are in order. */
export function toTimestamps(name: string, input: ArrayInput, units?: TimeUnits): { t: Float64Array; sorted: boolean } {
  if (input instanceof NormalTimes) return { t: input.data, sorted: true };
  const { seconds, faults } = kernels.normalizeTimes({
    times: toVector(name, input),
    perSecond: unitsPerSecond(units),
  });
  if (faults.length === 0) return { t: seconds, sorted: true };
  const [notFinite = -1, outOfOrder = -1] = faults;
  if (notFinite >= 0) throw new DataError(`${name}[${notFinite}] is ${seconds[notFinite]}; times must be finite.`);
  return { t: seconds, sorted: outOfOrder < 0 };
}
