import { files } from "#files";
import { invalid } from "../base/check.js";
import { BackendError, FileError, messageOf, OutOfMemoryError } from "../base/errors.js";
import { download } from "./http.js";

/** A file: its path or URL, a `Blob` or `File`, or its bytes. */
export type Source = string | URL | Blob | Uint8Array | ArrayBuffer;

/** What messages call a source. */
export function nameOf(source: Source): string {
  if (typeof source === "string" || source instanceof URL) return String(source);
  if (source instanceof Blob) return (source as Partial<File>).name ?? "the blob";
  if (source instanceof Uint8Array || source instanceof ArrayBuffer) return "the bytes";
  throw invalid("source", "a path, URL, Blob or Uint8Array", source);
}

/** The source's bytes, in memory that the caller does not hold. */
async function readAll(source: Source): Promise<Uint8Array> {
  if (source instanceof Uint8Array) return new Uint8Array(source);
  if (source instanceof ArrayBuffer) return new Uint8Array(source.slice(0));
  if (source instanceof Blob) return new Uint8Array(await source.arrayBuffer());
  if (/^https?:/i.test(String(source))) return download(source);
  return files.read(/^file:/i.test(String(source)) ? new URL(source) : source);
}

/** Reads and parses a source. Whatever goes wrong, the error names the file. */
export async function parseSource<T>(source: Source, parse: (bytes: Uint8Array) => T): Promise<T> {
  const name = nameOf(source);
  const bytes = await readAll(source).catch((cause: unknown) => {
    throw new FileError(`Cannot read ${name}: ${messageOf(cause)}`, "FILE_UNREADABLE", { cause });
  });
  try {
    return parse(bytes);
  } catch (cause) {
    if (cause instanceof OutOfMemoryError || cause instanceof BackendError) throw cause;
    throw new FileError(`Cannot load ${name}: ${messageOf(cause)}`, "FILE_INVALID", { cause });
  }
}
