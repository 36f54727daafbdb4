import { joinArrays, positions } from "../../array/rows.js";
import { FileError } from "../../base/errors.js";
import type { TsGroup } from "../../series/index.js";
import { groupOf } from "../recording/edges.js";
import { findColumn, missingColumn, timeReader, withTimes } from "./columns.js";
import { Growing } from "./growing.js";
import type { TableOptions } from "./options.js";
import { isIndex, type Sheet } from "./sheet.js";

/** Two columns of whole numbers are a unit and a time unless the "units" are the more varied, or the larger. */
function refuseSwapped(units: ReadonlyMap<number, Float64Array>): void {
  const times = new Set(joinArrays(Float64Array, [...units.values()]));
  if (units.size === 0 || ![...times].every(Number.isInteger) || times.size > units.size) return;
  const largest = (values: Iterable<number>): number => [...values].reduce((a, b) => Math.max(a, b));
  if (times.size < units.size || largest(units.keys()) > largest(times))
    throw new FileError(
      "it has no header, and its first column looks more like times than its second. Pass { timeColumn: 0 } or { timeColumn: 1 }.",
    );
}

export function readSpikes(table: Sheet, options: TableOptions): TsGroup {
  const others = (taken: number | undefined): number[] =>
    positions(table.width).filter((column) => column !== taken && !isIndex(table, column));
  let unitColumn = findColumn(table, "unit", options.unitColumn);
  const timeColumn =
    findColumn(table, "time", options.timeColumn) ??
    (!table.names && table.width <= 2 ? others(unitColumn).at(-1) : undefined);
  if (timeColumn === undefined) throw missingColumn(table, "time");
  if (unitColumn === undefined && !table.names && table.width === 2) unitColumn = others(timeColumn)[0];
  if (unitColumn === undefined && others(timeColumn).length > 0) throw missingColumn(table, "unit");

  const readTime = timeReader(table, timeColumn, options);
  const trains = new Map<unknown, { times: Growing; line: number }>();
  const visit = (row: unknown, line: number): void => {
    const label = unitColumn === undefined ? 0 : (table.cell(row, unitColumn) ?? "");
    if (label === "") throw new FileError(`${table.rowNoun} ${line} has no unit.`);
    if (!trains.has(label)) trains.set(label, { times: new Growing(), line });
    trains.get(label)!.times.push(readTime(row, line));
  };
  table.forEachRow(
    visit,
    withTimes(table, timeColumn, { numbers: [], texts: unitColumn === undefined ? [] : [unitColumn] }),
  );

  const labels = unitColumn === undefined ? [...trains.keys()] : table.values([...trains.keys()], unitColumn);
  const fraction = labels.findIndex((label) => typeof label === "number" && !Number.isSafeInteger(label));
  if (fraction >= 0) {
    throw new FileError(
      `on ${table.rowNoun} ${[...trains.values()][fraction]!.line}, the unit is ${labels[fraction]}. If that is a time, pass { timeColumn, unitColumn }.`,
    );
  }
  // Units with names are numbered in the order of those. "1" and "1.0" are one unit.
  const names = typeof labels[0] === "number" ? undefined : labels.map(String).sort();
  const units = new Map<number, Float64Array>();
  for (const [i, { times }] of [...trains.values()].entries()) {
    const key = names ? names.indexOf(String(labels[i])) : (labels[i] as number);
    units.set(key, joinArrays(Float64Array, [units.get(key) ?? [], times.finish()]).sort());
  }
  if (!table.names && table.width === 2 && !names && (options.timeColumn ?? options.unitColumn) === undefined)
    refuseSwapped(units);
  const group = groupOf(units);
  return names?.length ? group.setInfo({ unit: names }) : group;
}
