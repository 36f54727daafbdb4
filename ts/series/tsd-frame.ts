import type { ArrayMath } from "../array/array-math.js";
import { type ArrayInput, gather, toRank, toVector } from "../array/input.js";
import type { NDArray } from "../array/ndarray.js";
import { positions, takeAlong } from "../array/rows.js";
import { maskOf, type Selector, toSelection } from "../array/selector.js";
import { checkIndex, checkOptions, invalid, suggest } from "../base/check.js";
import type { TypedArray } from "../base/dtype.js";
import { ArgumentError, ShapeError } from "../base/errors.js";
import { describe } from "../base/format.js";
import { Annotated } from "./annotated.js";
import type { AnyTsd } from "./kinds.js";
import { type MetadataInput, MetadataTable } from "./metadata-table.js";
import { mixIn } from "./mixin.js";
import { findSeriesPeaks, groupByColumn, type SeriesPeakOptions } from "./peaks.js";
import type { SeriesOptions, TimeAxis } from "./time-axis.js";
import type { TsGroup } from "./ts-group.js";
import { Tsd } from "./tsd.js";
import { ValuedSeries } from "./valued-series.js";

/** The name of a frame's column. */
export type Label = string | number;

export interface TsdFrameOptions extends SeriesOptions {
  /** Default: 0, 1, 2, ... */
  columns?: ArrayLike<Label>;
  /** Metadata columns, with one value for each column of the frame. */
  metadata?: MetadataInput;
}

function checkLabels(input: ArrayLike<Label>, width: number): Label[] {
  if (typeof input !== "object" || input === null) throw invalid("columns", "a list of labels", input);
  const labels = Array.from(input);
  if (labels.length !== width) {
    throw new ShapeError(`columns has ${labels.length} labels, but the values have ${width} columns.`);
  }
  for (const label of labels) {
    if (typeof label !== "string" && !Number.isFinite(label))
      throw invalid("A column label", "text or a number", label);
  }
  return labels;
}

interface TsdFrameResults {
  values: TsdFrame;
  flags: TsdFrame;
  overFirst: TypedArray;
  overOther: Tsd;
  reshaped: AnyTsd | NDArray<TypedArray> | TypedArray;
  projected: Tsd;
}

export interface TsdFrame extends Omit<ArrayMath<TsdFrameResults>, keyof ValuedSeries>, Annotated {}

/**
 * Labelled columns of values on one time axis.
 *
 * @example
 * const position = new TsdFrame([0, 1], [[1, 10], [2, 20]], { columns: ["x", "y"] });
 * position.column("y").data; // => [10, 20]
 */
// biome-ignore lint/suspicious/noUnsafeDeclarationMerging: mixIn supplies the methods.
export class TsdFrame extends ValuedSeries<TypedArray> {
  declare readonly shape: readonly [samples: number, columns: number];
  /** The label of each column, in order. */
  readonly columns: readonly Label[];

  /**
   * @param t Finite times, in seconds unless `timeUnits` says otherwise. If out of order, they are sorted with their
   *   values, with a warning.
   * @param values [time, column], with a row for each time. A typed array keeps its dtype, and plain numbers become
   *   float64.
   */
  constructor(t: ArrayInput, values: ArrayInput, options: TsdFrameOptions = {}) {
    checkOptions("TsdFrame", options, ["timeSupport", "timeUnits", "columns", "metadata"]);
    // An empty list cannot show how wide its rows would be.
    const empty = Array.isArray(values) && values.length === 0;
    const input = empty ? { data: [], shape: [0, options.columns?.length ?? 0] } : values;
    super(t, toRank("values", input, 2, "[time, column]"), options);
    this.columns = checkLabels(options.columns ?? positions(this.width), this.width);
    this.info = MetadataTable.from(options.metadata, this.width);
  }

  /** @internal */
  static of(
    { t, timeSupport }: TimeAxis,
    data: TypedArray,
    columns: readonly Label[],
    info = MetadataTable.from(undefined, columns.length),
  ): TsdFrame {
    const shape = [t.length, columns.length];
    return Object.assign(Object.create(TsdFrame.prototype), { t, timeSupport, data, shape, columns, info });
  }

  /**
   * A copy of the column with this label.
   *
   * @param label One of `columns`. A label that is missing, or that several columns have, is an error.
   * @returns A series with the frame's times, time support and dtype.
   */
  column(label: Label): Tsd {
    return this.columnAt(this.positionOf(label));
  }

  /**
   * A copy of the column at this position.
   *
   * @param position From 0. Negative positions count from the end.
   * @returns A series with the frame's times, time support and dtype.
   */
  columnAt(position: number): Tsd {
    const offset = checkIndex("position", position, this.width);
    return Tsd.of(this, gather(this.data, [this.length], [this.width], offset));
  }

  /**
   * A frame of the columns with these labels, in this order, or of those under a mask.
   *
   * @param labels Labels, or a mask (booleans or uint8) with an entry for each column. Numbers are labels, not
   *   positions.
   * @returns A copy as [time, column], whose columns keep their labels and metadata.
   *
   * @example
   * new TsdFrame([0], [[1, 2, 3]], { columns: ["x", "y", "z"] }).selectColumns(["z", "x"]).data; // => [3, 1]
   */
  selectColumns(labels: readonly Label[] | Selector): TsdFrame {
    const named = Array.isArray(labels) && labels.some((label) => typeof label === "string");
    if (!named && maskOf("labels", labels as Selector, this.width)) return this.selectColumnsAt(labels as Selector);
    return this.take(
      Array.from(named ? labels : toVector("labels", labels as Selector), (label) => this.positionOf(label)),
    );
  }

  /**
   * A frame of the columns at these positions, in this order, or of those under a mask.
   *
   * @param selector Positions, from the end if negative, or a mask (booleans or uint8) with an entry for each column.
   * @returns A copy as [time, column], whose columns keep their labels and metadata.
   */
  selectColumnsAt(selector: Selector): TsdFrame {
    return this.take(toSelection("selector", selector, this.width));
  }

  /**
   * The same frame under other labels.
   *
   * @param columns A label for each column, in order: text or a finite number.
   * @returns A new frame that shares this one's memory and keeps its metadata.
   */
  withColumns(columns: ArrayLike<Label>): TsdFrame {
    return this.derive({ columns: checkLabels(columns, this.width) });
  }

  /**
   * Finds the peaks of each column, as `Tsd.findPeaks` does.
   *
   * @returns A group with a member for each column. Its keys are the columns' positions, and its metadata is theirs,
   *   with their labels as "columns".
   */
  findPeaks(options: SeriesPeakOptions & { returnProp: true }): TsGroup<TsdFrame>;
  findPeaks(options?: SeriesPeakOptions & { returnProp?: false }): TsGroup<Tsd>;
  findPeaks(options: SeriesPeakOptions): TsGroup<Tsd | TsdFrame>;
  findPeaks(options: SeriesPeakOptions = {}): TsGroup<Tsd | TsdFrame> {
    const { found, epochs } = findSeriesPeaks(this, options);
    return groupByColumn(this, found, epochs);
  }

  /** @internal */
  take(picked: readonly number[]): this {
    const columns = picked.map((position) => this.columns[position]!);
    return this.derive({ ...takeAlong(this, 1, picked), columns, info: this.info.take(picked) });
  }

  private positionOf(label: Label): number {
    const position = this.columns.indexOf(label);
    if (position < 0) {
      const hint = suggest(String(label), this.columns.map(String));
      throw new ArgumentError(`There is no column labelled ${describe(label)}. ${hint}`);
    }
    if (this.columns.lastIndexOf(label) !== position) {
      throw new ArgumentError(`Several columns are labelled ${describe(label)}; pick one by position.`);
    }
    return position;
  }

  /** @internal */
  protected override heading(column: number): Label {
    return this.columns[column]!;
  }
}

mixIn(TsdFrame, Annotated);
