// A saved address may name a signal that the side bar takes for something else, such as a vector of times or a table of
// intervals. It must still open, so that signal is read as it is stored, with no guess at its meaning.
import { loadCsv, loadFile, loadParquet } from "tetrode/io";
import { isStruct } from "./cells.js";
import { type Item, literal } from "./items.js";
import type { Place } from "./places.js";
import { readingOf } from "./readings.js";
import type { Source } from "./types.js";
import { variableItems } from "./variables.js";

const PARQUET = /\.(parquet|pqt)$/i;

async function load({ name, source, code }: Place, key: string, fs?: number): Promise<[value: unknown, code: string]> {
  // The key of a column, which a table with times does not list.
  if (PARQUET.test(name) && key !== name)
    return [await loadParquet(source as File, { kind: "table" }), `await loadParquet(${code}, { kind: "table" })`];
  try {
    return [await loadFile(source), `await loadFile(${code}) as unknown`];
  } catch (error) {
    if (fs === undefined) throw error;
    return [await loadCsv(source as File, { fs }), `await loadCsv(${code}, ${literal({ fs })})`];
  }
}

/** The signal of that key, if the file or folder has one. */
export async function signalAsStored(place: Place, source: Source, key: string): Promise<Item[]> {
  const steps = key.split("/");
  const file = place.folder ? place.folder.children().find(({ name }) => name === steps[0]) : place;
  if (!file) return [];
  const { fs } = readingOf(source, file.path);
  let [value, code] = await load(file, key, fs);
  // A key starts with its file's name, unless that file is alone and has names in it.
  if ((place.folder || !isStruct(value)) && steps.shift() !== file.name) return [];
  for (const name of steps) {
    if (!isStruct(value) || !Object.hasOwn(value, name)) return [];
    [value, code] = [value[name], `(${code} as Record<string, unknown>)[${literal(name)}]`];
  }
  return variableItems(key, value, code, fs).filter((item) => item.kind === "signal" && item.key === key);
}
