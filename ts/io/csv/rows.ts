// Text into rows of cells.
import Papa from "papaparse";
import { FileError } from "../../base/errors.js";
import { isNumber } from "./numbers.js";
import type { TextFile } from "./text-file.js";

export interface Row {
  cells: string[];
  /** Where it starts, from 1. */
  line: number;
}

/** As a delimiter, a space stands for any run of spaces and tabs. */
export const SPACES = " ";
const DELIMITERS = ["\t", ";", "|", ",", SPACES];

export function cleanCell(cell: string): string {
  const trimmed = cell.trim();
  return trimmed.startsWith('"') ? trimmed.replace(/^"([^"]*)"$/, "$1") : trimmed;
}

export const unclosedQuote = (line: number): FileError =>
  new FileError(`on line ${line}, a quotation mark is not closed where it should be.`);

/** The line on which rows stopped coming, and why, unless the text ended there. */
export interface End {
  line: number;
  cause?: "visitor" | "quote";
}

/**
 * Calls `visit` on each row, with its cells trimmed, until that returns true. Blank rows are passed over. A fault
 * in the quoting is an error, unless it is to be ignored, or is a quote left open at which to stop.
 */
export function forEachRow(
  text: string,
  delimiter: string,
  visit: (row: Row) => unknown,
  atOpenQuote: "refuse" | "stop" | "ignore",
  firstLine = 1,
): End {
  // A blank line goes first, so that Papa takes the first true one like any other.
  const lines = `\n${text}`;
  // The "# " before a header from numpy.savetxt is not a cell, so its space is made one that does not split.
  const source =
    delimiter === SPACES
      ? lines
          .replace(/[ \t]{2,}|\t/g, " ")
          .replace(/ \n ?|\n /g, "\n")
          .replace(/ $/, "")
          .replaceAll("\n# ", "\n#\u00a0")
      : lines;
  const end: End = { line: firstLine - 1 };
  let line = end.line;
  Papa.parse<string[]>(source, {
    delimiter,
    newline: "\n",
    // Papa's fast mode splits the whole text at once.
    fastMode: false,
    step({ data, errors: [fault] }, parser) {
      const row = { cells: data.map(cleanCell), line };
      end.line = line++;
      for (const cell of data) for (let at = cell.indexOf("\n"); at >= 0; at = cell.indexOf("\n", at + 1)) line += 1;
      if (fault?.code === "MissingQuotes" && atOpenQuote === "stop") end.cause = "quote";
      else if (fault && atOpenQuote !== "ignore") throw unclosedQuote(row.line);
      else if (row.cells.some((cell) => cell !== "") && visit(row) === true) end.cause = "visitor";
      if (end.cause) parser.abort();
    },
  });
  return end;
}

const SAMPLE_ROWS = 500;

/** A sample ends with the line that reaches this many characters. */
export const SAMPLE_LENGTH = 2 ** 20;

/** Up to `count` rows, from the text before `end`. */
function firstRows(text: string, end: number, delimiter: string, count: number): Row[] {
  const rows: Row[] = [];
  forEachRow(text.slice(0, end), delimiter, (row) => rows.push(row) >= count, "ignore");
  return rows;
}

export function sampleRows(text: string, delimiter: string): Row[] {
  const lineEnd = (from: number): number => {
    const at = text.indexOf("\n", from);
    return at < 0 ? text.length : at;
  };
  const end = lineEnd(SAMPLE_LENGTH);
  // Far less text usually has the rows. One more shows that the last of them was not cut short.
  let near = -1;
  for (let line = 0; line < 2 * SAMPLE_ROWS && near < end; line++) near = lineEnd(near + 1);
  const rows = near < end ? firstRows(text, near, delimiter, SAMPLE_ROWS + 1) : [];
  return rows.length > SAMPLE_ROWS ? rows.slice(0, SAMPLE_ROWS) : firstRows(text, end, delimiter, SAMPLE_ROWS);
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
export function detectDelimiter(text: string, decimalCommas: boolean, file: TextFile): string {
  // A comma can be both only if the numbers are quoted.
  const candidates = DELIMITERS.filter((delimiter) => delimiter !== "," || !decimalCommas || file.includes('",'));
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
