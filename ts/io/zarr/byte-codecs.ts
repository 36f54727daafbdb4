// Codecs from bytes to bytes: compressors, shuffling and checksums.
import { fromFortranOrder } from "../../array/rows.js";
import { FileError } from "../../base/errors.js";
import { crc32 } from "../numpy/crc32.js";
import { Fields } from "../source/fields.js";
import { inflate } from "../source/inflate.js";
import type { CodecSpec } from "./metadata.js";

/** `mostBytes` bounds the result, whatever the data claim. */
type ByteDecoder = (
  bytes: Uint8Array,
  configuration: CodecSpec["configuration"],
  mostBytes: number,
) => Uint8Array | Promise<Uint8Array>;

interface Compressor {
  default: { fromConfig(configuration: never): { decode(bytes: Uint8Array): Promise<Uint8Array> | Uint8Array } };
}

export const CHECKSUM_BYTES = 4;

const corrupt = (why: string): FileError => new FileError(`a chunk is corrupt: ${why}.`);

/** numcodecs' builds trust the sizes in a header, so `sizeIn` reads and checks those first. */
function compressor(name: string, load: () => Promise<Compressor>, sizeIn: (header: Fields) => number): ByteDecoder {
  return async (bytes, _, mostBytes) => {
    if (sizeIn(new Fields(bytes)) > mostBytes) throw corrupt(`its ${name} header claims too many bytes`);
    const codec = (await load()).default.fromConfig({} as never);
    try {
      return await codec.decode(bytes);
    } catch {
      throw corrupt(`it is not valid ${name}`);
    }
  };
}

function bloscSize(header: Fields): number {
  if (header.u32(12) !== header.bytes.length) throw corrupt("it is not as long as its Blosc header says");
  return header.u32(4);
}

/** RFC 8878, section 3.1.1.1. It is 0 if the frame does not say. */
function zstdSize(header: Fields): number {
  const descriptor = header.slice(4, 1)[0]!;
  const isSingleSegment = (descriptor & 0x20) !== 0;
  const at = 5 + Number(!isSingleSegment) + [0, 1, 2, 4][descriptor & 3]!;
  const width = [Number(isSingleSegment), 2, 4, 8][descriptor >> 6]!;
  return header.slice(at, width).reduceRight((high, low) => 256 * high + low, 0);
}

const CASTAGNOLI = Uint32Array.from({ length: 256 }, (_, byte) => {
  let crc = byte;
  for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ ((crc & 1) * 0x82f63b78);
  return crc;
});

function crc32c(bytes: Uint8Array): number {
  let crc = -1;
  for (let i = 0; i < bytes.length; i++) crc = CASTAGNOLI[(crc ^ bytes[i]!) & 0xff]! ^ (crc >>> 8);
  return ~crc >>> 0;
}

function checksum(name: string, compute: (bytes: Uint8Array) => number, usualPlace: "start" | "end"): ByteDecoder {
  return (bytes, { location = usualPlace }) => {
    const length = bytes.length - CHECKSUM_BYTES;
    const [stated, first] = location === "start" ? [0, CHECKSUM_BYTES] : [length, 0];
    const [expected, content] = [new Fields(bytes).u32(stated), bytes.subarray(first, first + length)];
    if (compute(content) !== expected) throw corrupt(`its ${name} checksum is wrong`);
    return content;
  };
}

/** All the first bytes of the elements come first, then all the second ones. */
function unshuffle(bytes: Uint8Array, { elementsize = 4 }: CodecSpec["configuration"]): Uint8Array {
  const size = Math.max(1, Number(elementsize));
  if (!Number.isInteger(size) || bytes.length % size !== 0) throw corrupt(`it is not whole elements of ${size} bytes`);
  return fromFortranOrder(bytes, [bytes.length / size, size]);
}

export const BYTE_CODECS = new Map<string, ByteDecoder>([
  ["blosc", compressor("Blosc", () => import("numcodecs/blosc"), bloscSize)],
  ["zstd", compressor("Zstandard", () => import("numcodecs/zstd"), zstdSize)],
  [
    "lz4",
    compressor(
      "LZ4",
      () => import("numcodecs/lz4"),
      (header) => header.u32(0),
    ),
  ],
  ["gzip", (bytes, _, mostBytes) => inflate("a chunk", "gzip", bytes, mostBytes)],
  ["zlib", (bytes, _, mostBytes) => inflate("a chunk", "deflate", bytes, mostBytes)],
  ["shuffle", unshuffle],
  ["crc32c", checksum("CRC-32C", crc32c, "end")],
  ["crc32", checksum("CRC-32", crc32, "start")],
]);
