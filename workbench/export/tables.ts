// Tables as files.
import { zipSync } from "fflate";
import Papa from "papaparse";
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

/** Text that a spreadsheet would take for a formula gets an apostrophe. A number that is text, such as "-1", is safe. */
const FORMULA = /^(?!-?[\d.]+$)[=+\-@\t\r]/;

export function toCsv(columns: Columns): Blob {
  const lists = Object.values(columns);
  const data = Array.from(lists[0] ?? [], (_, row) => lists.map((values) => values[row]));
  const text = Papa.unparse({ fields: Object.keys(columns), data }, { escapeFormulae: FORMULA, newline: "\n" });
  return new Blob([`${text}\n`], { type: "text/csv" });
}

const NPY_MAGIC = [0x93, ...new TextEncoder().encode("NUMPY"), 1, 0];
const NPY_ALIGNMENT = 64;

/** An NPY file of NumPy's fixed-width text, which needs no pickle. */
function textAsNpy(texts: readonly string[]): Blob {
  const letters = texts.map((text) => Array.from(text, (letter) => letter.codePointAt(0)!));
  const width = letters.reduce((most, { length }) => Math.max(most, length), 1);
  const codes = new Uint32Array(texts.length * width);
  for (const [row, own] of letters.entries()) codes.set(own, row * width);
  const fields = `{'descr': '<U${width}', 'fortran_order': False, 'shape': (${texts.length},), }`;
  const before = NPY_MAGIC.length + Uint16Array.BYTES_PER_ELEMENT;
  const length = Math.ceil((before + fields.length + 1) / NPY_ALIGNMENT) * NPY_ALIGNMENT - before;
  return new Blob([Uint8Array.from(NPY_MAGIC), Uint16Array.of(length), `${fields.padEnd(length - 1)}\n`, codes]);
}

/** An array for each column. */
export async function toNpz(columns: Columns): Promise<Blob> {
  const files: Record<string, Uint8Array> = {};
  for (const [name, values] of Object.entries(columns)) {
    const blob = typeof values[0] === "string" ? textAsNpy(values as string[]) : toBlob(values as Float64Array, "npy");
    files[`${name.replaceAll("/", " per ")}.npy`] = new Uint8Array(await blob.arrayBuffer());
  }
  return new Blob([zipSync(files, { level: 1 }) as Uint8Array<ArrayBuffer>]);
}
