import { takeRanges } from "../array/rows.js";
import { checkSlice } from "../base/check.js";
import { Printable } from "../base/format.js";
import { type CountOptions, countTrains } from "./count.js";
import { checkEpochs, type IntervalSet } from "./interval-set.js";
import { kinds } from "./kinds.js";
import type { TimeAxis } from "./time-axis.js";
import type { Tsd } from "./tsd.js";

/** What `Ts`, `Tsd`, `TsdFrame` and `TsdTensor` share: timestamps within epochs. */
export abstract class TimeSeries extends Printable {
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
   * The samples within `epochs`, ends included. `epochs` becomes the time support.
   *
   * @example
   * new Ts([1, 2, 3, 4]).restrict(new IntervalSet(2, 3)).t; // => [2, 3]
   */
  restrict(epochs: IntervalSet): this {
    return this.takeRanges(checkEpochs("epochs", epochs).rangesIn(this.t), epochs);
  }

  /**
   * The samples at positions from `start` up to but not including `stop`, as in `Array.slice`. It shares
   * this series' memory and keeps its time support.
   *
   * @example
   * new Ts([1, 2, 3, 4]).slice(-2).t; // => [3, 4]
   */
  slice(start?: number, stop?: number): this {
    return this.takeRanges(checkSlice(start, stop, this.length), this.timeSupport);
  }

  /**
   * The number of samples in each bin, at the bins' centres; without `binSize`, in each epoch. A bin
   * holds its left edge but not its right. An epoch's last, partial bin is kept if its centre is in the
   * epoch.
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

  /** @internal A series of the same kind, with the rows in pairs [begin, end). */
  takeRanges(ranges: ArrayLike<number>, timeSupport: IntervalSet): this {
    return this.derive({ t: takeRanges(this.t, 1, ranges), timeSupport });
  }

  /** @internal A copy with some fields replaced, made without the constructor's checks. */
  derive(fields: object): this {
    return Object.assign(Object.create(Object.getPrototypeOf(this)), this, fields);
  }
}
