import type { TypedArray } from "../base/dtype.js";
import { Printable } from "../base/format.js";
import type { EpochsOptions, IntervalSet } from "./interval-set.js";
import type { AnyTsd } from "./kinds.js";
import { findLazyPeaks } from "./lazy-peaks.js";
import type { SeriesPeakOptions } from "./peaks.js";
import type { Sampling } from "./sampling.js";
import type { TsGroup } from "./ts-group.js";
import type { Tsd } from "./tsd.js";
import type { TsdFrame } from "./tsd-frame.js";

export interface LazyChunkOptions extends EpochsOptions {
  /** Samples in each chunk. Default: as many as make about four million values. */
  size?: number;
  /** How many samples each chunk repeats from the one before it in the same epoch. Default: 0. */
  overlap?: number;
}

type PeaksOf<S, Found extends Tsd | TsdFrame> = S extends TsdFrame ? TsGroup<Found> : S extends Tsd ? Found : never;

export type LazySampling = Pick<Sampling, "rate" | "longestStep">;

/** What analyses need of a series that is read in parts. `LazySeries`, in tetrode/io, is the one kind. */
export abstract class Lazy<S extends AnyTsd = AnyTsd> extends Printable {
  /** @internal The series without any samples: its kind, labels, metadata and time support. */
  readonly empty: S;
  /** @internal What the file or the first timestamps say of the clock. */
  readonly sampling: LazySampling;

  /** @internal */
  protected constructor(empty: S, sampling: LazySampling) {
    super();
    this.empty = empty;
    this.sampling = sampling;
  }

  /** The number of samples. */
  abstract get length(): number;
  /**
   * Reads the samples at positions from `start` up to but not including `stop`.
   *
   * @param start The first position, from the end if negative. Default: 0.
   * @param stop The position after the last, from the end if negative. Default: the length.
   * @returns A series in memory, with the time support of the whole.
   */
  abstract slice(start?: number, stop?: number): Promise<S>;
  /**
   * Reads the samples within `epochs`.
   *
   * @param epochs The intervals to read, ends included.
   * @returns A series in memory, whose time support is `epochs`.
   */
  abstract restrict(epochs: IntervalSet): Promise<S>;
  /**
   * Reads the series in consecutive parts, none of which spans two epochs.
   *
   * @returns The parts, each a series in memory of at most `size` samples, whose time support is its own span.
   */
  abstract chunks(options?: LazyChunkOptions): AsyncGenerator<S>;

  /** @internal The timestamps within the epochs, in parts. */
  abstract timeChunks(epochs: IntervalSet): AsyncGenerator<Float64Array>;

  /** @internal A series of float64 rows that `change` makes from these, given `margin` more on each side. */
  abstract mapWindows(margin: number, change: (part: S) => TypedArray): Lazy<S>;

  /** From the first sample to the last, without the gaps that the file marks. */
  get timeSupport(): IntervalSet {
    return this.empty.timeSupport;
  }

  /**
   * The `findPeaks` of the loaded series, found chunk by chunk. `prominence` and `width` need `wlen`, and no limit
   * can be an array.
   *
   * @returns The peaks' times and values as a `Tsd`, or with `returnProp` a frame. A lazy frame gives a group with one
   *   of those for each column.
   */
  findPeaks(options: SeriesPeakOptions & { returnProp: true }): Promise<PeaksOf<S, TsdFrame>>;
  findPeaks(options?: SeriesPeakOptions & { returnProp?: false }): Promise<PeaksOf<S, Tsd>>;
  findPeaks(options: SeriesPeakOptions = {}): Promise<unknown> {
    return findLazyPeaks(this, options);
  }
}
