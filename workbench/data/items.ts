// The library's objects as units, signals and trials. Each item has a way to read it, and the same as code.
import { type AnyTsd, IntervalSet, Ts, Tsd, TsdFrame, TsdTensor, TsGroup } from "tetrode";
import { LazySeries } from "tetrode/io";
import { binSizeOf, spikesOf } from "../analyses/binned.js";
import { reasonOf } from "./reasons.js";
import { asSignal, type Entry } from "./types.js";

export type Signal = AnyTsd | LazySeries;
export type Trials = Record<string, ArrayLike<unknown>>;

export interface Coded<T> {
  read(): Promise<T>;
  code: string;
}

export type Item = Entry &
  (
    | ({ kind: "units"; binSize?: number } & Coded<TsGroup>)
    | ({ kind: "signal"; unit?: string } & Coded<Signal>)
    | ({ kind: "trials"; intervals?: Coded<IntervalSet> } & Coded<Trials>)
    | { kind: "link" | "unreadable" }
  );

/** Names from a file reach a program only as string literals. */
export const literal = (value: unknown): string => JSON.stringify(value);

export function coded<T>(code: string, load: () => T | Promise<T>): Coded<T> {
  let value: Promise<T> | undefined;
  const forget = (error: unknown): never => {
    value = undefined;
    throw error;
  };
  return { code, read: () => (value ??= Promise.resolve().then(load).catch(forget)) };
}

export const count = (number: number, noun: string): string =>
  `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;
export const sizeOf = (shape: readonly number[] = []): string =>
  shape.length === 1 ? count(shape[0]!, "sample") : shape.map((size) => size.toLocaleString("en")).join(" × ");
export const unreadable = (key: string, cause: unknown): Item => ({
  key,
  kind: "unreadable",
  about: reasonOf(cause),
});

/** Chosen to tell binned spikes from tracking in whole pixels, which is seldom 0. */
const LEAST_SHARE_OF_EMPTY_BINS = 0.25;
const MOST_MEAN_COUNT = 10;

function holdsCounts(frame: TsdFrame): boolean {
  const { data } = frame;
  if (frame.length < 2 || !data.every((value) => Number.isInteger(value) && value >= 0)) return false;
  return frame.equal(0).mean() >= LEAST_SHARE_OF_EMPTY_BINS && frame.mean() <= MOST_MEAN_COUNT;
}

export const eventsItem = (key: string, rows: number, table: Coded<Trials>): Item =>
  rows === 0 ? unreadable(key, "It has no events.") : { key, kind: "trials", about: count(rows, "event"), ...table };

/** What files write where values have no unit, or none that is known. */
const NO_UNIT = /^(n[./]?a\.?|none|unknown|no unit|-|)$/i;

export const unitOf = (text: unknown): string | undefined =>
  typeof text === "string" && !NO_UNIT.test(text.trim()) ? text.trim() : undefined;

export interface Known {
  unit?: string;
  /** Where a signal's times are from, if they are not its own, such as "taken at 30 Hz". */
  timing?: string;
  isSecondary?: boolean;
}

/** In Hz, for samples whose rate nobody has given. */
export const ASSUMED_RATE = 1;

export const takenAt = (fs: number | undefined): Known => ({
  timing: `taken at ${fs ?? ASSUMED_RATE} Hz`,
  isSecondary: fs === undefined,
});

/** @param code What gives `value` in a program. */
export function signalItems(
  key: string,
  value: Signal,
  code: string,
  { unit, timing, isSecondary }: Known = {},
): Item[] {
  if (value.shape.includes(0)) return [unreadable(key, "It has no samples.")];
  const about = sizeOf(value.shape) + (timing ? `, ${timing}` : "");
  const signal: Item = { key, kind: "signal", about, unit, isSecondary, ...coded(code, () => value) };
  if (!(value instanceof TsdFrame && holdsCounts(value))) return [signal];
  const [binSize, spikes] = [binSizeOf(value), coded(`spikesOf(${code})`, () => spikesOf(value))];
  return [
    { key, kind: "units", about: `${count(value.shape[1], "unit")}, in bins of ${binSize} s`, binSize, ...spikes },
    { ...signal, key: asSignal(key), isSecondary: true },
  ];
}

/** Undefined if `value` is none of the library's objects with times. */
export function itemsOf(key: string, value: unknown, code: string, known?: Known): Item[] | undefined {
  const same = <T>(own: T): Coded<T> => coded(code, () => own);
  if (value instanceof TsGroup) {
    if (value.length === 0) return [unreadable(key, "It has no units.")];
    return [{ key, kind: "units", about: count(value.length, "unit"), ...same(value) }];
  }
  if (value instanceof IntervalSet) {
    if (value.length === 0) return [unreadable(key, "It has no intervals.")];
    const columns = coded(`(({ start, end, metadata }) => ({ start, end, ...metadata }))(${code})`, () => ({
      start: value.start,
      end: value.end,
      ...value.metadata,
    }));
    return [{ key, kind: "trials", about: count(value.length, "interval"), ...columns, intervals: same(value) }];
  }
  if (value instanceof Ts)
    return [
      eventsItem(
        key,
        value.length,
        coded(`{ time: (${code}).t }`, () => ({ time: value.t })),
      ),
    ];
  const isSignal =
    value instanceof Tsd || value instanceof TsdFrame || value instanceof TsdTensor || value instanceof LazySeries;
  return isSignal ? signalItems(key, value, code, known) : undefined;
}

/** An entry's key below that of its file, which has none if it is opened alone. */
export const below = (key: string, name: string): string => (key ? `${key}/${name}` : name);
