// Reads the members that a TsGroup is made from.
import type { ArrayInput } from "../array/input.js";
import { invalid, isRecord } from "../base/check.js";
import { Printable } from "../base/format.js";
import { coalesce, piecesOf } from "./interval-algebra.js";
import { TOUCH_GAP } from "./interval-repair.js";
import { IntervalSet } from "./interval-set.js";
import { isValued, kinds } from "./kinds.js";
import { INFERRED, provenanceOf, withProvenance } from "./provenance.js";
import { roundTime, type TimeUnits } from "./time.js";
import type { TimeAxis } from "./time-axis.js";
import type { TimeSeries } from "./time-series.js";
import type { Ts } from "./ts.js";
import type { Tsd } from "./tsd.js";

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
export function readUnits(input: UnitsInput, timeUnits?: TimeUnits): { keys: number[]; units: TimeSeries[] } {
  const entries = entriesOf(input);
  const units = entries.map(([key, unit]) => {
    if (!Number.isSafeInteger(key)) throw invalid("A unit's key", "an integer", key);
    return unit instanceof kinds.Ts || isValued(unit) ? unit : new kinds.Ts(unit, { timeUnits });
  });
  return { keys: entries.map(([key]) => key), units };
}

/** The union of the members' supports, widened where it would miss a member of a single instant. */
export function jointSupport(units: readonly TimeAxis[]): IntervalSet {
  const pieces = [...new Set(units.map((unit) => unit.timeSupport))].flatMap(piecesOf);
  for (const { t, timeSupport } of units) {
    const instant = timeSupport.length === 0 ? t[0] : undefined;
    if (instant !== undefined && !pieces.some(({ start, end }) => start <= instant && instant <= end)) {
      pieces.push({ start: instant, end: roundTime(instant + TOUCH_GAP), rows: [0] });
    }
  }
  const joint = IntervalSet.ofPieces(coalesce(pieces));
  // Where no member's support was set, the recording may reach further. Where some were, those say how far.
  return units.every(({ timeSupport }) => provenanceOf(timeSupport).inferred) ? withProvenance(joint, INFERRED) : joint;
}
