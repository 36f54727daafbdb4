// The columns that mean something, known by their names in any letter case.
import { suggest } from "../../base/check.js";
import { FileError } from "../../base/errors.js";
import { describe, formatList } from "../../base/format.js";
import type { TimeUnits } from "../../series/index.js";
import { unitsPerSecond } from "../../series/time.js";
import type { TableOptions } from "./options.js";
import { atHeader, columnName, type Sheet, type Wanted } from "./sheet.js";

const ROLES = {
  time: /^(t|(spike|event|sample|elapsed)?(times?|timestamps?)|seconds|secs?)$/,
  unit: /^(unit|cluster|neuron|cell|id|key)s?(id|index)?$/,
  start: /^(t?start|begin|onset|from)s?(times?)?$/,
  end: /^(t?end|t?stop|offset|to)s?(times?)?$/,
  duration: /^(dur|durations?)$/,
};

export type Role = keyof typeof ROLES;

const UNITS: [RegExp, TimeUnits][] = [
  [/^(s|secs?|seconds?)$/, "s"],
  [/^(ms|msecs?|milliseconds?)$/, "ms"],
  [/^([uµμ]s|usecs?|microseconds?)$/, "us"],
];

const IN_BRACKETS = /[([]\s*(.*?)\s*[)\]]$/;

const fold = (name: string): string => name.toLowerCase().replace(/[\s_.-]+/g, "");

/** "Time (ms)" and "time_ms" are the time, in "ms". */
function parseName(name: string, role: Role): { suffix?: string } | undefined {
  if (ROLES[role].test(fold(name))) return {};
  const [, base, suffix] =
    /^(.+?)\s*[([]\s*(.*?)\s*[)\]]$/.exec(name) ?? /^(.+?)(?:\s+in)?[\s_/]+(\p{L}+)$/u.exec(name) ?? [];
  const isUnit =
    suffix !== undefined &&
    (/[)\]]$/.test(name) ||
      /^(min(utes?)?|h(ours?)?|ns|samples?|frames?)$/i.test(suffix) ||
      UNITS.some(([form]) => form.test(suffix.toLowerCase())));
  return isUnit && ROLES[role].test(fold(base!)) ? { suffix } : undefined;
}

export const playsRole = (name: string, roles: readonly Role[]): boolean => roles.some((role) => parseName(name, role));

export const sameName = (a: string, b: string): boolean => fold(a) === fold(b);

/** The column that the user named, or gave by position from 0. */
export function columnByName(table: Pick<Sheet, "names" | "width">, wanted: string | number): number {
  const names = table.names ?? [];
  const exact = typeof wanted === "number" ? wanted : names.indexOf(wanted);
  const column = exact >= 0 || typeof wanted === "number" ? exact : names.findIndex((name) => sameName(name, wanted));
  if (Number.isInteger(column) && column >= 0 && column < table.width) return column;
  throw new FileError(
    `it has no column ${describe(wanted)}. ${table.names ? suggest(String(wanted), names) : `Without a header, its columns are 0 to ${table.width - 1}.`}`,
  );
}

/** The column with a role: the one named by the option, or else the one whose name says so. */
export function findColumn(table: Sheet, role: Role, wanted: string | number | undefined): number | undefined {
  if (wanted !== undefined) return columnByName(table, wanted);
  const named = (table.names ?? []).flatMap((name, column) => (parseName(name, role) ? [column] : []));
  // Beside a column of seconds, one of dates or times of day is a note.
  const numeric = named.filter((column) => !table.stampColumns.includes(column));
  const matches = numeric.length > 0 ? numeric : named;
  if (matches.length <= 1) return matches[0];
  throw new FileError(
    `${atHeader(table)}both ${columnName(table, matches[0]!)} and ${columnName(table, matches[1]!)} could be the ${role}. Pass { ${role}Column }.`,
  );
}

/** The unit of a column of times: the option, or what its name or the row below that says, or seconds. */
function unitsOf(table: Sheet, column: number, given: TimeUnits | undefined): TimeUnits {
  if (given !== undefined) return given;
  const name = table.names?.[column] ?? "";
  const named = (["time", "start", "end", "duration"] as const)
    .map((role) => parseName(name, role)?.suffix)
    .find(Boolean);
  const suffix = named ?? IN_BRACKETS.exec(name)?.[1] ?? table.unitsRow?.[column]?.replace(/^[([]|[)\]]$/g, "");
  if (!suffix) return "s";
  const units = UNITS.find(([form]) => form.test(suffix.toLowerCase()))?.[1];
  if (units) return units;
  throw new FileError(
    `${columnName(table, column)} is in ${describe(suffix)}, and times can be in s, ms or us. If they are, pass { timeUnits }.`,
  );
}

/** Whether a name ends in a unit of time, as "Zeit (s)" does. */
export function hasTimeUnit(name: string): boolean {
  const suffix = IN_BRACKETS.exec(name)?.[1]?.toLowerCase();
  return suffix !== undefined && UNITS.some(([form]) => form.test(suffix));
}

export function missingColumn(table: Sheet, role: Role, otherwise = ""): FileError {
  const names = table.names ? `${atHeader(table)}none of ${formatList(table.names.map(describe))}` : "no column";
  return new FileError(`${names} is known as the ${role}. Pass { ${role}Column }${otherwise}.`);
}

/** What is wanted for `timeReader`, if there is a column of times, and for some other columns. */
export function withTimes(table: Sheet, column: number | undefined, { numbers, texts = [] }: Wanted): Wanted {
  if (column === undefined) return { numbers, texts };
  return table.stampColumns.includes(column)
    ? { numbers, texts: [column, ...texts] }
    : { numbers: [column, ...numbers], texts };
}

/** What divides a column of times to give seconds. */
export function ticksPerSecond(table: Sheet, column: number, { timeUnits }: TableOptions): number {
  const isInSeconds = table.stampColumns.includes(column) || table.durationColumns?.includes(column);
  return isInSeconds ? 1 : unitsPerSecond(unitsOf(table, column, timeUnits));
}

/** Reads a column of times as seconds. One that is missing is an error. */
export function timeReader(
  table: Sheet,
  column: number,
  options: TableOptions,
): (row: unknown, line: number) => number {
  const isStamped = table.stampColumns.includes(column);
  const perSecond = ticksPerSecond(table, column, options);
  return (row, line) => {
    const time = isStamped ? table.stamp(row, column, line) : table.number(row, column, line);
    if (Number.isFinite(time) || (options.kind === "intervals" && !Number.isNaN(time))) return time / perSecond;
    throw new FileError(`${table.rowNoun} ${line} has no time in ${columnName(table, column)}.`);
  };
}
