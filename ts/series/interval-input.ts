// The forms in which intervals can be given.
import { type ArrayInput, gather, toDense, toVector } from "../array/input.js";
import { invalid, isRecord } from "../base/check.js";
import { DataError, ShapeError } from "../base/errors.js";
import { formatShape } from "../base/format.js";
import { kinds } from "./kinds.js";
import type { MetadataInput } from "./metadata-table.js";
import { roundTime, type TimeUnits, unitsPerSecond } from "./time.js";
import type { Ts } from "./ts.js";

/** Columns `start` and `end`, or rows with those fields. The other columns or fields are metadata. */
export type IntervalTable =
  | ({
      /** The start of each interval, in `timeUnits`. */
      start: ArrayInput;
      /** The end of each interval, in `timeUnits`. */
      end: ArrayInput;
    } & Readonly<Record<string, ArrayLike<unknown> | ArrayInput>>)
  | readonly ({
      /** The start of the interval, in `timeUnits`. */
      start: number;
      /** The end of the interval, in `timeUnits`. */
      end: number;
    } & Readonly<Record<string, unknown>>)[];

export interface IntervalColumns {
  start: number | ArrayInput;
  end: number | ArrayInput;
  metadata: MetadataInput;
}

/** Reads a table, or pairs as [interval, 2]. */
export function readIntervals(input: IntervalTable | ArrayInput): IntervalColumns {
  if (Array.isArray(input) && isRecord(input[0])) {
    const names = new Set(["start", "end", ...input.flatMap((row) => Object.keys(row ?? {}))]);
    const { start, end, ...metadata } = Object.fromEntries(
      [...names].map((name) => [name, input.map((row) => row?.[name])]),
    );
    return { start: start!, end: end!, metadata };
  }
  if (isRecord(input) && "start" in input) {
    const { start, end, ...metadata } = input;
    return { start, end, metadata } as IntervalColumns;
  }
  if (typeof input !== "object") throw invalid("Without end, the intervals", "pairs or a table", input);
  const { data, shape } = toDense("The intervals", input as ArrayInput);
  if (data.length > 0 && (shape.length > 2 || shape.at(-1) !== 2)) {
    throw new ShapeError(`Without end, the intervals must be pairs [start, end]; got shape ${formatShape(shape)}.`);
  }
  const column = (offset: number): ArrayInput => gather(data, [data.length / 2], [2], offset);
  return { start: column(0), end: column(1), metadata: {} };
}

/** Starts or ends, in rounded seconds. They may be infinite. */
export function toBounds(name: string, input: number | ArrayInput | Ts, units?: TimeUnits): Float64Array {
  const perSecond = unitsPerSecond(units);
  if (input instanceof kinds.Ts) return input.t;
  const times = typeof input === "number" ? [input] : toVector(name, input);
  return Float64Array.from(times, (time, i) => {
    if (Number.isNaN(time)) throw new DataError(`${name}[${i}] is NaN; every interval needs a start and an end.`);
    return roundTime(time / perSecond);
  });
}
