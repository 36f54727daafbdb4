import type { ArrayInput } from "../array/input.js";
import { LabeledArray } from "../array/labeled-array.js";
import { positions } from "../array/rows.js";
import { ascending, type Selector, toSelection } from "../array/selector.js";
import { kernels } from "../backend/kernels.js";
import { checkAtLeast, checkIndex, checkOptions, checkSlice, invalid, isRecord } from "../base/check.js";
import { allocate } from "../base/dtype.js";
import { DataError, OutOfMemoryError, ShapeError } from "../base/errors.js";
import { formatList, formatSummary, type Summary, titled } from "../base/format.js";
import { warn } from "../base/warnings.js";
import { Annotated } from "./annotated.js";
import { elapsed } from "./grid.js";
import { coalesce, difference, intersection, type Piece, parts, piecesOf, unionOf } from "./interval-algebra.js";
import { type IntervalTable, readIntervals, toBounds } from "./interval-input.js";
import { repairIntervals, TOUCH_GAP } from "./interval-repair.js";
import { checkSeries, kinds } from "./kinds.js";
import { findRows } from "./lookup.js";
import { type MetadataInput, MetadataTable } from "./metadata-table.js";
import { roundTime, type TimeUnits, toDuration, type UnitsOptions, unitsOption, unitsPerSecond } from "./time.js";
import type { TimeSeries } from "./time-series.js";
import type { Ts } from "./ts.js";

export interface IntervalSetOptions extends UnitsOptions {
  /** Columns with one value for each interval, in the order given. */
  metadata?: MetadataInput;
}

const MOST_PARTS = 2 ** 24;

function warnOfDropped(names: readonly string[], reason: string): void {
  if (names.length > 0) warn("METADATA_DROPPED", `${reason}, so the metadata ${formatList(names)} is dropped.`);
}

/** Joins intervals across gaps of at most `gap`. If nothing joins, the metadata stays. */
function joined(set: IntervalSet, gap: number): IntervalSet {
  const pieces = coalesce(piecesOf(set), gap);
  if (pieces.length === set.length) return set.slice();
  warnOfDropped(set.info.names, "Intervals were merged");
  return IntervalSet.ofPieces(pieces);
}

/**
 * Closed intervals of time, sorted and disjoint. Intervals given otherwise are sorted and merged, with a
 * warning. They can be given as starts and ends, as pairs, or as a table.
 *
 * @example
 * new IntervalSet([0, 20], [10, 30]).totLength(); // => 20
 * new IntervalSet([[0, 10], [20, 30]]).end; // => [10, 30]
 * new IntervalSet([{ start: 0, end: 10, side: "left" }]).getInfo("side"); // => ["left"]
 */
export class IntervalSet extends Annotated {
  /** The start of each interval, in seconds. */
  readonly start: Float64Array;
  /** The end of each interval, in seconds. */
  readonly end: Float64Array;

  /**
   * @param start The start of each interval, or of the only one, in `timeUnits`; a `Ts` is always in seconds. Without
   *   `end`, the intervals themselves: pairs as [interval, 2], a table or another set.
   * @param end An end for each start. Bounds may be infinite but not NaN. An interval that does not end after its start
   *   is dropped, and one that touches the next ends a microsecond early, each with a warning.
   */
  constructor(start: number | ArrayInput | Ts, end: number | ArrayInput | Ts, options?: IntervalSetOptions);
  constructor(intervals: ArrayInput | IntervalTable | IntervalSet, options?: IntervalSetOptions);
  constructor(first: unknown, second?: unknown, third?: IntervalSetOptions) {
    super();
    const alone = second === undefined || (isRecord(second) && !("data" in second || "t" in second));
    const options = ((alone ? second : undefined) ?? third ?? {}) as IntervalSetOptions;
    checkOptions("IntervalSet", options, ["timeUnits", "metadata"]);
    const isCopy = first instanceof IntervalSet;
    const table = isCopy ? { ...first.metadata, start: first.start, end: first.end } : (first as IntervalTable);
    const given = alone
      ? readIntervals(table)
      : { start: first as ArrayInput, end: second as ArrayInput, metadata: {} };
    const starts = toBounds("start", given.start, isCopy ? "s" : options.timeUnits);
    const ends = toBounds("end", given.end, isCopy ? "s" : options.timeUnits);
    if (starts.length !== ends.length) {
      throw new ShapeError(`start has ${starts.length} times and end has ${ends.length}; they must pair up.`);
    }
    const info = MetadataTable.from(given.metadata, starts.length).with(options.metadata ?? {});
    this.refuseBuiltIn(info.names, "give yours another name");

    const repaired = repairIntervals(starts, ends);
    this.start = repaired.start;
    this.end = repaired.end;
    this.info = repaired.rows ? info.take(repaired.rows) : MetadataTable.from(undefined, this.length);
    const cure = repaired.rows ? "" : " To keep trials whose windows overlap, give their events to computePerievent.";
    if (repaired.changes.length > 0) warn("INTERVALS_CHANGED", `IntervalSet: ${repaired.changes.join("; ")}.${cure}`);
    if (!repaired.rows) warnOfDropped(info.names, "Intervals were merged");
  }

  /** @internal Wraps intervals that are known to be rounded, sorted and disjoint. */
  static of(start: Float64Array, end: Float64Array, info = MetadataTable.from(undefined, start.length)): IntervalSet {
    return Object.assign(Object.create(IntervalSet.prototype), { start, end, info });
  }

  /** @internal The same for pieces. They take their metadata from the rows of `source` that they came from. */
  static ofPieces(pieces: readonly Piece[], source?: IntervalSet): IntervalSet {
    const [start, end] = [
      Float64Array.from(pieces, (piece) => piece.start),
      Float64Array.from(pieces, (piece) => piece.end),
    ];
    return IntervalSet.of(start, end, source?.info.take(pieces.map(({ rows }) => rows[0])));
  }

  /** The number of intervals. */
  get length(): number {
    return this.start.length;
  }

  /** The starts as a `Ts`, whose time support runs from the first start to the last. */
  get starts(): Ts {
    return new kinds.Ts(this.start);
  }

  /** The ends as a `Ts`, whose time support runs from the first end to the last. */
  get ends(): Ts {
    return new kinds.Ts(this.end);
  }

  /**
   * The summed duration of the intervals.
   *
   * @returns Seconds unless `timeUnits` says otherwise; 0 for an empty set.
   */
  totLength(options: UnitsOptions = {}): number {
    let total = 0;
    for (let i = 0; i < this.length; i++) total += elapsed(this.start[i]!, this.end[i]!);
    return roundTime(total) * unitsOption("totLength", options);
  }

  /**
   * One interval from the first start to the last end.
   *
   * @returns A set of one, or an empty set if this is empty. If intervals merge, metadata is dropped with a warning.
   */
  timeSpan(): IntervalSet {
    return joined(this, Infinity);
  }

  /**
   * The time `alpha` of the way through each interval.
   *
   * @returns One time for each interval. This set is their time support.
   */
  getIntervalsCenter(
    options: {
      /** From 0, the start of each interval, to 1, its end. Default: 0.5. */
      alpha?: number;
    } = {},
  ): Ts {
    checkOptions("getIntervalsCenter", options, ["alpha"]);
    const { alpha = 0.5 } = options;
    if (checkAtLeast("alpha", alpha, 0) > 1) throw invalid("alpha", "from 0 to 1", alpha);
    const at = (start: number, end: number): number =>
      alpha === 0 ? start : alpha === 1 ? end : start + (end - start) * alpha;
    return new kinds.Ts(
      this.start.map((start, i) => at(start, this.end[i]!)),
      { timeSupport: this },
    );
  }

  /**
   * Finds the interval that each sample of a series is in, ends included.
   *
   * @param series Any series; only its times are read.
   * @returns For each sample, the position of its interval, or NaN if it is in none.
   */
  inInterval(series: TimeSeries): Float64Array {
    const { t } = checkSeries("series", series);
    const ranges = this.rangesIn(t);
    const found = allocate(Float64Array, t.length).fill(Number.NaN);
    for (let i = 0; i < this.length; i++) found.fill(i, ranges[2 * i], ranges[2 * i + 1]);
    return found;
  }

  /**
   * The starts and ends in other units.
   *
   * @param timeUnits The unit of the result: "s", "ms" or "us".
   * @returns A copy as [interval, 2], whose dimension "bound" has the labels "start" and "end".
   */
  asUnits(timeUnits: TimeUnits): LabeledArray {
    const perSecond = unitsPerSecond(timeUnits);
    const data = Float64Array.from(
      { length: 2 * this.length },
      (_, i) => (i % 2 ? this.end : this.start)[i >> 1]! * perSecond,
    );
    return new LabeledArray({ data, shape: [this.length, 2] }, ["interval", "bound"], {
      coords: { bound: ["start", "end"] },
    });
  }

  /**
   * The time in either set. Metadata cannot follow. Two intervals that only touch stay apart, as in the constructor.
   *
   * @param other The set to add. The order of the two does not matter.
   * @returns A new set, in which overlapping intervals are one. Of two that only touch, the first ends a microsecond
   *   early.
   *
   * @example
   * new IntervalSet(0, 2).union(new IntervalSet([1, 5], [3, 6])).end; // => [3, 6]
   */
  union(other: IntervalSet): IntervalSet {
    warnOfDropped([...this.info.names, ...checkEpochs("other", other).info.names], "union joins intervals");
    return new IntervalSet(unionOf(this, other));
  }

  /**
   * The time in both sets, with the metadata of both. A column that both have is dropped.
   *
   * @param other The set to overlap with this one.
   * @returns An interval for each overlap. Intervals that only touch give none.
   *
   * @example
   * new IntervalSet(0, 2).intersect(new IntervalSet(1, 3)).start; // => [1]
   */
  intersect(other: IntervalSet): IntervalSet {
    const pieces = intersection(this, checkEpochs("other", other));
    const shared = this.info.names.filter((name) => other.info.columns.has(name));
    warnOfDropped(shared, "Both sets have columns of the same name");
    const result = IntervalSet.ofPieces(pieces, this);
    const second = other.info.take(pieces.map(({ rows }) => rows[1]!));
    result.info = result.info.with(second.toRecord()).only((name) => !shared.includes(name));
    return result;
  }

  /**
   * The time in this set and not in the other, with this set's metadata.
   *
   * @param other The time to take out. Its metadata is not used.
   * @returns The pieces that remain. They keep the borders that they share with `other`, so a sample there is in both.
   *
   * @example
   * new IntervalSet(0, 10).setDiff(new IntervalSet(2, 3)).start; // => [0, 3]
   */
  setDiff(other: IntervalSet): IntervalSet {
    return IntervalSet.ofPieces(difference(this, checkEpochs("other", other)), this);
  }

  /**
   * Cuts each interval into parts of one size, which keep its metadata. What is left over is dropped, and
   * each part ends a microsecond early, so that no time is in two.
   *
   * @param intervalSize The time from one part's start to the next, in `timeUnits`. It must exceed a microsecond.
   * @returns The parts in time order. An interval that is shorter than `intervalSize` gives none.
   *
   * @example
   * new IntervalSet(0, 5).split(2).end; // => [1.999999, 3.999999]
   */
  split(intervalSize: number, options: UnitsOptions = {}): IntervalSet {
    const size = toDuration("intervalSize", intervalSize, unitsOption("split", options));
    if (size <= TOUCH_GAP) throw invalid("intervalSize", "longer than a microsecond", intervalSize);
    this.checkBounded();
    const count = Math.floor(this.totLength() / size);
    if (count > MOST_PARTS)
      throw new OutOfMemoryError(`split would make ${count} intervals; the limit is ${MOST_PARTS}.`);
    return IntervalSet.ofPieces(parts(this, intervalSize / unitsOption("split", options)), this);
  }

  /**
   * The intervals that are longer than `threshold`.
   *
   * @param threshold A duration in `timeUnits`. An interval of exactly this length is dropped.
   * @returns A new set, whose intervals keep their metadata.
   */
  dropShortIntervals(threshold: number, options: UnitsOptions = {}): IntervalSet {
    const limit = toDuration("threshold", threshold, unitsOption("dropShortIntervals", options));
    return this.filter(({ start, end }) => elapsed(start, end) > limit);
  }

  /**
   * The intervals that are shorter than `threshold`.
   *
   * @param threshold A duration in `timeUnits`. An interval of exactly this length is dropped.
   * @returns A new set, whose intervals keep their metadata.
   */
  dropLongIntervals(threshold: number, options: UnitsOptions = {}): IntervalSet {
    const limit = toDuration("threshold", threshold, unitsOption("dropLongIntervals", options));
    return this.filter(({ start, end }) => elapsed(start, end) < limit);
  }

  /**
   * Joins intervals that are at most `threshold` apart. Metadata is kept only if none are.
   *
   * @param threshold The longest gap to close, from an end to the next start, in `timeUnits`.
   * @returns A new set, which covers the closed gaps too.
   */
  mergeCloseIntervals(threshold: number, options: UnitsOptions = {}): IntervalSet {
    const gap = toDuration("threshold", threshold, unitsOption("mergeCloseIntervals", options));
    return joined(this, gap);
  }

  /**
   * The interval at a position.
   *
   * @param position From 0. Negative positions count from the end, and one out of range is an error.
   * @returns A set of one, with its metadata.
   */
  at(position: number): IntervalSet {
    return this.take([checkIndex("position", position, this.length)]);
  }

  /**
   * The intervals at positions from `start` up to but not including `stop`.
   *
   * @param start The first position, from the end if negative. Default: 0.
   * @param stop The position after the last, from the end if negative. Default: the length.
   * @returns A new set, whose intervals keep their metadata.
   */
  slice(start?: number, stop?: number): IntervalSet {
    return this.take(positions(this.length).slice(...checkSlice(start, stop, this.length)));
  }

  /**
   * The intervals at some positions or under a mask, in time order.
   *
   * @param selector Positions, from the end if negative, or a mask (booleans or uint8) with an entry for each interval.
   * @returns A new set with each chosen interval once, and its metadata.
   */
  select(selector: Selector): IntervalSet {
    return this.take(ascending(toSelection("selector", selector, this.length)));
  }

  /** Each interval, as a set of one. */
  *[Symbol.iterator](): Generator<IntervalSet> {
    // A set of one yields itself. A fresh copy would send any deep comparison down without end.
    for (let i = 0; i < this.length; i++) yield this.length === 1 ? this : this.take([i]);
  }

  /**
   * Whether the intervals are the same, whatever their metadata.
   *
   * @param other The set to compare with.
   * @returns True if every start and end is equal, with no tolerance beyond the rounding of times to nanoseconds.
   */
  equals(other: IntervalSet): boolean {
    const { start, end, length } = checkEpochs("other", other);
    return length === this.length && start.every((time, i) => time === this.start[i] && end[i] === this.end[i]);
  }

  /** @internal */
  take(rows: readonly number[]): this {
    const pick = (times: Float64Array): Float64Array => Float64Array.from(rows, (row) => times[row]!);
    return IntervalSet.of(pick(this.start), pick(this.end), this.info.take(rows)) as this;
  }

  /** @internal */
  override builtInColumns(): MetadataInput {
    return { start: this.start, end: this.end };
  }

  /** @internal Intervals may be open-ended for `restrict`, but bins need both ends. */
  checkBounded(): void {
    if (this.start[0] === -Infinity || this.end.at(-1) === Infinity) {
      throw new DataError("The epochs reach to infinity, so they cannot be cut into bins.");
    }
  }

  /** @internal The rows [begin, end) of sorted times in each interval. */
  rangesIn(times: Float64Array): Int32Array {
    // A WASM call would copy all the times for these two searches.
    if (this.length === 1) {
      const { start, stop } = findRows(times, this.start[0]!, this.end[0]);
      return Int32Array.of(start, stop);
    }
    return kernels.epochRanges({ times, starts: this.start, ends: this.end }).ranges;
  }

  override toString(): string {
    return formatSummary(this.summary());
  }

  /** @internal */
  override summary(): Summary {
    const columns = [...Object.entries(this.builtInColumns()), ...this.info.columns];
    return titled(`IntervalSet [${this.length}], ${this.totLength()} s`, {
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

export interface EpochsOptions {
  /** Where to work. Default: the time support. */
  epochs?: IntervalSet;
}
