import { positions } from "../../array/rows.js";
import { FileError } from "../../base/errors.js";
import { formatList } from "../../base/format.js";
import { warn } from "../../base/warnings.js";
import { Tsd, TsdFrame } from "../../series/index.js";
import {
  columnByName,
  findColumn,
  hasTimeUnit,
  missingColumn,
  ticksPerSecond,
  timeReader,
  withTimes,
} from "./columns.js";
import { Growing } from "./growing.js";
import type { TableOptions } from "./options.js";
import { columnName, isIndex, type Run, type Sheet } from "./sheet.js";

export interface SignalOptions extends TableOptions {
  blankRows?: "missing" | "skip";
}

/** The columns of a signal's values. A series holds only numbers, so those of text are left out, with a warning. */
function valueColumns(table: Sheet, timeColumn: number | undefined): number[] {
  const others = positions(table.width).filter((column) => column !== timeColumn && !isIndex(table, column));
  const [texts, numeric] = [true, false].map((text) =>
    others.filter((column) => table.textColumns.includes(column) === text),
  ) as [number[], number[]];
  if (numeric.length === 0) return others;
  if (texts.length > 0)
    warn(
      "COLUMNS_LEFT_OUT",
      `Text is left out of the signal: ${formatList(texts.map((column) => columnName(table, column)))}.`,
    );
  return numeric;
}

/** The column of times. It is `guessed` if nothing but its place says so. */
export function findTimes(table: Sheet, { timeColumn, fs }: TableOptions): { column?: number; guessed?: boolean } {
  const named = findColumn(table, "time", timeColumn);
  if (fs !== undefined) {
    if (named === undefined || (timeColumn === undefined && table.stampColumns.includes(named))) return {};
    throw new FileError(`it has its times in ${columnName(table, named)}, so leave out fs.`);
  }
  if (named !== undefined || table.width < 2 || table.countsFrames) return { column: named };
  const isFirst = !table.names || isIndex(table, 0) || hasTimeUnit(table.names[0]!) || table.stampColumns.includes(0);
  return isFirst ? { column: 0, guessed: true } : {};
}

export function readSignal(table: Sheet, options: SignalOptions): Tsd | TsdFrame {
  const { fs, startTime = 0 } = options;
  const { column: timeColumn, guessed } = findTimes(table, options);
  if (timeColumn === undefined && fs === undefined) {
    if (table.countsFrames)
      throw new FileError("it counts frames, and has no times. Pass the frame rate to loadPose, as { fs }.");
    throw missingColumn(table, "time", ", or the sampling rate as { fs }");
  }
  if (timeColumn === undefined && table.doubtfulLine) {
    const line = table.doubtfulLine;
    throw new FileError(
      `line ${line} could be samples, or the columns' numbers. Pass { header: false } or { header: ${line} }.`,
    );
  }
  const columns = options.columns?.map((wanted) => columnByName(table, wanted)) ?? valueColumns(table, timeColumn);
  if (columns.length === 0) throw new FileError('it has times but no values. For events, pass { kind: "spikes" }.');

  const readTime = timeColumn === undefined ? undefined : timeReader(table, timeColumn, options);
  const perSecond = timeColumn === undefined ? 1 : ticksPerSecond(table, timeColumn, options);
  const [t, values] = [new Growing(table.expectedRows), new Growing(table.expectedRows * columns.length)];
  let [rows, latest, lastLine] = [0, -Infinity, 0];
  const timeOfRow = (row: number): number => startTime + row / fs!;
  const checkRises = (time: number, line: number): void => {
    if (time < latest)
      throw new FileError(
        `column 1 falls on ${table.rowNoun} ${line}, so it may not be the time. Pass { timeColumn: 0 } if it is, or else { fs }.`,
      );
    latest = time;
  };
  const visit = (row: unknown, line: number): void => {
    // With a sampling rate, a row's place is its time. In a single column a blank one may be a missing value.
    if (!readTime && rows > 0 && line !== lastLine + 1 && options.blankRows === undefined) {
      throw new FileError(
        `line ${lastLine + 1} is blank, and could be a missing sample or no sample. Pass { blankRows: "missing" } or { blankRows: "skip" }.`,
      );
    }
    for (; options.blankRows === "missing" && !readTime && rows > 0 && ++lastLine < line; rows++) {
      t.push(timeOfRow(rows));
      for (const _ of columns) values.push(Number.NaN);
    }
    const time = readTime ? readTime(row, line) : timeOfRow(rows);
    if (guessed) checkRises(time, line);
    t.push(time);
    table.pushNumbers(values, row, columns, line, " To leave that column out, pass { columns }.");
    rows++;
    lastLine = line;
  };
  const visitRun = (run: Run): void => {
    if (timeColumn === undefined) {
      for (let i = 0; i < run.rows; i++) t.push(timeOfRow(rows + i));
    } else {
      const times = run.pushNumbers(t, [timeColumn]);
      if (perSecond !== 1) for (let i = 0; i < times.length; i++) times[i]! /= perSecond;
      if (guessed) for (let i = 0; i < times.length; i++) checkRises(times[i]!, run.line + i);
    }
    run.pushNumbers(values, columns);
    rows += run.rows;
    lastLine += run.rows;
  };
  table.forEachRow(visit, { ...withTimes(table, timeColumn, { numbers: columns }), visitRun });
  const times = t.finish();
  if (
    guessed &&
    isIndex(table, 0) &&
    !table.stampColumns.includes(0) &&
    !table.durationColumns?.includes(0) &&
    times.length > 0 &&
    times.every(Number.isInteger)
  ) {
    warn(
      "TIME_GUESSED",
      "The first column has no name and only whole numbers, so it may just count the rows. It is taken as seconds. Pass { timeColumn } or { fs }.",
    );
  }
  if (columns.length === 1) return new Tsd(times, values.finish());
  const labels = table.names && columns.map((column) => table.names![column]!);
  const numbered = labels?.every((label) => /^(0|-?[1-9]\d{0,14})$/.test(label));
  const info = Object.entries(table.columnInfo ?? {}).map(([name, cells]) => [
    name,
    columns.map((column) => cells[column]),
  ]);
  return new TsdFrame(
    times,
    { data: values.finish(), shape: [rows, columns.length] },
    { columns: numbered ? labels!.map(Number) : labels, metadata: Object.fromEntries(info) },
  );
}
