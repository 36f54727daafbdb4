// What makes one series of a group, one group of several, or a thinner group.
import { type ArrayInput, toFloat64, toVector } from "../array/input.js";
import { randomFor } from "../array/random.js";
import { joinArrays, positions, splitAt, stableOrder, takeRows } from "../array/rows.js";
import { kernels } from "../backend/kernels.js";
import { checkAtLeast, checkBoolean, checkOptions, invalid } from "../base/check.js";
import { allocate, type TypedArray } from "../base/dtype.js";
import { ArgumentError, DataError, ShapeError } from "../base/errors.js";
import { describe, formatList } from "../base/format.js";
import { warn } from "../base/warnings.js";
import { jointSupport } from "./group-members.js";
import type { IntervalSet } from "./interval-set.js";
import { kinds } from "./kinds.js";
import { MetadataTable } from "./metadata-table.js";
import { restrictTrains } from "./resample.js";
import { roundHalfEven } from "./time.js";
import type { TimeSeries } from "./time-series.js";
import type { Ts } from "./ts.js";
import type { TsGroup } from "./ts-group.js";
import type { Tsd } from "./tsd.js";

export interface MergeOptions {
  /** Numbers the members 0, 1, 2, ... Otherwise their keys must all differ. Default: false. */
  resetIndex?: boolean;
  /** Unites the time supports. Otherwise they must be equal. Default: false. */
  resetTimeSupport?: boolean;
  /** Drops the metadata. Otherwise the groups must have the same columns. Default: false. */
  ignoreMetadata?: boolean;
}

/** Restricts all the members without values in one call. */
export function restrictUnits<U extends TimeSeries>(units: readonly U[], epochs: IntervalSet): U[] {
  const isBare = (unit: U): boolean => unit instanceof kinds.Ts;
  const { trains } = restrictTrains(
    units.map((unit) => (isBare(unit) ? unit.t : unit.t.subarray(0, 0))),
    epochs,
  );
  return units.map((unit, i) =>
    isBare(unit) ? (kinds.Ts.of({ t: trains[i]!, timeSupport: epochs }) as TimeSeries as U) : unit.restrict(epochs),
  );
}

export function groupToTsd(group: TsGroup<TimeSeries>, source: string | ArrayInput | undefined): Tsd {
  const name = typeof source === "string" ? `The metadata column ${describe(source)}` : "values";
  const values = toVector(name, typeof source === "string" ? group.getInfo<number>(source) : (source ?? group.index));
  if (values.length !== group.length)
    throw new ShapeError(`values has ${values.length} entries for ${group.length} units.`);
  const times = joinArrays(Float64Array, group.trains);
  const labels = allocate(Float64Array, times.length);
  let next = 0;
  for (const [i, { length }] of group.units.entries()) {
    labels.fill(values[i]!, next, next + length);
    next += length;
  }
  const order = stableOrder(times);
  return kinds.Tsd.of({ t: takeRows(times, 1, order), timeSupport: group.timeSupport }, takeRows(labels, 1, order));
}

/** The values with each integer label, by ascending label and in their own order. They share one new buffer. */
export function splitByLabel<T extends TypedArray>(values: T, labels: TypedArray): Map<number, T> {
  const order = stableOrder(labels);
  const sorted = toFloat64(takeRows(labels, 1, order));
  const starts = kernels.closeRuns({ times: sorted, gap: 0 }).runs.filter((_, i) => i % 2 === 0);
  return new Map(
    splitAt(takeRows(values, 1, order), [...starts, values.length]).map((part, i) => [sorted[starts[i]!]!, part]),
  );
}

export function tsdToGroup({ t, data, timeSupport }: Tsd): TsGroup<Ts> {
  const labels = allocate(Float64Array, data.length);
  for (let i = 0; i < data.length; i++) {
    labels[i] = Math.trunc(data[i]!) + 0;
    if (!Number.isSafeInteger(labels[i]))
      throw new DataError(`The value at ${t[i]} s is ${data[i]}, which cannot be a unit's key.`);
  }
  if (labels.some((label, i) => label !== data[i])) {
    warn(
      "VALUES_TRUNCATED",
      "Keys are integers, so the values' fractions are cut off, which may join different values.",
    );
  }
  const trains = splitByLabel(t, labels);
  return kinds.TsGroup.of(
    [...trains.keys()],
    [...trains.values()].map((times) => kinds.Ts.of({ t: times, timeSupport })),
    timeSupport,
  );
}

export function mergeGroups<U extends TimeSeries>(groups: readonly TsGroup<U>[], options: MergeOptions): TsGroup<U> {
  const names = ["resetIndex", "resetTimeSupport", "ignoreMetadata"] as const;
  checkOptions("merge", options, names);
  const [resetIndex, resetTimeSupport, ignoreMetadata] = names.map((name) =>
    checkBoolean(name, options[name] ?? false),
  );
  const [first] = groups as [TsGroup<U>];
  const columnsOf = ({ info }: TsGroup<U>): string => formatList(info.names.sort().map(describe), Infinity) || "none";
  for (const group of groups) {
    if (!(group instanceof kinds.TsGroup)) throw invalid("Each group to merge", "a TsGroup", group);
    if (!resetTimeSupport && !group.timeSupport.equals(first.timeSupport)) {
      throw new ShapeError(
        "The groups have different time supports; pass { resetTimeSupport: true } to unite them.",
        "TIME_MISMATCH",
      );
    }
    if (!ignoreMetadata && columnsOf(group) !== columnsOf(first)) {
      throw new ArgumentError(
        `One group has the metadata ${columnsOf(first)} and another ${columnsOf(group)}; pass { ignoreMetadata: true } to drop it.`,
      );
    }
  }
  const units = groups.flatMap((group) => group.units);
  const keys = resetIndex ? positions(units.length) : groups.flatMap((group) => group.index);
  const order = [...stableOrder(keys)];
  const index = order.map((i) => keys[i]!);
  const repeated = index.filter((key, i) => key === index[i - 1]);
  if (repeated.length > 0) {
    throw new ArgumentError(
      `Several groups have the keys ${formatList(repeated)}; pass { resetIndex: true } to number the units anew.`,
    );
  }
  const support = resetTimeSupport
    ? jointSupport([...units, ...groups.map(({ timeSupport }) => ({ t: new Float64Array(0), timeSupport }))])
    : first.timeSupport;
  const info = ignoreMetadata
    ? undefined
    : MetadataTable.join(
        groups.map((group) => group.info),
        units.length,
      ).take(order);
  return kinds.TsGroup.of(
    index,
    order.map((i) => units[i]!.derive({ timeSupport: support })),
    support,
    info,
  );
}

/** Each member with round(fraction * length) of its samples, every such choice being equally likely. */
export function subsampleUnits<U extends TimeSeries>(
  units: readonly U[],
  fraction: number,
  options: { seed?: number },
): U[] {
  checkOptions("subsample", options, ["seed"]);
  if (checkAtLeast("fraction", fraction, 0) > 1) throw invalid("fraction", "from 0 to 1", fraction);
  const random = randomFor(options);
  return units.map((unit) => {
    const rows = new Int32Array(roundHalfEven(fraction * unit.length));
    for (let row = 0, taken = 0; taken < rows.length; row++) {
      if (random.uniform() * (unit.length - row) < rows.length - taken) rows[taken++] = row;
    }
    return unit.takeRows(rows);
  });
}
