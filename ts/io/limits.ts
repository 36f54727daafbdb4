// The sizes that a file may declare. docs/files.md lists them. Each is checked before anything is allocated.
import { FileError } from "../base/errors.js";
import { formatBytes } from "../base/format.js";

const GIB = 2 ** 30;

export const LIMITS = {
  /** One array, read whole. It is the most that Node 20 holds in one Uint8Array. */
  array: 4 * GIB - 1,
  /** All the arrays of one NPZ archive. */
  archive: 32 * GIB,
  /** Text. It is just under the longest string that V8 makes. */
  text: 500e6,
  /** A header, a directory, a pickle, or one chunk of a chunked array. */
  part: GIB,
};

export function checkSize(what: string, bytes: number, limit: keyof typeof LIMITS): void {
  if (bytes <= LIMITS[limit]) return;
  const advice = limit === "array" ? " Read it lazily, a part at a time." : "";
  throw new FileError(
    `${what} takes ${formatBytes(bytes)}, above the limit of ${formatBytes(LIMITS[limit])}.${advice}`,
    "FILE_TOO_LARGE",
  );
}
