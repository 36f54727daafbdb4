// Tells the header of a text table from its titles, its comments and its data.
import { positions } from "../../array/rows.js";
import { isStamp } from "../table/stamps.js";
import { isMissing, isNumber } from "./numbers.js";
import { mode, type Row } from "./rows.js";

const filled = ({ cells }: Row): number => cells.filter((cell) => cell !== "").length;
export const usedWidth = ({ cells }: { cells: readonly string[] }): number =>
  cells.findLastIndex((cell) => cell !== "") + 1;

/** "# note" and "#note" are comments. "#DIV/0!" is a spreadsheet's error, and "#3" beside numbers is a label. */
export function isComment({ cells }: Row): boolean {
  const [first = ""] = cells;
  return (
    /^#([\s#]|$)/.test(first) ||
    (first.startsWith("#") && !/^#[A-Z][A-Z/0]+[!?]?$/.test(first) && !cells.some(isNumber))
  );
}

/** A spreadsheet's error, "approx. 3", or digits of another script. None of these is a unit. */
const SPOILT_NUMBER = /^#[A-Z][A-Z/0]+[!?]$|^[~<>≈]\s*\d|^(about|approx\.?|ca\.?) \d|^(?!\d)\p{Nd}/u;

/** Whether cells count 0, 1, 2, ..., as pandas names columns that have no names. */
export const counts = (cells: readonly string[]): boolean =>
  cells.length > 0 && cells.every((cell, i) => cell === String(i));

/**
 * Splits the sample into the header, if there is one, and the first line of data. With `mayLackNumbers`, as for plain
 * columns, a row of data may have only text.
 */
export function findHeader(
  rows: readonly Row[],
  isKnownName: (name: string) => boolean,
  mayLackNumbers = false,
): { header?: Row; firstLine: number } {
  // A date is data only in a table without numbers. Elsewhere a row with one may be a title.
  const isValue = rows.at(-1)!.cells.some(isNumber)
    ? isNumber
    : (cell: string): boolean => isNumber(cell) || isStamp(cell);
  const body = rows.slice(Math.floor(rows.length / 2)).filter((row) => !isComment(row));
  const numeric = positions(Math.max(0, ...body.map(usedWidth))).filter((column) => {
    const cells = body.map((row) => row.cells[column] ?? "").filter((cell) => !isMissing(cell));
    return cells.length > 0 && 2 * cells.filter(isValue).length >= cells.length;
  });
  const cellsOf = (row: Row): string[] => numeric.map((column) => row.cells[column] ?? "");
  const isData = (row: Row): boolean =>
    cellsOf(row).some(isValue) && cellsOf(row).every((cell) => isValue(cell) || isMissing(cell));
  const isNamed = (row: Row): boolean =>
    row.cells.some((cell) => isKnownName(cell.replace(/^#\s*/, ""))) ||
    (row === rows[0] && row.cells[0] === "" && counts(row.cells.slice(1)));
  const wide = (row: Row): boolean =>
    filled(row) >= Math.min(2, Math.max(1, numeric.length)) && usedWidth(row) > (numeric.at(-1) ?? 0);

  const first = rows.findIndex((row) => isData(row) && !isNamed(row));
  const before = first < 0 ? rows : rows.slice(0, first);
  if (mayLackNumbers && numeric.length === 0) {
    // Titles are narrower than the table.
    const width = mode(body.map(usedWidth));
    const header = rows.find((row) => !isComment(row) && usedWidth(row) >= width);
    return { header, firstLine: (header?.line ?? Infinity) + 1 };
  }
  const lacksValues = (row: Row): boolean => mayLackNumbers && !isComment(row) && cellsOf(row).every(isMissing);
  const isSpoilt = (row: Row): boolean =>
    mayLackNumbers && !isComment(row) && row !== rows[0] && cellsOf(row).some((cell) => SPOILT_NUMBER.test(cell));
  // pandas leaves its index without a name, so a header too can have nothing above the numbers.
  const named = before.filter((row) => !lacksValues(row));
  const candidates = named.some(wide) ? named : before;
  const header =
    candidates.findLast((row) => wide(row) && isNamed(row)) ??
    candidates.findLast((row) => wide(row) && !cellsOf(row).some(isValue) && !isSpoilt(row));
  // What lies between is a row of units, or else damaged data, which must not be passed over.
  const damaged = before.find(
    (row) => row.line > (header?.line ?? 0) && !isComment(row) && cellsOf(row).some(isValue) && (header || wide(row)),
  );
  const gap = header && before.find((row) => row.line > header.line && (lacksValues(row) || isSpoilt(row)));
  return { header, firstLine: Math.min(...[damaged, gap, rows[first]].map((row) => row?.line ?? Infinity)) };
}
