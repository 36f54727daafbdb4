import { checkChoice, checkFinite, checkOptions, checkPositive, invalid } from "../../base/check.js";
import { ArgumentError } from "../../base/errors.js";
import type { TimeUnits } from "../../series/index.js";
import { unitsPerSecond } from "../../series/time.js";

/** A column's name, in any letter case, or its position from 0. */
export type CsvColumn = string | number;

/** What a table's rows are, and which columns say what. */
export interface TableOptions {
  /**
   * Values over time (the default), a unit and a time in each row, a start and an end, a time with anything else, or
   * just columns by name.
   */
  kind?: "signal" | "spikes" | "intervals" | "events" | "table";
  /** For a signal, spikes or events. Default: the one named like "time", or for events also like "onset". */
  timeColumn?: CsvColumn;
  /** For a signal without times: the sampling rate in Hz. */
  fs?: number;
  /** With `fs`: the first sample's time in seconds. Default: 0. */
  startTime?: number;
  /** For a signal or a table: the columns to load. Default: all the others. */
  columns?: readonly CsvColumn[];
  /** For spikes. Default: the one named like "unit" or "cluster". */
  unitColumn?: CsvColumn;
  /** For intervals. Default: those named like "start" and "end". The other columns become metadata. */
  startColumn?: CsvColumn;
  /** For intervals, in place of `durationColumn`. Default: the one named like "end" or "stop". */
  endColumn?: CsvColumn;
  /** For intervals without an end. Default: the one named "duration". */
  durationColumn?: CsvColumn;
  /** Default: what the column's name says, as in "time (ms)", or "s". */
  timeUnits?: TimeUnits;
}

export const KINDS = {
  signal: { roles: ["time"], options: ["timeUnits", "timeColumn", "fs", "startTime", "columns"] },
  spikes: { roles: ["time", "unit"], options: ["timeUnits", "timeColumn", "unitColumn"] },
  intervals: {
    roles: ["start", "end", "duration"],
    options: ["timeUnits", "startColumn", "endColumn", "durationColumn"],
  },
  events: { roles: ["time", "start", "duration"], options: ["timeUnits", "timeColumn"] },
  table: { roles: ["time", "unit", "start", "end", "duration"], options: ["columns"] },
} as const;

/** `own` are the options that the format adds. */
export function checkTableOptions<T extends TableOptions>(
  caller: string,
  options: T,
  own: readonly (keyof T & string)[] = [],
): void {
  const kind = checkChoice("kind", options?.kind ?? "signal", Object.keys(KINDS) as (keyof typeof KINDS)[]);
  const what = kind === "signal" || kind === "table" ? `a ${kind}` : kind;
  checkOptions(`${caller} for ${what}`, options, ["kind", ...KINDS[kind].options, ...own]);
  unitsPerSecond(options.timeUnits);
  if (options.fs !== undefined) checkPositive("fs", options.fs);
  if (options.columns !== undefined && !Array.isArray(options.columns))
    throw invalid("columns", "a list", options.columns);
  if (options.startTime !== undefined && options.fs === undefined) throw new ArgumentError("startTime goes with fs.");
  if (options.endColumn !== undefined && options.durationColumn !== undefined)
    throw new ArgumentError("Pass endColumn or durationColumn, not both.");
  checkFinite("startTime", options.startTime ?? 0);
}
