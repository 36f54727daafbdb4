import { type ArrayInput, type Dense, product } from "../array/input.js";
import { columnHeading, elementAt, type NestedArray, nest } from "../array/ndarray.js";
import { takeRanges } from "../array/rows.js";
import { type Dtype, dtypeOf, type TypedArray } from "../base/dtype.js";
import { formatShape, formatTable } from "../base/format.js";
import type { IntervalSet } from "./interval-set.js";
import { buildAxis, type SeriesOptions } from "./time-axis.js";
import { TimeSeries } from "./time-series.js";

/** What `Tsd`, `TsdFrame` and `TsdTensor` share: an array whose first axis is time. */
export abstract class ValuedSeries extends TimeSeries {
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

  get dtype(): Dtype {
    return dtypeOf(this.data);
  }

  /** @internal The number of values in each sample. */
  get width(): number {
    return product(this.shape.slice(1));
  }

  /** The value at one position for each axis. Negative positions count from the end. */
  at(...indices: number[]): number {
    return elementAt(this, indices);
  }

  /** A copy of the values in nested plain arrays. */
  toArray(): NestedArray {
    return nest(this);
  }

  /** @internal */
  override takeRanges(ranges: ArrayLike<number>, timeSupport: IntervalSet): this {
    const t = takeRanges(this.t, 1, ranges);
    const data = takeRanges(this.data, this.width, ranges);
    return this.derive({ t, timeSupport, data, shape: this.shape.with(0, t.length) });
  }

  /** @internal */
  protected heading(column: number): string | number {
    return columnHeading(this.shape, column);
  }

  override toString(): string {
    const kind = ["Tsd", "TsdFrame"][this.shape.length - 1] ?? "TsdTensor";
    const { width } = this;
    return formatTable(`${kind} ${formatShape(this.shape)} ${this.dtype}`, {
      rows: this.length,
      columns: width + 1,
      header: (column) => (column === 0 ? "t (s)" : this.heading(column - 1)),
      cell: (row, column) => (column === 0 ? String(this.t[row]) : this.data[row * width + column - 1]),
    });
  }
}
