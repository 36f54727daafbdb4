// Finds the table in a text file: its delimiter, decimal mark, header and columns.
import { positions } from "../../array/rows.js";
import { checkChoice, checkInteger, invalid } from "../../base/check.js";
import { FileError } from "../../base/errors.js";
import { describe } from "../../base/format.js";
import { columnName, type Sheet } from "../table/sheet.js";
import { cycleOf, isStamp, parseStamp } from "../table/stamps.js";
import { counts, findHeader, isComment, usedWidth } from "./header.js";
import { joinLevels } from "./levels.js";
import { DecimalEvidence, type DecimalMark, isMissing, isNumber, parseNumber } from "./numbers.js";
import { detectDelimiter, forEachRow, mode, type Row, sampleRows } from "./rows.js";

/** How a text file is laid out. Each is worked out from the file unless it is given. */
export interface DialectOptions {
  /** One character. A space stands for any run of spaces and tabs. */
  delimiter?: string;
  /** The mark before a number's fraction: "." or ",". */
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

export class TextTable implements Sheet<string> {
  readonly rowNoun = "line";
  readonly names: readonly string[] | undefined;
  readonly width: number;
  readonly unitsRow: readonly string[] | undefined;
  readonly textColumns: readonly number[];
  readonly stampColumns: readonly number[];
  readonly doubtfulLine: number | undefined;
  readonly countsFrames: boolean | undefined;
  readonly columnInfo: Record<string, string[]> | undefined;
  /** The columns whose cells may show the decimal mark. */
  readonly #measured: readonly number[];
  /** By column, the stamp that was read last. */
  readonly #latest = new Map<number, number>();
  readonly #text: string;
  readonly #delimiter: string;
  readonly #decimal: DecimalMark;
  readonly #firstLine: number;
  readonly #header: Row | undefined;

  /**
   * `isKnownName` says which column names mean something to the caller, and so mark a header. A column that fails
   * `isMeasure` may hold labels such as "1,2", and so says nothing of the decimal mark.
   */
  constructor(
    whole: string,
    options: DialectOptions,
    isKnownName: (name: string) => boolean,
    isMeasure: (name: string) => boolean = () => true,
  ) {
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
    const { header } = found;
    const above = header && line === undefined ? rows.filter((row) => row.line < header.line && !isComment(row)) : [];
    const levels = header && joinLevels(header, above, this.width);
    [this.countsFrames, this.columnInfo] = [levels?.countsFrames, levels?.columnInfo];
    this.names = (levels?.names ?? header?.cells.slice(0, this.width))?.map((cell, i) =>
      unguarded(i === 0 ? cell.replace(/^#\s*(?=\p{L})/u, "") : cell),
    );
    const columnsWhere = (test: (cells: string[]) => boolean): number[] =>
      positions(this.width).filter((column) => {
        const cells = data.map((row) => row.cells[column] ?? "").filter((cell) => !isMissing(cell));
        return cells.length > 0 && test(cells);
      });
    const areStamps = (cells: string[]): boolean => cells.some(isStamp) && !cells.some(isNumber);
    this.stampColumns = columnsWhere(areStamps);
    this.textColumns = columnsWhere(
      (cells) =>
        areStamps(cells) || !cells.some((cell) => (/\d/.test(cell) && !/\p{L}{2}/u.test(cell)) || isNumber(cell)),
    );
    this.#measured = positions(this.width).filter((column) => isMeasure(this.names?.[column] ?? ""));
    this.doubtfulLine =
      line === undefined && !found.header && this.width > 1 && counts(data[0]?.cells ?? []) ? data[0]!.line : undefined;
    const below = rows.find(
      (row) => row.line > (found.header?.line ?? Infinity) && row.line < this.#firstLine && !isComment(row),
    );
    // Under several levels, pandas gives the name of its index a row of its own.
    const namesIndex = levels && this.names && below && usedWidth(below) === 1;
    if (namesIndex) this.names = this.names!.with(0, below.cells[0]!);
    this.unitsRow = namesIndex ? undefined : below?.cells.map((cell) => (/^[-=_\s]*$/.test(cell) ? "" : cell));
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
      for (const column of this.#measured) evidence.add(cells[column] ?? "", line);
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

  number(cells: readonly string[], column: number, line: number, advice = ""): number {
    const value = parseNumber(cells[column] ?? "", this.#decimal);
    if (value !== undefined) return value;
    const mark = isNumber(cells[column]!)
      ? ` with "${this.#decimal}" as the decimal mark. Pass { decimal } if it is the other.`
      : `.${advice}`;
    throw new FileError(
      `on line ${line}, ${describe(cells[column])} in ${columnName(this, column)} is not a number${mark}`,
    );
  }

  /** A time of day has no date, so one that has started again at 0 would be sorted to the front. */
  stamp(cells: readonly string[], column: number, line: number): number {
    const cell = cells[column] ?? "";
    const refuse = (why: string): FileError =>
      new FileError(`on line ${line}, ${describe(cell)} in ${columnName(this, column)} ${why}.`);
    const time = isMissing(cell) ? Number.NaN : parseStamp(cell);
    if (typeof time === "string") throw refuse(time);
    if (time < this.#latest.get(column)! - cycleOf(cell) / 2)
      throw refuse("has started again from 0. Save the column with its dates, or in seconds");
    this.#latest.set(column, time);
    return time;
  }

  /** A column as numbers or booleans if all its cells are, and otherwise as text. */
  values(given: readonly (string | undefined)[], column: number): unknown[] {
    const cells = given.map((cell) => cell ?? "");
    const numbers = cells.map((cell) => parseNumber(cell, this.#decimal));
    const isList =
      !this.#measured.includes(column) && this.#decimal === "." && cells.some((cell) => cell.includes(","));
    // Text such as "007", or an id of twenty digits, would not survive as a number.
    const exact = !isList && !cells.some((cell) => /^[+-]?(0\d+|\d{16,})$/.test(cell));
    if (exact && !numbers.includes(undefined) && cells.some((cell) => /^(nan|.*\d.*)$/i.test(cell))) return numbers;
    if (cells.every((cell) => /^(true|false)$/i.test(cell))) return cells.map((cell) => cell.toLowerCase() === "true");
    return cells.map(unguarded);
  }
}
