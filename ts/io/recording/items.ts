// What a format's reader hands to a Recording: for each entry its description, and the ways to read it.
import type { Dtype } from "../../base/dtype.js";
import { FileError, messageOf, TetrodeError } from "../../base/errors.js";
import type { Clock } from "../lazy/clock.js";
import { type FrameLabels, LazySeries } from "../lazy/lazy-series.js";
import { type RowStore, scaleRows } from "../lazy/row-store.js";
import type { Saved } from "../pynapple/read.js";

export type Table = Record<string, unknown[]>;

/** What is known of an entry before it is read. */
export interface RecordingEntry {
  /** What `get` gives. A "Table" has only its raw form, from `table`. */
  type: "TsGroup" | "IntervalSet" | "Ts" | "Tsd" | "TsdFrame" | "TsdTensor" | "Table" | "Unreadable";
  /** Its place in the file or folder. */
  path: string;
  /** What it holds, in the words of the file or of its reader. */
  description?: string;
  /** Of a series' values, where the header tells it. */
  shape?: readonly number[];
  /** The number type of a series' values, without `applyConversion`. */
  dtype?: Dtype;
  /** The sampling rate in Hz that an acquisition system states. */
  fs?: number;
  /** A stored value times `conversion`, plus `offset`, is in this unit. */
  unit?: string;
  /** Undefined if the file does not say, or if channels differ: each then has its own, as metadata. */
  conversion?: number;
  /** In `unit`. It is added after the multiplication by `conversion`. */
  offset?: number;
  /** Why it cannot be read. */
  problem?: string;
}

export interface Item<Entry extends RecordingEntry = RecordingEntry> {
  readonly entry: Entry;
  /** For a series of samples. Errors call it by `name`. */
  open?(name: string, applyConversion: boolean): Promise<LazySeries>;
  /** For anything else that has times. */
  read?(): Promise<Saved>;
  /** `choose` picks among the columns that there are. */
  table?(choose: (known: readonly string[]) => readonly string[]): Promise<Table>;
}

export const seriesType = (shape: readonly number[]): RecordingEntry["type"] =>
  (["Tsd", "TsdFrame"] as const)[shape.length - 1] ?? "TsdTensor";

export interface Samples {
  store: RowStore;
  clock: Clock;
  labels?: FrameLabels;
}

export interface Scale {
  /** One for all the channels, or one for each. */
  conversion: number | readonly number[];
  offset?: number | readonly number[];
}

/** `scale` is how stored values become physical ones, or else the reason why that is not known. */
export function seriesItem(entry: RecordingEntry, scale: Scale | string, samples: () => Promise<Samples>): Item {
  return {
    entry,
    async open(name, applyConversion) {
      const { store, clock, labels } = await samples();
      if (!applyConversion) return LazySeries.open(name, store, clock, labels);
      if (typeof scale === "string") throw new FileError(`its values cannot be converted: ${scale}`);
      return LazySeries.open(name, scaleRows(store, scale.conversion, scale.offset), clock, labels);
    },
  };
}

/** Events that have more to them than `get` can give. */
export function eventsItem<T extends Table>(
  entry: RecordingEntry,
  load: () => Promise<T>,
  build: (table: T) => Saved,
): Item {
  return {
    entry,
    read: async () => build(await load()),
    async table(choose) {
      const table = await load();
      return Object.fromEntries(choose(Object.keys(table)).map((name) => [name, table[name]!]));
    },
  };
}

export const unreadable = (path: string, problem: string): Item => ({ entry: { type: "Unreadable", path, problem } });

/** One damaged stream must not block the others, so it becomes an entry that says what is wrong. */
export async function itemsOrProblem(path: string, find: () => Promise<Item[]>): Promise<Item[]> {
  try {
    return await find();
  } catch (error) {
    if (error instanceof TetrodeError && error.code === "FILE_INVALID") return [unreadable(path, messageOf(error))];
    throw error;
  }
}

/** The value that they all have, if there is one. */
export const common = <T>(values: readonly T[]): T | undefined =>
  values.every((value) => value === values[0]) ? values[0] : undefined;

/** Each item under its name, with as many of its parents before it as tell it from all the others. */
export function byShortestName<T extends Item>(items: readonly T[]): Map<string, T> {
  const tails = items.map(({ entry }) =>
    entry.path
      .split("/")
      .slice(1)
      .map((_, i, parts) => parts.slice(-1 - i).join("/")),
  );
  const uses = new Map<string, number>();
  for (const tail of tails.flat()) uses.set(tail, (uses.get(tail) ?? 0) + 1);
  const named = new Map(
    items.map((item, i) => [tails[i]!.find((tail) => uses.get(tail) === 1) ?? item.entry.path.slice(1), item]),
  );
  if (named.size < items.length) throw new FileError("two of its entries have the same path.");
  return named;
}

/** The items by key, unless none can be read. `nothing` is the error if there are none at all. */
export function keyed(items: readonly Item[], nothing: string): Map<string, Item> {
  if (items.every(({ entry }) => entry.problem)) throw new FileError(items[0]?.entry.problem ?? nothing);
  return byShortestName(items);
}
