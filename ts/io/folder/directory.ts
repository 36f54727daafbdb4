import { FileError } from "../../base/errors.js";
import type { DirectoryEntry } from "../source/platform.js";
import type { Source } from "../source/source.js";
import type { FileTree } from "../source/tree.js";

/** A folder that has been listed. */
export interface Directory {
  readonly tree: FileTree;
  readonly entries: readonly DirectoryEntry[];
}

export async function listed(tree: FileTree): Promise<Directory> {
  const entries = await tree.list();
  if (entries) return { tree, entries };
  throw new FileError(
    `Cannot read ${tree.name}: a server's folders cannot be listed. Load its files one by one.`,
    "FILE_UNREADABLE",
  );
}

export function fileNames({ entries }: Directory): string[] {
  return entries.flatMap(({ name, isFolder }) => (isFolder ? [] : [name]));
}

/** The first of these files that the folder has. */
export function requireFile(directory: Directory, ...names: string[]): Source {
  const name = names.find((candidate) => fileNames(directory).includes(candidate));
  if (name === undefined) throw new FileError(`it has no ${names.join(" or ")}.`);
  return directory.tree.file(name)!;
}
