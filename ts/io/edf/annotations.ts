// EDF+'s time-stamped annotation lists: "+onset", optionally 0x15 and a duration, then texts that each end in 0x14.
// The first list of each record has an empty text, and its onset is the record's start.
import { FileError } from "../../base/errors.js";
import { roundTime } from "../../series/time.js";
import { fieldText } from "../source/text.js";
import type { EdfHeader } from "./header.js";

const [END_OF_LIST, END_OF_TEXT, BEFORE_DURATION] = [0, "\x14", "\x15"];

export interface Annotations {
  /** Seconds from the first record's start. */
  recordStarts: number[];
  /** In time order. An annotation without a duration has NaN. */
  table: { timestamps: number[]; duration: number[]; text: string[] };
}

function listsIn(bytes: Uint8Array, record: number): { onset: number; duration: number; texts: string[] }[] {
  const lists = [];
  for (let at = 0, end = 0; at < bytes.length; at = end + 1) {
    end = bytes.indexOf(END_OF_LIST, at);
    if (end < 0) end = bytes.length;
    if (end === at) continue;
    const [time = "", ...texts] = fieldText(bytes.subarray(at, end)).split(END_OF_TEXT);
    const [onset = "", duration] = time.split(BEFORE_DURATION);
    if (!/^[+-]\d+\.?\d*$/.test(onset) || !/^\d+\.?\d*$/.test(duration ?? "0") || texts.pop() !== "")
      throw new FileError(`an annotation in record ${record + 1} is corrupt.`);
    lists.push({ onset: Number(onset), duration: Number(duration), texts });
  }
  return lists;
}

export async function readAnnotations({ signals, records, sampleBytes }: EdfHeader): Promise<Annotations> {
  const channels = signals.filter(({ isAnnotations }) => isAnnotations);
  const [starts, found] = [[] as number[], [] as { onset: number; duration: number; text: string }[]];
  await records.scan((record, index) => {
    const lists = channels.flatMap(({ offset, samples }) =>
      listsIn(record.slice(offset, samples * sampleBytes), index),
    );
    if (lists[0]?.texts[0] !== "") throw new FileError(`record ${index + 1} does not say when it starts.`);
    starts.push(lists[0].onset);
    for (const { onset, duration, texts } of lists)
      for (const text of texts) if (text !== "") found.push({ onset, duration, text });
  });
  // The header gives the start only to the second, and the first record has the rest. A file without signals has no
  // first sample to count from.
  const origin = channels.length < signals.length ? (starts[0] ?? 0) : 0;
  found.sort((a, b) => a.onset - b.onset);
  return {
    recordStarts: starts.map((start) => start - origin),
    table: {
      timestamps: found.map(({ onset }) => roundTime(onset - origin)),
      duration: found.map(({ duration }) => duration),
      text: found.map(({ text }) => text),
    },
  };
}
