import { Buffer } from "node:buffer";
import { closeSync, fstatSync, open as openDescriptor, openSync, read, readSync, type Stats } from "node:fs";
import { open, readdir, readFile, realpath, rename, rm, stat } from "node:fs/promises";
import { dirname, isAbsolute, join, relative, resolve, sep } from "node:path";
import { setTimeout } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { gunzip, inflate, inflateRaw } from "node:zlib";
import { BEST_DEFLATE_RATIO } from "../limits.js";
import { accessLimits, notAllowed } from "./access.js";
import type { Files } from "./platform.js";
import type { Reader } from "./reader.js";
import { removeAbandoned, temporaryFor } from "./temporary-node.js";

/** Node's calls take lengths below 2 GiB. */
const STEP = 2 ** 30;

const [openToRead, readAt] = [promisify(openDescriptor), promisify(read)];

/** Opens the file for each read, so that a lazy series holds no handle and needs no `close`. */
function fileReader(path: string, first: Stats): Reader {
  const checkUnchanged = (now: Stats): void => {
    if (now.size !== first.size || now.mtimeMs !== first.mtimeMs || now.ino !== first.ino) {
      throw new Error("it has changed since it was opened.");
    }
  };
  const advance = (count: number): number => {
    if (count === 0) throw new Error("it ended early.");
    return count;
  };
  return {
    size: first.size,
    async read(offset, into) {
      // Only opening and reading can wait for a disk. Each other turn on Node's threads would cost more than it does.
      const descriptor = await openToRead(path, "r");
      try {
        checkUnchanged(fstatSync(descriptor));
        // Most of a large read is spent faulting in fresh pages, which several threads can share.
        const size = Math.min(STEP, Math.max(2 ** 22, Math.ceil(into.length / 4)));
        const pieces = Array.from({ length: Math.ceil(into.length / size) }, async (_, piece) => {
          const end = Math.min(into.length, (piece + 1) * size);
          for (let done = piece * size; done < end; ) {
            done += advance(
              (await readAt(descriptor, into.subarray(done, end), 0, end - done, offset + done)).bytesRead,
            );
          }
        });
        // No read may outlive its descriptor.
        for (const piece of await Promise.allSettled(pieces)) if (piece.status === "rejected") throw piece.reason;
      } finally {
        closeSync(descriptor);
      }
    },
    readSync(offset, into) {
      const descriptor = openSync(path, "r");
      try {
        checkUnchanged(fstatSync(descriptor));
        for (let done = 0; done < into.length; ) {
          done += advance(readSync(descriptor, into.subarray(done, done + STEP), { position: offset + done }));
        }
      } finally {
        closeSync(descriptor);
      }
    },
  };
}

function unlessMissing(error: NodeJS.ErrnoException): undefined {
  if (error.code !== "ENOENT" && error.code !== "ENOTDIR") throw error;
  return undefined;
}

const INFLATERS = { "deflate-raw": inflateRaw, deflate: inflate, gzip: gunzip };

function isWithin(folder: string, path: string): boolean {
  const way = relative(folder, path);
  return !isAbsolute(way) && way.split(sep)[0] !== "..";
}

/** Where a path leads once links are followed, as far as it exists. */
async function followed(path: string): Promise<string> {
  const real = await realpath(path).catch(() => undefined);
  if (real !== undefined || dirname(path) === path) return real ?? path;
  return join(await followed(dirname(path)), relative(dirname(path), path));
}

/** The error is the same whether or not the file exists. */
async function checkAllowed(path: string): Promise<void> {
  const roots = accessLimits()?.roots;
  if (!roots) return;
  const [real, ...folders] = await Promise.all([path, ...roots].map(followed));
  if (!folders.some((folder) => isWithin(folder, real!))) throw notAllowed("it", "--root");
}

/** In milliseconds. A virus scanner or an indexer lets go of a file within this time. */
const WAITS_FOR_READERS = [10, 40, 150, 400, 1400, 3000];

/** Windows refuses to rename over a file that is open, so there it waits for the readers. */
async function replace(temporary: string, target: string): Promise<void> {
  for (const wait of process.platform === "win32" ? WAITS_FOR_READERS : []) {
    try {
      return await rename(temporary, target);
    } catch (error) {
      if (!["EPERM", "EACCES", "EBUSY"].includes((error as NodeJS.ErrnoException).code ?? "")) throw error;
      await setTimeout(wait);
    }
  }
  await rename(temporary, target);
}

export const files: Files = {
  resolve: (path) => resolve(/^file:/i.test(String(path)) ? fileURLToPath(path) : String(path)),
  join,
  async open(path) {
    await checkAllowed(path);
    const stats = await stat(path).catch(unlessMissing);
    if (stats && !stats.isFile())
      throw new Error(stats.isDirectory() ? "it is a folder." : "it is not a regular file.");
    return stats && fileReader(path, stats);
  },
  async isFolder(path) {
    await checkAllowed(path);
    return (await stat(path).catch(unlessMissing))?.isDirectory() ?? false;
  },
  async list(folder) {
    await checkAllowed(folder);
    const entries = await readdir(folder, { withFileTypes: true });
    const described = entries.map(async (entry) => {
      const target = entry.isSymbolicLink() ? await stat(join(folder, entry.name)).catch(() => entry) : entry;
      return { name: entry.name, isFolder: target.isDirectory() };
    });
    return Promise.all(described);
  },
  async write(path, parts) {
    const target = (await realpath(path).catch(unlessMissing)) ?? path;
    const old = await stat(target).catch(unlessMissing);
    await removeAbandoned(target);
    const temporary = temporaryFor(target);
    try {
      const handle = await open(temporary, "wx");
      try {
        if (old) await handle.chmod(old.mode);
        for (const part of parts) {
          for (let done = 0; done < part.length; )
            done += (await handle.write(part.subarray(done, done + STEP))).bytesWritten;
        }
        await handle.sync();
      } finally {
        await handle.close();
      }
      await replace(temporary, target);
    } catch (error) {
      await rm(temporary, { force: true });
      throw error;
    }
  },
  readOwn: (url) => readFile(url),
  unfilled(bytes) {
    try {
      const { buffer } = Buffer.allocUnsafeSlow(bytes);
      return buffer.byteLength === bytes ? (buffer as ArrayBuffer) : undefined;
    } catch {
      return undefined; // The usual way fails too, and words the error.
    }
  },
  async inflate(format, deflated, mostBytes) {
    // With room for everything in one chunk, zlib does not have to join pieces afterwards.
    const chunkSize = Math.min(Math.min(mostBytes, BEST_DEFLATE_RATIO * deflated.length) + 64, 2 ** 31 - 1);
    const options = { chunkSize, maxOutputLength: Math.max(1, mostBytes) };
    const { buffer, byteOffset, length } = await promisify(INFLATERS[format])(deflated, options);
    return new Uint8Array(buffer, byteOffset, length);
  },
};
