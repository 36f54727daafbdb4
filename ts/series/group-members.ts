// Reads the members that a TsGroup is made from.
import type { ArrayInput } from "../array/input.js";
import { invalid, isRecord } from "../base/check.js";
import { ArgumentError } from "../base/errors.js";
import { describe, Printable } from "../base/format.js";
import { TOUCH_GAP } from "./interval-repair.js";
import { IntervalSet } from "./interval-set.js";
import { roundTime, type TimeUnits } from "./time.js";
import { TimeSeries } from "./time-series.js";
import { Ts } from "./ts.js";
import { Tsd } from "./tsd.js";

/** A member of a group. */
export type Unit = Ts | Tsd;

/** Members by integer key, or a list of them with the keys 0, 1, 2, ... A bare array is timestamps. */
export type UnitsInput =
  Readonly<Record<number, Unit | ArrayInput>> | ReadonlyMap<number, Unit | ArrayInput> | readonly (Unit | ArrayInput)[];

function entriesOf(input: UnitsInput): [number, Unit | ArrayInput][] {
  if (input instanceof Map || Array.isArray(input)) return [...input.entries()];
  if (!isRecord(input) || input instanceof Printable) throw invalid("The units", "an object, a Map or a list", input);
  const entries = Object.entries(input).map(([key, unit]): [number, Unit | ArrayInput] => {
    if (String(Number(key)) !== key) throw invalid("A unit's key", "an integer", key);
    return [Number(key), unit as Unit | ArrayInput];
  });
  // JavaScript has already forgotten the order in which an object's integer keys were written.
  return entries.sort(([a], [b]) => a - b);
}

/** The keys and members, in the order that metadata is given in. */
export function readUnits(input: UnitsInput, timeUnits?: TimeUnits): { keys: number[]; units: Unit[] } {
  const entries = entriesOf(input);
  const units = entries.map(([key, unit]) => {
    if (!Number.isSafeInteger(key)) throw invalid("A unit's key", "an integer", key);
    if (unit instanceof Ts || unit instanceof Tsd) return unit;
    if (!(unit instanceof TimeSeries)) return new Ts(unit, { timeUnits });
    throw new ArgumentError(`Unit ${key} is ${describe(unit)}; a group holds Ts and Tsd.`);
  });
  return { keys: entries.map(([key]) => key), units };
}

/** The union of the members' supports, widened where it would miss a member of a single instant. */
export function jointSupport(units: readonly Unit[]): IntervalSet {
  const spans: [number, number][] = [];
  for (const { start, end } of new Set(units.map((unit) => unit.timeSupport))) {
    for (let i = 0; i < start.length; i++) spans.push([start[i]!, end[i]!]);
  }
  for (const { t, timeSupport } of units) {
    const instant = timeSupport.length === 0 ? t[0] : undefined;
    if (instant !== undefined && !spans.some(([start, end]) => start <= instant && instant <= end)) {
      spans.push([instant, roundTime(instant + TOUCH_GAP)]);
    }
  }
  if (spans.length === 0) {
    throw new ArgumentError("The units have no times to take a time support from; pass { timeSupport }.");
  }

  const starts: number[] = [];
  const ends: number[] = [];
  for (const [start, end] of spans.sort(([a], [b]) => a - b || 0)) {
    if (ends.length > 0 && start <= ends.at(-1)!) {
      ends.push(Math.max(ends.pop()!, end));
    } else {
      starts.push(start);
      ends.push(end);
    }
  }
  return IntervalSet.of(Float64Array.from(starts), Float64Array.from(ends));
}
