// Writes a stored ZIP archive as a list of parts, so that arrays are not copied. Like NumPy's, its sizes are
// always in ZIP64 fields; fflate cannot write those.
import { crc32 } from "./crc32.js";
import { IN_ZIP64_FIELD, SIGNATURE } from "./zip-read.js";

const VERSION = 45;
const UTF8_NAMES = 0x800;
/** 1 January 1980, so that the same data always gives the same bytes. */
const DATE = 0x21;

/** Little-endian numbers, each after its width in bytes. */
export function pack(...fields: readonly (readonly [bytes: number, value: number])[]): Uint8Array {
  return Uint8Array.from(
    fields.flatMap(([bytes, value]) => Array.from({ length: bytes }, (_, i) => Math.floor(value / 256 ** i) % 256)),
  );
}

export const sizeOf = (parts: readonly Uint8Array[]): number => parts.reduce((total, { length }) => total + length, 0);

export function writeZip(entries: ReadonlyMap<string, readonly Uint8Array[]>): Uint8Array[] {
  const body: Uint8Array[] = [];
  const directory: Uint8Array[] = [];
  let offset = 0;
  for (const [text, parts] of entries) {
    const [name, size, first] = [new TextEncoder().encode(text), sizeOf(parts), body.length];
    const crc = parts.reduce((running, part) => crc32(part, running), 0);
    const common = pack(
      [2, VERSION],
      [2, UTF8_NAMES],
      [2, 0],
      [2, 0],
      [2, DATE],
      [4, crc],
      [4, IN_ZIP64_FIELD],
      [4, IN_ZIP64_FIELD],
      [2, name.length],
    );
    body.push(
      pack([4, SIGNATURE.local]),
      common,
      pack([2, 20]),
      name,
      pack([2, 1], [2, 16], [8, size], [8, size]),
      ...parts,
    );
    directory.push(
      pack([4, SIGNATURE.central], [2, VERSION]),
      common,
      pack([2, 28], [10, 0], [4, IN_ZIP64_FIELD]),
      name,
    );
    directory.push(pack([2, 1], [2, 24], [8, size], [8, size], [8, offset]));
    offset += sizeOf(body.slice(first));
  }
  const [count, size] = [entries.size, sizeOf(directory)];
  return [
    ...body,
    ...directory,
    pack(
      [4, SIGNATURE.end64],
      [8, 44],
      [2, VERSION],
      [2, VERSION],
      [8, 0],
      [8, count],
      [8, count],
      [8, size],
      [8, offset],
    ),
    pack([4, SIGNATURE.locator], [4, 0], [8, offset + size], [4, 1]),
    pack([4, SIGNATURE.end], [4, 0], [2, count], [2, count], [4, size], [4, Math.min(offset, IN_ZIP64_FIELD)], [2, 0]),
  ];
}
