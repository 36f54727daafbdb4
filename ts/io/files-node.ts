import { readFile } from "node:fs/promises";
import { crc32, inflateRawSync } from "node:zlib";
import type { Files } from "./platform.js";

export const files: Files = {
  read: (path) => readFile(path),
  // With room for everything in one chunk, zlib does not have to join pieces afterwards.
  inflate: (deflated, size) => inflateRawSync(deflated, { chunkSize: size + 64, maxOutputLength: size + 1 }),
  crc32: (bytes) => crc32(bytes),
};
