import { files } from "#files";
import { invalid } from "../../base/check.js";
import { FileError } from "../../base/errors.js";
import type { DirectoryEntry } from "../source/platform.js";
import { blaming, isLocation, joinLocation, nameOf, resolveLocation, type Source } from "../source/source.js";

/** A folder: its path, or its files as a browser's folder picker gives them. */
export type FolderSource = string | URL | Iterable<File>;

export interface Directory {
  readonly name: string;
  /** Undefined for a browser's files, which cannot be written. */
  readonly path: string | undefined;
  /** In the natural order of their names, without hidden ones. */
  readonly entries: readonly DirectoryEntry[];
  file(name: string): Source;
  folder(name: string): Promise<Directory>;
}

const collator = new Intl.Collator("en", { numeric: true });

const visible = (entries: readonly DirectoryEntry[]): DirectoryEntry[] =>
  entries.filter(({ name }) => !name.startsWith(".")).sort((a, b) => collator.compare(a.name, b.name));

async function onDisk(location: string | URL): Promise<Directory> {
  const [name, path] = [nameOf(location), resolveLocation(location)];
  const list = (): Promise<DirectoryEntry[]> =>
    /^https?:/i.test(path)
      ? Promise.reject(new Error("a server's folders cannot be listed. Load its files one by one."))
      : files.list(path);
  const entries = visible(await blaming(name, list, "read"));
  return {
    name,
    path,
    entries,
    file: (child) => joinLocation(path, child),
    folder: (child) => onDisk(joinLocation(path, child)),
  };
}

function inMemory(name: string, items: readonly { parts: string[]; file: File }[]): Directory {
  const entries = new Map(items.map(({ parts }) => [parts[0]!, { name: parts[0]!, isFolder: parts.length > 1 }]));
  return {
    name,
    path: undefined,
    entries: visible([...entries.values()]),
    file: (child) => items.find(({ parts }) => parts.length === 1 && parts[0] === child)!.file,
    folder: async (child) =>
      inMemory(
        `${name}/${child}`,
        items.flatMap(({ parts, file }) => (parts[0] === child ? [{ parts: parts.slice(1), file }] : [])),
      ),
  };
}

export async function openDirectory(source: FolderSource): Promise<Directory> {
  if (isLocation(source)) return onDisk(source);
  const list = typeof source?.[Symbol.iterator] === "function" ? [...source] : undefined;
  if (!list?.every((file) => file instanceof Blob && typeof file.name === "string"))
    throw invalid("source", "a folder's path, or a list of Files", source);
  const items = list.map((file) => ({ parts: (file.webkitRelativePath || file.name).split("/"), file }));
  const root = items[0]?.parts[0];
  const shared = items.length > 0 && items.every(({ parts }) => parts.length > 1 && parts[0] === root);
  return shared
    ? inMemory(
        root!,
        items.map(({ parts, file }) => ({ parts: parts.slice(1), file })),
      )
    : inMemory("the files", items);
}

export function fileNames({ entries }: Directory): string[] {
  return entries.flatMap(({ name, isFolder }) => (isFolder ? [] : [name]));
}

/** The first of these files that the folder has. */
export function requireFile(directory: Directory, ...names: string[]): Source {
  const name = names.find((candidate) => fileNames(directory).includes(candidate));
  if (name === undefined) throw new FileError(`it has no ${names.join(" or ")}.`);
  return directory.file(name);
}
