import { NDArray } from "../array/ndarray.js";
import { takeRanges, takeRows } from "../array/rows.js";
import { kernels } from "../backend/kernels.js";
import { checkSlice } from "../base/check.js";
import { allocate, type TypedArray } from "../base/dtype.js";
import { ArgumentError } from "../base/errors.js";
import { formatSummary, Printable, type Summary, titled } from "../base/format.js";
import { withCure } from "../base/memory.js";
import { type IntervalSet, Ts, type TsdFrame } from "../series/index.js";
import { takeRuns } from "../series/support.js";
import type { TimeAxis } from "../series/time-axis.js";
import { wrapValues } from "../series/wrap.js";
import { columnsOf, type Term, termArrays } from "./term.js";

/**
 * The matrix that `computeFeatures` would give, never stored: it holds the inputs, and a model works from those.
 * `Basis.design` makes one. As with a matrix, a row keeps its values when others are cut away.
 *
 * @example
 * const X = new HistoryConv(2).design([1, 2, 3, 4]);
 * X.shape; // => [4, 2]
 * X.slice(2).compute().toArray(); // => [[2, 1], [3, 2]]
 */
export class Design<Values extends NDArray | TsdFrame = NDArray | TsdFrame> extends Printable {
  /** @internal */
  readonly terms: readonly Term[];
  /** @internal The inputs' row for each of its own, ascending. */
  readonly rows: Int32Array;
  /** @internal */
  readonly times: Ts | undefined;

  /** @internal */
  constructor(terms: readonly Term[], rows: Int32Array, axis: TimeAxis | undefined) {
    super();
    this.terms = terms.filter((term) => columnsOf(term) > 0);
    this.rows = rows;
    this.times = axis && Ts.of(axis);
  }

  /** The number of rows, or time bins. */
  get length(): number {
    return this.rows.length;
  }

  /** The shape that the stored matrix would have. */
  get shape(): readonly [rows: number, features: number] {
    return [this.length, this.terms.reduce((total, term) => total + columnsOf(term), 0)];
  }

  /** The rows' times in seconds, if an input was a series. */
  get t(): Float64Array | undefined {
    return this.times?.t;
  }

  /** The epochs that the rows lie in, if an input was a series. */
  get timeSupport(): IntervalSet | undefined {
    return this.times?.timeSupport;
  }

  /** All the values, flat and row-major. Each reading computes them anew, at their full size. */
  get data(): Float64Array {
    const [rows, features] = this.shape;
    if (rows * features === 0) return new Float64Array(0);
    return withCure(
      "Give the Design itself to the model, or take a slice of it first.",
      () => kernels.designValues({ x: this.arrays(), features }).values,
    );
  }

  /**
   * Computes and stores all the values, at 8 bytes each.
   *
   * @returns [time, feature]; a frame if an input was a series.
   */
  compute(): Values {
    const { data, shape, times } = this;
    return (times ? wrapValues(times, { data, shape }) : new NDArray(data, shape)) as Values;
  }

  /**
   * Takes a run of rows by position, as `Array.slice` does. A negative position counts from the end.
   *
   * @param start The first row. Default: 0.
   * @param stop The row after the last. Default: `length`.
   * @returns A design of those rows, which shares this one's inputs.
   */
  slice(start?: number, stop?: number): Design<Values> {
    const range = checkSlice(start, stop, this.length);
    return new Design(this.terms, takeRanges(this.rows, 1, range), this.times?.slice(start, stop));
  }

  /**
   * Takes the rows within some epochs. An input must have been a series.
   *
   * @param epochs The times to keep, ends included.
   * @returns A design of those rows. Their values stay as they were, so a history may reach outside `epochs`.
   */
  restrict(epochs: IntervalSet): Design<Values> {
    if (!this.times)
      throw new ArgumentError("This Design has no times, as none of its inputs was a series. Use slice.");
    const times = this.times.restrict(epochs);
    return new Design(this.terms, takeRanges(this.rows, 1, epochs.rangesIn(this.times.t)), times);
  }

  /** @internal The rows at ascending positions, with an epoch for each run of them. */
  takeRuns(rows: Int32Array): Design<Values> {
    return new Design(this.terms, takeRows(this.rows, 1, rows), this.times && takeRuns(this.times, rows));
  }

  /** @internal As kernels take it. It must have a column. */
  arrays(): TypedArray[] {
    const [begin, end] = [this.rows[0] ?? 0, (this.rows.at(-1) ?? -1) + 1];
    return [this.rows, ...this.terms.flatMap((term) => termArrays(term, begin, end))];
  }

  /** @internal The terms that give another matrix of as many rows its place in this design. */
  termsFor(part: Design | TypedArray, columns: number): readonly Term[] {
    const { rows } = this;
    if (part instanceof Design && part.rows.every((row, i) => row === rows[i])) return part.terms;
    const [firstRow = 0, data] = [rows[0], part instanceof Design ? part.data : part];
    const values = allocate(Float64Array, ((rows.at(-1) ?? -1) + 1 - firstRow) * columns);
    for (const [i, row] of rows.entries())
      values.set(data.subarray(i * columns, (i + 1) * columns), (row - firstRow) * columns);
    return [{ kind: "table", channels: 1, functions: columns, values, firstRow }];
  }

  override toString(): string {
    return formatSummary(this.summary());
  }

  /** @internal */
  override summary(): Summary {
    const { terms } = this;
    return titled(`Design: ${this.shape.join(" × ")}, not stored`, {
      rows: terms.length,
      columns: 3,
      header: (column) => ["term", "channels", "functions"][column],
      cell: (row, column) => [terms[row]!.kind, terms[row]!.channels, terms[row]!.functions][column],
    });
  }
}
