import { kernels } from "../../backend/kernels.js";

/** Short enough that WASM's copy is still in cache when it is read. */
const PIECE = 2 ** 20;

/** Continues ZIP's checksum over more bytes. */
export function crc32(bytes: Uint8Array, before = 0): number {
  let crc = before;
  for (let at = 0; at < bytes.length; at += PIECE) {
    crc = kernels.crc32({ bytes: bytes.subarray(at, at + PIECE), before: crc }).crc[0]!;
  }
  return crc;
}
