import { describe } from "../../base/format.js";
import type { Growing } from "./growing.js";

/** Rows on the lines straight after one that was visited, in which every wanted cell is a finite number. */
export interface Run {
  /** That of the first row. */
  line: number;
  rows: number;
  /** Row by row. It returns what it has added. */
  pushNumbers(into: Growing, columns: readonly number[]): Float64Array;
}

/** The columns that a reader will ask for, by `number` and `pushNumbers`, or else by `cell` and `stamp`. */
export interface Wanted {
  numbers: readonly number[];
  texts?: readonly number[];
  /** A sheet may call this in place of visiting such rows one by one. */
  visitRun?: (run: Run) => void;
}

/** A table's rows and what is known of its columns, from text or from Parquet. */
export interface Sheet<Cell = unknown, Row = unknown> {
  /** Undefined if the file has no header. pandas' index has the name "". */
  readonly names: readonly string[] | undefined;
  readonly width: number;
  /** About as many rows as it has, to size arrays by. */
  readonly expectedRows: number;
  /** The columns that hold no numbers. */
  readonly textColumns: readonly number[];
  /** Those of them that hold dates or times of day. */
  readonly stampColumns: readonly number[];
  /** The columns of numbers whose type has a unit of time. They are in seconds, whatever their names say. */
  readonly durationColumns?: readonly number[];
  /** What messages call a row. */
  readonly rowNoun: "line" | "row";
  readonly headerLine?: number;
  /** A row between the header and the data, which gives the columns' units. */
  readonly unitsRow?: readonly string[];
  /** The first line of data, if it could just as well be a header of numbers. */
  readonly doubtfulLine?: number;
  /** Whether the first column counts a video's frames, as DeepLabCut's does. */
  readonly countsFrames?: boolean;
  /** What a header of several rows says of each column, beside its name. */
  readonly columnInfo?: Readonly<Record<string, readonly string[]>>;

  /** With `wanted`, a row has only those columns, and lasts only as long as its visit. That is far faster. */
  forEachRow(visit: (row: Row, line: number) => void, wanted?: Wanted): void;
  cell(row: Row, column: number): Cell | undefined;
  /** A cell's number, or NaN if it is empty. `advice` follows the message if it is neither. */
  number(row: Row, column: number, line: number, advice?: string): number;
  /** The same for several cells. */
  pushNumbers(into: Growing, row: Row, columns: readonly number[], line: number, advice?: string): void;
  /** A cell of one of the `stampColumns`, in seconds. */
  stamp(row: Row, column: number, line: number): number;
  /** Some of a column's cells, as metadata. */
  values(cells: readonly (Cell | undefined)[], column: number): unknown[];
}

/** How messages refer to a column. */
export const columnName = ({ names }: Pick<Sheet, "names">, column: number): string =>
  names?.[column] ? `column ${describe(names[column])}` : `column ${column + 1}`;

/** "on line 3, " for a header that has a line. */
export const atHeader = ({ headerLine }: Sheet): string => (headerLine === undefined ? "" : `on line ${headerLine}, `);

export const isIndex = ({ names }: Sheet, column: number): boolean => column === 0 && names?.[0] === "";
