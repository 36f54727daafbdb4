import { type ArrayInput, toVector } from "../array/input.js";
import type { NDArray } from "../array/ndarray.js";
import { positions, stableOrder } from "../array/rows.js";
import { ascending, maskOf, toSelection } from "../array/selector.js";
import { checkChoice, checkFinite, checkOptions, checkSlice, invalid } from "../base/check.js";
import { ArgumentError } from "../base/errors.js";
import { describe, formatList, formatSummary, type Summary, titled } from "../base/format.js";
import { withCure } from "../base/memory.js";
import { Annotated } from "./annotated.js";
import {
  type CountBetweenOptions,
  type CountOptions,
  countTrains,
  countTrainsBetween,
  countTrainsSparsely,
  type SparseCountOptions,
} from "./count.js";
import { type TimeDiffOptions, timeDifferences } from "./differences.js";
import { jointSupport, readUnits, type Unit, type UnitsInput } from "./group-members.js";
import { groupToTsd, type MergeOptions, mergeGroups, restrictUnits, subsampleUnits } from "./group-operations.js";
import { checkEpochs, type IntervalSet } from "./interval-set.js";
import { findRows, toTimeQuery } from "./lookup.js";
import { type MetadataInput, MetadataTable } from "./metadata-table.js";
import { declared } from "./provenance.js";
import { type ValueFromOptions, valuesAt } from "./resample.js";
import { SparseCounts } from "./sparse-counts.js";
import type { TimeUnits, UnitsOptions } from "./time.js";
import type { TimeSeries } from "./time-series.js";
import { type TrialCountOptions, trialCounts } from "./trials.js";
import type { Tsd } from "./tsd.js";
import { TsdFrame } from "./tsd-frame.js";
import type { ValuedSeries } from "./valued-series.js";

export interface TsGroupOptions {
  /** Every member is restricted to it. Default: the union of the members' supports. */
  timeSupport?: IntervalSet;
  /** The unit of members given as bare arrays. Default: "s". */
  timeUnits?: TimeUnits;
  /** Columns with one value for each member: by ascending key for an object, else in the order given. */
  metadata?: MetadataInput;
}

const COMPARE = {
  ">": (a: number, b: number): boolean => a > b,
  "<": (a: number, b: number): boolean => a < b,
  ">=": (a: number, b: number): boolean => a >= b,
  "<=": (a: number, b: number): boolean => a <= b,
};

/**
 * Spike trains under integer keys, on one time support. Members are kept in the order of their keys.
 *
 * @example
 * const spikes = new TsGroup({ 0: new Ts([0, 1, 2]), 4: new Ts([1, 4]) }, { metadata: { region: ["adn", "ca1"] } });
 * spikes.keys(); // => [0, 4]
 * spikes.rates; // => [0.75, 0.5]
 */
export class TsGroup<U extends TimeSeries = Unit> extends Annotated {
  /** The epochs in which the units were recorded. Every member has the same. */
  readonly timeSupport: IntervalSet;
  /** @internal */
  readonly index: readonly number[];
  /** @internal */
  readonly units: readonly U[];

  /**
   * @param input Members under integer keys, in an object or a `Map`, or a list of them for the keys 0, 1, 2, ... Each
   *   is a `Ts`, a `Tsd` or an array of times in `timeUnits`.
   */
  constructor(input: UnitsInput, options: TsGroupOptions = {}) {
    super();
    checkOptions("TsGroup", options, ["timeSupport", "timeUnits", "metadata"]);
    const { keys, units } = readUnits(input, options.timeUnits);
    this.timeSupport =
      options.timeSupport == null ? jointSupport(units) : declared(checkEpochs("timeSupport", options.timeSupport));
    if (this.timeSupport.length === 0 && !options.timeSupport) {
      throw new ArgumentError("The units have no times to take a time support from; pass { timeSupport }.");
    }
    const order = [...stableOrder(keys)];
    this.index = order.map((i) => keys[i]!);
    const sorted = order.map((i) => units[i] as U);
    // The default support holds every sample already.
    const { timeSupport } = this;
    this.units = options.timeSupport
      ? restrictUnits(sorted, timeSupport)
      : sorted.map((unit) => unit.derive({ timeSupport }));
    this.info = MetadataTable.from(options.metadata, keys.length).take(order);
    this.refuseBuiltIn(this.info.names, "give yours another name");
  }

  /** @internal Wraps members that are in key order and already have this support. */
  static of<U extends TimeSeries>(
    index: readonly number[],
    units: readonly U[],
    timeSupport: IntervalSet,
    info = MetadataTable.from(undefined, index.length),
  ): TsGroup<U> {
    return Object.assign(Object.create(TsGroup.prototype), { index, units, timeSupport, info });
  }

  /** The number of members. */
  get length(): number {
    return this.index.length;
  }

  /** Each member's events per second of time support. */
  get rates(): Float64Array {
    const duration = this.timeSupport.totLength();
    return Float64Array.from(this.units, (unit) => unit.length / duration);
  }

  /**
   * The members' integer keys.
   *
   * @returns A new list, ascending.
   */
  keys(): number[] {
    return [...this.index];
  }

  /**
   * The members, in the order of their keys.
   *
   * @returns A new list of the members themselves, not of copies.
   */
  values(): U[] {
    return [...this.units];
  }

  /** Each key with its member. */
  *[Symbol.iterator](): Generator<[key: number, unit: U]> {
    for (const [i, key] of this.index.entries()) yield [key, this.units[i]!];
  }

  /**
   * The member with this key.
   *
   * @param key One of `keys()`, not a position. Any other is an error.
   * @returns The member itself, which has the group's time support.
   */
  unit(key: number): U {
    return this.units[this.positionOf(key)]!;
  }

  private positionOf(key: number): number {
    const position = this.index.indexOf(key);
    if (position >= 0) return position;
    throw new ArgumentError(`There is no unit ${describe(key)}. The keys are ${formatList(this.index)}.`);
  }

  /**
   * The members with these keys, or under a mask.
   *
   * @param keys Keys, not positions, or a mask with an entry for each member. Booleans and uint8 are read as a mask.
   * @returns A group with each chosen member once, in key order, and its metadata. The time support stays.
   */
  select(keys: ArrayInput): this {
    if (maskOf("keys", keys, this.length)) return this.take(toSelection("keys", keys, this.length));
    return this.take(ascending(Array.from(toVector("keys", keys), (key) => this.positionOf(key))));
  }

  /**
   * The members at positions from `start` up to but not including `stop`.
   *
   * @param start The first position, from the end if negative. Default: 0.
   * @param stop The position after the last, from the end if negative. Default: the length.
   * @returns A group whose members keep their keys and metadata. The time support stays.
   */
  slice(start?: number, stop?: number): this {
    return this.take(positions(this.length).slice(...checkSlice(start, stop, this.length)));
  }

  /**
   * A group that shares no samples' memory with this one.
   *
   * @returns Copies of the members, with the same keys, metadata and time support.
   */
  copy(): TsGroup<U> {
    return this.withUnits(this.units.map((unit) => unit.copy()));
  }

  /**
   * Every member within `epochs`, which becomes the time support.
   *
   * @param epochs The intervals to keep, ends included. They are not cut to the old time support, so `rates` counts all
   *   of their time.
   * @returns A group with the same keys and metadata. Members that are left empty stay in it.
   */
  restrict(epochs: IntervalSet): TsGroup<U> {
    const timeSupport = declared(checkEpochs("epochs", epochs));
    return this.withUnits(restrictUnits(this.units, timeSupport), timeSupport);
  }

  /**
   * Every member from `start` to `end` or, without an end, its nearest sample. The time support stays.
   *
   * @param start A time in `timeUnits`. A sample at that time is included.
   * @param end A time in `timeUnits`, not before `start`, and also included.
   * @returns A group with the same keys and metadata, whose members share the memory of these.
   */
  get(start: number, end?: number, options?: UnitsOptions): TsGroup<U>;
  get(time: number, options: UnitsOptions): TsGroup<U>;
  get(start: number, second?: number | UnitsOptions, third?: UnitsOptions): TsGroup<U> {
    const query = toTimeQuery(start, second, third);
    return this.withUnits(
      this.units.map((unit) => {
        const rows = findRows(unit.t, ...query);
        return unit.slice(rows.start, rows.stop);
      }),
    );
  }

  /**
   * Counts each member's samples in bins, which are those of `Ts.count`.
   *
   * @param binSize The width of a bin, in `timeUnits`. Bins start anew at the start of each epoch. Without it, each
   *   epoch is one bin.
   * @returns Counts as [bin, unit] at the bins' centres, with the keys as column labels and the group's metadata. The
   *   epochs are their time support.
   *
   * @example
   * new TsGroup([[0.5, 1], [1.5]]).count(1, { epochs: new IntervalSet(0, 2) }).toArray(); // => [[1, 0], [1, 1]]
   */
  count(binSize?: number, options?: CountOptions): TsdFrame;
  count(options: CountOptions): TsdFrame;
  count(first?: number | CountOptions, second?: CountOptions): TsdFrame {
    const { axis, counts } = withCure("countSparse holds only the bins with spikes.", () =>
      countTrains(this.trains, this.timeSupport, first, second),
    );
    return TsdFrame.of(axis, counts, this.index, this.info);
  }

  /**
   * The counts of `count`, in memory that grows with the spikes and not with bins times units.
   *
   * @param binSize The width of a bin, in `timeUnits`. Bins start anew at the start of each epoch.
   * @returns Counts as [bin, unit] at the bins' centres, with the keys as column labels.
   *
   * @example
   * new TsGroup([[0.5, 1], [1.5]]).countSparse(0.001, { epochs: new IntervalSet(0, 2) }).shape; // => [2000, 2]
   */
  countSparse(binSize: number, options: SparseCountOptions = {}): SparseCounts {
    const { axis, entries } = countTrainsSparsely(this.trains, this.timeSupport, binSize, options);
    return new SparseCounts(axis, entries, this.index, this.info);
  }

  /**
   * Counts each member's samples between each two rising edges. Bins are those of `Ts.countBetween`.
   *
   * @param edges Two or more strictly rising times in `timeUnits`, or a series whose timestamps are the edges.
   * @returns Counts as [bin, unit] at the bins' centres, with the keys as column labels and the group's metadata.
   */
  countBetween(edges: ArrayInput | TimeSeries, options: CountBetweenOptions = {}): TsdFrame {
    const { axis, counts } = countTrainsBetween(this.trains, this.timeSupport, edges, options);
    return TsdFrame.of(axis, counts, this.index, this.info);
  }

  /**
   * Counts each member's samples in bins, with a trial for each epoch. Bins are those of `Ts.count`.
   *
   * @param epochs The trials, which may differ in length.
   * @param binSize The width of a bin, in `timeUnits`. Bins start at each trial's start, whatever `align` is.
   * @returns Float64 as [unit, trial, bin], with as many bins as the longest trial. `paddingValue` fills the others.
   */
  trialCount(epochs: IntervalSet, binSize: number, options: TrialCountOptions = {}): NDArray {
    return trialCounts(this.trains, this.timeSupport, [this.length], epochs, binSize, options);
  }

  /**
   * Each member's `valueFrom`.
   *
   * @param source The series to read at each member's times, such as a position.
   * @returns A group of series of the source's kind, with the same keys and metadata. Times outside the epochs are left
   *   out, and the epochs are the time support.
   */
  valueFrom<S extends ValuedSeries>(source: S, options: ValueFromOptions = {}): TsGroup<S> {
    const { series, epochs } = valuesAt(this.trains, source, options);
    return this.withUnits(series, epochs);
  }

  /**
   * Each member's `timeDiff`: its inter-spike intervals.
   *
   * @returns A group of intervals in seconds, none of which spans two epochs, with the same keys and metadata.
   */
  timeDiff(options: TimeDiffOptions = {}): TsGroup<Tsd> {
    const { series, epochs } = timeDifferences(this.trains, this.timeSupport, options);
    return this.withUnits(series, epochs);
  }

  /**
   * All the members' events in one series, each with a number for its unit.
   *
   * @param values The name of a numeric metadata column, or a number for each member in key order. Default: the keys.
   * @returns A float64 series in time order, with the group's time support.
   *
   * @example
   * new TsGroup({ 3: [0, 2], 7: [1] }).toTsd().data; // => [3, 7, 3]
   */
  toTsd(values?: string | ArrayInput): Tsd {
    return groupToTsd(this, values);
  }

  /**
   * The members whose value in a numeric column is above `threshold`, or stands to it as `op` says.
   *
   * @param column The name of a metadata column, or "rate" for the events per second.
   * @param threshold A finite number in the column's unit. A member whose value is NaN never passes.
   * @returns A group whose members keep their keys and metadata. The time support stays.
   */
  getbyThreshold(
    column: string,
    threshold: number,
    options: {
      /** The comparison, with the member's value on its left. Default: ">". */
      op?: keyof typeof COMPARE;
    } = {},
  ): this {
    checkOptions("getbyThreshold", options, ["op"]);
    const passes = COMPARE[checkChoice("op", options.op ?? ">", [">", "<", ">=", "<="])];
    const values = this.numericInfo(column);
    checkFinite("threshold", threshold);
    return this.take(positions(this.length).filter((row) => passes(values[row]!, threshold)));
  }

  /**
   * Sorts the members into bins of a numeric column. Those in no bin are left out.
   *
   * @param column The name of a metadata column, or "rate" for the events per second.
   * @param bins Two or more strictly rising edges, in the column's unit. Every bin is [left, right), even the last.
   * @returns A group for each bin that holds any members, and those bins' centres.
   */
  getbyIntervals(
    column: string,
    bins: ArrayInput,
  ): {
    /** The members of each bin that is not empty, from the lowest bin up. */
    groups: TsGroup<U>[];
    /** The midpoint of each group's bin, in the column's unit. */
    centers: Float64Array;
  } {
    const [values, edges] = [this.numericInfo(column), toVector("bins", bins)];
    if (edges.length < 2 || edges.some((edge, i) => i > 0 && !(edge > edges[i - 1]!))) {
      throw invalid("bins", "two or more rising edges", bins);
    }
    const inBin = (bin: number): number[] =>
      positions(this.length).filter((row) => edges[bin]! <= values[row]! && values[row]! < edges[bin + 1]!);
    const used = positions(edges.length - 1).filter((bin) => inBin(bin).length > 0);
    return {
      groups: used.map((bin) => this.take(inBin(bin))),
      centers: Float64Array.from(used, (bin) => (edges[bin]! + edges[bin + 1]!) / 2),
    };
  }

  /**
   * A group for each value of a column.
   *
   * @param column The name of a metadata column.
   * @returns The groups by value, in ascending order. Their members keep their keys, metadata and time support.
   */
  getbyCategory<Key = unknown>(column: string): Map<Key, this> {
    return this.groupbyApply<this, Key>(column, (group) => group);
  }

  private numericInfo(column: string): ArrayLike<number> {
    return toVector(`The metadata column ${describe(column)}`, this.getInfo<number>(column));
  }

  /**
   * One group with the members of this and the others.
   *
   * @param others A group or a list of groups. Unless the options say otherwise, all must have the same time support
   *   and metadata columns, and no key in common.
   * @returns A new group in key order. `resetIndex` numbers this group's members first, then the others' in turn.
   */
  merge(others: TsGroup<U> | readonly TsGroup<U>[], options: MergeOptions = {}): TsGroup<U> {
    return mergeGroups([this, ...(Array.isArray(others) ? others : [others])], options);
  }

  /**
   * Keeps a random `fraction` of each member's samples. Without a seed, each call draws anew.
   *
   * @param fraction From 0 to 1. A member of n samples keeps fraction × n of them, rounded, with halves going to even.
   * @returns A group with the same keys, metadata and time support.
   */
  subsample(
    fraction: number,
    options: {
      /** A whole number of at least 0, which makes the choice repeatable. */
      seed?: number;
    } = {},
  ): TsGroup<U> {
    return this.withUnits(subsampleUnits(this.units, fraction, options));
  }

  /** @internal */
  get trains(): Float64Array[] {
    return this.units.map((unit) => unit.t);
  }

  /** @internal The same keys and metadata, with other members. */
  withUnits<V extends TimeSeries>(units: readonly V[], timeSupport = this.timeSupport): TsGroup<V> {
    return TsGroup.of(this.index, units, timeSupport, this.info);
  }

  /** @internal */
  take(rows: readonly number[]): this {
    const [index, units] = [rows.map((i) => this.index[i]!), rows.map((i) => this.units[i]!)];
    return TsGroup.of(index, units, this.timeSupport, this.info.take(rows)) as this;
  }

  /** @internal */
  override builtInColumns(): MetadataInput {
    return { rate: this.rates };
  }

  /** @internal */
  override fullInfo(): MetadataTable {
    return MetadataTable.from(this.builtInColumns(), this.length).with(this.info.toRecord());
  }

  /** @internal */
  override rowName(row: number): number {
    return this.index[row]!;
  }

  override toString(): string {
    return formatSummary(this.summary());
  }

  /** @internal */
  override summary(): Summary {
    const columns = [["key", this.index] as const, ...this.fullInfo().columns];
    return titled(`TsGroup [${this.length}]`, {
      rows: this.length,
      columns: columns.length,
      header: (column) => columns[column]![0],
      cell: (row, column) => columns[column]![1][row],
    });
  }
}
