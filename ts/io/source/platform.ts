import type { Reader } from "./reader.js";

export interface DirectoryEntry {
  name: string;
  isFolder: boolean;
}

/** Deflate data alone, or within zlib's or gzip's header and checksum. */
export type DeflateFormat = "deflate-raw" | "deflate" | "gzip";

/** What differs between Node and browsers. `#files` resolves to one or the other. */
export interface Files {
  /** A path as a string that `open` takes later, wherever the process or page has moved by then. */
  resolve(path: string | URL): string;
  join(folder: string, name: string): string;
  /** Undefined if there is no such file. In a browser, a path is a URL relative to the page. */
  open(path: string): Promise<Reader | undefined>;
  isFolder(path: string): Promise<boolean>;
  list(folder: string): Promise<DirectoryEntry[]>;
  /** Replaces a file in one step: whatever fails, it is left either as it was or complete. */
  write(path: string, parts: readonly Uint8Array[]): Promise<void>;
  /** A file of the package itself. */
  readOwn(url: URL): Promise<Uint8Array>;
  /** Memory that is not zeroed first, if there is such a thing and enough of it. */
  unfilled(bytes: number): ArrayBuffer | undefined;
  /** Fails, and soon, if there are more than `mostBytes`. */
  inflate(format: DeflateFormat, deflated: Uint8Array, mostBytes: number): Promise<Uint8Array>;
}
