import { positions, stableOrder } from "../array/rows.js";
import { kernels } from "../backend/kernels.js";
import { checkOptions, checkSlice } from "../base/check.js";
import { ArgumentError } from "../base/errors.js";
import { describe, formatList, formatTable } from "../base/format.js";
import { Annotated } from "./annotated.js";
import { type CountOptions, countTrains } from "./count.js";
import { jointSupport, readUnits, type Unit, type UnitsInput } from "./group-members.js";
import { checkEpochs, type IntervalSet } from "./interval-set.js";
import { type MetadataInput, MetadataTable } from "./metadata-table.js";
import type { TimeUnits } from "./time.js";
import { Ts } from "./ts.js";
import { TsdFrame } from "./tsd-frame.js";

export interface TsGroupOptions {
  /** Every member is restricted to it. Default: the union of the members' supports. */
  timeSupport?: IntervalSet;
  /** The unit of members given as bare arrays. Default: "s". */
  timeUnits?: TimeUnits;
  /** Columns with one value for each member: by ascending key for an object, else in the order given. */
  metadata?: MetadataInput;
}

function restrictUnits(units: readonly Unit[], epochs: IntervalSet): Unit[] {
  const trains = units.map((unit) => (unit instanceof Ts ? unit.t : new Float64Array(0)));
  const { kept, offsets } = kernels.restrictTrains({ trains, starts: epochs.start, ends: epochs.end });
  return units.map((unit, i) =>
    unit instanceof Ts
      ? Ts.of({ t: kept.subarray(offsets[i], offsets[i + 1]), timeSupport: epochs })
      : (unit as Unit).restrict(epochs),
  );
}

/**
 * Spike trains under integer keys, on one time support. Members are kept in the order of their keys.
 *
 * @example
 * const spikes = new TsGroup({ 0: new Ts([0, 1, 2]), 4: new Ts([1, 4]) }, { metadata: { region: ["adn", "ca1"] } });
 * spikes.keys(); // => [0, 4]
 * spikes.rates; // => [0.75, 0.5]
 */
export class TsGroup extends Annotated {
  readonly timeSupport: IntervalSet;
  /** @internal */
  readonly index: readonly number[];
  /** @internal */
  readonly units: readonly Unit[];

  constructor(input: UnitsInput, options: TsGroupOptions = {}) {
    super();
    checkOptions("TsGroup", options, ["timeSupport", "timeUnits", "metadata"]);
    const { keys, units } = readUnits(input, options.timeUnits);
    const order = stableOrder(keys);
    this.info = MetadataTable.from(options.metadata, keys.length).take(order);
    if (this.info.columns.has("rate")) {
      throw new ArgumentError('The metadata column "rate" is worked out by the group; give yours another name.');
    }
    this.timeSupport = checkEpochs("timeSupport", options.timeSupport ?? jointSupport(units));
    this.index = order.map((i) => keys[i]!);
    this.units = restrictUnits(
      order.map((i) => units[i]!),
      this.timeSupport,
    );
  }

  /** @internal Wraps members that are in key order and already have this support. */
  static of(index: readonly number[], units: readonly Unit[], timeSupport: IntervalSet, info: MetadataTable): TsGroup {
    return Object.assign(Object.create(TsGroup.prototype), { index, units, timeSupport, info });
  }

  /** The number of members. */
  get length(): number {
    return this.index.length;
  }

  /** Each member's events per second of time support. */
  get rates(): Float64Array {
    const duration = this.timeSupport.totLength();
    return Float64Array.from(this.units, (unit) => unit.length / duration);
  }

  /** The keys, ascending. */
  keys(): number[] {
    return [...this.index];
  }

  /** The member with this key. */
  unit(key: number): Unit {
    const unit = this.units[this.index.indexOf(key)];
    if (unit) return unit;
    throw new ArgumentError(`There is no unit ${describe(key)}. The keys are ${formatList(this.index)}.`);
  }

  /** The members at positions from `start` up to but not including `stop`, with their metadata. */
  slice(start?: number, stop?: number): TsGroup {
    return this.take(positions(this.length).slice(...checkSlice(start, stop, this.length)));
  }

  /** Every member within `epochs`, which becomes the time support. */
  restrict(epochs: IntervalSet): TsGroup {
    return TsGroup.of(this.index, restrictUnits(this.units, checkEpochs("epochs", epochs)), epochs, this.info);
  }

  /**
   * Counts as [bin, unit], with the keys as column labels and the group's metadata. Bins are those of
   * `Ts.count`.
   *
   * @example
   * new TsGroup([[0.5, 1], [1.5]]).count(1, { epochs: new IntervalSet(0, 2) }).toArray(); // => [[1, 0], [1, 1]]
   */
  count(binSize?: number, options?: CountOptions): TsdFrame;
  count(options: CountOptions): TsdFrame;
  count(first?: number | CountOptions, second?: CountOptions): TsdFrame {
    const { axis, counts } = countTrains(this.trains, this.timeSupport, first, second);
    return TsdFrame.of(axis, counts, this.index, this.info);
  }

  /** @internal */
  get trains(): Float64Array[] {
    return this.units.map((unit) => unit.t);
  }

  /** @internal The members at ascending positions. */
  take(rows: readonly number[]): TsGroup {
    const [index, units] = [rows.map((i) => this.index[i]!), rows.map((i) => this.units[i]!)];
    return TsGroup.of(index, units, this.timeSupport, this.info.take(rows));
  }

  /** @internal */
  override fullInfo(): MetadataTable {
    return MetadataTable.from({ rate: this.rates }, this.length).with(this.info.toRecord());
  }

  override toString(): string {
    const columns = [["key", this.index] as const, ...this.fullInfo().columns];
    return formatTable(`TsGroup: ${this.length} units`, {
      rows: this.length,
      columns: columns.length,
      header: (column) => columns[column]![0],
      cell: (row, column) => columns[column]![1][row],
    });
  }
}
