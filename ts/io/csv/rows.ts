// Text into rows of cells.
import Papa from "papaparse";
import { FileError } from "../../base/errors.js";
import { isNumber } from "./numbers.js";

export interface Row {
  cells: string[];
  /** Where it starts, from 1. */
  line: number;
}

/** As a delimiter, a space stands for any run of spaces and tabs. */
const SPACES = " ";
const DELIMITERS = ["\t", ";", "|", ",", SPACES];

/**
 * Calls `visit` on each row, with its cells trimmed, until that returns true. Blank rows are passed over. A fault
 * in the quoting is an error, unless the rows are only being sampled.
 */
export function forEachRow(text: string, delimiter: string, visit: (row: Row) => unknown, sampling = false): void {
  // The "# " before a header from numpy.savetxt is not a cell, so its space is made one that does not split.
  const source =
    delimiter === SPACES
      ? text
          .replace(/[ \t]+/g, " ")
          .replace(/^ | $/gm, "")
          .replace(/^# /gm, "#\u00a0")
      : text;
  let line = 1;
  Papa.parse<string[]>(source, {
    delimiter,
    newline: "\n",
    // Papa's fast mode splits the whole text at once.
    fastMode: false,
    step({ data, errors }, parser) {
      const row = { cells: data.map((cell) => cell.trim().replace(/^"([^"]*)"$/, "$1")), line };
      if (errors.length > 0 && !sampling)
        throw new FileError(`on line ${line}, a quotation mark is not closed where it should be.`);
      line += 1;
      for (const cell of data) for (let at = cell.indexOf("\n"); at >= 0; at = cell.indexOf("\n", at + 1)) line += 1;
      if (row.cells.some((cell) => cell !== "") && visit(row) === true) parser.abort();
    },
  });
}

const SAMPLE_ROWS = 500;

export function sampleRows(text: string, delimiter: string): Row[] {
  const rows: Row[] = [];
  const end = text.indexOf("\n", 2 ** 20);
  forEachRow(end < 0 ? text : text.slice(0, end), delimiter, (row) => rows.push(row) >= SAMPLE_ROWS, true);
  return rows;
}

/** The most common value. Of several, the one met last, since titles come before the data. */
export function mode(values: readonly number[]): number {
  const counts = new Map<number, number>();
  let best = 0;
  for (const value of values) {
    counts.set(value, (counts.get(value) ?? 0) + 1);
    if (counts.get(value)! >= (counts.get(best) ?? 0)) best = value;
  }
  return best;
}

/**
 * The delimiter that splits the most rows into the same number of cells, with numbers among them. Of equals, the
 * comma loses, since it may be a decimal mark, and spaces lose to all.
 */
export function detectDelimiter(text: string, decimalCommas: boolean): string {
  // A comma can be both only if the numbers are quoted.
  const candidates = DELIMITERS.filter((delimiter) => delimiter !== "," || !decimalCommas || text.includes('",'));
  const scores = candidates.map((delimiter) => {
    const rows = sampleRows(text, delimiter);
    const width = mode(rows.map(({ cells }) => cells.length));
    const regular = width > 1 ? rows.filter(({ cells }) => cells.length === width) : [];
    const numeric = regular.filter(({ cells }) => cells.some(isNumber));
    const texts = numeric.flatMap(({ cells }) => cells).filter((cell) => cell !== "" && !isNumber(cell));
    return {
      delimiter,
      rows: numeric.length,
      regular: regular.length,
      texts: texts.length / Math.max(1, numeric.length),
    };
  });
  const most = Math.max(...scores.map(({ rows }) => rows));
  const likely = scores.filter(({ rows, regular }) => (most > 0 ? rows >= 0.6 * most : regular > 0));
  const [first, ...others] = likely;
  // Commas inside a text column of a comma-separated file are quoted; other delimiters inside one are not.
  const better = others.find(
    (other) => other.delimiter !== SPACES && other.regular > first!.regular && other.texts <= first!.texts,
  );
  return (better ?? first)?.delimiter ?? (decimalCommas ? ";" : ",");
}
