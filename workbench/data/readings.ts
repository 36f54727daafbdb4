import type { Reading, Source } from "./types.js";

/** How the file or folder at a path is read: by what is set for it, and otherwise by what is set for all. */
export function readingOf({ reading, readings = {} }: Source, path: string): Reading {
  const own = Object.hasOwn(readings, path) ? readings[path]! : {};
  return { fs: own.fs ?? reading.fs, nChannels: own.nChannels ?? reading.nChannels, table: own.table ?? reading.table };
}
