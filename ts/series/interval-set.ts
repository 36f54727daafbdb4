import { type ArrayInput, toVector } from "../array/input.js";
import { positions, takeRows } from "../array/rows.js";
import { kernels } from "../backend/kernels.js";
import { checkOptions, checkSlice, invalid } from "../base/check.js";
import { DataError, ShapeError } from "../base/errors.js";
import { formatTable } from "../base/format.js";
import { warn } from "../base/warnings.js";
import { Annotated } from "./annotated.js";
import { repairIntervals } from "./interval-repair.js";
import { type MetadataInput, MetadataTable } from "./metadata-table.js";
import { roundTime, type TimeUnits, unitsPerSecond } from "./time.js";

export interface IntervalSetOptions {
  timeUnits?: TimeUnits;
  /** Columns with one value for each interval, in the order given. */
  metadata?: MetadataInput;
}

function toBounds(name: string, input: number | ArrayInput, units?: TimeUnits): Float64Array {
  const perSecond = unitsPerSecond(units);
  const times = typeof input === "number" ? [input] : toVector(name, input);
  return Float64Array.from(times, (time, i) => {
    if (Number.isNaN(time)) throw new DataError(`${name}[${i}] is NaN; every interval needs a start and an end.`);
    return roundTime(time / perSecond);
  });
}

/**
 * Closed intervals of time, sorted and disjoint. Intervals given otherwise are sorted and merged, with
 * a warning.
 *
 * @example
 * const epochs = new IntervalSet([0, 20], [10, 30]);
 * epochs.totLength(); // => 20
 */
export class IntervalSet extends Annotated {
  /** The start of each interval, in seconds. */
  readonly start: Float64Array;
  /** The end of each interval, in seconds. */
  readonly end: Float64Array;

  constructor(start: number | ArrayInput, end: number | ArrayInput, options: IntervalSetOptions = {}) {
    super();
    checkOptions("IntervalSet", options, ["timeUnits", "metadata"]);
    const starts = toBounds("start", start, options.timeUnits);
    const ends = toBounds("end", end, options.timeUnits);
    if (starts.length !== ends.length) {
      throw new ShapeError(`start has ${starts.length} times and end has ${ends.length}; they must pair up.`);
    }
    const info = MetadataTable.from(options.metadata, starts.length);

    const repaired = repairIntervals(starts, ends);
    this.start = repaired.start;
    this.end = repaired.end;
    this.info = repaired.rows ? info.take(repaired.rows) : MetadataTable.from(undefined, this.length);
    if (repaired.changes.length > 0) warn("INTERVALS_CHANGED", `IntervalSet: ${repaired.changes.join("; ")}.`);
    if (!repaired.rows && info.names.length > 0) {
      warn("METADATA_DROPPED", `Intervals were merged, so their metadata (${info.names.join(", ")}) is dropped.`);
    }
  }

  /** @internal Wraps intervals that are known to be rounded, sorted and disjoint. */
  static of(start: Float64Array, end: Float64Array, info = MetadataTable.from(undefined, start.length)): IntervalSet {
    return Object.assign(Object.create(IntervalSet.prototype), { start, end, info });
  }

  /** The number of intervals. */
  get length(): number {
    return this.start.length;
  }

  /** The summed duration of the intervals, in seconds unless `timeUnits` says otherwise. */
  totLength(options: { timeUnits?: TimeUnits } = {}): number {
    checkOptions("totLength", options, ["timeUnits"]);
    let total = 0;
    for (let i = 0; i < this.length; i++) total += this.end[i]! - this.start[i]!;
    return roundTime(total) * unitsPerSecond(options.timeUnits);
  }

  /** The intervals at positions from `start` up to but not including `stop`, with their metadata. */
  slice(start?: number, stop?: number): IntervalSet {
    return this.take(positions(this.length).slice(...checkSlice(start, stop, this.length)));
  }

  /** @internal The intervals at ascending positions. */
  take(rows: readonly number[]): IntervalSet {
    return IntervalSet.of(takeRows(this.start, 1, rows), takeRows(this.end, 1, rows), this.info.take(rows));
  }

  /** @internal Intervals may be open-ended for `restrict`, but bins need both ends. */
  checkBounded(): void {
    if (this.start[0] === -Infinity || this.end.at(-1) === Infinity) {
      throw new DataError("The epochs reach to infinity, so they cannot be cut into bins.");
    }
  }

  /** @internal The rows [begin, end) of sorted times in each interval. */
  rangesIn(times: Float64Array): Int32Array {
    return kernels.epochRanges({ times, starts: this.start, ends: this.end }).ranges;
  }

  override toString(): string {
    const columns = [["start", this.start] as const, ["end", this.end] as const, ...this.info.columns];
    return formatTable(`IntervalSet: ${this.length} intervals, ${this.totLength()} s`, {
      rows: this.length,
      columns: columns.length + 1,
      header: (column) => columns[column - 1]?.[0] ?? "",
      cell: (row, column) => {
        const value = column === 0 ? row : columns[column - 1]![1][row];
        return column <= 2 ? String(value) : value;
      },
    });
  }
}

export function checkEpochs(name: string, value: unknown): IntervalSet {
  if (value instanceof IntervalSet) return value;
  throw invalid(name, "an IntervalSet", value);
}
