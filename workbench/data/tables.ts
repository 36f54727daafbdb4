// A CSV or Parquet file, as what the user says that it holds, or else as what it seems to.
import { IntervalSet, Tsd, TsdFrame, TsGroup } from "tetrode";
import { loadCsv, loadFile, loadParquet, type Table } from "tetrode/io";
import { messageOf } from "../message.js";
import { coded, eventsItem, type Item, itemsOf, literal, unitOf } from "./items.js";
import type { Place } from "./places.js";
import type { Reading } from "./types.js";
import { variableItems } from "./variables.js";

export const TABLE = /\.([ct]sv|parquet|pqt)$/i;

type Kind = NonNullable<Reading["table"]>;

const START = /^(start|onset)/i;
const UNIT = /^(unit|cluster|neuron)(_?id)?$/i;
const EVENT = /^(event|marker|trigger|label|annotation)/i;
/** The library's words for a table that lacks a column which its kind needs. */
const LACKS_COLUMN = /is known as the/;
const NUMBER = /^[-+.,\d]+(e[-+]?\d+)?$/i;
const DATE = /^\d+[-:/]\d/;
const IN_BRACKETS = /[([]\s*(.+?)\s*[)\]]$/;

/** A damaged cell makes a column text, but most of its cells still look like numbers. */
function holdsNumbers(cells: unknown[]): boolean {
  const filled = cells.filter((cell) => cell !== null && cell !== "");
  return filled.filter((cell) => typeof cell === "string" && !NUMBER.test(cell)).length <= filled.length / 2;
}

/** Whether rows without a header are each a start and an end, in order. */
function areIntervals([starts = [], ends = [], ...others]: number[][]): boolean {
  const inTurn = (start: number, i: number): boolean => start < ends[i]! && start >= (ends[i - 1] ?? -Infinity);
  return others.length === 0 && starts.length > 1 && starts.every(inTurn);
}

/** What a table may hold, the likeliest first. */
function kindsOf(table: Table, fs: number | undefined): Kind[] {
  const names = Object.keys(table).filter((name) => name !== "index");
  const columns = names.map((name) => table[name]!);
  const hasHeader = names.some((name, i) => name !== String(i));
  if (names.some((name) => START.test(name))) return ["intervals", "events", "signal"];
  if (names.some((name) => UNIT.test(name))) return ["spikes", "signal"];
  if (fs === undefined && !hasHeader && areIntervals(columns as number[][])) return ["intervals"];
  const numeric = columns.filter(holdsNumbers) as number[][];
  // Beside their times, which may be dates, events have text, and at most a code.
  const isDated = columns.some((cells) => typeof cells[0] === "string" && DATE.test(cells[0]));
  const values = numeric.length - (isDated ? 0 : 1);
  if (!hasHeader && columns.length === 1)
    return fs === undefined && numeric[0]?.every((time, i, all) => time >= (all[i - 1] ?? time))
      ? ["events"]
      : ["signal"];
  return values === 0 || (values === 1 && names.some((name) => EVENT.test(name))) ? ["events", "signal"] : ["signal"];
}

/** The unit that all the columns of values have in their names, as "voltage (mV)" does. */
function unitIn(names: readonly unknown[]): string | undefined {
  const [unit, ...others] = new Set(names.map((name) => IN_BRACKETS.exec(String(name))?.[1]));
  return others.length === 0 ? unitOf(unit) : undefined;
}

async function itemsAs(kind: Kind, place: Place, table: Table, key: string, fs: number | undefined): Promise<Item[]> {
  const { name, code } = place;
  const source = place.source as File;
  const [load, loader] = /sv$/i.test(name) ? [loadCsv, "loadCsv"] : [loadParquet, "loadParquet"];
  if (kind === "spikes") return itemsOf(name, await loadFile(source, TsGroup), `await loadFile(${code}, TsGroup)`)!;
  if (kind === "intervals")
    return itemsOf(name, await loadFile(source, IntervalSet), `await loadFile(${code}, IntervalSet)`)!;
  if (kind === "events") {
    const events = await load(source, { kind });
    return [
      eventsItem(
        name,
        events.time!.length,
        coded(`await ${loader}(${code}, ${literal({ kind })})`, () => events),
      ),
    ];
  }
  let call: string | undefined;
  const value: unknown = await loadFile(source).catch((error) => {
    if (fs === undefined || load !== loadCsv) throw error;
    call = `await loadCsv(${code}, ${literal({ fs })})`;
    return loadCsv(source, { fs });
  });
  if (!(value instanceof Tsd || value instanceof TsdFrame))
    return variableItems(key, value, `await loadFile(${code}) as unknown`, fs);
  const names = Object.keys(table);
  // A lone column of values has lost its name, which is known if the file has only it after the times.
  const valueNames =
    value instanceof TsdFrame ? value.columns : call ? names : /^t/i.test(names[0] ?? "") ? names.slice(1) : [];
  const known = { unit: unitIn(valueNames), timing: call && `taken at ${fs} Hz` };
  return itemsOf(name, value, call ?? `await loadFile(${code}, ${value instanceof Tsd ? "Tsd" : "TsdFrame"})`, known)!;
}

/** @param key Goes before the names of columns that are listed one by one. */
export async function tableItems(key: string, place: Place, { fs, table: chosen }: Reading): Promise<Item[]> {
  const load = /sv$/i.test(place.name) ? loadCsv : loadParquet;
  // If this fails, so does the reading below, with a better reason.
  const table = await load(place.source as File, { kind: "table" }).catch((): Table => ({}));
  const kinds = chosen ? [chosen] : kindsOf(table, fs);
  for (const kind of kinds.slice(0, -1)) {
    const items = await itemsAs(kind, place, table, key, fs).catch((error) => {
      if (!LACKS_COLUMN.test(messageOf(error))) throw error;
    });
    // Intervals that all last no time are events.
    if (items && items[0]!.kind !== "unreadable") return items;
  }
  return itemsAs(kinds.at(-1)!, place, table, key, fs);
}
