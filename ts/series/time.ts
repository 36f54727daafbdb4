// Times are seconds, rounded to 9 decimals.
import { type ArrayInput, toVector } from "../array/input.js";
import { kernels } from "../backend/kernels.js";
import { checkChoice, checkFinite, checkPositive, invalid } from "../base/check.js";
import { DataError } from "../base/errors.js";

/** The unit in which a call's times are given. Inside, all times are seconds. */
export type TimeUnits = "s" | "ms" | "us";

const PER_SECOND = { s: 1, ms: 1e3, us: 1e6 };

export function unitsPerSecond(units: TimeUnits = "s"): number {
  return PER_SECOND[checkChoice("timeUnits", units, ["s", "ms", "us"])];
}

/** Rounds one time as `round_time` in native/kernels/times.hpp rounds many: halves go to even. */
export function roundTime(seconds: number): number {
  const nanoseconds = seconds * 1e9;
  const shift = 1.5 * 2 ** 52;
  return Math.abs(nanoseconds) < 2 ** 51 ? (nanoseconds + shift - shift) / 1e9 : seconds;
}

export function toTime(name: string, value: unknown, units?: TimeUnits): number {
  return roundTime(checkFinite(name, value) / unitsPerSecond(units));
}

/** A bin size in seconds, not rounded. */
export function toBinSize(value: unknown, units?: TimeUnits): number {
  const seconds = checkPositive("binSize", value) / unitsPerSecond(units);
  if (roundTime(seconds) === 0) throw invalid("binSize", "at least a nanosecond", value);
  return seconds;
}

/** A rounded copy of timestamps, and whether they are in order. */
export function toTimestamps(name: string, input: ArrayInput, units?: TimeUnits): { t: Float64Array; sorted: boolean } {
  const { seconds, faults } = kernels.normalizeTimes({
    times: toVector(name, input),
    perSecond: unitsPerSecond(units),
  });
  const [notFinite = -1, outOfOrder = -1] = faults;
  if (notFinite >= 0) throw new DataError(`${name}[${notFinite}] is ${seconds[notFinite]}; times must be finite.`);
  return { t: seconds, sorted: outOfOrder < 0 };
}
