import type { ArrayInput, Dense } from "../array/input.js";
import { product } from "../array/input.js";
import { stableOrder, takeRanges, takeRows } from "../array/rows.js";
import { ShapeError } from "../base/errors.js";
import { warn } from "../base/warnings.js";
import { roundingOf } from "./grid.js";
import { checkEpochs, IntervalSet } from "./interval-set.js";
import { declared, INFERRED, withProvenance } from "./provenance.js";
import { type TimeUnits, toTimestamps } from "./time.js";

export interface SeriesOptions {
  /** The unit of `t`. Default: "s". */
  timeUnits?: TimeUnits;
  /** When the series was recorded; samples outside it are left out. Default: first to last sample. */
  timeSupport?: IntervalSet;
}

/** Timestamps that are rounded, sorted and within their support. */
export interface TimeAxis {
  readonly t: Float64Array;
  readonly timeSupport: IntervalSet;
}

/** From the first time to the last. As in pynapple, it is empty if they are equal. */
export function spanOf(t: Float64Array): IntervalSet {
  const length = t.length > 1 && t[0]! < t.at(-1)! ? 1 : 0;
  return withProvenance(IntervalSet.of(t.slice(0, length), t.slice(t.length - length)), INFERRED);
}

/** Checks a user's timestamps, and sorts and restricts them together with their values. */
export function buildAxis(
  times: ArrayInput,
  values: Dense | undefined,
  options: SeriesOptions,
): { axis: TimeAxis; values: Dense | undefined } {
  let { t, sorted } = toTimestamps("t", times, options.timeUnits);
  if (values && values.shape[0] !== t.length) {
    throw new ShapeError(`t has ${t.length} times, but the values have ${values.shape[0]} rows.`);
  }
  const inner = values?.shape.slice(1) ?? [];
  let data = values?.data;

  if (!sorted) {
    warn("TIMES_SORTED", `The timestamps were not in order, and have been sorted${data ? " with their values" : ""}.`);
    data &&= takeRows(data, product(inner), stableOrder(t));
    t.sort();
  }
  const timeSupport =
    options.timeSupport === undefined ? spanOf(t) : declared(checkEpochs("timeSupport", options.timeSupport));
  if (options.timeSupport) {
    const ranges = timeSupport.rangesIn(t);
    t = takeRanges(t, 1, ranges);
    data &&= takeRanges(data, product(inner), ranges);
  }
  return { axis: { t, timeSupport }, values: data && { data, shape: [t.length, ...inner] } };
}

/** Refuses two series that were not sampled at the same times, to within rounding. */
export function checkAligned(firstName: string, first: TimeAxis, secondName: string, second: TimeAxis): void {
  if (first.t === second.t) return;
  const mismatch = (detail: string): ShapeError =>
    new ShapeError(`${firstName} and ${secondName} must have the same timestamps, but ${detail}.`, "TIME_MISMATCH");
  if (first.t.length !== second.t.length) throw mismatch(`they have ${first.t.length} and ${second.t.length}`);
  const allowed = 2 * roundingOf(first.t);
  for (let i = 0; i < first.t.length; i++) {
    if (Math.abs(first.t[i]! - second.t[i]!) > allowed) {
      throw mismatch(`row ${i} is at ${first.t[i]} s in one and ${second.t[i]} s in the other`);
    }
  }
}
