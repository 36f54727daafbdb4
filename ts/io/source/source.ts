import { files } from "#files";
import { toBeFilled } from "../../backend/pages.js";
import { invalid } from "../../base/check.js";
import { allocate, checkLength } from "../../base/dtype.js";
import { BackendError, FileError, messageOf, OutOfMemoryError } from "../../base/errors.js";
import { checkSize, type LIMITS } from "../limits.js";
import { joinUrl, openUrl } from "./http.js";
import { blobReader, bytesReader, type Reader } from "./reader.js";

/** A file: its path or URL, a `Blob` or `File`, or its bytes. */
export type Source = string | URL | Blob | Uint8Array | ArrayBuffer;

export const isLocation = (source: unknown): source is string | URL =>
  typeof source === "string" || source instanceof URL;
export const isRemote = (location: string | URL): boolean => /^https?:/i.test(String(location));

/** A path or URL in a form that stays valid. */
export const resolveLocation = (location: string | URL): string =>
  isRemote(location) ? String(location) : files.resolve(location);

export const joinLocation = (folder: string | URL, name: string): string =>
  (isRemote(folder) ? joinUrl : files.join)(resolveLocation(folder), name);

/** What messages call a source. A URL's query is left out, since it may hold a key. */
export function nameOf(source: Source): string {
  if (isLocation(source))
    return isRemote(source)
      ? String(source)
          .replace(/[?#].*/, "")
          .replace(/\/\/[^/]*@/, "//")
      : String(source);
  if (source instanceof Blob) return (source as Partial<File>).name ?? "the blob";
  if (source instanceof Uint8Array || source instanceof ArrayBuffer) return "the bytes";
  throw invalid("source", "a path, URL, Blob or Uint8Array", source);
}

const named = new WeakSet<object>();

/** Runs `work`, and puts the file's name into whatever it throws. */
export async function blaming<T>(name: string, work: () => Promise<T> | T, verb = "load"): Promise<T> {
  try {
    return await work();
  } catch (cause) {
    if (cause instanceof OutOfMemoryError || cause instanceof BackendError || named.has(cause as object)) throw cause;
    const code =
      cause instanceof FileError
        ? cause.code
        : verb === "load"
          ? "FILE_INVALID"
          : verb === "read"
            ? "FILE_UNREADABLE"
            : "FILE_UNWRITABLE";
    const error = new FileError(`Cannot ${verb} ${name}: ${messageOf(cause)}`, code as "FILE_INVALID", { cause });
    named.add(error);
    throw error;
  }
}

/** Tuned: zeroing less than this costs less than asking for memory that is not zeroed. */
const LEAST_UNFILLED = 2 ** 16;

/** Memory for elements of any size, which may hold anything. The caller must write all of it, or let it go. */
export function unfilledBytes(length: number): Uint8Array {
  const words = Math.ceil(length / 8);
  checkLength(Float64Array, words);
  const buffer = length < LEAST_UNFILLED ? undefined : files.unfilled(8 * words);
  const array = buffer ? new Float64Array(buffer) : allocate(Float64Array, words);
  return new Uint8Array(toBeFilled(array).fill(0, -1).buffer, 0, length);
}

/** A source with its name and size. It holds no handle. */
export class OpenFile implements Reader {
  constructor(
    readonly name: string,
    readonly reader: Reader,
  ) {}

  get size(): number {
    return this.reader.size;
  }

  read(offset: number, into: Uint8Array): Promise<void> {
    return blaming(this.name, () => this.reader.read(offset, into), "read");
  }

  /** A range, in memory of its own. `what` names it if it is cut off or above the limit. */
  async bytes(offset: number, length: number, what: string, limit: keyof typeof LIMITS = "array"): Promise<Uint8Array> {
    if (!(offset >= 0 && offset + length <= this.size)) {
      throw new FileError(`it is truncated: ${what} runs to byte ${offset + length}, and there are ${this.size}.`);
    }
    checkSize(what, length, limit);
    const bytes = unfilledBytes(length);
    if (length > 0) await this.read(offset, bytes);
    return bytes;
  }

  /** Up to `length` bytes from the start. */
  head(length: number): Promise<Uint8Array> {
    return this.bytes(0, Math.min(length, this.size), "its header", "part");
  }
}

/** Undefined if there is no such file. */
export async function openIfPresent(source: Source): Promise<OpenFile | undefined> {
  const name = nameOf(source);
  if (source instanceof Blob) return new OpenFile(name, blobReader(source));
  if (!isLocation(source))
    return new OpenFile(name, bytesReader(source instanceof Uint8Array ? source : new Uint8Array(source)));
  const reader = await blaming(
    name,
    () => (isRemote(source) ? openUrl(String(source)) : files.open(files.resolve(source))),
    "read",
  );
  return reader && new OpenFile(name, reader);
}

/** Whether a source is the path of a folder on disk. */
export function isFolder(source: unknown): Promise<boolean> {
  if (!isLocation(source) || isRemote(source)) return Promise.resolve(false);
  return blaming(nameOf(source), () => files.isFolder(files.resolve(source)), "read");
}

/** Opens a source for `parse`. Whatever goes wrong, the error names the file. */
export async function withSource<T>(source: Source, parse: (file: OpenFile) => Promise<T>): Promise<T> {
  const file = await openIfPresent(source);
  const name = nameOf(source);
  if (!file) return blaming(name, () => Promise.reject(new Error("there is no such file.")), "read");
  return blaming(name, () => parse(file));
}

/** The lower-case extension of a file's name, without the dot. */
export function extensionOf(name: string): string {
  return /\.([^./\\]+)$/.exec(name)?.[1]?.toLowerCase() ?? "";
}
