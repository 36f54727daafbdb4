import { type ArrayInput, gather, toRank } from "../array/input.js";
import { positions } from "../array/rows.js";
import { checkIndex, checkOptions, invalid, suggest } from "../base/check.js";
import type { TypedArray } from "../base/dtype.js";
import { ArgumentError, ShapeError } from "../base/errors.js";
import { describe } from "../base/format.js";
import { type Annotated, mixInAnnotated } from "./annotated.js";
import { type MetadataInput, MetadataTable } from "./metadata-table.js";
import type { SeriesOptions, TimeAxis } from "./time-axis.js";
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
  if (typeof input !== "object") throw invalid("columns", "a list of labels", input);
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

export interface TsdFrame extends Annotated {}

/**
 * Labelled columns of values on one time axis.
 *
 * @example
 * const position = new TsdFrame([0, 1], [[1, 10], [2, 20]], { columns: ["x", "y"] });
 * position.column("y").data; // => [10, 20]
 */
// biome-ignore lint/suspicious/noUnsafeDeclarationMerging: mixInAnnotated supplies the methods.
export class TsdFrame extends ValuedSeries {
  declare readonly shape: readonly [samples: number, columns: number];
  readonly columns: readonly Label[];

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

  /** A copy of the column with this label. */
  column(label: Label): Tsd {
    return this.columnAt(this.positionOf(label));
  }

  /** A copy of the column at this position. Negative positions count from the end. */
  columnAt(position: number): Tsd {
    const offset = checkIndex("position", position, this.width);
    return Tsd.of(this, gather(this.data, [this.length], [this.width], offset));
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

mixInAnnotated(TsdFrame);
