// Files and folders that were dropped or picked, as a source.
import type { Listed, Source } from "./data/types.js";

async function filesIn(entry: FileSystemEntry): Promise<Listed[]> {
  if (entry.isFile) {
    const file = await new Promise<File>((resolve, reject) => (entry as FileSystemFileEntry).file(resolve, reject));
    return [{ path: entry.fullPath.slice(1), file }];
  }
  const reader = (entry as FileSystemDirectoryEntry).createReader();
  const found: Listed[][] = [];
  // A reader gives a folder in batches, and then an empty one.
  for (;;) {
    const batch = await new Promise<FileSystemEntry[]>((resolve, reject) => reader.readEntries(resolve, reject));
    if (batch.length === 0) return found.flat();
    found.push(...(await Promise.all(batch.map(filesIn))));
  }
}

export const pickedSource = (files: Iterable<File>): Source => ({
  kind: "files",
  files: Array.from(files, (file) => ({ path: file.webkitRelativePath || file.name, file })),
  reading: {},
});

export async function droppedSource({ items, files }: DataTransfer): Promise<Source> {
  const entries = Array.from(items, (item) => item.webkitGetAsEntry());
  if (!entries.some((entry) => entry?.isDirectory)) return pickedSource(Array.from(files));
  const listed = await Promise.all(entries.map((entry) => (entry ? filesIn(entry) : [])));
  return { kind: "files", files: listed.flat(), reading: {} };
}
