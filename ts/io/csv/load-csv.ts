import { LabeledArray } from "../../array/labeled-array.js";
import { checkChoice } from "../../base/check.js";
import type { IntervalSet, Tsd, TsdFrame, TsGroup } from "../../series/index.js";
import type { FileFormat } from "../file-format.js";
import type { Table } from "../recording/items.js";
import { readCsvResult } from "../results/csv.js";
import { pivot } from "../results/pivot.js";
import { type OpenFile, type Source, withSource } from "../source/source.js";
import { columnByName, playsRole, sameName } from "../table/columns.js";
import { checkTableOptions, KINDS, type TableOptions } from "../table/options.js";
import { kindFor, readSheet } from "../table/read.js";
import { checkDialect, DIALECT_OPTIONS, type DialectOptions, TextTable } from "./table.js";
import { TextFile } from "./text-file.js";

export interface CsvOptions extends DialectOptions, TableOptions {
  /** With `fs`: whether a blank row among the data is a sample without values, or is passed over. */
  blankRows?: "missing" | "skip";
}

export async function openCsv(file: OpenFile, options: CsvOptions): Promise<TextTable> {
  const { kind = "signal", timeColumn, unitColumn, startColumn, endColumn, durationColumn, columns = [] } = options;
  const named = [timeColumn, unitColumn, startColumn, endColumn, durationColumn, ...columns].filter(
    (name) => typeof name === "string",
  );
  // DeepLabCut's header ends in "coords", whatever the body parts above it are called.
  const isKnownName = (name: string): boolean =>
    name === "coords" || playsRole(name, KINDS[kind].roles) || named.some((other) => sameName(other, name));
  return new TextTable(await TextFile.open(file, options.encoding), options, isKnownName);
}

type Columns = [name: string, cells: unknown[]][];

/** A saved result's columns are read just as they were written, unless the caller says how the file is laid out. */
async function readTable(file: OpenFile, options: CsvOptions): Promise<Table> {
  const saved = DIALECT_OPTIONS.every((name) => options[name] === undefined) && (await readCsvResult(file));
  if (!saved) return readSheet(await openCsv(file, options), options) as Table;
  const layout = { names: saved.map(([name]) => name), width: saved.length };
  return Object.fromEntries(options.columns?.map((wanted) => saved[columnByName(layout, wanted)]!) ?? saved);
}

/** Whether columns are numbers over times that rise. In long form, times come again for each unit or trial. */
function isSignal(columns: Columns): boolean {
  const [name, times] = columns[0] as [string, number[]];
  const areNumbers = columns.every(([, cells]) => cells.every((cell) => typeof cell === "number"));
  return (
    columns.length > 1 &&
    playsRole(name, ["time"]) &&
    areNumbers &&
    times.every((time, i) => i === 0 || time > times[i - 1]!)
  );
}

/**
 * Loads a CSV or TSV file, as people and spreadsheets save them. Where a file can be read in two ways, the error names
 * the option that settles it.
 *
 * @param source The file's path or URL, a `Blob`, or its bytes.
 * @returns What `kind` asks for, with times in seconds. A signal is a `Tsd` if it has one column of values, and
 *   otherwise a `TsdFrame`. Spikes are a `TsGroup`, intervals an `IntervalSet`, and a table its columns by name.
 *   Events are a table too, whose column "time" is in seconds.
 */
export function loadCsv(source: Source, options: CsvOptions & { kind: "spikes" }): Promise<TsGroup>;
export function loadCsv(source: Source, options: CsvOptions & { kind: "intervals" }): Promise<IntervalSet>;
export function loadCsv(source: Source, options: CsvOptions & { kind: "table" | "events" }): Promise<Table>;
export function loadCsv(source: Source, options?: CsvOptions & { kind?: "signal" }): Promise<Tsd | TsdFrame>;
export async function loadCsv(source: Source, options: CsvOptions = {}): Promise<unknown> {
  const kind = options?.kind ?? "signal";
  checkTableOptions("loadCsv", options, [...DIALECT_OPTIONS, ...(kind === "signal" ? (["blankRows"] as const) : [])]);
  checkDialect(options);
  if (options.blankRows !== undefined) checkChoice("blankRows", options.blankRows, ["missing", "skip"]);
  return withSource(source, async (file) =>
    kind === "table" ? readTable(file, options) : readSheet(await openCsv(file, options), options),
  );
}

export const CSV: FileFormat = {
  name: "CSV",
  file: {
    extensions: ["csv", "tsv"],
    async read({ file, type }) {
      const saved = type === undefined || type === LabeledArray ? await readCsvResult(file) : undefined;
      if (type === LabeledArray) return pivot(saved ?? Object.entries(await readTable(file, { kind: "table" })));
      if (saved && !isSignal(saved)) return Object.fromEntries(saved);
      const kind = kindFor(type);
      const table = await openCsv(file, { kind });
      // DeepLabCut's table has no times, so it comes as its columns.
      return readSheet(table, { kind: kind ?? (table.countsFrames ? "table" : "signal") });
    },
  },
};
