// Whatever the library loads, as units, signals and trials. Each item has a way to read it, and the same as code.
import { type AnyTsd, arange, IntervalSet, NDArray, Ts, Tsd, TsdFrame, TsdTensor, TsGroup } from "tetrode";
import { LazySeries, Recording, type RecordingEntry } from "tetrode/io";
import { spikesOf } from "../analyses/binned.js";
import { stepOf } from "../analyses/clock.js";
import { messageOf } from "../message.js";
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

function coded<T>(code: string, load: () => T | Promise<T>): Coded<T> {
  let value: Promise<T> | undefined;
  const forget = (error: unknown): never => {
    value = undefined;
    throw error;
  };
  return { code, read: () => (value ??= Promise.resolve().then(load).catch(forget)) };
}

const count = (number: number, noun: string): string =>
  `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;
const sizeOf = (shape: readonly number[] = []): string =>
  shape.length === 1 ? count(shape[0]!, "sample") : shape.map((size) => size.toLocaleString("en")).join(" × ");
export const unreadable = (key: string, cause: unknown): Item => ({
  key,
  kind: "unreadable",
  about: messageOf(cause),
});

/** Chosen to tell binned spikes from tracking in whole pixels, which is seldom 0. */
const LEAST_SHARE_OF_EMPTY_BINS = 0.25;
const MOST_MEAN_COUNT = 10;

function holdsCounts(frame: TsdFrame): boolean {
  const { data } = frame;
  if (frame.length < 2 || !data.every((value) => Number.isInteger(value) && value >= 0)) return false;
  return frame.equal(0).mean() >= LEAST_SHARE_OF_EMPTY_BINS && frame.mean() <= MOST_MEAN_COUNT;
}

/** Stored timestamps with a few whole values are markers, such as TTL codes. */
const MOST_MARKERS = 50_000;
const MOST_CODES = 32;

async function entryItems(key: string, name: string, recording: Recording, code: string): Promise<Item[]> {
  const { type, shape, fs, unit, problem, conversion, offset }: RecordingEntry = recording.info(name);
  const get = <T>(Class: { name: string; prototype: T }, word: string): Coded<T> =>
    coded(`await ${code}.get(${literal(name)}, ${word})`, async () => (await recording.get(name, Class as never)) as T);
  const table = coded<Trials>(`await ${code}.table(${literal(name)})`, () => recording.table(name));
  if (problem || type === "Unreadable") return [unreadable(key, problem)];
  if (type === "Table") return [unreadable(key, "A table without times.")];
  if (type === "TsGroup") return [{ key, kind: "units", about: "spike times", ...get<TsGroup>(TsGroup, "TsGroup") }];
  if (type === "IntervalSet")
    return [{ key, kind: "trials", about: "intervals", ...table, intervals: get(IntervalSet, "IntervalSet") }];
  if (type === "Ts") {
    const [times, columns] = [get(Ts, "Ts"), await table.read().catch(() => undefined)];
    return columns
      ? [{ key, kind: "trials", about: "events", ...table }]
      : itemsOf(key, await times.read(), times.code);
  }
  const options = { applyConversion: conversion !== 1 || Boolean(offset) };
  const lazy = coded(`await ${code}.lazy(${literal(name)}, ${type}, ${literal(options)})`, () =>
    recording.lazy(name, options),
  );
  const signal: Item = { key, kind: "signal", about: sizeOf(shape), unit, ...lazy };
  if (type === "Tsd" && !fs && (shape?.[0] ?? Infinity) <= MOST_MARKERS) {
    const series = get(Tsd, "Tsd");
    const { t, data } = await series.read();
    if (new Set(data).size <= MOST_CODES && data.every(Number.isInteger)) {
      const asTable = `(({ t, data }) => ({ time: t, value: data }))(${series.code})`;
      return [
        { key, kind: "trials", about: count(t.length, "event"), ...coded(asTable, () => ({ time: t, value: data })) },
        { ...signal, key: asSignal(key) },
      ];
    }
  }
  return [signal];
}

/** An array's rows are its samples, unless it is wider than long, as MATLAB's and Suite2p's often are. */
function arrayItems(key: string, array: NDArray<never>, code: string, fs: number): Item[] {
  const [rows = 0, columns = 1, ...more] = array.shape;
  const [length, width] = [Math.max(rows, columns), Math.min(rows, columns)];
  if (more.length > 0 || length < 2) return [unreadable(key, `An array of shape [${array.shape.join(", ")}].`)];
  const [turned, times] = [rows < columns, `arange(${length}).map((i) => i / ${fs})`];
  const t = arange(length).map((i) => i / fs);
  const series =
    width === 1
      ? coded<Signal>(`new Tsd(${times}, NDArray.from(${code}).data)`, () => new Tsd(t, array.data))
      : coded<Signal>(
          `new TsdFrame(${times}, NDArray.from(${code})${turned ? ".transpose()" : ""})`,
          () => new TsdFrame(t, turned ? array.transpose() : array),
        );
  return [{ key, kind: "signal", about: `${sizeOf(array.shape)}, taken at ${fs} Hz`, ...series }];
}

const MOST_VARIABLES = 200;

/** @param code What gives `value` in a program. */
export async function itemsOf(key: string, value: unknown, code: string, fs = 1): Promise<Item[]> {
  const below = (name: string): string => (key ? `${key}/${name}` : name);
  const same = <T>(own: T): Coded<T> => coded(code, () => own);
  if (value instanceof Recording) {
    const items: Item[] = [];
    for (const name of value.keys())
      items.push(
        ...(await entryItems(below(name), name, value, `(${code})`).catch((error) => [unreadable(below(name), error)])),
      );
    return items;
  }
  if (value instanceof TsGroup) return [{ key, kind: "units", about: count(value.length, "unit"), ...same(value) }];
  if (value instanceof IntervalSet) {
    const columns = coded(`(({ start, end, metadata }) => ({ start, end, ...metadata }))(${code})`, () => ({
      start: value.start,
      end: value.end,
      ...value.metadata,
    }));
    return [{ key, kind: "trials", about: count(value.length, "interval"), ...columns, intervals: same(value) }];
  }
  if (value instanceof Ts)
    return [
      {
        key,
        kind: "trials",
        about: count(value.length, "event"),
        ...coded(`{ time: (${code}).t }`, () => ({ time: value.t })),
      },
    ];
  if (value instanceof Tsd || value instanceof TsdFrame || value instanceof TsdTensor || value instanceof LazySeries) {
    const signal: Item = { key, kind: "signal", about: sizeOf(value.shape), ...same<Signal>(value) };
    if (!(value instanceof TsdFrame && holdsCounts(value))) return [signal];
    const [binSize, spikes] = [stepOf(value), coded(`spikesOf(${code})`, () => spikesOf(value))];
    const about = `${count(value.shape[1], "unit")}, in bins of ${binSize} s`;
    return [
      { key, kind: "units", about, binSize, ...spikes },
      { ...signal, key: asSignal(key) },
    ];
  }
  const isNumbers = Array.isArray(value) && value.every((item) => typeof item === "number");
  if (value instanceof NDArray || isNumbers)
    return arrayItems(key, NDArray.from(value as never) as NDArray<never>, `${code} as NDArray`, fs);
  if (typeof value !== "object" || value === null || Array.isArray(value) || ArrayBuffer.isView(value))
    return [unreadable(key, "It is not an array of numbers.")];
  const fields = Object.entries(value).slice(0, MOST_VARIABLES);
  const own = (name: string): string => `(${code} as Record<string, unknown>)[${literal(name)}]`;
  return (await Promise.all(fields.map(([name, field]) => itemsOf(below(name), field, own(name), fs)))).flat();
}
