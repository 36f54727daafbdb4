// Opens a source, and lists what it holds.
import { IntervalSet, simulateHeadDirection, Ts, Tsd, TsdFrame, TsdTensor, TsGroup } from "tetrode";
import { loadBinaryFile, loadCsv, loadFile, loadParquet, loadZarr, Recording } from "tetrode/io";
import { type Item, itemsOf, literal, unreadable } from "./items.js";
import { locate, type Place } from "./places.js";
import type { Reading, Source } from "./types.js";

export interface Catalog {
  name: string;
  /** What an exported program opens. */
  path?: string;
  items: Item[];
}

const CLASSES = { TsGroup, IntervalSet, Ts, Tsd, TsdFrame, TsdTensor, Recording };
const RAW_BINARY = /\.(dat|eeg|lfp)$/i;
const TABLE = /\.([ct]sv|parquet|pqt)$/i;
/** A folder with more in it lists them all as links. */
const MOST_OPENED_TOGETHER = 12;
const NOT_DATA = /\.(json|xml|md|txt|py|log|png|jpg|pdf|html)$/i;

async function tableKind({ name, source }: Place): Promise<Reading["table"]> {
  const read = /sv$/i.test(name) ? loadCsv : loadParquet;
  const columns = Object.keys(await read(source as File, { kind: "table" }).catch(() => ({})));
  if (columns.some((column) => /^(start|onset)/i.test(column))) return "intervals";
  return columns.some((column) => /^(unit|cluster|neuron)(_?id)?$/i.test(column)) ? "spikes" : undefined;
}

/** What a place holds, with the code that loads it. */
async function load(place: Place, { fs, nChannels, table }: Reading): Promise<[value: unknown, code: string]> {
  const { name, source, code } = place;
  if (RAW_BINARY.test(name) || (nChannels && /\.bin$/i.test(name))) {
    const layout = { fs, nChannels };
    return [await loadBinaryFile(source as File, layout), `await loadBinaryFile(${code}, ${literal(layout)})`];
  }
  const kind = TABLE.test(name) ? (table ?? (await tableKind(place))) : undefined;
  const Class = kind === "spikes" ? TsGroup : kind === "intervals" ? IntervalSet : undefined;
  try {
    const value: unknown = Class ? await loadFile(source, Class) : await loadFile(source);
    const [word] = Object.entries(CLASSES).find(([, own]) => value instanceof own) ?? [];
    return [value, `await loadFile(${code}${word ? `, ${word}` : ""})${word ? "" : " as unknown"}`];
  } catch (error) {
    const { message } = error as Error;
    const timing = { fs: fs ?? 1 };
    if (/loadZarr opens/.test(message))
      return [await loadZarr(source as File[], timing), `await loadZarr(${code}, ${literal(timing)})`];
    if (!/sv$/i.test(name) || fs === undefined) throw error;
    return [await loadCsv(source as File, timing), `await loadCsv(${code}, ${literal(timing)})`];
  }
}

async function itemsAt(place: Place, reading: Reading, isAlone: boolean): Promise<Item[]> {
  const [value, code] = await load(place, reading);
  const hasNames = value instanceof Recording || Object.getPrototypeOf(value) === Object.prototype;
  return itemsOf(isAlone && hasNames ? "" : place.name, value, code, reading.fs);
}

const isPlainFolder = (error: unknown): boolean => /not one recording/.test((error as Error).message);

async function folderItems(children: Place[], reading: Reading): Promise<Item[]> {
  const link = ({ name, children }: Place): Item => ({ key: name, kind: "link", about: children ? "folder" : "file" });
  if (children.length > MOST_OPENED_TOGETHER) return children.map(link);
  const items: Item[] = [];
  for (const child of children) {
    const failed = (error: unknown): Item[] => [isPlainFolder(error) ? link(child) : unreadable(child.name, error)];
    items.push(...(await itemsAt(child, reading, false).catch(failed)));
  }
  return items;
}

async function simulation(): Promise<Catalog> {
  const options = { neurons: 12, seed: 1 };
  const [{ spikes, angle }, code] = [simulateHeadDirection(options), `simulateHeadDirection(${literal(options)})`];
  const facingWest = angle.subtract(Math.PI).abs().threshold(1, { method: "below" }).timeSupport.dropShortIntervals(1);
  const items = await Promise.all([
    itemsOf("units", spikes, `${code}.spikes`),
    itemsOf("heading", angle, `${code}.angle`),
    itemsOf(
      "facing west",
      facingWest,
      `${code}.angle.subtract(Math.PI).abs().threshold(1, { method: "below" }).timeSupport.dropShortIntervals(1)`,
    ),
  ]);
  return { name: "Simulated head-direction cells", items: items.flat() };
}

export async function openCatalog(source: Source): Promise<Catalog> {
  if (source.kind === "simulation") return simulation();
  const { place, path } = await locate(source);
  const items = await itemsAt(place, source.reading, true).catch((error) => {
    const children = place.children?.().filter(({ name }) => !NOT_DATA.test(name));
    if (!children || !isPlainFolder(error)) throw error;
    return folderItems(children, source.reading);
  });
  if (items.length === 0) throw new Error(`${place.name} holds no units, signals or trials.`);
  return { name: place.name, path, items };
}

export function itemOf<Kind extends Item["kind"]>(
  { name, items }: Catalog,
  kind: Kind,
  key: string,
): Item & { kind: Kind } {
  const item = items.find((own): own is Item & { kind: Kind } => own.kind === kind && own.key === key);
  if (!item) throw new Error(`${name} has no ${kind} called ${key}.`);
  return item;
}
