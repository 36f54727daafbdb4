// Reads the directory of a ZIP archive (PKWARE's APPNOTE, section 4.3). Stored entries are not copied,
// and every entry is checked against its CRC, neither of which a general unzip function does for us.
import { files } from "#files";
import { FileError } from "../base/errors.js";

const SIGNATURE = { local: 0x04034b50, central: 0x02014b50, end: 0x06054b50, end64: 0x06064b50, locator: 0x07064b50 };
const STORED = 0;
const DEFLATED = 8;
const IN_ZIP64_FIELD = 0xffffffff;

/** No deflate stream expands more than this, so a larger declared size is false. */
const BEST_RATIO = 1032;

interface Entry {
  name: string;
  flags: number;
  method: number;
  crc: number;
  size: number;
  packedSize: number;
  offset: number;
}

class Fields {
  readonly #view: DataView;

  constructor(readonly bytes: Uint8Array) {
    this.#view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  }

  #check(at: number, length: number): number {
    if (at < 0 || at + length > this.bytes.length) throw new FileError("the archive is truncated or corrupt.");
    return at;
  }

  u16 = (at: number): number => this.#view.getUint16(this.#check(at, 2), true);
  u32 = (at: number): number => this.#view.getUint32(this.#check(at, 4), true);
  u64 = (at: number): number => this.u32(at) + this.u32(at + 4) * 2 ** 32;
  slice = (at: number, length: number): Uint8Array => this.bytes.subarray(this.#check(at, length), at + length);

  expect(at: number, signature: number): void {
    if (this.u32(at) !== signature) throw new FileError("the archive's directory is corrupt.");
  }
}

function findDirectory(zip: Fields): { count: number; offset: number } {
  const last = zip.bytes.length - 22;
  for (let end = last; end >= Math.max(0, last - 0xffff); end--) {
    if (zip.u32(end) !== SIGNATURE.end) continue;
    if (end < 20 || zip.u32(end - 20) !== SIGNATURE.locator) {
      return { count: zip.u16(end + 10), offset: zip.u32(end + 16) };
    }
    const end64 = zip.u64(end - 12);
    zip.expect(end64, SIGNATURE.end64);
    return { count: zip.u64(end64 + 32), offset: zip.u64(end64 + 48) };
  }
  throw new FileError("the archive has no directory at its end; it is probably truncated.");
}

/** Replaces the numbers that did not fit in 32 bits with those in the entry's extra field. */
function widen(entry: Entry, extra: Fields): void {
  for (let at = 0; at + 4 <= extra.bytes.length; at += 4 + extra.u16(at + 2)) {
    if (extra.u16(at) !== 1) continue;
    const wide = (["size", "packedSize", "offset"] as const).filter((field) => entry[field] === IN_ZIP64_FIELD);
    for (const [i, field] of wide.entries()) entry[field] = extra.u64(at + 4 + 8 * i);
  }
}

function extract(zip: Fields, { name, flags, method, crc, size, packedSize, offset }: Entry): Uint8Array {
  if (flags & 1) throw new FileError(`${name} is encrypted.`);
  if (method !== STORED && method !== DEFLATED) throw new FileError(`${name} uses ZIP method ${method}, not deflate.`);
  zip.expect(offset, SIGNATURE.local);
  const packed = zip.slice(offset + 30 + zip.u16(offset + 26) + zip.u16(offset + 28), packedSize);
  if (size > packedSize * BEST_RATIO) throw new FileError(`${name} claims ${size} bytes from ${packedSize}.`);
  let bytes: Uint8Array;
  try {
    bytes = method === STORED ? packed : files.inflate(packed, size);
  } catch (cause) {
    throw new FileError(`${name} is corrupt: it does not inflate.`, "FILE_INVALID", { cause });
  }
  if (bytes.length !== size || files.crc32(bytes) !== crc)
    throw new FileError(`${name} is corrupt: its checksum is wrong.`);
  return bytes;
}

export function isZip(bytes: Uint8Array): boolean {
  return bytes[0] === 0x50 && bytes[1] === 0x4b;
}

/** For each name in the archive, a function that extracts it. */
export function readZip(bytes: Uint8Array): Map<string, () => Uint8Array> {
  const zip = new Fields(bytes);
  const entries = new Map<string, () => Uint8Array>();
  const { count, offset } = findDirectory(zip);
  for (let i = 0, at = offset; i < count; i++) {
    zip.expect(at, SIGNATURE.central);
    const [nameLength, extraLength] = [zip.u16(at + 28), zip.u16(at + 30)];
    const entry: Entry = {
      name: new TextDecoder().decode(zip.slice(at + 46, nameLength)),
      flags: zip.u16(at + 8),
      method: zip.u16(at + 10),
      crc: zip.u32(at + 16),
      packedSize: zip.u32(at + 20),
      size: zip.u32(at + 24),
      offset: zip.u32(at + 42),
    };
    widen(entry, new Fields(zip.slice(at + 46 + nameLength, extraLength)));
    entries.set(entry.name, () => extract(zip, entry));
    at += 46 + nameLength + extraLength + zip.u16(at + 32);
  }
  return entries;
}
