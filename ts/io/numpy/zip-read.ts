// Reads a ZIP archive (PKWARE's APPNOTE, section 4.3). A general unzip function would not do: each entry must
// be read straight from the file into aligned memory, and checked against its CRC.
import { FileError } from "../../base/errors.js";
import { BEST_DEFLATE_RATIO, checkSize } from "../limits.js";
import { Fields } from "../source/fields.js";
import { inflate } from "../source/inflate.js";
import type { OpenFile } from "../source/source.js";
import { crc32 } from "./crc32.js";

export const SIGNATURE = {
  local: 0x04034b50,
  central: 0x02014b50,
  end: 0x06054b50,
  end64: 0x06064b50,
  locator: 0x07064b50,
};
export const IN_ZIP64_FIELD = 0xffffffff;
const STORED = 0;
const DEFLATED = 8;

export interface ZipEntry {
  name: string;
  flags: number;
  method: number;
  crc: number;
  size: number;
  packedSize: number;
  offset: number;
}

async function readRecord(file: OpenFile, offset: number, length: number, signature: number): Promise<Fields> {
  const record = new Fields(await file.bytes(offset, length, "the archive's directory", "part"));
  if (record.u32(0) !== signature) throw new FileError("the archive's directory is corrupt.");
  return record;
}

async function findDirectory(file: OpenFile): Promise<{ count: number; size: number; offset: number }> {
  const length = Math.min(file.size, 20 + 22 + 0xffff);
  const tail = new Fields(await file.bytes(file.size - length, length, "its end"));
  for (let end = length - 22; end >= 0; end--) {
    if (tail.u32(end) !== SIGNATURE.end) continue;
    if (end < 20 || tail.u32(end - 20) !== SIGNATURE.locator) {
      return { count: tail.u16(end + 10), size: tail.u32(end + 12), offset: tail.u32(end + 16) };
    }
    const wide = await readRecord(file, tail.u64(end - 12), 56, SIGNATURE.end64);
    return { count: wide.u64(32), size: wide.u64(40), offset: wide.u64(48) };
  }
  throw new FileError("the archive has no directory at its end; it is probably truncated.");
}

/** Replaces the numbers that did not fit in 32 bits with those in the entry's extra field. */
function widen(entry: ZipEntry, extra: Fields): void {
  for (let at = 0; at + 4 <= extra.bytes.length; at += 4 + extra.u16(at + 2)) {
    if (extra.u16(at) !== 1) continue;
    const wide = (["size", "packedSize", "offset"] as const).filter((field) => entry[field] === IN_ZIP64_FIELD);
    for (const [i, field] of wide.entries()) entry[field] = extra.u64(at + 4 + 8 * i);
  }
}

export function isZip(head: Uint8Array): boolean {
  return head[0] === 0x50 && head[1] === 0x4b && head[2]! < 8;
}

export async function listZip(file: OpenFile): Promise<ZipEntry[]> {
  const { count, size, offset } = await findDirectory(file);
  const directory = new Fields(await file.bytes(offset, size, "the archive's directory", "part"));
  const entries: ZipEntry[] = [];
  let at = 0;
  while (at < size) {
    if (directory.u32(at) !== SIGNATURE.central) throw new FileError("the archive's directory is corrupt.");
    const [nameLength, extraLength] = [directory.u16(at + 28), directory.u16(at + 30)];
    const entry: ZipEntry = {
      name: directory.text(at + 46, nameLength),
      flags: directory.u16(at + 8),
      method: directory.u16(at + 10),
      crc: directory.u32(at + 16),
      packedSize: directory.u32(at + 20),
      size: directory.u32(at + 24),
      offset: directory.u32(at + 42),
    };
    widen(entry, new Fields(directory.slice(at + 46 + nameLength, extraLength)));
    entries.push(entry);
    at += 46 + nameLength + extraLength + directory.u16(at + 32);
  }
  if (entries.length !== count) throw new FileError("the archive's directory is corrupt.");
  return entries;
}

export async function extract(
  file: OpenFile,
  { name, flags, method, crc, size, packedSize, offset }: ZipEntry,
): Promise<Uint8Array> {
  if (flags & 1) throw new FileError(`${name} is encrypted.`);
  if (method !== STORED && method !== DEFLATED) throw new FileError(`${name} uses ZIP method ${method}, not deflate.`);
  if (size > packedSize * BEST_DEFLATE_RATIO) throw new FileError(`${name} claims ${size} bytes from ${packedSize}.`);
  checkSize(name, size, "array");
  const header = await readRecord(file, offset, 30, SIGNATURE.local);
  // No checksum covers a name, but it stands twice. A damaged one would make an array seem absent.
  const storedName = new Fields(await file.bytes(offset + 30, header.u16(26), name)).text(0, header.u16(26));
  if (storedName !== name) throw new FileError("the archive's directory is corrupt.");

  const packed = await file.bytes(offset + 30 + header.u16(26) + header.u16(28), packedSize, name);
  const bytes = method === STORED ? packed : await inflate(name, "deflate-raw", packed, size);
  if (bytes.length !== size || crc32(bytes) !== crc) throw new FileError(`${name} is corrupt: its checksum is wrong.`);
  return bytes;
}
