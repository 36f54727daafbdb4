import type { Reader } from "./reader.js";

export interface DirectoryEntry {
  name: string;
  isFolder: boolean;
}

/** What differs between Node and browsers. `#files` resolves to one or the other. */
export interface Files {
  /** A path as a string that `open` takes later, wherever the process or page has moved by then. */
  resolve(path: string | URL): string;
  join(folder: string, name: string): string;
  /** Undefined if there is no such file. In a browser, a path is a URL relative to the page. */
  open(path: string): Promise<Reader | undefined>;
  list(folder: string): Promise<DirectoryEntry[]>;
  /** Replaces a file in one step: whatever fails, it is left either as it was or complete. */
  write(path: string, parts: readonly Uint8Array[]): Promise<void>;
  /** Inflates raw deflate data that should give `size` bytes, and never makes much more. */
  inflate(deflated: Uint8Array, size: number): Promise<Uint8Array>;
}
