import { ArrayMath, type Operand } from "../array/array-math.js";
import { elementwise, type Operation, scalar } from "../array/elementwise.js";
import { type ArrayInput, type Dense, type FlatInput, product, stillAttached, toDense } from "../array/input.js";
import { columnHeading, elementAt, type NDArray, type NestedArray, nest, toResult } from "../array/ndarray.js";
import { transpose } from "../array/reshape.js";
import { takeRanges, takeRows } from "../array/rows.js";
import { checkOptions, invalid } from "../base/check.js";
import { type Dtype, dtypeOf, type TypedArray } from "../base/dtype.js";
import { DataError, ShapeError } from "../base/errors.js";
import { formatShape, formatSummary, type Summary, titled } from "../base/format.js";
import type { Envelope, EnvelopeOptions } from "../signal/envelope.js";
import { type UnwrapOptions, unwrap } from "./angles.js";
import { resample } from "./change-rate.js";
import { type DerivativeOptions, derivative } from "./differences.js";
import { seriesEnvelope } from "./envelope.js";
import { convolve, decimate, type SeriesConvolveOptions, type SeriesDecimateOptions } from "./filtering.js";
import type { EpochsOptions, IntervalSet } from "./interval-set.js";
import { type AnyTsd, isValued, kinds } from "./kinds.js";
import { mixIn } from "./mixin.js";
import { type BinAverageOptions, binAverage, type InterpolateOptions, interpolate } from "./resample.js";
import { type SmoothOptions, smooth } from "./smooth.js";
import { dropna } from "./support.js";
import { buildAxis, checkAligned, type SeriesOptions, type TimeAxis } from "./time-axis.js";
import { TimeSeries } from "./time-series.js";
import { type TrialOptions, trialTensor } from "./trials.js";
import { wrapValues } from "./wrap.js";

/** What `Tsd`, `TsdFrame` and `TsdTensor` share: an array whose first axis is time. */
export abstract class ValuedSeries<Sample = unknown> extends TimeSeries<Sample> {
  /** The values, flat and row-major. A typed array given to the constructor is kept, not copied. */
  readonly data: TypedArray;
  /** The number of samples, then the shape of each. */
  readonly shape: readonly number[];

  /** @internal */
  protected constructor(t: ArrayInput, dense: Dense, options: SeriesOptions) {
    const { axis, values } = buildAxis(t, dense, options);
    super(axis);
    this.data = values!.data;
    this.shape = values!.shape;
  }

  /** The values' element type by its NumPy name, such as "float64". */
  get dtype(): Dtype {
    return dtypeOf(this.data);
  }

  /** @internal The number of values in each sample. Whatever reads rows asks for it, so it checks them too. */
  get width(): number {
    return product(this.dense().shape.slice(1));
  }

  /**
   * Reads one value by position. `get` reads by time.
   *
   * @param indices One position for each axis, the sample's first. Negative positions count from the end.
   * @returns The value, as a plain number.
   */
  at(...indices: number[]): number {
    return elementAt(this.dense(), indices);
  }

  /**
   * Converts the values to plain arrays, without the times.
   *
   * @returns A copy, nested once for each axis, with time outermost.
   */
  toArray(): NestedArray {
    return nest(this.dense());
  }

  override copy(): this {
    return this.derive({ t: this.t.slice(), data: this.dense().data.slice() });
  }

  /**
   * The mean of the samples in each bin; NaN where there are none, or where one is NaN. Bins are those of `count`,
   * except that none holds its right edge, even at the end of an epoch.
   *
   * @param binSize The width of a bin, in `timeUnits`. Bins start anew at the start of each epoch.
   * @returns Float64 at the bins' centres, with the same columns. The epochs are the time support.
   *
   * @example
   * new Tsd([0, 0.5, 1, 2], [1, 3, 5, 9]).binAverage(1).data; // => [2, 5]
   */
  binAverage(binSize: number, options: BinAverageOptions = {}): this {
    return binAverage(this, binSize, options);
  }

  /**
   * The values at another series' times, on straight lines between the samples of each epoch.
   *
   * @param times Any series; only its timestamps are read. Those outside the epochs are left out.
   * @returns Float64 with the same columns; NaN in an epoch that has no samples. The epochs are the time support.
   *
   * @example
   * new Tsd([0, 2], [10, 20]).interpolate(new Ts([0.5, 1])).data; // => [12.5, 15]
   */
  interpolate(times: TimeSeries, options: InterpolateOptions = {}): this {
    return interpolate(this, times, options);
  }

  /**
   * The samples without any NaN. The time support shrinks to their runs, unless `updateTimeSupport` is false.
   *
   * @returns A series of the same kind. A sample goes as a whole if any of its columns is NaN.
   */
  dropna(
    options: {
      /** Whether each run of kept samples becomes an epoch. Without any NaN the time support stays. Default: true. */
      updateTimeSupport?: boolean;
    } = {},
  ): this {
    return dropna(this, options);
  }

  /**
   * The series with a value in place of each NaN.
   *
   * @param value What replaces NaN. Infinite values are not replaced.
   * @returns A float64 copy on the same times. A series of integers has no NaN, and keeps its dtype and its memory.
   */
  fillna(value: number): this {
    if (typeof value !== "number") throw invalid("value", "a number", value);
    return this.dtype.startsWith("float")
      ? this.withRows(this, elementwise("fillNaN", this.dense(), scalar(value)).data)
      : this.slice();
  }

  /**
   * Convolves each epoch with a kernel, with zeros beyond its ends. Sampling is taken to be regular. Kernels
   * given as [time, kernel] add a last axis.
   *
   * @param kernel Weights one sample apart, as [time] or [time, kernel]. They are not normalised.
   * @returns Float64 at the same times, within `epochs` if given.
   *
   * @example
   * new Tsd([0, 1, 2], [1, 0, 4]).convolve([1, 2], { trim: "right" }).data; // => [1, 2, 4]
   */
  convolve(kernel: FlatInput, options?: SeriesConvolveOptions): this;
  convolve(kernel: ArrayInput, options?: SeriesConvolveOptions): AnyTsd;
  convolve(kernel: ArrayInput, options: SeriesConvolveOptions = {}): this | AnyTsd {
    return convolve(this, kernel, options);
  }

  /**
   * Convolves each epoch with a Gaussian.
   *
   * @param std The Gaussian's standard deviation: a time in `timeUnits`, not a number of samples.
   * @returns Float64 with the same times and shape. By default, values shrink towards 0 near an epoch's ends: see
   *   `edges`.
   */
  smooth(std: number, options: SmoothOptions = {}): this {
    return smooth(this, std, options);
  }

  /**
   * Every `down`-th sample of each epoch, after a zero-phase low-pass against aliasing.
   *
   * @param down The factor by which the sampling rate falls: a whole number of at least 1.
   * @returns Float64 with the same columns. The kept samples are counted from the first of each epoch, and anew after a
   *   hole in the timestamps.
   */
  decimate(down: number, options: SeriesDecimateOptions = {}): this {
    return decimate(this, down, options);
  }

  /**
   * The change per second within each epoch, as `numpy.gradient` takes it. A lone sample's is NaN.
   *
   * @returns Float64 in the values' unit per second, at the same times, within `epochs` if given.
   *
   * @example
   * new Tsd([0, 1, 2], [0, 1, 4]).derivative().data; // => [1, 2, 3]
   */
  derivative(options: DerivativeOptions = {}): this {
    return derivative(this, options);
  }

  /**
   * The values at `rate` Hz, higher or lower, without aliasing or delay and with a gain of 1 at 0 Hz. In each
   * stretch between holes and epochs' ends, sample k is k / rate after the first. A NaN spoils the results within
   * about 32 steps of the lower rate.
   *
   * @param rate The new sampling rate in Hz, above 0. It need not divide the old one, or be a multiple of it.
   * @returns Float64 with the same columns. The time support stays, or is `epochs` if given.
   *
   * @example
   * const level = new Tsd([0, 0.1, 0.2, 0.3, 0.4, 0.5], [7, 7, 7, 7, 7, 7]).resample(4);
   * level.t; // => [0, 0.25, 0.5]
   * level.data; // => [7, 7, 7]
   */
  resample(rate: number, options: EpochsOptions = {}): this {
    return resample(this, rate, options);
  }

  /**
   * Angles with whole periods added, so that no step within an epoch exceeds half of one. NaN is passed over.
   *
   * @returns Float64 with the same times and shape. Each epoch and column is unwrapped on its own.
   *
   * @example
   * new Tsd([0, 1, 2, 3], [350, 10, NaN, 340]).unwrap({ period: 360 }).data; // => [350, 370, NaN, 340]
   */
  unwrap(options: UnwrapOptions = {}): this {
    return unwrap(this, options);
  }

  /**
   * The `envelope` of each epoch and column. A `cutoff` is in Hz.
   *
   * @returns The `upper` and `lower` curves, each a float64 series with the same times and shape.
   */
  envelope(options: EnvelopeOptions = {}): Envelope<this> {
    return seriesEnvelope(this, options);
  }

  /**
   * Lays the epochs side by side as trials. Samples line up by position, and are not resampled.
   *
   * @param epochs The trials, ends included. They may differ in length.
   * @returns A float64 copy as [...the axes of a sample, trial, time], as long as the trial with the most samples.
   *   `paddingValue` fills the others.
   */
  toTrialTensor(epochs: IntervalSet, options: TrialOptions = {}): NDArray {
    checkOptions("toTrialTensor", options, ["align", "paddingValue"]);
    return trialTensor(this.t, this.dense(), epochs, options);
  }

  /** @internal */
  protected onlySample(): Sample {
    if (this.length === 0) throw new DataError("The series is empty, so no sample is nearest.");
    return (
      this.shape.length === 1 ? this.data[0] : toResult({ data: this.data, shape: this.shape.slice(1) })
    ) as Sample;
  }

  /** @internal A series of the same kind and labels, with other samples. */
  withRows({ t, timeSupport }: TimeAxis, data: TypedArray): this {
    return this.derive({
      t,
      timeSupport,
      data: this.width > 0 ? data : this.data,
      shape: this.shape.with(0, t.length),
    });
  }

  /** @internal */
  override takeRanges(ranges: ArrayLike<number>, timeSupport: IntervalSet): this {
    return this.withRows({ t: takeRanges(this.t, 1, ranges), timeSupport }, takeRanges(this.data, this.width, ranges));
  }

  /** @internal */
  override takeRows(rows: Int32Array): this {
    return this.withRows(
      { t: takeRows(this.t, 1, rows), timeSupport: this.timeSupport },
      takeRows(this.data, this.width, rows),
    );
  }

  /** @internal */
  dense(): Dense {
    return stillAttached(this);
  }

  /** @internal The result is a series if time is still its first axis, and keeps labels if it keeps all axes. */
  rewrap(result: Dense, axes: readonly number[]): unknown {
    if (axes[0] !== 0) return toResult(result);
    const same =
      axes.length === this.shape.length && axes.every((axis, i) => axis === i && result.shape[i] === this.shape[i]);
    return same ? this.withRows(this, result.data) : wrapValues(this, result);
  }

  /** @internal Time stays first, and a frame's quantiles are labelled by their shares. */
  rewrapQuantiles(result: Dense, axis: number, shares: Float64Array): unknown {
    if (axis === 0) return toResult(result);
    const moved = transpose(result, [1, 0, ...[...result.shape.keys()].slice(2)]);
    return moved.shape.length === 2 ? kinds.TsdFrame.of(this, moved.data, [...shares]) : wrapValues(this, moved);
  }

  /** @internal Two series meet along time, whatever their ranks. An array is broadcast as in NumPy. */
  combine(operation: Operation, other: Operand): unknown {
    const series = isValued(other) ? other : undefined;
    if (series) checkAligned("The series", this, "its operand", series);
    const rank = Math.max(this.shape.length, series?.shape.length ?? 0);
    const lift = ({ data, shape }: Dense): Dense => ({
      data,
      shape: [...shape, ...new Array(rank - shape.length).fill(1)],
    });
    const right = series ? lift(series.dense()) : typeof other === "number" ? scalar(other) : toDense("other", other);
    if (
      right.shape.length > rank ||
      (right.shape.length === rank && right.shape[0] !== 1 && right.shape[0] !== this.length)
    ) {
      throw new ShapeError(
        `An operand of shape ${formatShape(right.shape)} does not fit a series of shape ${formatShape(this.shape)}.`,
      );
    }
    const result = elementwise(operation, lift(this.dense()), right);
    const owner =
      series && series.shape.length > this.shape.length ? series.derive({ timeSupport: this.timeSupport }) : this;
    return owner.rewrap(result, [...result.shape.keys()]);
  }

  /** @internal */
  protected heading(column: number): string | number {
    return columnHeading(this.shape, column);
  }

  override toString(): string {
    return formatSummary(this.summary());
  }

  /** @internal */
  override summary(): Summary {
    const kind = ["Tsd", "TsdFrame"][this.shape.length - 1] ?? "TsdTensor";
    const { width } = this;
    return titled(`${kind} ${formatShape(this.shape)} ${this.dtype}`, {
      rows: this.length,
      columns: width + 1,
      header: (column) => (column === 0 ? "t (s)" : this.heading(column - 1)),
      cell: (row, column) => (column === 0 ? String(this.t[row]) : this.data[row * width + column - 1]),
    });
  }
}

mixIn(ValuedSeries, ArrayMath);
