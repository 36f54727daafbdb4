import { files } from "#files";
import { FileError } from "../../base/errors.js";
import type { DeflateFormat } from "./platform.js";

/** Inflates to at most `mostBytes`, and checks the format's checksum. `what` names the data in the error. */
export function inflate(
  what: string,
  format: DeflateFormat,
  bytes: Uint8Array,
  mostBytes: number,
): Promise<Uint8Array> {
  return files.inflate(format, bytes, mostBytes).catch((cause) => {
    throw new FileError(`${what} is corrupt: it does not inflate.`, "FILE_INVALID", { cause });
  });
}
