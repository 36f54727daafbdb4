import { joinArrays, positions } from "../../array/rows.js";
import { checkChoice, checkFinite, checkOptions, checkPositive, invalid } from "../../base/check.js";
import { ArgumentError, FileError } from "../../base/errors.js";
import { describe, formatList } from "../../base/format.js";
import { warn } from "../../base/warnings.js";
import { IntervalSet, type TimeUnits, Tsd, TsdFrame, TsGroup } from "../../series/index.js";
import { unitsPerSecond } from "../../series/time.js";
import { type OpenFile, type Source, withSource } from "../source/source.js";
import { readText } from "../source/text.js";
import { columnByName, findColumn, playsRole, type Role, sameName, unitsOf } from "./columns.js";
import { checkDialect, DIALECT_OPTIONS, type DialectOptions, TextTable } from "./table.js";

/** A column's name, in any letter case, or its position from 0. */
/** By its name or its position. */
export type CsvColumn = string | number;

export interface CsvOptions extends DialectOptions {
  /** Values over time (the default), a unit and a time in each row, or a start and an end. */
  kind?: "signal" | "spikes" | "intervals";
  /** For a signal or spikes. Default: the one named like "time". */
  timeColumn?: CsvColumn;
  /** For a signal without times: the sampling rate in Hz, and the first sample's time in seconds (default: 0). */
  fs?: number;
  startTime?: number;
  /** With `fs`: whether a blank row among the data is a sample without values, or is passed over. */
  blankRows?: "missing" | "skip";
  /** For a signal: the columns to load. Default: all the others. */
  columns?: readonly CsvColumn[];
  /** For spikes. Default: the one named like "unit" or "cluster". */
  unitColumn?: CsvColumn;
  /** For intervals. Default: those named like "start" and "end". The other columns become metadata. */
  startColumn?: CsvColumn;
  endColumn?: CsvColumn;
  /** Default: what the column's name says, as in "time (ms)", or "s". */
  timeUnits?: TimeUnits;
}

const KINDS = {
  signal: { roles: ["time"], options: ["timeColumn", "fs", "startTime", "blankRows", "columns"] },
  spikes: { roles: ["time", "unit"], options: ["timeColumn", "unitColumn"] },
  intervals: { roles: ["start", "end"], options: ["startColumn", "endColumn"] },
} as const;

/** Numbers that arrive one by one, in a typed array that doubles. */
class Growing {
  #values = new Float64Array(1024);
  #length = 0;

  push(value: number): void {
    if (this.#length === this.#values.length) {
      const larger = new Float64Array(2 * this.#length);
      larger.set(this.#values);
      this.#values = larger;
    }
    this.#values[this.#length++] = value;
  }

  finish(): Float64Array {
    return this.#values.slice(0, this.#length);
  }
}

function missingColumn(table: TextTable, role: Role, otherwise = ""): FileError {
  const names = table.names
    ? `on line ${table.headerLine}, none of ${formatList(table.names.map(describe))}`
    : "no column";
  return new FileError(`${names} is known as the ${role}. Pass { ${role}Column }${otherwise}.`);
}

/** Reads a column of times as seconds. One that is missing is an error. */
function timeReader(
  table: TextTable,
  column: number,
  options: CsvOptions,
): (cells: readonly string[], line: number) => number {
  const perSecond = unitsPerSecond(unitsOf(table, column, options.timeUnits));
  return (cells, line) => {
    const time = table.number(cells, column, line);
    if (Number.isFinite(time) || (options.kind === "intervals" && !Number.isNaN(time))) return time / perSecond;
    throw new FileError(`line ${line} has no time in ${table.nameOf(column)}.`);
  };
}

/** pandas writes its index as a first column without a name. */
const isIndex = (table: TextTable, column: number): boolean => column === 0 && table.names?.[0] === "";

/** The columns of a signal's values. A series holds only numbers, so those of text are left out, with a warning. */
function valueColumns(table: TextTable, timeColumn: number | undefined): number[] {
  const others = positions(table.width).filter((column) => column !== timeColumn && !isIndex(table, column));
  const [texts, numeric] = [true, false].map((text) =>
    others.filter((column) => table.textColumns.includes(column) === text),
  ) as [number[], number[]];
  if (numeric.length === 0) return others;
  if (texts.length > 0)
    warn(
      "COLUMNS_LEFT_OUT",
      `Text is left out of the signal: ${formatList(texts.map((column) => table.nameOf(column)))}.`,
    );
  return numeric;
}

function readSignal(table: TextTable, options: CsvOptions): Tsd | TsdFrame {
  const { fs, startTime = 0 } = options;
  const named = findColumn(table, "time", options.timeColumn);
  if (fs !== undefined && named !== undefined)
    throw new FileError(`it has its times in ${table.nameOf(named)}, so leave out fs.`);
  const guessed = named === undefined && fs === undefined && (!table.names || isIndex(table, 0)) && table.width > 1;
  const timeColumn = guessed ? 0 : named;
  if (timeColumn === undefined && fs === undefined)
    throw missingColumn(table, "time", ", or the sampling rate as { fs }");
  if (timeColumn === undefined && table.doubtfulLine) {
    const line = table.doubtfulLine;
    throw new FileError(
      `line ${line} could be samples, or the columns' numbers. Pass { header: false } or { header: ${line} }.`,
    );
  }
  const columns = options.columns?.map((wanted) => columnByName(table, wanted)) ?? valueColumns(table, timeColumn);
  if (columns.length === 0) throw new FileError('it has times but no values. For events, pass { kind: "spikes" }.');

  const readTime = timeColumn === undefined ? undefined : timeReader(table, timeColumn, options);
  const [t, values] = [new Growing(), new Growing()];
  let [rows, latest, lastLine] = [0, -Infinity, 0];
  table.forEachRow((cells, line) => {
    // With a sampling rate, a row's place is its time. In a single column a blank one may be a missing value.
    if (!readTime && rows > 0 && line !== lastLine + 1 && options.blankRows === undefined) {
      throw new FileError(
        `line ${lastLine + 1} is blank, and could be a missing sample or no sample. Pass { blankRows: "missing" } or { blankRows: "skip" }.`,
      );
    }
    for (; options.blankRows === "missing" && !readTime && rows > 0 && ++lastLine < line; rows++) {
      t.push(startTime + rows / fs!);
      for (const _ of columns) values.push(Number.NaN);
    }
    const time = readTime ? readTime(cells, line) : startTime + rows / fs!;
    if (guessed && time < latest)
      throw new FileError(
        `column 1 falls on line ${line}, so it may not be the time. Pass { timeColumn: 0 } if it is, or else { fs }.`,
      );
    t.push(time);
    for (const column of columns)
      values.push(table.number(cells, column, line, " To leave that column out, pass { columns }."));
    [rows, latest, lastLine] = [rows + 1, time, line];
  });
  if (columns.length === 1) return new Tsd(t.finish(), values.finish());
  const labels = table.names && columns.map((column) => table.names![column]!);
  const numbered = labels?.every((label) => /^(0|-?[1-9]\d{0,14})$/.test(label));
  return new TsdFrame(
    t.finish(),
    { data: values.finish(), shape: [rows, columns.length] },
    { columns: numbered ? labels!.map(Number) : labels },
  );
}

function readSpikes(table: TextTable, options: CsvOptions): TsGroup {
  const others = (taken: number | undefined): number[] =>
    positions(table.width).filter((column) => column !== taken && !isIndex(table, column));
  let unitColumn = findColumn(table, "unit", options.unitColumn);
  const timeColumn =
    findColumn(table, "time", options.timeColumn) ??
    (!table.names && table.width <= 2 ? others(unitColumn).at(-1) : undefined);
  if (timeColumn === undefined) throw missingColumn(table, "time");
  if (unitColumn === undefined && !table.names && table.width === 2) unitColumn = others(timeColumn)[0];
  if (unitColumn === undefined && others(timeColumn).length > 0) throw missingColumn(table, "unit");

  const readTime = timeReader(table, timeColumn, options);
  const trains = new Map<string, { times: Growing; line: number }>();
  table.forEachRow((cells, line) => {
    const label = unitColumn === undefined ? "0" : (cells[unitColumn] ?? "");
    if (label === "") throw new FileError(`line ${line} has no unit.`);
    if (!trains.has(label)) trains.set(label, { times: new Growing(), line });
    trains.get(label)!.times.push(readTime(cells, line));
  });

  const labels = table.values([...trains.keys()]);
  const fraction = labels.findIndex((label) => typeof label === "number" && !Number.isSafeInteger(label));
  if (fraction >= 0) {
    throw new FileError(
      `on line ${[...trains.values()][fraction]!.line}, the unit is ${labels[fraction]}. If that is a time, pass { timeColumn, unitColumn }.`,
    );
  }
  // Units with names are numbered in the order of those. "1" and "1.0" are one unit.
  const names = typeof labels[0] === "number" ? undefined : labels.map(String).sort();
  const units = new Map<number, Float64Array>();
  for (const [i, { times }] of [...trains.values()].entries()) {
    const key = names ? names.indexOf(String(labels[i])) : (labels[i] as number);
    units.set(key, joinArrays(Float64Array, [units.get(key) ?? [], times.finish()]).sort());
  }
  const group = new TsGroup(units, { timeSupport: units.size === 0 ? new IntervalSet([]) : undefined });
  return names?.length ? group.setInfo({ unit: names }) : group;
}

function readIntervals(table: TextTable, options: CsvOptions): IntervalSet {
  const [startColumn, endColumn] = (["start", "end"] as const).map((role, position) => {
    const column =
      findColumn(table, role, options[`${role}Column`]) ?? (!table.names && table.width >= 2 ? position : undefined);
    if (column === undefined) throw missingColumn(table, role);
    return column;
  }) as [number, number];
  const [readStart, readEnd] = [timeReader(table, startColumn, options), timeReader(table, endColumn, options)];
  const rows: { start: number; end: number; cells: readonly string[] }[] = [];
  table.forEachRow((cells, line) => rows.push({ start: readStart(cells, line), end: readEnd(cells, line), cells }));

  const metadata = new Map<string, unknown[]>();
  for (const column of positions(table.width).filter(
    (other) => other !== startColumn && other !== endColumn && !isIndex(table, other),
  )) {
    const name = table.names?.[column] || String(column);
    const taken = metadata.has(name) || name === "start" || name === "end";
    metadata.set(taken ? `${name}_${column}` : name, table.values(rows.map(({ cells }) => cells[column] ?? "")));
  }
  return new IntervalSet(
    rows.map(({ start }) => start),
    rows.map(({ end }) => end),
    { metadata: Object.fromEntries(metadata) },
  );
}

export async function readCsv(file: OpenFile, options: CsvOptions): Promise<Tsd | TsdFrame | TsGroup | IntervalSet> {
  const kind = options.kind ?? "signal";
  const { timeColumn, unitColumn, startColumn, endColumn, columns = [] } = options;
  const named = [timeColumn, unitColumn, startColumn, endColumn, ...columns].filter((name) => typeof name === "string");
  const isKnownName = (name: string): boolean =>
    playsRole(name, KINDS[kind].roles) || named.some((other) => sameName(other, name));
  const table = new TextTable(await readText(file, options.encoding), options, isKnownName);
  return { signal: readSignal, spikes: readSpikes, intervals: readIntervals }[kind](table, options);
}

/**
 * Loads a CSV or TSV file, as people and spreadsheets save them. A signal gives a `Tsd` if it has one column of
 * values, and otherwise a `TsdFrame`. Where a file can be read in two ways, the error names the option that settles it.
 */
export function loadCsv(source: Source, options: CsvOptions & { kind: "spikes" }): Promise<TsGroup>;
export function loadCsv(source: Source, options: CsvOptions & { kind: "intervals" }): Promise<IntervalSet>;
export function loadCsv(source: Source, options?: CsvOptions & { kind?: "signal" }): Promise<Tsd | TsdFrame>;
export async function loadCsv(source: Source, options: CsvOptions = {}): Promise<unknown> {
  const kind = checkChoice("kind", options?.kind ?? "signal", ["signal", "spikes", "intervals"]);
  checkOptions(`loadCsv for ${kind === "signal" ? "a signal" : kind}`, options, [
    "kind",
    "timeUnits",
    ...KINDS[kind].options,
    ...DIALECT_OPTIONS,
  ]);
  checkDialect(options);
  unitsPerSecond(options.timeUnits);
  if (options.fs !== undefined) checkPositive("fs", options.fs);
  if (options.blankRows !== undefined) checkChoice("blankRows", options.blankRows, ["missing", "skip"]);
  if (options.columns !== undefined && !Array.isArray(options.columns))
    throw invalid("columns", "a list", options.columns);
  if (options.startTime !== undefined && options.fs === undefined) throw new ArgumentError("startTime goes with fs.");
  checkFinite("startTime", options.startTime ?? 0);
  return withSource(source, (file) => readCsv(file, options));
}
