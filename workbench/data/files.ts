// What one file holds, or one folder that the library reads as a whole.
import { IntervalSet, Ts, Tsd, TsdFrame, TsdTensor, TsGroup } from "tetrode";
import { loadBinaryFile, loadFile, loadPose, Recording } from "tetrode/io";
import { messageOf } from "../message.js";
import { isStruct } from "./cells.js";
import { ASSUMED_RATE, below, type Item, itemsOf, literal, signalItems, takenAt } from "./items.js";
import type { Place } from "./places.js";
import { recordingItems } from "./recordings.js";
import { RemoteFile } from "./remote-file.js";
import { TABLE, tableItems } from "./tables.js";
import type { Reading } from "./types.js";
import { variableItems } from "./variables.js";
import { zarrItems } from "./zarr.js";

const CLASSES = { TsGroup, IntervalSet, Ts, Tsd, TsdFrame, TsdTensor, Recording };
const RAW_BINARY = /\.(dat|eeg|lfp)$/i;
const MAYBE_POSE = /\.(h5|hdf5|csv)$/i;

/** Marks items as those of a file for which "Read as…" offers a choice. */
export const ofFile = ({ path }: Place, items: Item[]): Item[] => items.map((item) => ({ ...item, file: path }));

export const isPlainZarr = (error: unknown): boolean => /loadZarr opens/.test(messageOf(error));

async function rawItems({ name, source, code }: Place, { fs, nChannels }: Reading): Promise<Item[]> {
  const layout = { fs, nChannels };
  // Given a URL, the library finds NeuroSuite's .xml beside the file.
  const samples = await loadBinaryFile(source instanceof RemoteFile ? source.url : (source as File), layout).catch(
    (error) => {
      throw source instanceof RemoteFile ? new Error(messageOf(error).replaceAll(source.url, name)) : error;
    },
  );
  return signalItems(name, samples, `await loadBinaryFile(${code}, ${literal(layout)})`, {
    timing: `at ${samples.fs} Hz`,
  });
}

/** Each coordinate of DeepLabCut's or SLEAP's tracking. Undefined for any other file. */
async function poseItems(key: string, { source, code }: Place, reading: Reading): Promise<Item[] | undefined> {
  const fs = reading.fs ?? ASSUMED_RATE;
  const pose = await loadPose(source as File, { fs }).catch(() => undefined);
  return pose?.columns.flatMap((name, column) =>
    signalItems(
      below(key, String(name)),
      pose.columnAt(column),
      `(await loadPose(${code}, ${literal({ fs })})).columnAt(${column})`,
      takenAt(reading.fs),
    ),
  );
}

/** @param value What `loadFile` gave for the place. */
export async function loadedItems(place: Place, value: unknown, { fs }: Reading, isAlone: boolean): Promise<Item[]> {
  const key = isAlone && (value instanceof Recording || isStruct(value)) ? "" : place.name;
  const [word] = Object.entries(CLASSES).find(([, Class]) => value instanceof Class) ?? [];
  if (!word) return ofFile(place, variableItems(key, value, `await loadFile(${place.code}) as unknown`, fs));
  const code = `await loadFile(${place.code}, ${word})`;
  return value instanceof Recording ? recordingItems(key, value, code) : itemsOf(key, value, code)!;
}

/** @param isAlone Whether nothing else is opened with it, so that its entries need not have its name in theirs. */
export async function fileItems(place: Place, reading: Reading, isAlone: boolean): Promise<Item[]> {
  const { name, source } = place;
  const key = isAlone ? "" : name;
  if (RAW_BINARY.test(name) || (reading.nChannels && /\.bin$/i.test(name)))
    return ofFile(place, await rawItems(place, reading));
  const pose = MAYBE_POSE.test(name) ? await poseItems(key, place, reading) : undefined;
  if (pose) return ofFile(place, pose);
  if (TABLE.test(name)) return ofFile(place, await tableItems(key, place, reading));
  try {
    return await loadedItems(place, await loadFile(source), reading, isAlone);
  } catch (error) {
    if (isPlainZarr(error)) return ofFile(place, await zarrItems(key, place, reading.fs));
    if (reading.nChannels && /loadBinaryFile opens/.test(messageOf(error)))
      return ofFile(place, await rawItems(place, reading));
    throw error;
  }
}
