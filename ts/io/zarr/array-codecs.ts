// Codecs from an array to an array.
import { gather, rowMajorStrides } from "../../array/input.js";
import { fromFortranOrder, positions } from "../../array/rows.js";
import { ARRAY_TYPES, allocate, isTypedArray, type TypedArray } from "../../base/dtype.js";
import { FileError } from "../../base/errors.js";
import { describe } from "../../base/format.js";
import { isNumeric, type NumpyDtype, parseDtype, storedDtype } from "../numpy/dtype.js";
import { type CodecSpec, typeNamed } from "./metadata.js";

/** Flat and row-major. Booleans are numbers. */
export type Elements = TypedArray | unknown[];

export interface ChunkSpec {
  readonly shape: readonly number[];
  readonly type: NumpyDtype;
  readonly fill: unknown;
}

/** What a codec makes of a chunk, and the way back. */
interface ArrayCodec {
  encoded: ChunkSpec;
  decode(elements: Elements): Elements;
}

type Builder = (codec: CodecSpec, chunk: ChunkSpec) => ArrayCodec | Promise<ArrayCodec>;

const refuse = ({ name }: CodecSpec, why: string): FileError =>
  new FileError(`the Zarr codec ${describe(name)} is not supported ${why}.`);

function transpose(codec: CodecSpec, chunk: ChunkSpec): ArrayCodec {
  const axes = positions(chunk.shape.length);
  const given = codec.configuration.order;
  const order = (given === "C" ? axes : given === "F" ? axes.toReversed() : given) as number[];
  if (!Array.isArray(order) || order.length !== axes.length || !axes.every((axis) => order.includes(axis)))
    throw refuse(codec, `with the order ${describe(given)}`);
  const shape = order.map((axis) => chunk.shape[axis]!);
  const stride = axes.map((axis) => rowMajorStrides(shape)[order.indexOf(axis)]!);
  const isReversed = order.every((axis, i) => axis === axes.length - 1 - i);
  const reorder = <T extends TypedArray>(data: T): T =>
    isReversed ? fromFortranOrder(data, chunk.shape) : gather(data, chunk.shape, stride);
  return {
    encoded: { ...chunk, shape },
    decode: (elements) =>
      isTypedArray(elements)
        ? reorder(elements)
        : Array.from(reorder(Int32Array.from(elements.keys())), (i) => elements[i]),
  };
}

/** A type as numcodecs writes it, "<i2", or as a user may have, "int16". */
const typeIn = (name: unknown): NumpyDtype =>
  /^[a-z]{3}/.test(String(name)) ? typeNamed(name) : parseDtype(String(name));

/** Each element is stored as its difference from the one before, possibly in a narrower type. */
function delta(codec: CodecSpec, chunk: ChunkSpec): ArrayCodec {
  const { dtype, astype = dtype } = codec.configuration;
  const [own, stored] = [dtype, astype].map((name) => (name ? typeIn(name) : chunk.type)) as [NumpyDtype, NumpyDtype];
  const isHalf = own.kind === "f" && own.itemSize === 2;
  // NumPy would sum a mix of integers and floats, or of two floats, in a type that depends on its version.
  const isMixed =
    (own.kind === "f" || stored.kind === "f") && (own.kind !== stored.kind || own.itemSize !== stored.itemSize);
  const isView = own.kind !== chunk.type.kind || own.itemSize !== chunk.type.itemSize;
  if (!isNumeric(own) || !isNumeric(stored) || isHalf || isMixed || isView)
    throw refuse(codec, `from ${describe(dtype)} to ${describe(astype)} on this array`);
  return {
    encoded: { ...chunk, type: stored },
    decode(elements) {
      // The typed array wraps and rounds each sum as NumPy does.
      const sums = allocate(ARRAY_TYPES[storedDtype(own)], elements.length);
      for (let i = 0; i < sums.length; i++) sums[i] = (sums[i - 1] ?? 0) + (elements[i] as number);
      if (own.kind !== "f" && own.itemSize === 8 && !sums.every(Number.isSafeInteger))
        throw new FileError("it holds an integer beyond 2^53, which has no exact float64.");
      return sums;
    },
  };
}

/** Rounding loses digits when it writes, and leaves nothing to undo. */
const unchanged: Builder = (_, chunk) => ({ encoded: chunk, decode: (elements) => elements });

interface ZarritaCodec {
  fromConfig(configuration: unknown, meta: object): { decode(chunk: object): { data: Iterable<number | bigint> } };
}

/** Version 3's conversions of values, which zarrita applies exactly. It holds 64-bit integers as BigInt. */
async function converted(codec: CodecSpec, chunk: ChunkSpec): Promise<ArrayCodec> {
  const { kind, itemSize } = chunk.type;
  const dataType = `${{ i: "int", u: "uint", f: "float" }[kind]}${8 * itemSize}`;
  const type = typeNamed(codec.configuration.data_type ?? dataType);
  const Codec = (await (await import("zarrita")).registry.get(codec.name)!()) as unknown as ZarritaCodec;
  const inner = Codec.fromConfig(codec.configuration, { dataType, shape: chunk.shape });
  return {
    // The fill value of a shard within would have to be converted too, so none is passed on.
    encoded: { ...chunk, type, fill: undefined },
    decode(elements) {
      const data = type.kind !== "f" && type.itemSize === 8 ? Array.from(elements as number[], BigInt) : elements;
      const values = [...inner.decode({ data }).data];
      if (values.some((value) => typeof value === "bigint" && !Number.isSafeInteger(Number(value))))
        throw new FileError("it holds an integer beyond 2^53, which has no exact float64.");
      const out = allocate(ARRAY_TYPES[storedDtype(chunk.type)], values.length);
      out.set(values.map(Number));
      return out;
    },
  };
}

export const ARRAY_CODECS = new Map<string, Builder>([
  ["transpose", transpose],
  ["delta", delta],
  ["bitround", unchanged],
  ["cast_value", converted],
  ["scale_offset", converted],
]);
