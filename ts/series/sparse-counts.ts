import { joinArrays } from "../array/rows.js";
import { denseRows, type Sparse, stackSparse, takeSparseRanges, toSparse } from "../array/sparse.js";
import { invalid } from "../base/check.js";
import { allocate, type TypedArray } from "../base/dtype.js";
import { formatSummary, type Summary, titled } from "../base/format.js";
import type { IntervalSet } from "./interval-set.js";
import { kinds } from "./kinds.js";
import { Lazy } from "./lazy.js";
import type { MetadataTable } from "./metadata-table.js";
import type { TimeAxis } from "./time-axis.js";
import { TimeSeries } from "./time-series.js";
import type { Label, TsdFrame } from "./tsd-frame.js";

/** Chosen: how many values of a lazy frame are held at a time. */
const VALUES_PER_READ = 2 ** 22;

/**
 * Counts as [bin, unit] that hold only the bins with spikes, in 12 bytes each. `TsGroup.countSparse` makes them. They
 * serve as a basis's input and as a model's observations, and `restrict` and `slice` keep them sparse.
 *
 * @example
 * const counts = new TsGroup([[0.5, 0.7], [2.5]]).countSparse(1, { epochs: new IntervalSet(0, 3) });
 * counts.shape; // => [3, 2]
 * counts.slice(0, 2).toFrame().toArray(); // => [[2, 0], [0, 0]]
 */
export class SparseCounts extends TimeSeries<TypedArray> {
  /** The units' keys. */
  readonly columns: readonly Label[];
  /** @internal */
  readonly entries: Sparse;
  /** @internal */
  readonly info: MetadataTable;

  /** @internal */
  constructor(axis: TimeAxis, entries: Sparse, columns: readonly Label[], info: MetadataTable) {
    super(axis);
    this.entries = entries;
    this.columns = columns;
    this.info = info;
  }

  /**
   * Makes counts that are already binned sparse.
   *
   * @param frame Counts as [bin, unit]. A lazy frame is read a part at a time.
   * @returns Sparse counts with the frame's times, labels, metadata and dtype; for a lazy frame, a promise of them.
   */
  static from(frame: TsdFrame): SparseCounts;
  static from(frame: Lazy<TsdFrame>): Promise<SparseCounts>;
  static from(frame: TsdFrame | Lazy<TsdFrame>): SparseCounts | Promise<SparseCounts> {
    const layout = frame instanceof Lazy ? frame.empty : frame;
    if (!(layout instanceof kinds.TsdFrame)) throw invalid("frame", "a TsdFrame, or a lazy one", frame);
    if (frame instanceof Lazy) return readSparsely(frame);
    return new SparseCounts(frame, toSparse(frame.data, Math.max(frame.width, 1)), frame.columns, frame.info);
  }

  /** The number of bins and of units, as if the zeros were stored. */
  get shape(): readonly [bins: number, units: number] {
    return [this.length, this.columns.length];
  }

  /** All the counts, flat and row-major. Each reading makes them anew, at their full size. */
  get data(): TypedArray {
    return denseRows(this.entries, this.columns.length, 0, this.length);
  }

  /**
   * What `TsGroup.count` gives.
   *
   * @returns A new frame as [bin, unit], with the labels and metadata. It holds every zero, so it may be large.
   */
  toFrame(): TsdFrame {
    return kinds.TsdFrame.of(this, this.data, this.columns, this.info);
  }

  override copy(): this {
    const { rows, columns, values } = this.entries;
    return super.copy().derive({ entries: { rows: rows.slice(), columns: columns.slice(), values: values.slice() } });
  }

  /** @internal */
  protected onlySample(): TypedArray {
    return this.data;
  }

  /** @internal */
  override takeRows(rows: Int32Array): this {
    const ranges = allocate(Int32Array, 2 * rows.length).map((_, i) => rows[i >> 1]! + (i % 2));
    return super.takeRows(rows).derive({ entries: takeSparseRanges(this.entries, ranges) });
  }

  /** @internal */
  override takeRanges(ranges: ArrayLike<number>, timeSupport: IntervalSet): this {
    return super.takeRanges(ranges, timeSupport).derive({ entries: takeSparseRanges(this.entries, ranges) });
  }

  override toString(): string {
    return formatSummary(this.summary());
  }

  /** @internal */
  override summary(): Summary {
    const { rows, columns, values } = this.entries;
    return titled(`SparseCounts: ${this.shape.join(" × ")}, of which ${rows.length} are not 0`, {
      rows: rows.length,
      columns: 3,
      header: (column) => ["time (s)", "unit", "count"][column],
      cell: (i, column) => [this.t[rows[i]!], this.columns[columns[i]!], values[i]][column],
    });
  }
}

async function readSparsely(frame: Lazy<TsdFrame>): Promise<SparseCounts> {
  const { columns, info, timeSupport } = frame.empty;
  const height = Math.ceil(VALUES_PER_READ / (columns.length + 1));
  const parts: SparseCounts[] = [];
  for (let first = 0; first === 0 || first < frame.length; first += height) {
    parts.push(SparseCounts.from(await frame.slice(first, first + height)));
  }
  const t = joinArrays(
    Float64Array,
    parts.map((part) => part.t),
  );
  return new SparseCounts(
    { t, timeSupport },
    stackSparse(
      parts.map(({ entries }) => entries),
      height,
    ),
    columns,
    info,
  );
}
