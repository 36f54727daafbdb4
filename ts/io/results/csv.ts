// A result as CSV in long form. All text is quoted and nothing else is, after a byte-order mark, without which Excel
// would not take the file for UTF-8. Such a file says what each cell is, so it is read back without any guess.
import { type DecimalMark, parseNumber } from "../csv/numbers.js";
import { guarded, unguarded } from "../csv/table.js";
import { inParts } from "../csv/write.js";
import { BYTES_PER_VALUE, checkSize } from "../limits.js";
import type { OpenFile } from "../source/source.js";
import { longTableOf } from "./long-form.js";
import { type Scalar, textOf } from "./parts.js";

const BYTE_ORDER_MARK = "\ufeff";

const quoted = (text: string): string => `"${guarded(text).replaceAll('"', '""')}"`;

/** pandas, R and MATLAB all read these spellings. */
function spell(value: number, decimal: DecimalMark): string {
  if (Object.is(value, -0)) return `-0${decimal}0`;
  if (Math.abs(value) === Infinity) return value > 0 ? "Inf" : "-Inf";
  // Without an exponent, readers would take it for an integer that is too large for them.
  const text = Math.abs(value) > Number.MAX_SAFE_INTEGER ? value.toExponential() : String(value);
  return decimal === "." ? text : text.replace(".", decimal);
}

export function writeCsvResult(result: unknown, delimiter: string, decimal: DecimalMark): Uint8Array[] {
  const { header, length, row } = longTableOf(result);
  const toCell = (value: Scalar): string => {
    if (typeof value === "number") return spell(value, decimal);
    if (value === null || value === undefined) return "";
    return typeof value === "boolean" ? String(value) : quoted(textOf(value));
  };
  // Readers pass over a blank line.
  const line = (cells: readonly Scalar[]): string => `${cells.map(toCell).join(delimiter) || "NaN"}\n`;
  return inParts(BYTE_ORDER_MARK + line(header), length, (rows) => rows.map((i) => line(row(i))).join(""));
}

const OPENING = new TextEncoder().encode(`${BYTE_ORDER_MARK}"`);
const BARE_NUMBER = /^(-?(\d+([.,]\d+)?(e[+-]\d+)?|Inf)|NaN)$/;
const BARE_WORDS = new Map([
  ["", null],
  ["true", true],
  ["false", false],
]);

/** Where the quoted cell that starts at `at` ends, or 0 if it does not. */
function endOfQuoted(text: string, at: number): number {
  let end = text.indexOf('"', at + 1) + 1;
  while (end > 0 && text[end] === '"') end = text.indexOf('"', end + 1) + 1;
  return end;
}

/** The columns, each with its name first, or undefined at anything that `writeCsvResult` would not have written. */
function parseColumns(text: string): Scalar[][] | undefined {
  const delimiter = text[endOfQuoted(text, 0)];
  const columns: Scalar[][] = [];
  let [at, rows, cells, hasBareCell] = [0, 0, 0, false];
  for (let column = 0; at < text.length; cells++) {
    let [end, value]: [number, Scalar] = [at, undefined];
    if (text[at] === '"') {
      end = endOfQuoted(text, at);
      if (end > 0) value = unguarded(text.slice(at + 1, end - 1).replaceAll('""', '"'));
    } else if (rows > 0) {
      while (end < text.length && text[end] !== delimiter && text[end] !== "\n") end++;
      const cell = text.slice(at, end);
      // "1.234" and "1,234" could have their digits grouped, unless the delimiter is one that goes with this mark.
      const mark = cell.includes(",") ? "," : ".";
      if (/^-?[1-9]\d{0,2}[.,]\d{3}$/.test(cell) && (mark === ",") !== (delimiter === ";")) return undefined;
      value = BARE_NUMBER.test(cell) ? parseNumber(cell, mark) : BARE_WORDS.get(cell);
      hasBareCell = true;
    }
    if (rows === 0) columns.push([]);
    if (value === undefined || !columns[column++]?.push(value)) return undefined;
    if (text[end] === "\n") {
      if (column < columns.length) return undefined;
      checkSize("Its table", cells * BYTES_PER_VALUE, "archive");
      [column, rows] = [0, rows + 1];
    } else if (text[end] !== delimiter || end + 1 >= text.length) return undefined;
    at = end + 1;
  }
  // Some programs quote every cell: numbers too, and the empty ones beside a title.
  const isNumeric = (cell: Scalar, row: number): boolean => row > 0 && BARE_NUMBER.test(cell as string);
  const isOthers = columns.some((column, i) => column.some(isNumeric) || (i > 0 && column[0] === ""));
  return hasBareCell || !isOthers ? columns : undefined;
}

/** An empty cell among numbers is NaN, as in any table. */
function withGapsAsNaN(cells: Scalar[]): Scalar[] {
  const isNumbers = cells.every((cell) => cell === null || typeof cell === "number");
  return isNumbers ? cells.map((cell) => cell ?? Number.NaN) : cells;
}

/** The names and the columns of a file in just the form that `writeCsvResult` gives, and otherwise undefined. */
export async function readCsvResult(file: OpenFile): Promise<[name: string, cells: Scalar[]][] | undefined> {
  const head = await file.head(OPENING.length);
  if (!OPENING.every((byte, i) => head[i] === byte)) return undefined;
  const columns = parseColumns(new TextDecoder().decode(await file.bytes(0, file.size, "its text", "text")));
  const named = columns?.map((cells): [string, Scalar[]] => [cells.shift() as string, withGapsAsNaN(cells)]);
  return named && new Set(named.map(([name]) => name)).size === named.length ? named : undefined;
}
