// Tables as files.
import { toBlob } from "tetrode/io";
import type { Table } from "../analyses/result.js";
import type { Columns } from "../data/types.js";

export function columnsOf(table: Table): Columns {
  if (!Array.isArray(table)) return table;
  return Object.fromEntries(
    Object.entries(table[0] ?? {}).map(([name, first]) => {
      const values = table.map((row) => row[name]!);
      return [name, typeof first === "number" ? Float64Array.from(values as number[]) : values];
    }),
  );
}

export const toCsv = (columns: Columns): Blob => toBlob(columns, "csv");

/** An array for each column. A slash in a name would make a folder. */
export function toNpz(columns: Columns): Blob {
  const named = Object.entries(columns).map(([name, values]) => [name.replaceAll("/", " per "), values]);
  return toBlob(Object.fromEntries(named), "npz");
}
