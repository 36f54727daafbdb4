import type { ParquetParsers, SchemaElement } from "hyparquet";
import { FileError, messageOf, TetrodeError } from "../../base/errors.js";
import { describe } from "../../base/format.js";
import type { IntervalSet, Tsd, TsdFrame, TsGroup } from "../../series/index.js";
import type { FileFormat } from "../file-format.js";
import type { Table } from "../recording/items.js";
import { type OpenFile, type Source, withSource } from "../source/source.js";
import { checkTableOptions, type TableOptions } from "../table/options.js";
import { type FromTable, kindFor, readSheet } from "../table/read.js";
import { findTimes } from "../table/signal.js";
import { durationUnits, rangeIndex } from "./notes.js";
import { checkPages } from "./pages.js";
import { type Column, narrowed, TypedSheet } from "./sheet.js";

const MAGIC = "PAR1";
const PER_SECOND = new Map([
  ["s", 1n],
  ["ms", 10n ** 3n],
  ["us", 10n ** 6n],
  ["ns", 10n ** 9n],
  ["MILLIS", 10n ** 3n],
  ["MICROS", 10n ** 6n],
  ["NANOS", 10n ** 9n],
]);
const SECONDS_PER_DAY = 86400;

/** How pandas names an index without a name. */
const PANDAS_INDEX = "__index_level_0__";

const isParquet = (head: Uint8Array): boolean => String.fromCharCode(...head.subarray(0, MAGIC.length)) === MAGIC;

function inSeconds(unit: string): (ticks: bigint | number) => number {
  const perSecond = PER_SECOND.get(unit)!;
  return (ticks) => Number(BigInt(ticks) / perSecond) + Number(BigInt(ticks) % perSecond) / Number(perSecond);
}

/** hyparquet would give Dates, which stop at milliseconds. */
const PARSERS: Partial<ParquetParsers> = {
  timestampFromMilliseconds: inSeconds("ms"),
  timestampFromMicroseconds: inSeconds("us"),
  timestampFromNanoseconds: inSeconds("ns"),
  dateFromDays: (days) => days * SECONDS_PER_DAY,
};

const isStamp = ({ type, converted_type: old = "UTF8", logical_type: logical }: SchemaElement): boolean =>
  type === "INT96" || /^(DATE|TIME)/.test(logical?.type ?? old);

/** A value of a column, or each in its list, in seconds. */
function ticksToSeconds(value: unknown, unit: string): unknown {
  if (Array.isArray(value)) return value.map((item) => ticksToSeconds(item, unit));
  return value == null ? null : inSeconds(unit)(value as bigint);
}

async function readColumns(bytes: Uint8Array): Promise<{ columns: Column[]; index?: Column }> {
  const [parquet, { compressors }] = await Promise.all([
    import("hyparquet/src/index.js"),
    import("hyparquet-compressors"),
  ]);
  const file = bytes.slice().buffer;
  const metadata = parquet.parquetMetadata(file);
  await checkPages(bytes, metadata);
  const [columns, durations] = [[] as Column[], durationUnits(metadata)];
  for (const { element } of parquet.parquetSchema(metadata).children) {
    const { name, logical_type: logical, converted_type: old = "" } = element;
    const rows = await parquet.parquetReadObjects({ file, metadata, compressors, parsers: PARSERS, columns: [name] });
    if (rows.length !== Number(metadata.num_rows))
      throw new FileError(`its column ${describe(name)} has ${rows.length} of ${metadata.num_rows} rows.`);
    const unit = logical?.type === "TIME" ? logical.unit : (/^TIME_(.*)/.exec(old)?.[1] ?? durations.get(name));
    const values = rows.map((row) => (unit === undefined ? narrowed(row[name]) : ticksToSeconds(row[name], unit)));
    const column = { name, values, isStamp: isStamp(element), isDuration: durations.has(name) };
    if (name === PANDAS_INDEX) columns.unshift({ ...column, name: "" });
    else columns.push(column);
  }
  return { columns, index: rangeIndex(metadata, columns) };
}

/** Without a `kind`, a table that has no times comes as its columns. */
async function readParquet(file: OpenFile, options: TableOptions): Promise<FromTable> {
  const bytes = await file.bytes(0, file.size, "The table");
  if (!isParquet(bytes)) throw new FileError("it is not a Parquet file.");
  if (!isParquet(bytes.subarray(-MAGIC.length)))
    throw new FileError("it lacks Parquet's footer; it is truncated, or encrypted.");
  const { columns, index } = await readColumns(bytes).catch((cause) => {
    if (cause instanceof TetrodeError) throw cause;
    throw new FileError(`its Parquet data is corrupt, or not supported (${messageOf(cause)}).`, "FILE_INVALID", {
      cause,
    });
  });
  const sheet = new TypedSheet(index ? [...columns, index] : columns);
  const kind = options.kind ?? (options.fs === undefined ? guessKind(sheet, columns[0], options) : "signal");
  // A range that only numbers a signal's rows is not one of its values.
  const isIdle = index && kind === "signal" && !options.columns && findTimes(sheet, options).column !== columns.length;
  return readSheet(isIdle ? new TypedSheet(columns) : sheet, { ...options, kind });
}

function guessKind(sheet: TypedSheet, first: Column | undefined, options: TableOptions): "table" | "signal" {
  const { column, guessed } = findTimes(sheet, options);
  // pandas stores its row numbers once some rows have been dropped.
  const countsRows =
    guessed && first?.name === "" && !first.isStamp && !first.isDuration && first.values.every(Number.isInteger);
  return column === undefined || countsRows ? "table" : "signal";
}

/**
 * Loads a Parquet table as `loadCsv` does one of text. Timestamps become seconds since 1970, and durations
 * seconds.
 *
 * @param source The file's path or URL, a `Blob`, or its bytes.
 * @returns What `kind` asks for. Without one, a table with times or `fs` is a signal, and any other comes as its
 *   columns by name.
 */
export function loadParquet(source: Source, options: TableOptions & { kind: "spikes" }): Promise<TsGroup>;
export function loadParquet(source: Source, options: TableOptions & { kind: "intervals" }): Promise<IntervalSet>;
export function loadParquet(source: Source, options: TableOptions & { kind: "table" | "events" }): Promise<Table>;
export function loadParquet(
  source: Source,
  options: TableOptions & ({ kind: "signal" } | { fs: number } | { timeColumn: string | number }),
): Promise<Tsd | TsdFrame>;
export function loadParquet(source: Source, options?: TableOptions): Promise<Tsd | TsdFrame | Table>;
export async function loadParquet(source: Source, options: TableOptions = {}): Promise<unknown> {
  checkTableOptions("loadParquet", options);
  return withSource(source, (file) => readParquet(file, options));
}

export const PARQUET: FileFormat = {
  name: "Parquet",
  file: {
    extensions: ["parquet", "pqt"],
    fits: ({ head }) => isParquet(head),
    read: ({ file, type }) => readParquet(file, { kind: kindFor(type) }),
  },
};
