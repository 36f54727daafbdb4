import { positions } from "../../array/rows.js";
import { isRecord } from "../../base/check.js";
import { FileError } from "../../base/errors.js";
import { describe } from "../../base/format.js";
import type { Growing } from "../table/growing.js";
import { columnName, type Sheet } from "../table/sheet.js";

export interface Column {
  name: string;
  /** Null where a row has none. Timestamps are seconds since 1970, and durations seconds. */
  values: unknown[];
  isStamp?: boolean;
  isDuration?: boolean;
}

/** A value with its 64-bit integers as numbers, where that is exact. */
export function narrowed(value: unknown): unknown {
  if (typeof value === "bigint") return Number.isSafeInteger(Number(value)) ? Number(value) : value;
  if (Array.isArray(value)) return value.map(narrowed);
  if (isRecord(value) && !ArrayBuffer.isView(value))
    return Object.fromEntries(Object.entries(value).map(([name, item]) => [name, narrowed(item)]));
  return value ?? null;
}

/** Columns whose values have their types already. */
export class TypedSheet implements Sheet {
  readonly rowNoun = "row";
  readonly names: readonly string[];
  readonly width: number;
  readonly expectedRows: number;
  readonly textColumns: readonly number[];
  readonly stampColumns: readonly number[];
  readonly durationColumns: readonly number[];

  constructor(private readonly columns: readonly Column[]) {
    this.names = columns.map(({ name }) => name);
    this.width = columns.length;
    this.expectedRows = columns[0]?.values.length ?? 0;
    this.stampColumns = positions(this.width).filter((column) => columns[column]!.isStamp);
    this.durationColumns = positions(this.width).filter((column) => columns[column]!.isDuration);
    const isOther = (value: unknown): boolean =>
      typeof value === "string" || (typeof value === "object" && value !== null);
    this.textColumns = positions(this.width).filter(
      (column) => columns[column]!.isStamp || columns[column]!.values.some(isOther),
    );
  }

  forEachRow(visit: (cells: readonly unknown[], row: number) => void): void {
    for (let row = 0; row < this.expectedRows; row++)
      visit(
        this.columns.map(({ values }) => values[row]),
        row + 1,
      );
  }

  cell(cells: readonly unknown[], column: number): unknown {
    return cells[column];
  }

  number(cells: readonly unknown[], column: number, row: number, advice = ""): number {
    const value = cells[column] ?? Number.NaN;
    if (typeof value === "number" || typeof value === "boolean") return Number(value);
    const fault = typeof value === "bigint" ? "is beyond 2^53, and has no exact float64" : "is not a number";
    throw new FileError(`on row ${row}, ${describe(value)} in ${columnName(this, column)} ${fault}.${advice}`);
  }

  pushNumbers(into: Growing, cells: readonly unknown[], columns: readonly number[], row: number, advice = ""): void {
    for (const column of columns) into.push(this.number(cells, column, row, advice));
  }

  stamp(cells: readonly unknown[], column: number, row: number): number {
    return this.number(cells, column, row);
  }

  /** Among numbers, a missing one is NaN. */
  values(cells: readonly unknown[]): unknown[] {
    const areNumbers = cells.some((cell) => typeof cell === "number");
    return cells.map((cell) => cell ?? (areNumbers ? Number.NaN : null));
  }
}
