// The time axis of a lazy series, which is worked out or read only where it is needed.
import { toFloat64 } from "../../array/input.js";
import { FileError } from "../../base/errors.js";
import { IntervalSet } from "../../series/index.js";
import type { LazySampling } from "../../series/lazy.js";
import { samplingOfTimes } from "../../series/sampling.js";
import { roundTime, toTimestamps } from "../../series/time.js";
import { checkSize } from "../limits.js";
import { unfilledBytes } from "../source/source.js";
import type { RowStore } from "./row-store.js";

export interface Clock {
  readonly length: number;
  /** Samples per second, if they are regular. The times are then worked out, and in order. */
  readonly fs: number | undefined;
  /** The stretches without a gap, if the file says where those are. */
  readonly epochs?: IntervalSet;
  /** The rounded times of rows [start, stop), of which there is at least one. */
  times(start: number, stop: number): Promise<Float64Array>;
}

/** Room for the times of some rows, all of which the caller writes. */
function allocateTimes(rows: number): Float64Array {
  checkSize(`The times of ${rows} rows`, 8 * rows, "array");
  return new Float64Array(unfilledBytes(8 * rows).buffer);
}

/** It stands alone because V8 compiles a loop over arguments better than one over a closure's variables. */
function fillTimes(t: Float64Array, firstRow: number, startTime: number, fs: number): Float64Array {
  for (let i = 0; i < t.length; i++) t[i] = roundTime(startTime + (firstRow + i) / fs);
  return t;
}

export function regularClock(length: number, startTime: number, fs: number): Clock {
  if (!(Number.isFinite(startTime) && fs > 0 && Number.isFinite(length / fs))) {
    throw new FileError(`its samples start at ${startTime} s and come at ${fs} Hz, which gives them no times.`);
  }
  return {
    length,
    fs,
    times: async (start, stop) => fillTimes(allocateTimes(stop - start), start, startTime, fs),
  };
}

/** Regular samples without a gap. */
export interface Stretch {
  readonly length: number;
  readonly startTime: number;
  readonly fs: number;
  /** Whether it shares the epoch of the stretch before it. */
  readonly continues?: boolean;
}

/** The position of the last of these ascending numbers that is at most `value`. The first must be. */
export function lastAtMost(ascending: ArrayLike<number>, value: number): number {
  let [low, high] = [0, ascending.length];
  while (high - low > 1) {
    const middle = Math.floor((low + high) / 2);
    if (ascending[middle]! <= value) low = middle;
    else high = middle;
  }
  return low;
}

/** The clock of a recording that was paused, or lost samples. No stretch is empty, and each begins an epoch unless it continues one. */
export function stretchedClock(stretches: readonly Stretch[], nominalFs: number): Clock {
  const clocks = stretches.map(({ length, startTime, fs }) => regularClock(length, startTime, fs));
  if (clocks.length <= 1) return clocks[0] ?? regularClock(0, 0, nominalFs);
  const firstRows = [0];
  for (const { length } of stretches) firstRows.push(firstRows.at(-1)! + length);
  const starts = stretches.map(({ startTime }) => roundTime(startTime));
  // An epoch cannot be an instant, so that of a lone sample lasts a little.
  const ends = stretches.map(({ length, startTime, fs }) => roundTime(startTime + (length - 1 || 0.25) / fs));
  const back = starts.findIndex((start, i) => start <= (ends[i - 1] ?? -Infinity));
  if (back >= 0) throw new FileError(`its clock goes back from ${ends[back - 1]} to ${starts[back]} s.`);
  return {
    length: firstRows.at(-1)!,
    fs: stretches.reduce((longest, other) => (other.length > longest.length ? other : longest)).fs,
    epochs: new IntervalSet(
      starts.filter((_, i) => !stretches[i]!.continues),
      ends.filter((_, i) => !stretches[i + 1]?.continues),
    ),
    async times(start, stop) {
      const t = allocateTimes(stop - start);
      for (let i = lastAtMost(firstRows, start); firstRows[i]! < stop; i++) {
        const [first, from] = [firstRows[i]!, Math.max(start, firstRows[i]!)];
        t.set(await clocks[i]!.times(from - first, Math.min(stop, firstRows[i + 1]!) - first), from - start);
      }
      return t;
    },
  };
}

export const outOfOrder = (): FileError =>
  new FileError("its timestamps are not in order, so they cannot be searched. Load it whole, which sorts them.");

export function storedClock(store: RowStore): Clock {
  return {
    length: store.shape[0] ?? 0,
    fs: undefined,
    times: async (start, stop) => toTimestamps("timestamps", toFloat64(await store.read(start, stop))).t,
  };
}

/** The stretch that a search reads whole, instead of probing further. */
const LAST_STRETCH = 4096;

/** The rate and the length of a hole, from as many timestamps as a search reads. */
export async function samplingOfClock(clock: Clock): Promise<LazySampling> {
  const { length, fs } = clock;
  if (fs !== undefined || length === 0) return { rate: fs ?? Number.NaN, longestStep: Infinity };
  const head = await clock.times(0, Math.min(length, LAST_STRETCH));
  const { rate, longestStep } = samplingOfTimes(head);
  if (head.length === length) return { rate, longestStep };
  // The whole span gives more digits, if it is as close to the head's rate as jitter of a step allows.
  const overall = (length - 1) / ((await clock.times(length - 1, length))[0]! - head[0]!);
  return { rate: Math.abs(overall / rate - 1) < 1 / head.length ? overall : rate, longestStep };
}

/** How many rows have a time that passes `before`. It checks the order of all the times that it sees. */
export async function countRows(clock: Clock, before: (time: number) => boolean): Promise<number> {
  let [low, high] = [0, clock.length];
  let [earliest, latest] = [-Infinity, Infinity];
  while (low < high) {
    const middle = Math.floor((low + high) / 2);
    const whole = clock.fs === undefined && high - low <= LAST_STRETCH;
    const times = await (whole ? clock.times(low, high) : clock.times(middle, middle + 1));
    if (times.some((time, i) => time < (times[i - 1] ?? earliest) || time > latest)) throw outOfOrder();
    if (whole) return low + times.findLastIndex(before) + 1;
    if (before(times[0]!)) [low, earliest] = [middle + 1, times[0]!];
    else [high, latest] = [middle, times[0]!];
  }
  return low;
}
