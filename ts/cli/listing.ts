// The files below a folder that `tetrode open` serves, and what it leaves out.
import { readdir, realpath, stat } from "node:fs/promises";
import { join, sep } from "node:path";
import { FileError } from "../base/errors.js";

/** A file's path from its folder, with slashes; and where it really is. */
export type Served = { path: string; real: string; size: number };
export type Unserved = { path: string; problem: string };

const MOST_FILES = 200_000;
/** Zarr keeps its metadata in hidden files. No other hidden file is a recording's. */
const HIDDEN = /^\.(?!z(array|attrs|group|metadata)$)/;

const OUTSIDE = "It is a link that leads outside the folder. To serve it, run tetrode open with --follow-links.";
const BROKEN = "It is a link that leads to nothing.";
const CIRCLE = "It leads back to a folder that it is in.";

/** @param root A real path, without links in it. */
export async function listFolder(
  root: string,
  followLinks = false,
): Promise<{ files: Served[]; unserved: Unserved[] }> {
  const [files, unserved] = [[] as Served[], [] as Unserved[]];
  let met = 0;

  /** `way` has the real paths of the folders on the way here. It returns why the path is not served, if it is not. */
  async function add(path: string, way: readonly string[], name: string): Promise<string | undefined> {
    const real = await realpath(join(way.at(-1)!, name));
    if (!followLinks && !join(real, sep).startsWith(join(root, sep))) return OUTSIDE;
    if (way.includes(real)) return CIRCLE;
    const stats = await stat(real);
    if (stats.isDirectory()) await walk(`${path}/`, [...way, real]);
    else if (stats.isFile()) files.push({ path, real, size: stats.size });
    return undefined;
  }

  async function walk(below: string, way: readonly string[]): Promise<void> {
    for (const name of (await readdir(way.at(-1)!)).sort()) {
      if (HIDDEN.test(name)) continue;
      if (++met > MOST_FILES) throw new FileError(`it has over ${MOST_FILES} files. Name a folder within it.`);
      const problem = await add(below + name, way, name).catch((error: NodeJS.ErrnoException) => {
        if (error instanceof FileError) throw error;
        return error.code === "ENOENT" || error.code === "ELOOP" ? BROKEN : `The system refuses it (${error.code}).`;
      });
      if (problem) unserved.push({ path: below + name, problem });
    }
  }

  await walk("", [root]);
  return { files, unserved };
}
