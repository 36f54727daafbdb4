// Where a hidden chain starts anew.
import { toVector } from "../array/input.js";
import { ArgumentError, DataError } from "../base/errors.js";
import type { SessionOptions } from "../estimator/row-options.js";
import { IntervalSet, type TimeSeries } from "../series/index.js";

function flagsOfEpochs(epochs: IntervalSet, series: TimeSeries): Uint8Array {
  const flags = new Uint8Array(series.length);
  let next = 0;
  const ranges = epochs.rangesIn(series.t);
  for (let i = 0; i < ranges.length && ranges[i] === next; i += 2) {
    if (next < flags.length) flags[next] = 1;
    next = ranges[i + 1]!;
  }
  if (next === flags.length) return flags;
  throw new DataError(`Row ${next} is in none of the epochs of sessionStarts. Restrict X and y to them first.`);
}

/** A flag for each row, set where a session starts. */
export function sessionFlags(
  { sessionStarts }: SessionOptions,
  rows: number,
  series: TimeSeries | undefined,
): Uint8Array {
  const given = sessionStarts ?? series?.timeSupport ?? [];
  if (given instanceof IntervalSet) {
    if (series) return flagsOfEpochs(given, series);
    throw new ArgumentError(
      "sessionStarts can be epochs only if X or y is a series. Give the first row of each session.",
    );
  }
  const starts = toVector("sessionStarts", given);
  const flags = new Uint8Array(rows);
  if (starts.length === rows && starts.every((flag) => flag === 0 || flag === 1)) flags.set(starts);
  else {
    for (const [i, row] of starts.entries()) {
      if (!Number.isInteger(row) || row < 0 || row >= rows || row <= (starts[i - 1] ?? -1))
        throw new DataError(
          `sessionStarts must be rising rows below ${rows}, or a flag for each row; entry ${i} is ${row}.`,
        );
      flags[row] = 1;
    }
  }
  return flags.fill(1, 0, 1);
}

/** Each session's first row and the one after its last. */
export function rangesOf(flags: Uint8Array): Int32Array {
  const ranges: number[] = [];
  for (let row = flags.indexOf(1); row >= 0; ) {
    const next = flags.indexOf(1, row + 1);
    ranges.push(row, next < 0 ? flags.length : next);
    row = next;
  }
  return Int32Array.from(ranges);
}
