// Decodes a chunk through its chain of codecs. Zarrita's own chain is not used: it skips checksums, ignores the
// settings of the shuffle and delta codecs and any codec around a shard, and lacks those that NWB's objects need.
import { product, rowMajorStrides } from "../../array/input.js";
import { ARRAY_TYPES, allocate, isTypedArray } from "../../base/dtype.js";
import { FileError } from "../../base/errors.js";
import { describe } from "../../base/format.js";
import { BYTES_PER_VALUE, checkSize, LIMITS } from "../limits.js";
import { decodeElements, decodeNumbers, isNumeric, storedDtype } from "../numpy/dtype.js";
import { unpickleArray } from "../numpy/pickle-read.js";
import { Fields } from "../source/fields.js";
import { bytesReader } from "../source/reader.js";
import { OpenFile } from "../source/source.js";
import { ARRAY_CODECS, type ChunkSpec, type Elements } from "./array-codecs.js";
import { BYTE_CODECS, CHECKSUM_BYTES } from "./byte-codecs.js";
import { type CodecSpec, chunkShape, codecsIn } from "./metadata.js";

export type ChunkDecoder = (bytes: Uint8Array) => Promise<Elements>;

export const SHARDING = "sharding_indexed";

/** Elements that all have the fill value. */
export function filled({ shape, type, fill }: ChunkSpec, what: string, limit: keyof typeof LIMITS): Elements {
  const count = product(shape);
  if (!isNumeric(type)) {
    checkSize(what, count * BYTES_PER_VALUE, "part");
    return new Array(count).fill(fill);
  }
  const Type = ARRAY_TYPES[storedDtype(type)];
  checkSize(what, count * Type.BYTES_PER_ELEMENT, limit);
  return Object.is(fill, 0) ? allocate(Type, count) : allocate(Type, count).fill(fill as number);
}

/** Copies what fits of a block whose first element belongs at `origin`, which may lie before the target's start. */
export function copyBlock(
  block: Elements,
  blockShape: readonly number[],
  target: Elements,
  targetShape: readonly number[],
  origin: readonly number[],
): void {
  const [blockStrides, targetStrides] = [rowMajorStrides(blockShape), rowMajorStrides(targetShape)];
  // From this axis on, the block is a single run in the target too.
  const runAxis = Math.max(
    0,
    blockShape.findLastIndex((extent, axis) => extent !== targetShape[axis] || origin[axis] !== 0),
  );
  const copy = (axis: number, from: number, to: number): void => {
    const start = origin[axis] ?? 0;
    const [first, end] = [Math.max(0, -start), Math.min(blockShape[axis] ?? 1, (targetShape[axis] ?? 1) - start)];
    const [step, targetStep] = [blockStrides[axis] ?? 1, targetStrides[axis] ?? 1];
    if (axis < runAxis) {
      for (let i = first; i < end; i++) copy(axis + 1, from + i * step, to + (start + i) * targetStep);
      return;
    }
    const [source, place, count] = [from + first * step, to + (start + first) * targetStep, (end - first) * step];
    if (isTypedArray(block) && isTypedArray(target)) target.set(block.subarray(source, source + count), place);
    else for (let i = 0; i < count; i++) target[place + i] = block[source + i];
  };
  copy(0, 0, 0);
}

/** Every position in a grid, in row-major order. */
export function* gridOf(extents: readonly number[]): Generator<number[]> {
  const strides = rowMajorStrides(extents);
  for (let i = 0, count = product(extents); i < count; i++)
    yield extents.map((extent, axis) => Math.floor(i / strides[axis]!) % extent);
}

/** A count, and then each item after its length. */
function variableLength(bytes: Uint8Array): string[] {
  const [fields, items] = [new Fields(bytes), [] as string[]];
  for (let at = 4; items.length < fields.u32(0); at += 4 + fields.u32(at))
    items.push(fields.text(at + 4, fields.u32(at)));
  return items;
}

/** The items in nested lists, then the type and the shape. */
function fromJson(bytes: Uint8Array): unknown[] {
  const list: unknown = JSON.parse(new TextDecoder().decode(bytes));
  if (!Array.isArray(list) || !Array.isArray(list.at(-1)))
    throw new FileError("a chunk's JSON is not a list with a shape.");
  return list.slice(0, -2).flat(Math.max(0, list.at(-1).length - 1));
}

function fromPickle(bytes: Uint8Array): Elements {
  const classes = new Set<string>();
  const { elements } = unpickleArray(bytes, classes);
  if (classes.size > 0) throw new FileError(`it holds a pickled ${[...classes][0]}, which is not plain data.`);
  return elements;
}

const OBJECT_CODECS = new Map<string, (bytes: Uint8Array) => Elements>([
  ["vlen-utf8", variableLength],
  ["vlen-bytes", variableLength],
  ["json2", fromJson],
  ["pickle", fromPickle],
]);

function plainBytes({ shape, type }: ChunkSpec, endian: unknown): ChunkDecoder {
  const [count, stored] = [product(shape), endian === undefined ? type : { ...type, bigEndian: endian === "big" }];
  return async (bytes) => {
    if (bytes.length !== count * type.itemSize)
      throw new FileError(`a chunk has ${bytes.length} bytes, and its shape takes ${count * type.itemSize}.`);
    return isNumeric(type) ? decodeNumbers(bytes, stored) : decodeElements(bytes, stored, count);
  };
}

/** A file of several chunks, with an index of where each is. */
export interface Sharding {
  readonly chunks: readonly number[];
  /** Reads a shard's index. The function that it gives reads one chunk, or undefined for one that is not stored. */
  open(shard: OpenFile): Promise<(position: readonly number[]) => Promise<Elements | undefined>>;
}

const INDEX_ENTRY_BYTES = 16;
const NOT_STORED = 2 ** 64;

export async function shardingOf({ configuration }: CodecSpec, shard: ChunkSpec): Promise<Sharding> {
  const chunks = chunkShape(configuration.chunk_shape, shard.shape.length);
  const grid = shard.shape.map((extent, axis) => extent / chunks[axis]!);
  if (!grid.every(Number.isInteger)) throw new FileError("its shards are not whole chunks.");
  const [layout, ...checks] = codecsIn(configuration.index_codecs);
  if (layout?.name !== "bytes" || checks.some(({ name }) => name !== "crc32c"))
    throw new FileError("a shard's index is supported only as plain bytes, with or without crc32c.");
  const decode = await chunkDecoder(codecsIn(configuration.codecs), { ...shard, shape: chunks });
  const [strides, indexBytes] = [
    rowMajorStrides(grid),
    INDEX_ENTRY_BYTES * product(grid) + CHECKSUM_BYTES * checks.length,
  ];
  return {
    chunks,
    async open(file) {
      const offset = configuration.index_location === "start" ? 0 : file.size - indexBytes;
      let bytes = await file.bytes(offset, indexBytes, "a shard's index", "part");
      for (const check of checks) bytes = await BYTE_CODECS.get(check.name)!(bytes, {}, indexBytes);
      const index = new Fields(bytes, layout.configuration.endian === "big");
      return async (position) => {
        const at = INDEX_ENTRY_BYTES * position.reduce((total, step, axis) => total + step * strides[axis]!, 0);
        if (index.u64(at) === NOT_STORED) return undefined;
        return decode(await file.bytes(index.u64(at), index.u64(at + 8), "a chunk", "part"));
      };
    },
  };
}

/** For a shard within other codecs, which must be decoded whole. */
async function wholeShard(codec: CodecSpec, shard: ChunkSpec): Promise<ChunkDecoder> {
  if (shard.fill === undefined) throw new FileError("shards are not supported after a codec that converts values.");
  const { chunks, open } = await shardingOf(codec, shard);
  return async (bytes) => {
    const [out, read] = [filled(shard, "One shard", "part"), await open(new OpenFile("a shard", bytesReader(bytes)))];
    for (const position of gridOf(shard.shape.map((extent, axis) => extent / chunks[axis]!))) {
      const block = await read(position);
      if (block)
        copyBlock(
          block,
          chunks,
          out,
          shard.shape,
          position.map((step, axis) => step * chunks[axis]!),
        );
    }
    return out;
  };
}

/** Room for checksums and for a compressor's header, when one codec of bytes wraps another. */
const CODEC_OVERHEAD = 1024;

/** The codecs come in the order in which they wrote: of arrays, then at most one that makes bytes, then of bytes. */
export async function chunkDecoder(codecs: readonly CodecSpec[], chunk: ChunkSpec): Promise<ChunkDecoder> {
  const [first = { name: "", configuration: {} }, ...rest] = codecs;
  const count = product(chunk.shape);
  checkSize("One chunk", count * (chunk.type.itemSize || 1), "part");
  const build = ARRAY_CODECS.get(first.name);
  if (build) {
    const { encoded, decode } = await build(first, chunk);
    const inner = await chunkDecoder(rest, encoded);
    return async (bytes) => decode(await inner(bytes));
  }

  const ofObjects = OBJECT_CODECS.get(first.name);
  const isShard = first.name === SHARDING;
  if (!isShard && (chunk.type.kind === "O") !== Boolean(ofObjects))
    throw new FileError(`the Zarr codec ${describe(first.name)} is not supported for this type of array.`);
  const toElements =
    ofObjects ??
    (isShard
      ? await wholeShard(first, chunk)
      : plainBytes(chunk, first.name === "bytes" ? first.configuration.endian : undefined));
  const ofBytes = (ofObjects || isShard || first.name === "bytes" ? rest : codecs).toReversed();
  const unknown = ofBytes.find(({ name }) => !BYTE_CODECS.has(name));
  if (unknown) {
    const where = ARRAY_CODECS.has(unknown.name) ? " after a codec of bytes" : "";
    throw new FileError(`the Zarr codec ${describe(unknown.name)} is not supported${where}.`);
  }
  const mostBytes = ofObjects || isShard ? LIMITS.part : 2 * count * chunk.type.itemSize + CODEC_OVERHEAD;
  return async (stored) => {
    let bytes = stored;
    for (const { name, configuration } of ofBytes)
      bytes = await BYTE_CODECS.get(name)!(bytes, configuration, mostBytes);
    const elements = await toElements(bytes);
    if (elements.length !== count)
      throw new FileError(`a chunk has ${elements.length} values, and its shape takes ${count}.`);
    return elements;
  };
}
