/** What differs between Node and browsers. `#files` resolves to one or the other. */
export interface Files {
  /** Reads a path or a `file:` URL. In a browser, a path is relative to the page. */
  read(path: string | URL): Promise<Uint8Array>;
  /** Inflates raw deflate data that should give `size` bytes, and never makes much more. */
  inflate(deflated: Uint8Array, size: number): Uint8Array;
  crc32(bytes: Uint8Array): number;
}
