// Turns the raw bytes of a NumPy array into values.
import { checkShape, product } from "../../array/input.js";
import { ARRAY_TYPES, allocate, type Dtype, type TypedArray } from "../../base/dtype.js";
import { FileError } from "../../base/errors.js";
import { describe } from "../../base/format.js";
import { BYTES_PER_VALUE, checkSize, MOST_NESTING } from "../limits.js";
import { NumpyArray } from "./array.js";

/** A parsed type string, such as "<f8". */
export interface NumpyDtype {
  /** NumPy's letter: b, i, u, f, U, S or O, or V for records. */
  kind: string;
  itemSize: number;
  bigEndian: boolean;
  fields?: readonly { name: string; offset: number; type: NumpyDtype; shape: readonly number[] }[];
}

export const UINT8: NumpyDtype = { kind: "u", itemSize: 1, bigEndian: false };
export const INT16: NumpyDtype = { kind: "i", itemSize: 2, bigEndian: false };

export const isNumeric = ({ kind }: NumpyDtype): boolean => "biuf".includes(kind);

const SIZES: Record<string, number[]> = { b: [1], i: [1, 2, 4, 8], u: [1, 2, 4, 8], f: [2, 4, 8] };

export function parseDtype(descr: string): NumpyDtype {
  const [, order, kind = "", digits] = /^([<>|=]?)([biufUSO])(\d*)$/.exec(descr) ?? [];
  const size = Number(digits);
  if (!kind || SIZES[kind]?.includes(size) === false) {
    throw new FileError(
      `the NumPy type ${describe(descr)} is not supported; only real numbers, booleans and text are.`,
    );
  }
  return { kind, itemSize: kind === "U" ? 4 * size : size, bigEndian: order === ">" };
}

/** A type string, or a record's list of [name, type, shape?]. */
export function parseDescr(descr: unknown, depth = 0): NumpyDtype {
  if (typeof descr === "string") return parseDtype(descr);
  if (!Array.isArray(descr) || !descr.every(Array.isArray) || depth > MOST_NESTING)
    throw new FileError("its NumPy type is corrupt.");
  const fields = [];
  let offset = 0;
  for (const [name, inner, sizes = []] of descr) {
    const padding = name === "" && /^\|V(\d+)$/.exec(inner);
    const type = padding ? { kind: "V", itemSize: Number(padding[1]), bigEndian: false } : parseDescr(inner, depth + 1);
    if (type.kind === "O") throw new FileError("records that hold Python objects are not supported.");
    const shape = checkShape("a field's shape", sizes);
    if (!padding) fields.push({ name: String(name), offset, type, shape });
    offset += type.itemSize * product(shape);
  }
  return { kind: "V", itemSize: offset, bigEndian: false, fields };
}

/** The same bytes if they can be viewed as little-endian words, and otherwise a copy that can. */
function aligned(bytes: Uint8Array, wordSize: number, bigEndian: boolean): Uint8Array {
  if (!bigEndian) return bytes.byteOffset % wordSize === 0 ? bytes : new Uint8Array(bytes);
  const swapped = new Uint8Array(bytes.length);
  for (let i = 0; i < bytes.length; i++) swapped[i] = bytes[i - (i % wordSize) * 2 + wordSize - 1]!;
  return swapped;
}

function fromHalf(bits: number): number {
  const exponent = (bits >> 10) & 31;
  const fraction = (bits & 1023) / 1024;
  const special = fraction === 0 ? Infinity : Number.NaN;
  const magnitude =
    exponent === 31 ? special : exponent === 0 ? fraction * 2 ** -14 : (1 + fraction) * 2 ** (exponent - 15);
  return bits >> 15 ? -magnitude : magnitude;
}

/** Booleans become uint8, float16 becomes float32, and 64-bit integers become float64. */
export function storedDtype({ kind, itemSize }: NumpyDtype): Dtype {
  if (kind === "f" || itemSize === 8) return itemSize === 8 ? "float64" : "float32";
  return `${kind === "i" ? "int" : "uint"}${8 * itemSize}` as Dtype;
}

/** By their halves, which is much quicker than through BigInt. */
function fromInt64(words: Uint32Array, signed: boolean): Float64Array {
  const values = allocate(Float64Array, words.length / 2);
  for (let i = 0; i < values.length; i++) {
    const [low, high] = [words[2 * i]!, signed ? words[2 * i + 1]! | 0 : words[2 * i + 1]!];
    values[i] = high * 2 ** 32 + low;
    if (high < -(2 ** 21) || high > 2 ** 21 || (high === 2 ** 21 && low > 0)) {
      throw new FileError(
        `it holds the integer ${(BigInt(high) << 32n) + BigInt(low)}, which is beyond 2^53 and has no exact float64.`,
      );
    }
  }
  return values;
}

/** The numbers, in `storedDtype`. They stay in `raw` where they can. */
export function decodeNumbers(raw: Uint8Array, type: NumpyDtype): TypedArray {
  const { kind, itemSize, bigEndian } = type;
  const { buffer, byteOffset } = aligned(raw, itemSize, bigEndian);
  const length = raw.length / itemSize;
  if (kind === "f" && itemSize === 2) return Float32Array.from(new Uint16Array(buffer, byteOffset, length), fromHalf);
  if (kind !== "f" && itemSize === 8) return fromInt64(new Uint32Array(buffer, byteOffset, 2 * length), kind === "i");
  return new ARRAY_TYPES[storedDtype(type)](buffer, byteOffset, length);
}

/** Fixed-width text, which NumPy pads with zeros. */
function decodeText(raw: Uint8Array, { kind, itemSize, bigEndian }: NumpyDtype, count: number): string[] {
  return Array.from({ length: count }, (_, i) => {
    const item = raw.subarray(i * itemSize, (i + 1) * itemSize);
    const points = kind === "U" ? decodeNumbers(item, { kind: "u", itemSize: 4, bigEndian }) : item;
    const used = points.subarray(0, points.findLastIndex((point) => point !== 0) + 1);
    if (used.some((point) => point > 0x10ffff)) throw new FileError("its text is not Unicode.");
    return kind === "U"
      ? Array.from(used, (point) => String.fromCodePoint(point)).join("")
      : new TextDecoder().decode(used);
  });
}

function decodeRecords(raw: Uint8Array, { itemSize, fields = [] }: NumpyDtype, count: number): object[] {
  checkSize("A list of records", BYTES_PER_VALUE * count * (fields.length + 1), "part");
  return Array.from({ length: count }, (_, i) =>
    Object.fromEntries(
      fields.map(({ name, offset, type, shape }) => {
        const item = raw.subarray(i * itemSize + offset, (i + 1) * itemSize);
        return [name, new NumpyArray(decodeElements(item, type, product(shape)), shape).toValue()];
      }),
    ),
  );
}

/** `count` elements: numbers in a typed array, booleans, text and records in a plain one. */
export function decodeElements(raw: Uint8Array, dtype: NumpyDtype, count: number): TypedArray | unknown[] {
  const needed = count * dtype.itemSize;
  if (raw.length < needed || count > Math.max(raw.length, 2 ** 20)) {
    throw new FileError(`an array of ${count} values needs ${needed} bytes but has ${raw.length}; it is truncated.`);
  }
  if (dtype.fields) return decodeRecords(raw, dtype, count);
  if (dtype.kind === "U" || dtype.kind === "S") return decodeText(raw, dtype, count);
  const numbers = decodeNumbers(raw.subarray(0, needed), dtype);
  return dtype.kind === "b" ? Array.from(numbers, Boolean) : numbers;
}
