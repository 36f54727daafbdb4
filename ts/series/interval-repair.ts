// Makes a user's intervals sorted and disjoint.
import { positions } from "../array/rows.js";
import { formatNamed } from "../base/format.js";
import { roundTime } from "./time.js";

/** Intervals are closed, so one that touches the next gives up this much, as in pynapple. */
export const TOUCH_GAP = 1e-6;

export interface Repaired {
  start: Float64Array;
  end: Float64Array;
  /** The input row of each interval, or null if some were merged. */
  rows: number[] | null;
  /** What was done, for a warning. */
  changes: string[];
}

export function repairIntervals(start: Float64Array, end: Float64Array): Repaired {
  const changes: string[] = [];
  const note = (action: string, rows: number[], reason: string): void => {
    if (rows.length > 0) changes.push(`${action} ${formatNamed("interval", rows)} (${reason})`);
  };
  const all = positions(start.length);
  note(
    "dropped",
    all.filter((i) => end[i] === start[i]),
    "no duration",
  );
  note(
    "dropped",
    all.filter((i) => end[i]! < start[i]!),
    "end before start",
  );
  const valid = all.filter((i) => end[i]! > start[i]!);
  if (valid.some((row, i) => i > 0 && start[row]! < start[valid[i - 1]!]!)) {
    changes.push("sorted by start");
    valid.sort((a, b) => start[a]! - start[b]! || a - b);
  }

  const rows: number[] = [];
  const ends: number[] = [];
  const merged: number[] = [];
  const shortened: number[] = [];
  for (const row of valid) {
    const last = rows.length - 1;
    if (ends[last] === start[row]) {
      const shorter = roundTime(start[row]! - TOUCH_GAP);
      if (shorter > start[rows[last]!]!) {
        ends[last] = shorter;
        shortened.push(rows[last]!);
      }
    }
    if (last >= 0 && start[row]! <= ends[last]!) {
      ends[last] = Math.max(ends[last]!, end[row]!);
      merged.push(row);
    } else {
      rows.push(row);
      ends.push(end[row]!);
    }
  }
  note("merged", merged, "overlap with an earlier one");
  note("took 1 microsecond off the end of", shortened, "the next one starts there");
  return {
    start: Float64Array.from(rows, (row) => start[row]!),
    end: Float64Array.from(ends),
    rows: merged.length > 0 ? null : rows,
    changes,
  };
}
