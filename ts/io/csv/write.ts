import Papa from "papaparse";
import { positions } from "../../array/rows.js";
import { formatList } from "../../base/format.js";
import { warn } from "../../base/warnings.js";
import { IntervalSet, Ts, TsdFrame, type TsdTensor, TsGroup } from "../../series/index.js";
import type { Saved } from "../pynapple/read.js";
import type { DecimalMark } from "./numbers.js";
import { FORMULA, guarded } from "./table.js";

interface Sheet {
  header: readonly unknown[];
  length: number;
  row(index: number): unknown[];
}

/** What a table of a series or a group has no place for. */
export function lostInTable(value: Saved): string[] {
  if (value instanceof IntervalSet) return [];
  const info = value instanceof TsdFrame || value instanceof TsGroup ? value.info.names : [];
  const units = value instanceof TsGroup ? value.values() : [];
  return [
    ...(info.length > 0 ? [`the metadata ${formatList(info)}`] : []),
    ...(value.timeSupport.length > 1 ? ["the epochs"] : []),
    ...(units.some((unit) => unit.length === 0) ? ["the units without spikes"] : []),
    ...(units.some((unit) => !(unit instanceof Ts)) ? ["the members' values"] : []),
  ];
}

type Tabular = Exclude<Saved, TsdTensor>;

function sheetOf(value: Tabular): Sheet {
  if (value instanceof IntervalSet) {
    const columns = [...value.info.columns.values()];
    const row = (i: number): unknown[] => [value.start[i], value.end[i], ...columns.map((column) => column[i])];
    return { header: ["start", "end", ...value.info.names], length: value.length, row };
  }
  if (value instanceof TsGroup) {
    const { t, data, length } = value.toTsd();
    return { header: ["unit", "time"], length, row: (i) => [data[i], t[i]] };
  }
  const { t, length } = value;
  if (value instanceof Ts) return { header: ["time"], length, row: (i) => [t[i]] };
  const { data, width } = value;
  const header = ["time", ...(value instanceof TsdFrame ? value.columns : ["value"])];
  return { header, length, row: (i) => [t[i], ...data.subarray(i * width, (i + 1) * width)] };
}

/** Only text is given as a string, so that only text is quoted. */
function toCell(value: unknown, decimal: DecimalMark): unknown {
  if (typeof value === "number" && decimal === ",") return { toString: () => String(value).replace(".", ",") };
  const cell =
    typeof value === "object" && value !== null && !(value instanceof Date)
      ? JSON.stringify(ArrayBuffer.isView(value) ? [...(value as Float64Array)] : value)
      : value;
  return typeof cell === "string" ? guarded(cell) : cell;
}

const ROWS_AT_ONCE = 10_000;

/** A header and `length` rows in UTF-8. They are written some at a time, since the whole may be too long for a string. */
export function inParts(header: string, length: number, lines: (rows: number[]) => string): Uint8Array[] {
  const parts = [new TextEncoder().encode(header)];
  for (let first = 0; first < length; first += ROWS_AT_ONCE) {
    const rows = positions(Math.min(ROWS_AT_ONCE, length - first)).map((i) => first + i);
    parts.push(new TextEncoder().encode(lines(rows)));
  }
  return parts;
}

/** A table in UTF-8, in parts. Text that a spreadsheet would run as a formula gets an apostrophe before it. */
export function writeCsv(value: Tabular, delimiter: string, decimal: DecimalMark): Uint8Array[] {
  const [{ header, length, row }, lost] = [sheetOf(value), lostInTable(value)];
  if (lost.length > 0) warn("METADATA_DROPPED", `A table has no place for ${lost.join(" or ")}; NPZ keeps more.`);
  const settings = {
    delimiter,
    newline: "\n",
    quotes: (cell: unknown) => typeof cell === "string" && (/[,;\t|]/.test(cell) || FORMULA.test(cell)),
  };
  const lines = (rows: readonly (readonly unknown[])[]): string =>
    `${Papa.unparse(
      rows.map((cells) => cells.map((cell) => toCell(cell, decimal))),
      settings,
    )}\n`;
  return inParts(lines([header]), length, (rows) => lines(rows.map(row)));
}
