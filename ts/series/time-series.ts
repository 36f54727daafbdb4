import type { ArrayInput } from "../array/input.js";
import { LabeledArray } from "../array/labeled-array.js";
import type { NDArray } from "../array/ndarray.js";
import { takeRanges, takeRows } from "../array/rows.js";
import { ascending, type Selector, toSelection } from "../array/selector.js";
import { checkSlice } from "../base/check.js";
import { allocate } from "../base/dtype.js";
import { Printable } from "../base/format.js";
import { type CountBetweenOptions, type CountOptions, countTrains, countTrainsBetween } from "./count.js";
import { type TimeDiffOptions, timeDifferences } from "./differences.js";
import { checkEpochs, type IntervalSet } from "./interval-set.js";
import { isValued, kinds } from "./kinds.js";
import { findRows, type RowSpan, toTimeQuery } from "./lookup.js";
import { declared } from "./provenance.js";
import { type ValueFromOptions, valuesAt } from "./resample.js";
import { sampledEpochs, samplingRate } from "./sampling.js";
import { findSupport } from "./support.js";
import { type TimeUnits, toDuration, type UnitsOptions, unitsOption, unitsPerSecond } from "./time.js";
import { checkAligned, type TimeAxis } from "./time-axis.js";
import { type TrialCountOptions, trialCounts } from "./trials.js";
import type { Tsd } from "./tsd.js";
import type { ValuedSeries } from "./valued-series.js";

/** What `Ts`, `Tsd`, `TsdFrame` and `TsdTensor` share: timestamps within epochs. */
export abstract class TimeSeries<Sample = unknown> extends Printable {
  /** Sorted times in seconds, rounded to 9 decimals. Other series may share it: do not write to it. */
  readonly t: Float64Array;
  /** The epochs in which the series was recorded. */
  readonly timeSupport: IntervalSet;

  /** @internal */
  protected constructor(axis: TimeAxis) {
    super();
    this.t = axis.t;
    this.timeSupport = axis.timeSupport;
  }

  /** The number of samples. */
  get length(): number {
    return this.t.length;
  }

  /** Samples per second of time support. */
  get rate(): number {
    return this.length / this.timeSupport.totLength();
  }

  /**
   * The rate of the samples' clock, from their spacing. Unlike `rate`, holes and dropped frames do not lower it.
   *
   * @returns Hz; of several rates, that of the longest stretch. NaN if no epoch has two distinct times.
   *
   * @example
   * new Ts([0, 0.5, 1, 1.5, 20, 20.5]).samplingRate(); // => 2
   */
  samplingRate(): number {
    return samplingRate(this);
  }

  /**
   * The times of the samples.
   *
   * @returns A copy, in seconds unless `timeUnits` says otherwise.
   */
  times(options: UnitsOptions = {}): Float64Array {
    const perSecond = unitsOption("times", options);
    return this.t.map((time) => time * perSecond);
  }

  /**
   * The time of the first sample, which may be after the start of the time support.
   *
   * @returns Seconds unless `timeUnits` says otherwise; NaN if there is no sample.
   */
  startTime(options: UnitsOptions = {}): number {
    return (this.t[0] ?? Number.NaN) * unitsOption("startTime", options);
  }

  /**
   * The time of the last sample, which may be before the end of the time support.
   *
   * @returns Seconds unless `timeUnits` says otherwise; NaN if there is no sample.
   */
  endTime(options: UnitsOptions = {}): number {
    return (this.t.at(-1) ?? Number.NaN) * unitsOption("endTime", options);
  }

  /**
   * The values as an array whose dimension "time" is labelled in other units. For a `Ts` they are the times.
   *
   * @param timeUnits The unit of the time labels: "s", "ms" or "us".
   * @returns An array that shares the values' memory. A frame's second dimension is "column", and a tensor's further
   *   ones are "axis1", "axis2" and so on.
   */
  asUnits(timeUnits: TimeUnits): LabeledArray {
    unitsPerSecond(timeUnits);
    const time = this.times({ timeUnits });
    if (this instanceof kinds.TsdFrame)
      return new LabeledArray(this, ["time", "column"], { coords: { time, column: this.columns } });
    const values = isValued(this) ? this : { data: time, shape: [time.length] };
    return new LabeledArray(
      values,
      values.shape.map((_, axis) => (axis === 0 ? "time" : `axis${axis}`)),
      { coords: { time } },
    );
  }

  /**
   * A series that shares no samples' memory with this one.
   *
   * @returns A series of the same kind, with the same time support, labels and metadata.
   */
  copy(): this {
    return this.derive({ t: this.t.slice() });
  }

  /**
   * The samples from `start` to `end`, both included, or without an end the nearest sample. The time taken is
   * logarithmic.
   *
   * @param start A time in `timeUnits`. Without an end, a time halfway between two samples gives the later one.
   * @param end A time in `timeUnits`, not before `start`.
   * @returns A series that shares this one's memory and keeps its time support. Without an end, the sample's value, or
   *   for a `Ts` a series of one.
   *
   * @example
   * const angle = new Tsd([0, 1, 2, 3], [10, 11, 12, 13]);
   * angle.get(1, 2.5).data; // => [11, 12]
   * angle.get(2.9); // => 13
   */
  get(start: number, end: number, options?: UnitsOptions): this;
  get(time: number, options?: UnitsOptions): Sample;
  get(start: number, second?: number | UnitsOptions, third?: UnitsOptions): this | Sample {
    const query = toTimeQuery(start, second, third);
    const rows = findRows(this.t, ...query);
    const part = this.slice(rows.start, rows.stop);
    return query.length === 2 ? part : part.onlySample();
  }

  /** @internal What `get` gives for a series of at most one sample. */
  protected abstract onlySample(): Sample;

  /**
   * The rows that `get` takes, for `slice`.
   *
   * @param start A time in `timeUnits`. A sample at that time is included.
   * @param end A time in `timeUnits`, also included. Without it, the one row nearest to `start` is found.
   * @returns Positions from `start` up to but not including `stop`.
   */
  getSlice(start: number, end?: number, options?: UnitsOptions): RowSpan;
  getSlice(time: number, options: UnitsOptions): RowSpan;
  getSlice(start: number, second?: number | UnitsOptions, third?: UnitsOptions): RowSpan {
    return findRows(this.t, ...toTimeQuery(start, second, third));
  }

  /**
   * The samples at some positions or under a mask, in time order. The time support stays.
   *
   * @param selector Positions, from the end if negative, or a mask (booleans or uint8) with an entry for each sample. A
   *   mask that is a series must have the same timestamps.
   * @returns A series of the same kind, with each chosen sample once.
   *
   * @example
   * const speed = new Tsd([0, 1, 2], [5, 0, 7]);
   * speed.select(speed.greater(1)).t; // => [0, 2]
   */
  select(selector: Selector): this {
    if (isValued(selector)) checkAligned("The series", this, "its mask", selector);
    return this.takeRows(Int32Array.from(ascending(toSelection("selector", selector, this.length))));
  }

  /**
   * The samples within `epochs`, ends included. `epochs` becomes the time support.
   *
   * @param epochs The intervals to keep. They are not cut to the old time support, so `rate` counts all of their time.
   * @returns A series of the same kind. It shares this one's memory if the samples that stay are consecutive.
   *
   * @example
   * new Ts([1, 2, 3, 4]).restrict(new IntervalSet(2, 3)).t; // => [2, 3]
   */
  restrict(epochs: IntervalSet): this {
    return this.takeRanges(checkEpochs("epochs", epochs).rangesIn(this.t), declared(epochs));
  }

  /**
   * The samples at positions from `start` up to but not including `stop`, as in `Array.slice`.
   *
   * @param start The first position, from the end if negative. Default: 0.
   * @param stop The position after the last, from the end if negative. Default: the length.
   * @returns A series that shares this one's memory and keeps its time support.
   *
   * @example
   * new Ts([1, 2, 3, 4]).slice(-2).t; // => [3, 4]
   */
  slice(start?: number, stop?: number): this {
    return this.takeRanges(checkSlice(start, stop, this.length), this.timeSupport);
  }

  /**
   * The number of samples in each bin, at the bins' centres; without `binSize`, in each epoch. A bin
   * holds its left edge but not its right, unless that is the end of the epoch. An epoch's last, partial bin
   * is kept if its centre is in the epoch, unless `lastBin` says otherwise.
   *
   * @param binSize The width of a bin, in `timeUnits`. Bins start anew at the start of each epoch.
   * @returns Counts, not rates, as int32 unless `dtype` says otherwise. The epochs are their time support.
   *
   * @example
   * new Ts([0.5, 1, 1.5]).count(1, { epochs: new IntervalSet(0, 3) }).data; // => [1, 2, 0]
   */
  count(binSize?: number, options?: CountOptions): Tsd;
  count(options: CountOptions): Tsd;
  count(first?: number | CountOptions, second?: CountOptions): Tsd {
    const { axis, counts } = countTrains([this.t], this.timeSupport, first, second);
    return kinds.Tsd.of(axis, counts);
  }

  /**
   * The number of samples between each two rising edges, such as frames, laps or cycles, at the bins' centres. A bin
   * holds its left edge, and the last one its right edge too.
   *
   * @param edges Two or more strictly rising times in `timeUnits`, or a series whose timestamps are the edges.
   * @returns One count fewer than there are edges. The time support runs from the first edge to the last.
   *
   * @example
   * new Ts([0.5, 1, 1.5, 4]).countBetween([0, 1, 4]).data; // => [1, 3]
   */
  countBetween(edges: ArrayInput | TimeSeries, options: CountBetweenOptions = {}): Tsd {
    const { axis, counts } = countTrainsBetween([this.t], this.timeSupport, edges, options);
    return kinds.Tsd.of(axis, counts);
  }

  /**
   * Counts the samples in bins, with a trial for each epoch. Bins are those of `count`.
   *
   * @param epochs The trials, which may differ in length.
   * @param binSize The width of a bin, in `timeUnits`. Bins start at each trial's start, whatever `align` is.
   * @returns Float64 as [trial, bin], as wide as the longest trial. `paddingValue` fills the shorter ones.
   */
  trialCount(epochs: IntervalSet, binSize: number, options: TrialCountOptions = {}): NDArray {
    return trialCounts([this.t], this.timeSupport, [], epochs, binSize, options);
  }

  /**
   * The values of `source` at this series' times, each from a sample of the same epoch; NaN if there is none.
   *
   * @param source The series to read. Its samples are taken as they are, without interpolation.
   * @returns A series of the source's kind, at those of this series' times that are in the epochs, which are its time
   *   support. Integer values become float64 if a NaN is needed.
   *
   * @example
   * new Ts([0.4, 1.6]).valueFrom(new Tsd([0, 1, 2], [10, 11, 12])).data; // => [10, 12]
   */
  valueFrom<S extends ValuedSeries>(source: S, options: ValueFromOptions = {}): S {
    return valuesAt([this.t], source, options).series[0]!;
  }

  /**
   * The time from each sample to the next of the same epoch, in seconds.
   *
   * @returns One value fewer than there are samples in each epoch, dated as `align` says. The epochs are the time
   *   support.
   *
   * @example
   * new Ts([1, 2, 5]).timeDiff().data; // => [1, 3]
   */
  timeDiff(options: TimeDiffOptions = {}): Tsd {
    return timeDifferences([this.t], this.timeSupport, options).series[0]!;
  }

  /**
   * An interval around each run of samples that are at most `minGap` apart. It ends a microsecond after them.
   *
   * @param minGap The longest step within a run, in `timeUnits`. A longer one starts a new interval. Without it, the
   *   result is the time support less the series' holes, into which each run reaches half a step.
   * @returns Intervals that each start at a run's first sample. A lone sample's lasts a microsecond.
   *
   * @example
   * new Ts([0, 1, 2, 8, 9]).findSupport(1.5).start; // => [0, 8]
   */
  findSupport(minGap?: number, options: UnitsOptions = {}): IntervalSet {
    const units = unitsOption("findSupport", options);
    return minGap === undefined ? sampledEpochs(this) : findSupport(this, toDuration("minGap", minGap, units));
  }

  /**
   * For each sample, 1 if it is within the epochs and 0 if not.
   *
   * @param epochs The intervals to test against, ends included.
   * @returns A uint8 series with these times and this time support, which `select` takes as a mask.
   */
  inInterval(epochs: IntervalSet): Tsd {
    const ranges = checkEpochs("epochs", epochs).rangesIn(this.t);
    const flags = allocate(Uint8Array, this.length);
    for (let i = 0; i < ranges.length; i += 2) flags.fill(1, ranges[i], ranges[i + 1]);
    return kinds.Tsd.of(this, flags);
  }

  /** @internal The series restricted to epochs, if there are any to restrict it to. */
  within(epochs: IntervalSet | undefined): this {
    return epochs === undefined ? this : this.restrict(epochs);
  }

  /** @internal The rows [begin, end) of each epoch. The samples of a single instant count as one epoch. */
  epochRanges(): Int32Array {
    return this.timeSupport.length > 0 ? this.timeSupport.rangesIn(this.t) : Int32Array.of(0, this.length);
  }

  /** @internal A series of the same kind, with the rows at ascending positions. */
  takeRows(rows: Int32Array): this {
    return this.derive({ t: takeRows(this.t, 1, rows) });
  }

  /** @internal A series of the same kind, with the rows in pairs [begin, end). */
  takeRanges(ranges: ArrayLike<number>, timeSupport: IntervalSet): this {
    return this.derive({ t: takeRanges(this.t, 1, ranges), timeSupport });
  }

  /** @internal A copy with some fields replaced, made without the constructor's checks. */
  derive(fields: object): this {
    return Object.assign(Object.create(Object.getPrototypeOf(this)), this, fields);
  }
}
