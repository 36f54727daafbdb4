// The entries of a recording, such as an NWB file or an acquisition system's folder.
import { IntervalSet, Ts, Tsd, TsGroup } from "tetrode";
import { NWBFile, type Recording, type RecordingEntry } from "tetrode/io";
import { messageOf } from "../message.js";
import {
  below,
  type Coded,
  coded,
  eventsItem,
  type Item,
  itemsOf,
  literal,
  type Signal,
  sizeOf,
  type Trials,
  unitOf,
  unreadable,
} from "./items.js";
import { asSignal } from "./types.js";

/** Stored timestamps with a few whole values are markers, such as TTL codes. */
const MOST_MARKERS = 50_000;
const MOST_CODES = 32;
/** A series of no more values is read whole, which also sorts timestamps that are out of order. */
const MOST_VALUES_LOADED = 2 ** 20;
/** The library also gives a digital port's edges as groups, with a member for each line. */
const EDGES = /\.(rising|falling)$/;

async function signalItem(key: string, name: string, recording: Recording, code: string): Promise<Item> {
  const { type, shape, fs, unit, conversion, offset }: RecordingEntry = recording.info(name);
  if (shape?.includes(0)) return unreadable(key, "It has no samples.");
  // Channels that differ in gain have no one conversion, and nor has a file that does not say.
  const isGainKnown =
    conversion !== undefined ||
    (await recording.lazy(name, { applyConversion: true }).then(
      () => true,
      (error) => !/cannot be converted/.test(messageOf(error)),
    ));
  const options = { applyConversion: isGainKnown && (conversion !== 1 || Boolean(offset)) };
  const lazy = `await ${code}.lazy(${literal(name)}, ${type}, ${literal(options)})`;
  const isSmall = !fs && shape !== undefined && shape.reduce((all, size) => all * size, 1) <= MOST_VALUES_LOADED;
  const series = isSmall
    ? coded<Signal>(`await (${lazy}).load()`, async () => (await recording.lazy(name, options)).load())
    : coded<Signal>(lazy, () => recording.lazy(name, options));
  const about = (shape ? sizeOf(shape) : "samples") + (isGainKnown ? "" : ", as stored: the gain is not known");
  return { key, kind: "signal", about, unit: isGainKnown ? unitOf(unit) : undefined, ...series };
}

async function entryItems(key: string, name: string, recording: Recording, code: string): Promise<Item[]> {
  const { type, shape, fs, problem }: RecordingEntry = recording.info(name);
  const get = <T>(Class: { name: string; prototype: T }, word: string): Coded<T> =>
    coded(`await ${code}.get(${literal(name)}, ${word})`, async () => (await recording.get(name, Class as never)) as T);
  const table = coded<Trials>(`await ${code}.table(${literal(name)})`, () => recording.table(name));
  if (problem || type === "Unreadable") return [unreadable(key, problem)];
  if (type === "Table") return [unreadable(key, "A table without times.")];
  if (type === "TsGroup") {
    const isSecondary = EDGES.test(name);
    return [
      {
        key,
        kind: "units",
        about: isSecondary ? "edges, by line" : "spike times",
        isSecondary,
        ...get<TsGroup>(TsGroup, "TsGroup"),
      },
    ];
  }
  if (type === "IntervalSet")
    return [{ key, kind: "trials", about: "intervals", ...table, intervals: get(IntervalSet, "IntervalSet") }];

  const columns = (): Promise<Trials | undefined> => table.read().catch(() => undefined);
  if (type === "Ts") {
    const [times, [first]] = [get(Ts, "Ts"), Object.values((await columns()) ?? {})];
    return first ? [eventsItem(key, first.length, table)] : itemsOf(key, await times.read(), times.code)!;
  }

  const series = get(Tsd, "Tsd");
  // An acquisition system's events have a table, and cannot be read lazily as its samples are. In NWB all have both.
  const areEvents = type === "Tsd" && !(recording instanceof NWBFile) && (await columns()) !== undefined;
  const signal: Item = areEvents
    ? { key, kind: "signal", about: "the events' values", ...series }
    : await signalItem(key, name, recording, code);
  const mayBeMarkers = type === "Tsd" && !fs && signal.kind === "signal" && (shape?.[0] ?? Infinity) <= MOST_MARKERS;
  if (!areEvents && !mayBeMarkers) return [signal];
  const { t, data } = await series.read();
  if (!areEvents && (new Set(data).size > MOST_CODES || !data.every(Number.isInteger))) return [signal];
  const markers = coded(`(({ t, data }) => ({ time: t, value: data }))(${series.code})`, () => ({
    time: t,
    value: data,
  }));
  const events = eventsItem(key, t.length, markers);
  return t.length === 0 ? [events] : [events, { ...signal, key: asSignal(key), isSecondary: true }];
}

/** @param code What gives `recording` in a program. */
export async function recordingItems(key: string, recording: Recording, code: string): Promise<Item[]> {
  const items: Item[] = [];
  for (const name of recording.keys()) {
    const own = below(key, name);
    items.push(...(await entryItems(own, name, recording, `(${code})`).catch((error) => [unreadable(own, error)])));
  }
  return items;
}
