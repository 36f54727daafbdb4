import { joinArrays } from "../../array/rows.js";
import { checkInteger, checkOptions, checkSlice, invalid } from "../../base/check.js";
import type { Dtype, TypedArray } from "../../base/dtype.js";
import { FileError, ShapeError } from "../../base/errors.js";
import { formatShape } from "../../base/format.js";
import {
  type AnyTsd,
  type IntervalSet,
  type Label,
  TsdFrame,
  type TsdFrameOptions,
  type UnitsOptions,
} from "../../series/index.js";
import { checkEpochs } from "../../series/interval-set.js";
import { Lazy, type LazyChunkOptions, type LazySampling } from "../../series/lazy.js";
import { toTimeQuery } from "../../series/lookup.js";
import { declared } from "../../series/provenance.js";
import { buildAxis, spanOf } from "../../series/time-axis.js";
import { wrapValues } from "../../series/wrap.js";
import { blaming } from "../source/source.js";
import { type Clock, countRows, outOfOrder, samplingOfClock } from "./clock.js";
import { allocateRows, mapRows, type RowStore, readRanges, widthOf } from "./row-store.js";

/** What names the columns of a frame. */
export type FrameLabels = Pick<TsdFrameOptions, "columns" | "metadata">;

type Range = [begin: number, end: number];

/** Each column of a frame has a label in memory. */
const MOST_COLUMNS = 2 ** 24;

function isSorted(t: Float64Array): boolean {
  for (let i = 1; i < t.length; i++) if (!(t[i]! >= t[i - 1]!)) return false;
  return true;
}

/** A series that stays in its file. Each method reads only the rows that it needs, and leaves nothing open. */
export class LazySeries<S extends AnyTsd = AnyTsd> extends Lazy<S> {
  private constructor(
    private readonly name: string,
    private readonly store: RowStore,
    private readonly clock: Clock,
    empty: S,
    sampling: LazySampling,
  ) {
    super(empty, sampling);
  }

  /** @internal */
  static async open<S extends AnyTsd>(
    name: string,
    store: RowStore,
    clock: Clock,
    labels: FrameLabels = {},
  ): Promise<LazySeries<S>> {
    const { length } = clock;
    if (store.shape[0] !== length)
      throw new ShapeError(`it has ${length} timestamps, for values of shape ${formatShape(store.shape)}.`);
    if (widthOf(store) > MOST_COLUMNS && store.shape.length === 2)
      throw new FileError(`it has ${widthOf(store)} columns; is time its first axis?`, "FILE_TOO_LARGE");
    const ends = length === 0 ? [] : [await clock.times(0, 1), await clock.times(length - 1, length)];
    const values = { data: allocateRows(store, 0), shape: store.shape.with(0, 0) };
    const axis = { t: new Float64Array(0), timeSupport: clock.epochs ?? spanOf(joinArrays(Float64Array, ends)) };
    const empty =
      values.shape.length === 2
        ? new TsdFrame([], values, { ...labels, timeSupport: axis.timeSupport })
        : wrapValues(axis, values);
    return new LazySeries(name, store, clock, empty as S, await samplingOfClock(clock));
  }

  /** The labels, if the series is a frame. */
  get columns(): readonly Label[] | undefined {
    return this.empty instanceof TsdFrame ? this.empty.columns : undefined;
  }

  /** The number of samples, then the shape of each. */
  get shape(): readonly number[] {
    return this.store.shape;
  }

  /** The number type of the values that a read gives. */
  get dtype(): Dtype {
    return this.store.dtype;
  }

  /** The number of samples. */
  get length(): number {
    return this.clock.length;
  }

  /** The sampling rate in Hz, if the file gives one in place of timestamps. */
  get fs(): number | undefined {
    return this.clock.fs;
  }

  /**
   * Reads the samples between two times.
   *
   * @param start The earliest time, included, in `timeUnits`.
   * @param end The latest time, also included.
   * @returns A series in memory. As with any `get`, the time support stays.
   */
  async get(start: number, end: number, options?: UnitsOptions): Promise<S> {
    const [from, to] = toTimeQuery(start, end, options);
    if (to === undefined) throw invalid("end", "a time", end);
    return blaming(this.name, async () => this.#read([await this.#find(from, to)], this.timeSupport));
  }

  /**
   * Reads the samples within epochs.
   *
   * @param epochs The intervals to read, each with both its ends.
   * @returns A series in memory, whose time support is `epochs`.
   */
  async restrict(epochs: IntervalSet): Promise<S> {
    checkEpochs("epochs", epochs);
    return blaming(this.name, async () => this.#read(await this.#findAll(epochs), declared(epochs)));
  }

  /**
   * Reads samples by position. A negative position counts from the end.
   *
   * @param start The first position, from 0. Default: 0.
   * @param stop The position after the last. Default: the length.
   * @returns A series in memory, with the time support of the whole.
   */
  async slice(start?: number, stop?: number): Promise<S> {
    const range = checkSlice(start, stop, this.length);
    return blaming(this.name, () => this.#read([range], this.timeSupport));
  }

  /**
   * Reads every sample. Timestamps that are out of order are sorted with their values, with a warning.
   *
   * @returns A series in memory. It is read again at each call.
   */
  load(): Promise<S> {
    return blaming(this.name, async () => {
      const values = { data: await readRanges(this.store, [[0, this.length]]), shape: this.shape };
      const t = this.length === 0 ? new Float64Array(0) : await this.clock.times(0, this.length);
      const sorted = isSorted(t) ? { axis: { t, timeSupport: this.timeSupport }, values } : buildAxis(t, values, {});
      return this.empty.withRows(sorted.axis, sorted.values!.data) as S;
    });
  }

  /**
   * Reads the series in consecutive parts, none of which spans two epochs.
   *
   * @returns The parts, for `for await`, each read when its turn comes. Each part's time support is its own span.
   */
  async *chunks(options: LazyChunkOptions = {}): AsyncGenerator<S> {
    checkOptions("chunks", options, ["size", "overlap", "epochs"]);
    const size = checkInteger("size", options.size ?? Math.ceil(2 ** 22 / (widthOf(this.store) + 1)), 1);
    const overlap = checkInteger("overlap", options.overlap ?? 0, 0, size - 1);
    const epochs = options.epochs === undefined ? this.clock.epochs : checkEpochs("epochs", options.epochs);
    const ranges: Range[] = epochs ? await blaming(this.name, () => this.#findAll(epochs)) : [[0, this.length]];
    for (const [begin, end] of ranges) {
      for (let start = begin; start < end; start += size - overlap) {
        yield await blaming(this.name, () => this.#read([[start, Math.min(start + size, end)]]));
        if (start + size >= end) break;
      }
    }
  }

  /** @internal */
  async *timeChunks(epochs: IntervalSet): AsyncGenerator<Float64Array> {
    const size = 2 ** 20;
    for (const [begin, end] of await blaming(this.name, () => this.#findAll(epochs))) {
      for (let start = begin; start < end; start += size)
        yield await blaming(this.name, () => this.clock.times(start, Math.min(start + size, end)));
    }
  }

  /** @internal */
  mapWindows(margin: number, change: (part: S) => TypedArray): LazySeries<S> {
    const width = widthOf(this.store);
    const read = async (start: number, stop: number): Promise<TypedArray> => {
      const [begin, end] = [Math.max(0, start - margin), Math.min(this.length, stop + margin)];
      return change(await this.#read([[begin, end]], this.clock.epochs)).subarray(
        (start - begin) * width,
        (stop - begin) * width,
      );
    };
    const store: RowStore = { shape: this.shape, dtype: "float64", read };
    // Long reads go slab by slab, so that they hold little beside their result.
    const slabs = mapRows(store, store, (data) => data, 8 * margin);
    return new LazySeries(
      this.name,
      slabs,
      this.clock,
      this.empty.withRows(this.empty, new Float64Array(0)) as S,
      this.sampling,
    );
  }

  async #find(start: number, end: number): Promise<Range> {
    const range: Range = [await countRows(this.clock, (t) => t < start), await countRows(this.clock, (t) => t <= end)];
    if (range[0] > range[1]) throw outOfOrder();
    return range;
  }

  async #findAll({ start, end }: IntervalSet): Promise<Range[]> {
    const ranges: Range[] = [];
    for (const [i, time] of start.entries()) ranges.push(await this.#find(time, end[i]!));
    return ranges;
  }

  async #read(ranges: readonly Range[], timeSupport?: IntervalSet): Promise<S> {
    const data = await readRanges(this.store, ranges);
    const times: RowStore = {
      shape: [this.length],
      dtype: "float64",
      read: (start, stop) => this.clock.times(start, stop),
    };
    const t = (await readRanges(times, ranges)) as Float64Array;
    if (this.fs === undefined && !isSorted(t)) throw outOfOrder();
    return this.empty.withRows({ t, timeSupport: timeSupport ?? spanOf(t) }, data) as S;
  }

  override toString(): string {
    const { start, end } = this.timeSupport;
    const span = start.length > 0 ? `, ${start[0]} to ${end.at(-1)} s` : "";
    return `LazySeries ${formatShape(this.shape)} ${this.dtype}${span}${this.fs ? ` at ${this.fs} Hz` : ""}, in ${this.name}`;
  }
}
