// Finding rows by time. These are binary searches in TypeScript, because a WASM call would copy the times.
import { checkOptions, invalid, isRecord } from "../base/check.js";
import { ArgumentError } from "../base/errors.js";
import { roundingOn } from "./grid.js";
import { roundTime, type UnitsOptions, unitsPerSecond } from "./time.js";

/** Rows from `start` up to but not including `stop`, for `slice`. */
export interface RowSpan {
  /** The position of the first row. */
  start: number;
  /** One past the position of the last row. It equals `start` if there are no rows. */
  stop: number;
}

/** How many of the sorted times pass `before`. */
function countWhile(t: Float64Array, before: (time: number) => boolean): number {
  let [low, high] = [0, t.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (before(t[middle]!)) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The arguments of `get`, in seconds. `end` is undefined if one sample is wanted. */
export function toTimeQuery(
  start: number,
  second?: number | UnitsOptions,
  third?: UnitsOptions,
): [start: number, end?: number] {
  const [end, options = {}] = isRecord(second) ? [undefined, second as UnitsOptions] : [second, third];
  checkOptions("get", options, ["timeUnits"]);
  const seconds = (name: string, time: unknown): number => {
    if (typeof time !== "number" || Number.isNaN(time)) throw invalid(name, "a time", time);
    return roundTime(time / unitsPerSecond(options.timeUnits));
  };
  if (end === undefined) return [seconds("start", start)];
  if (seconds("start", start) > seconds("end", end)) throw new ArgumentError(`start (${start}) is after end (${end}).`);
  return [seconds("start", start), seconds("end", end)];
}

/** The rows in [start, end] or, without an end, the nearest: the later one, halfway between two. */
export function findRows(t: Float64Array, start: number, end?: number): RowSpan {
  const first = countWhile(t, (time) => time < start);
  if (end !== undefined) return { start: first, stop: countWhile(t, (time) => time <= end) };
  if (t.length === 0) return { start: 0, stop: 0 };
  const gap = t[first]! - t[first - 1]!;
  const earlier = first === t.length || start - t[first - 1]! < gap / 2 - roundingOn(gap, start);
  return earlier ? { start: first - 1, stop: first } : { start: first, stop: first + 1 };
}

/** Each train from the first epoch's start to the last one's end, which is all that a WASM call need copy. */
export function trimTrains(
  trains: readonly Float64Array[],
  { start, end }: { start: Float64Array; end: Float64Array },
): Float64Array[] {
  const [first = 0, last = 0] = [start[0], end.at(-1)];
  return trains.map((t) => {
    if (!(t[0]! < first || t[t.length - 1]! > last)) return t;
    const rows = findRows(t, first, last);
    return t.subarray(rows.start, rows.stop);
  });
}
