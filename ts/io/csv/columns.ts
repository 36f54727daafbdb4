// The columns that mean something, known by their names in any letter case.
import { suggest } from "../../base/check.js";
import { FileError } from "../../base/errors.js";
import { describe } from "../../base/format.js";
import type { TimeUnits } from "../../series/index.js";
import type { TextTable } from "./table.js";

const ROLES = {
  time: /^(t|(spike|event|sample|elapsed)?(times?|timestamps?)|seconds|secs?)$/,
  unit: /^(unit|cluster|neuron|cell|id|key)s?(id|index)?$/,
  start: /^(t?start|begin|onset|from)s?(times?)?$/,
  end: /^(t?end|t?stop|offset|to)s?(times?)?$/,
};

export type Role = keyof typeof ROLES;

const UNITS: [RegExp, TimeUnits][] = [
  [/^(s|secs?|seconds?)$/, "s"],
  [/^(ms|msecs?|milliseconds?)$/, "ms"],
  [/^([uµμ]s|usecs?|microseconds?)$/, "us"],
];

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
export function columnByName(table: TextTable, wanted: string | number): number {
  const names = table.names ?? [];
  const exact = typeof wanted === "number" ? wanted : names.indexOf(wanted);
  const column = exact >= 0 || typeof wanted === "number" ? exact : names.findIndex((name) => sameName(name, wanted));
  if (Number.isInteger(column) && column >= 0 && column < table.width) return column;
  throw new FileError(
    `it has no column ${describe(wanted)}. ${table.names ? suggest(String(wanted), names) : `Without a header, its columns are 0 to ${table.width - 1}.`}`,
  );
}

/** The column with a role: the one named by the option, or else the one whose name says so. */
export function findColumn(table: TextTable, role: Role, wanted: string | number | undefined): number | undefined {
  if (wanted !== undefined) return columnByName(table, wanted);
  const matches = (table.names ?? []).flatMap((name, column) => (parseName(name, role) ? [column] : []));
  if (matches.length <= 1) return matches[0];
  throw new FileError(
    `on line ${table.headerLine}, both ${table.nameOf(matches[0]!)} and ${table.nameOf(matches[1]!)} could be the ${role}. Pass { ${role}Column }.`,
  );
}

/** The unit of a column of times: the option, or what its name or the row below that says, or seconds. */
export function unitsOf(table: TextTable, column: number, given: TimeUnits | undefined): TimeUnits {
  if (given !== undefined) return given;
  const name = table.names?.[column] ?? "";
  const named = (["time", "start", "end"] as const).map((role) => parseName(name, role)?.suffix).find(Boolean);
  const suffix =
    named ?? /[([]\s*(.*?)\s*[)\]]$/.exec(name)?.[1] ?? table.unitsRow?.[column]?.replace(/^[([]|[)\]]$/g, "");
  if (!suffix) return "s";
  const units = UNITS.find(([form]) => form.test(suffix.toLowerCase()))?.[1];
  if (units) return units;
  throw new FileError(
    `${table.nameOf(column)} is in ${describe(suffix)}, and times can be in s, ms or us. If they are, pass { timeUnits }.`,
  );
}
