// Finds the table in a text file: its delimiter, decimal mark, header and columns.
import { positions } from "../../array/rows.js";
import { checkChoice, checkInteger, invalid } from "../../base/check.js";
import { FileError } from "../../base/errors.js";
import { describe } from "../../base/format.js";
import { checkSize } from "../limits.js";
import type { Growing } from "../table/growing.js";
import type { TableOptions } from "../table/options.js";
import { columnName, type Run, type Sheet, type Wanted } from "../table/sheet.js";
import { cycleOf, isStamp, parseStamp } from "../table/stamps.js";
import { counts, findHeader, isComment, usedWidth } from "./header.js";
import { joinLevels } from "./levels.js";
import { DecimalEvidence, type DecimalMark, isMissing, isNumber, parseNumber } from "./numbers.js";
import { PlainRow } from "./plain-rows.js";
import { detectDelimiter, mode, type Row, SAMPLE_LENGTH, sampleRows } from "./rows.js";
import { type Layout, scan } from "./scan.js";
import { TextFile } from "./text-file.js";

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

export const guarded = (text: string): string => (FORMULA.test(text) ? `'${text}` : text);

export const unguarded = (cell: string): string => (cell.startsWith("'") && FORMULA.test(cell) ? cell.slice(1) : cell);

/** Excel names the delimiter within this many characters of the start. */
const DECLARATION_LENGTH = 20;

export type TextRow = readonly string[] | PlainRow;

export class TextTable implements Sheet<string, TextRow> {
  readonly rowNoun = "line";
  readonly names: readonly string[] | undefined;
  readonly width: number;
  readonly expectedRows: number;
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
  readonly #layout: Layout;
  readonly #decimal: DecimalMark;
  readonly #firstLine: number;
  readonly #header: Row | undefined;

  /**
   * `isKnownName` says which column names mean something to the caller, and so mark a header. A column that fails
   * `isMeasure` may hold labels such as "1,2", and so says nothing of the decimal mark.
   */
  constructor(
    source: TextFile | string,
    options: DialectOptions & Pick<TableOptions, "kind">,
    isKnownName: (name: string) => boolean,
    isMeasure: (name: string) => boolean = () => true,
  ) {
    const file = typeof source === "string" ? TextFile.of(source) : source;
    const head = file.head(DECLARATION_LENGTH + SAMPLE_LENGTH);
    // Excel's way of naming the delimiter. The line stays, blank, so that the others keep their numbers.
    const declared = /^"?sep=(.)"?[ ;,\t]*$/im.exec(head.slice(0, DECLARATION_LENGTH));
    const skipped = declared?.index === 0 ? declared[0].length : 0;
    const text = head.slice(skipped);
    const delimiter =
      options.delimiter ?? (skipped > 0 ? declared![1]! : detectDelimiter(text, options.decimal === ",", file));
    this.#layout = { file, delimiter, skipped };
    const rows = sampleRows(text, delimiter);
    if (rows.length === 0) throw new FileError("it is empty.");

    const { header: line } = options;
    const found =
      line === undefined
        ? findHeader(rows, isKnownName, options.kind === "table")
        : { header: rows.find((row) => row.line === line), firstLine: (line || 0) + 1 };
    if (line && !found.header) throw new FileError(`line ${line}, the header, is blank or beyond the first 500 rows.`);
    [this.#header, this.#firstLine] = [found.header, found.firstLine];
    const data = rows.filter((row) => row.line >= this.#firstLine && !isComment(row));
    this.width = found.header
      ? usedWidth(found.header)
      : mode(data.map(({ cells }) => cells.length)) - Number(data.every(({ cells }) => cells.at(-1) === ""));
    // Lines may be blank, but a full row has a byte for each cell.
    this.expectedRows = Math.max(
      0,
      Math.min(file.lines - this.#firstLine + 1, Math.ceil(file.size / Math.max(1, this.width))),
    );
    const { header } = found;
    const above = header && line === undefined ? rows.filter((row) => row.line < header.line && !isComment(row)) : [];
    const levels = header && joinLevels(header, above, this.width);
    [this.countsFrames, this.columnInfo] = [levels?.countsFrames, levels?.columnInfo];
    this.names = (levels?.names ?? header?.cells.slice(0, this.width))?.map((cell, i) =>
      unguarded(i === 0 ? cell.replace(/^#\s*(?=\p{L})/u, "") : cell),
    );
    const filled = positions(this.width).map((column) =>
      data.map((row) => row.cells[column] ?? "").filter((cell) => !isMissing(cell)),
    );
    const columnsWhere = (test: (cells: string[]) => boolean): number[] =>
      positions(this.width).filter((column) => filled[column]!.length > 0 && test(filled[column]!));
    const areStamps = (cells: string[]): boolean => !cells.some(isNumber) && cells.some(isStamp);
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
    if (this.#layout.delimiter !== "," || this.width !== 2 || above?.cells.length !== 1) return;
    if (!data.every(({ cells }) => /^[+-]?\d+(,\d+)?$/.test(cells.join()))) return;
    throw new FileError(
      `line ${data[0]!.line} could be two numbers, or one with a decimal comma. Pass { delimiter: "," } or { decimal: "," }.`,
    );
  }

  #findDecimal(): DecimalMark {
    const evidence = new DecimalEvidence();
    const visit = (row: TextRow, line: number): boolean => {
      for (const column of this.#measured) {
        // Given no mark, the kernel reads only numbers that have none, and those show nothing.
        if (!(row instanceof PlainRow) || Number.isNaN(row.number(column))) evidence.add(this.cell(row, column), line);
      }
      return evidence.settled;
    };
    const row = new PlainRow(this.width, { numbers: this.#measured }, this.#layout.delimiter, undefined);
    this.#scan(visit, row, () => undefined);
    return evidence.decide(this.#layout.delimiter);
  }

  /** Visits the rows of data until that returns true. Those that are plain come as `row`, if it is given. */
  #scan(
    visit: (row: TextRow, line: number) => unknown,
    row: PlainRow | undefined,
    visitRun?: (run: Run) => void,
  ): void {
    const names = this.#header?.cells ?? [];
    // Files that were joined end to end repeat their header.
    const repeatsHeader = ({ cells }: Row): boolean =>
      cells.every((cell, i) => cell === names[i]) && !cells.every(isNumber);
    const isData = (row: Row): boolean => row.line >= this.#firstLine && !isComment(row) && !repeatsHeader(row);

    // The first cell is nearly always enough to tell that a row is no header, comment or blank.
    const namesAsNumbers = ([".", ","] as const).map((mark) => parseNumber(names[0] ?? "", mark) ?? Number.NaN);
    const isSurelyData = (row: PlainRow): boolean => {
      const number = row.number(0);
      if (!Number.isNaN(number)) return number !== namesAsNumbers[0] && number !== namesAsNumbers[1];
      const first = row.text(0);
      return first !== names[0] && !first.startsWith("#") && (first !== "" || row.hasNumber);
    };
    const takesRuns = visitRun !== undefined && namesAsNumbers.every(Number.isNaN);
    scan(this.#layout, {
      visit: (row) => isData(row) && visit(row.cells, row.line),
      plain: row && {
        row,
        accepts: (line) => line >= this.#firstLine && isSurelyData(row),
        visit: (line) => visit(row, line),
        takeAfter(line) {
          const run = takesRuns ? row.runAfter(line) : undefined;
          if (run) visitRun!(run);
          return run?.rows ?? 0;
        },
      },
    });
  }

  get headerLine(): number | undefined {
    return this.#header?.line;
  }

  /** Visits the data. A row may leave out empty cells at its end, unless the file stops in the middle of it. */
  forEachRow(visit: (cells: readonly string[], line: number) => void): void;
  forEachRow(visit: (row: TextRow, line: number) => void, wanted?: Wanted): void;
  forEachRow(visit: (row: never, line: number) => void, wanted?: Wanted): void {
    const { file, delimiter } = this.#layout;
    // A reader that keeps its rows holds all of the text.
    if (!wanted) checkSize("its text", file.size, "text");
    let [lastLine, lastWidth] = [0, this.width];
    const check = (row: TextRow, line: number): void => {
      if (!(row instanceof PlainRow) && usedWidth({ cells: row }) > this.width) {
        throw new FileError(
          `line ${line} has ${usedWidth({ cells: row })} cells, and the table ${this.width} columns. If the file was misread, pass delimiter, decimal or header.`,
        );
      }
      lastLine = line;
      lastWidth = row.length;
      visit(row as never, line);
    };
    const visitRun = (run: Run): void => {
      lastWidth = this.width;
      wanted!.visitRun!(run);
    };
    const row = wanted && new PlainRow(this.width, wanted, delimiter, this.#decimal);
    this.#scan(check, row, wanted?.visitRun && visitRun);
    if (lastWidth < this.width && !file.endsInLineFeed)
      throw new FileError(`it is truncated: line ${lastLine} stops after ${lastWidth} of ${this.width} cells.`);
  }

  cell(row: TextRow, column: number): string {
    return row instanceof PlainRow ? row.text(column) : (row[column] ?? "");
  }

  number(row: TextRow, column: number, line: number, advice = ""): number {
    const plain = row instanceof PlainRow ? row.number(column) : Number.NaN;
    return Number.isNaN(plain) ? this.#parse(this.cell(row, column), column, line, advice) : plain;
  }

  pushNumbers(into: Growing, row: TextRow, columns: readonly number[], line: number, advice = ""): void {
    const first = into.extend(columns.length);
    const { storage } = into;
    if (row instanceof PlainRow && row.copyNumbers(columns, storage, first)) return;
    for (let i = 0; i < columns.length; i++) storage[first + i] = this.number(row, columns[i]!, line, advice);
  }

  #parse(cell: string, column: number, line: number, advice: string): number {
    const value = parseNumber(cell, this.#decimal);
    if (value !== undefined) return value;
    const mark = isNumber(cell)
      ? ` with "${this.#decimal}" as the decimal mark. Pass { decimal } if it is the other.`
      : `.${advice}`;
    throw new FileError(`on line ${line}, ${describe(cell)} in ${columnName(this, column)} is not a number${mark}`);
  }

  /** A time of day has no date, so one that has started again at 0 would be sorted to the front. */
  stamp(row: TextRow, column: number, line: number): number {
    const cell = this.cell(row, column);
    const refuse = (why: string): FileError =>
      new FileError(`on line ${line}, ${describe(cell)} in ${columnName(this, column)} ${why}.`);
    const time = isMissing(cell) ? Number.NaN : parseStamp(cell);
    if (typeof time === "string") throw refuse(time);
    const latest = this.#latest.get(column)!;
    if (time < latest && time < latest - cycleOf(cell) / 2)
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
