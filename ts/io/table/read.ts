import { positions } from "../../array/rows.js";
import { IntervalSet, type Tsd, type TsdFrame, TsGroup } from "../../series/index.js";
import type { Table } from "../recording/items.js";
import { columnByName, findColumn, missingColumn, timeReader } from "./columns.js";
import type { TableOptions } from "./options.js";
import { isIndex, type Sheet } from "./sheet.js";
import { findTimes, readSignal, type SignalOptions } from "./signal.js";
import { readSpikes } from "./spikes.js";

/** Some columns by name. One whose name is taken gets its position after it. */
function columnsOf(
  table: Sheet,
  rows: readonly unknown[],
  columns: readonly number[],
  taken: readonly string[] = [],
): Table {
  const named = new Map<string, unknown[]>();
  for (const column of columns) {
    const name = table.names?.[column] || (isIndex(table, column) ? "index" : String(column));
    const values = table.values(
      rows.map((row) => table.cell(row, column)),
      column,
    );
    named.set(named.has(name) || taken.includes(name) ? `${name}_${column}` : name, values);
  }
  return Object.fromEntries(named);
}

function readIntervals(table: Sheet, options: TableOptions): IntervalSet {
  const byPlace = (column: number): number | undefined => (!table.names && table.width >= 2 ? column : undefined);
  const startColumn = findColumn(table, "start", options.startColumn) ?? byPlace(0);
  if (startColumn === undefined) throw missingColumn(table, "start");
  const endColumn =
    options.durationColumn === undefined ? (findColumn(table, "end", options.endColumn) ?? byPlace(1)) : undefined;
  const secondColumn = endColumn ?? findColumn(table, "duration", options.durationColumn);
  if (secondColumn === undefined) throw missingColumn(table, "end", " or { durationColumn }");

  const [readStart, readSecond] = [timeReader(table, startColumn, options), timeReader(table, secondColumn, options)];
  const [starts, ends, rows] = [[] as number[], [] as number[], [] as unknown[]];
  table.forEachRow((row, line) => {
    starts.push(readStart(row, line));
    ends.push(readSecond(row, line) + (endColumn === undefined ? starts.at(-1)! : 0));
    rows.push(row);
  });
  const others = positions(table.width).filter(
    (column) => column !== startColumn && column !== secondColumn && !isIndex(table, column),
  );
  return new IntervalSet(starts, ends, { metadata: columnsOf(table, rows, others, ["start", "end"]) });
}

/** The times in seconds, as "time", and the other columns as they are. Rows keep their order, and may share a time. */
function readEvents(table: Sheet, options: TableOptions): Table {
  const { column, guessed } = findTimes(table, options);
  const isOnlyColumn = !table.names && table.width === 1;
  // pandas' index only numbers the events, unless it holds dates or durations.
  const isTimed = table.stampColumns.includes(0) || table.durationColumns?.includes(0);
  const byPlace = isOnlyColumn || (guessed && (isTimed || !isIndex(table, 0))) ? 0 : undefined;
  const timeColumn = (guessed ? undefined : column) ?? findColumn(table, "start", undefined) ?? byPlace;
  if (timeColumn === undefined) throw missingColumn(table, "time");

  const readTime = timeReader(table, timeColumn, options);
  const [time, rows] = [[] as number[], [] as unknown[]];
  table.forEachRow((row, line) => {
    time.push(readTime(row, line));
    rows.push(row);
  });
  const others = positions(table.width).filter((own) => own !== timeColumn && !isIndex(table, own));
  return { time, ...columnsOf(table, rows, others, ["time"]) };
}

function readColumns(table: Sheet, options: TableOptions): Table {
  const rows: unknown[] = [];
  table.forEachRow((row) => rows.push(row));
  return columnsOf(
    table,
    rows,
    options.columns?.map((wanted) => columnByName(table, wanted)) ?? positions(table.width),
  );
}

const READERS = {
  signal: readSignal,
  spikes: readSpikes,
  intervals: readIntervals,
  events: readEvents,
  table: readColumns,
};

export type FromTable = Tsd | TsdFrame | TsGroup | IntervalSet | Table;

export const readSheet = (table: Sheet, options: SignalOptions): FromTable =>
  READERS[options.kind ?? "signal"](table, options);

/** The kind of table that gives the class which a caller of `loadFile` has asked for. */
export const kindFor = (type: unknown): TableOptions["kind"] =>
  type === undefined ? undefined : type === TsGroup ? "spikes" : type === IntervalSet ? "intervals" : "signal";
