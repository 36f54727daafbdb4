// Finds the table in a text file: its delimiter, decimal mark, header and columns.
import { positions } from "../../array/rows.js";
import { checkChoice, checkInteger, invalid } from "../../base/check.js";
import { FileError } from "../../base/errors.js";
import { describe } from "../../base/format.js";
import { DecimalEvidence, type DecimalMark, isMissing, isNumber, parseNumber } from "./numbers.js";
import { detectDelimiter, forEachRow, mode, type Row, sampleRows } from "./rows.js";

/** How a text file is laid out. Each is worked out from the file unless it is given. */
export interface DialectOptions {
  /** One character. A space stands for any run of spaces and tabs. */
  delimiter?: string;
  decimal?: DecimalMark;
  /** The line that names the columns, from 1, or false if there is none. */
  header?: number | false;
  /** Such as "windows-1250". Without it, text that is not UTF-8 or UTF-16 is taken as Windows-1252. */
  encoding?: string;
}

export const DIALECT_OPTIONS = ["delimiter", "decimal", "header", "encoding"] as const;

export function checkDialect({ delimiter, decimal, header }: DialectOptions): void {
  if (delimiter !== undefined && !(typeof delimiter === "string" && /^[^"\r\n]$/.test(delimiter)))
    throw invalid("delimiter", "one character", delimiter);
  if (decimal !== undefined) checkChoice("decimal", decimal, [".", ","]);
  if (header !== undefined && header !== false) checkInteger("header, unless false,", header, 1);
}

/** Text that a spreadsheet would take for a formula, or that has been guarded against that already. */
export const FORMULA = /^'*\s*[=+\-@]|^'*[\t\r]/;

const unguarded = (cell: string): string => (cell.startsWith("'") && FORMULA.test(cell) ? cell.slice(1) : cell);
const filled = ({ cells }: Row): number => cells.filter((cell) => cell !== "").length;
const usedWidth = ({ cells }: Row): number => cells.findLastIndex((cell) => cell !== "") + 1;

/** "# note" and "#note" are comments. "#DIV/0!" is a spreadsheet's error, and "#3" beside numbers is a label. */
function isComment({ cells }: Row): boolean {
  const [first = ""] = cells;
  return (
    /^#([\s#]|$)/.test(first) ||
    (first.startsWith("#") && !/^#[A-Z][A-Z/0]+[!?]?$/.test(first) && !cells.some(isNumber))
  );
}

/** Whether cells count 0, 1, 2, ..., as pandas names columns that have no names. */
const counts = (cells: readonly string[]): boolean => cells.length > 0 && cells.every((cell, i) => cell === String(i));

/** Splits the sample into the header, if there is one, and the first line of data. */
function findHeader(rows: readonly Row[], isKnownName: (name: string) => boolean): { header?: Row; firstLine: number } {
  const body = rows.slice(Math.floor(rows.length / 2)).filter((row) => !isComment(row));
  const numeric = positions(Math.max(0, ...body.map(usedWidth))).filter((column) => {
    const cells = body.map((row) => row.cells[column] ?? "").filter((cell) => !isMissing(cell));
    return cells.length > 0 && 2 * cells.filter(isNumber).length >= cells.length;
  });
  const cellsOf = (row: Row): string[] => numeric.map((column) => row.cells[column] ?? "");
  const isData = (row: Row): boolean =>
    cellsOf(row).some(isNumber) && cellsOf(row).every((cell) => isNumber(cell) || isMissing(cell));
  const isNamed = (row: Row): boolean =>
    row.cells.some((cell) => isKnownName(cell.replace(/^#\s*/, ""))) ||
    (row === rows[0] && row.cells[0] === "" && counts(row.cells.slice(1)));
  const wide = (row: Row): boolean =>
    filled(row) >= Math.min(2, Math.max(1, numeric.length)) && usedWidth(row) > (numeric.at(-1) ?? 0);

  const first = rows.findIndex((row) => isData(row) && !isNamed(row));
  const before = first < 0 ? rows : rows.slice(0, first);
  const header =
    before.findLast((row) => wide(row) && isNamed(row)) ??
    before.findLast((row) => wide(row) && !cellsOf(row).some(isNumber));
  // What lies between is a row of units, or else damaged data, which must not be passed over.
  const damaged = before.find(
    (row) => row.line > (header?.line ?? 0) && !isComment(row) && cellsOf(row).some(isNumber) && (header || wide(row)),
  );
  return { header, firstLine: damaged?.line ?? rows[first]?.line ?? Infinity };
}

export class TextTable {
  /** The trimmed names, or undefined if the file has no header. */
  readonly names: readonly string[] | undefined;
  readonly width: number;
  /** A row between the header and the data, which gives the columns' units. */
  readonly unitsRow: readonly string[] | undefined;
  /** The columns whose first rows hold text and no numbers. */
  readonly textColumns: readonly number[];
  /** The first line of data, if it could just as well be a header of numbers. */
  readonly doubtfulLine: number | undefined;
  readonly #text: string;
  readonly #delimiter: string;
  readonly #decimal: DecimalMark;
  readonly #firstLine: number;
  readonly #header: Row | undefined;

  /** `isKnownName` says which column names mean something to the caller, and so mark a header. */
  constructor(whole: string, options: DialectOptions, isKnownName: (name: string) => boolean) {
    // Excel's way of naming the delimiter. The line stays, blank, so that the others keep their numbers.
    const declared = /^"?sep=(.)"?[ ;,\t]*$/im.exec(whole.slice(0, 20));
    this.#text = declared?.index === 0 ? whole.slice(declared[0].length) : whole;
    this.#delimiter =
      options.delimiter ??
      (declared?.index === 0 ? declared[1]! : detectDelimiter(this.#text, options.decimal === ","));
    const rows = sampleRows(this.#text, this.#delimiter);
    if (rows.length === 0) throw new FileError("it is empty.");

    const { header: line } = options;
    const found =
      line === undefined
        ? findHeader(rows, isKnownName)
        : { header: rows.find((row) => row.line === line), firstLine: (line || 0) + 1 };
    if (line && !found.header) throw new FileError(`line ${line}, the header, is blank or beyond the first 500 rows.`);
    [this.#header, this.#firstLine] = [found.header, found.firstLine];
    const data = rows.filter((row) => row.line >= this.#firstLine && !isComment(row));
    this.width = found.header
      ? usedWidth(found.header)
      : mode(data.map(({ cells }) => cells.length)) - Number(data.every(({ cells }) => cells.at(-1) === ""));
    this.names = found.header?.cells
      .slice(0, this.width)
      .map((cell, i) => unguarded(i === 0 ? cell.replace(/^#\s*(?=\p{L})/u, "") : cell));
    this.textColumns = positions(this.width).filter((column) => {
      const cells = data.map((row) => row.cells[column] ?? "").filter((cell) => !isMissing(cell));
      return cells.length > 0 && !cells.some((cell) => (/\d/.test(cell) && !/\p{L}{2}/u.test(cell)) || isNumber(cell));
    });
    this.doubtfulLine =
      line === undefined && !found.header && this.width > 1 && counts(data[0]?.cells ?? []) ? data[0]!.line : undefined;
    const below = rows.find(
      (row) => row.line > (found.header?.line ?? Infinity) && row.line < this.#firstLine && !isComment(row),
    );
    this.unitsRow = below?.cells.map((cell) => (/^[-=_\s]*$/.test(cell) ? "" : cell));
    if (!found.header && options.delimiter === undefined && line === undefined) this.#refuseSplitNumbers(rows, data);
    this.#decimal = options.decimal ?? this.#findDecimal();
  }

  /** One name above rows such as "1,5" is a title above two columns, or the header of one with decimal commas. */
  #refuseSplitNumbers(rows: readonly Row[], data: readonly Row[]): void {
    const above = rows.findLast((row) => row.line < this.#firstLine);
    if (this.#delimiter !== "," || this.width !== 2 || above?.cells.length !== 1) return;
    if (!data.every(({ cells }) => /^[+-]?\d+(,\d+)?$/.test(cells.join()))) return;
    throw new FileError(
      `line ${data[0]!.line} could be two numbers, or one with a decimal comma. Pass { delimiter: "," } or { decimal: "," }.`,
    );
  }

  #findDecimal(): DecimalMark {
    const evidence = new DecimalEvidence();
    this.#scan(({ cells, line }) => {
      for (const cell of cells) evidence.add(cell, line);
      return evidence.settled;
    });
    return evidence.decide(this.#delimiter);
  }

  #scan(visit: (row: Row) => unknown): void {
    // Files that were joined end to end repeat their header.
    const repeatsHeader = ({ cells }: Row): boolean =>
      cells.every((cell, i) => cell === this.#header?.cells[i]) && !cells.every(isNumber);
    forEachRow(
      this.#text,
      this.#delimiter,
      (row) => row.line >= this.#firstLine && !isComment(row) && !repeatsHeader(row) && visit(row),
    );
  }

  get headerLine(): number | undefined {
    return this.#header?.line;
  }

  /** How messages refer to a column. */
  nameOf(column: number): string {
    return this.names?.[column] ? `column ${describe(this.names[column])}` : `column ${column + 1}`;
  }

  /** Visits the data. A row may leave out empty cells at its end, unless the file stops in the middle of it. */
  forEachRow(visit: (cells: readonly string[], line: number) => void): void {
    let last: Row | undefined;
    this.#scan((row) => {
      if (usedWidth(row) > this.width) {
        throw new FileError(
          `line ${row.line} has ${usedWidth(row)} cells, and the table ${this.width} columns. If the file was misread, pass delimiter, decimal or header.`,
        );
      }
      last = row;
      visit(row.cells, row.line);
    });
    if (last && last.cells.length < this.width && !/\n\s*$/.test(this.#text.slice(-100))) {
      throw new FileError(
        `it is truncated: line ${last.line} stops after ${last.cells.length} of ${this.width} cells.`,
      );
    }
  }

  /** A cell's number. `advice` follows the message if it is not one. */
  number(cells: readonly string[], column: number, line: number, advice = ""): number {
    const value = parseNumber(cells[column] ?? "", this.#decimal);
    if (value !== undefined) return value;
    const mark = isNumber(cells[column]!)
      ? ` with "${this.#decimal}" as the decimal mark. Pass { decimal } if it is the other.`
      : `.${advice}`;
    throw new FileError(`on line ${line}, ${describe(cells[column])} in ${this.nameOf(column)} is not a number${mark}`);
  }

  /** A column as numbers or booleans if all its cells are, and otherwise as text. */
  values(cells: readonly string[]): unknown[] {
    const numbers = cells.map((cell) => parseNumber(cell, this.#decimal));
    // Text such as "007", or an id of twenty digits, would not survive as a number.
    const exact = !cells.some((cell) => /^[+-]?(0\d+|\d{16,})$/.test(cell));
    if (exact && !numbers.includes(undefined) && cells.some((cell) => /^(nan|.*\d.*)$/i.test(cell))) return numbers;
    if (cells.every((cell) => /^(true|false)$/i.test(cell))) return cells.map((cell) => cell.toLowerCase() === "true");
    return cells.map(unguarded);
  }
}
