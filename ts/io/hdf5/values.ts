// Turns the bytes that HDF5 hands over into values.
import type { CompoundMember, Metadata } from "h5wasm";
import type { TypedArray } from "../../base/dtype.js";
import { FileError } from "../../base/errors.js";
import { NumpyArray } from "../numpy/array.js";
import { decodeElements, decodeNumbers, type NumpyDtype, parseDtype } from "../numpy/dtype.js";
import type { Library } from "./runtime.js";

/** HDF5's classes of type. */
const CLASS = {
  integer: 0,
  float: 1,
  text: 3,
  bits: 4,
  opaque: 5,
  compound: 6,
  reference: 7,
  enumeration: 8,
  list: 9,
  array: 10,
};

/** An object of the same file, before its name has been looked up. */
export class Reference {
  constructor(
    readonly bytes: Uint8Array,
    readonly isObject: boolean,
  ) {}
}

export type Type = Omit<Metadata, "shape" | "maxshape" | "chunks">;

/** The type in NumPy's terms, if it is a number. h5py writes booleans as an enumeration. */
export function numericType({ type, size, signed, enum_type }: Type): NumpyDtype | undefined {
  if (type === CLASS.enumeration && Object.keys(enum_type!.members).sort().join() === "FALSE,TRUE")
    return parseDtype(`|b${size}`);
  if (type === CLASS.integer || type === CLASS.enumeration) return parseDtype(`<${signed ? "i" : "u"}${size}`);
  if (type === CLASS.bits) return parseDtype(`<u${size}`);
  return type === CLASS.float ? parseDtype(`<f${size}`) : undefined;
}

export const isText = ({ type }: Type): boolean => type === CLASS.text;

/** Text of a fixed size ends at its first zero. */
export const fixedText = (bytes: Uint8Array): string => new TextDecoder().decode(bytes).replace(/\0.*/s, "");

/** The types that a record, an array or a list is made of. */
const partsOf = ({ compound_type, array_type, vlen_type }: Type): Type[] =>
  compound_type?.members ?? [array_type ?? vlen_type ?? []].flat();

/** Whether the library has allocated memory that the values point to. */
export const holdsPointers = (type: Type): boolean =>
  type.vlen || type.type === CLASS.list || partsOf(type).some(holdsPointers);

/** h5wasm turns big-endian values round, but not in a record that has little-endian ones too. */
const keepsOrder = (type: Type): boolean => (numericType(type) ? type.littleEndian : partsOf(type).some(keepsOrder));

/** One field of all the records. If each holds an array, its axes follow `shape`. */
export function decodeField(
  library: Library,
  raw: Uint8Array,
  record: Type,
  member: CompoundMember,
  shape: readonly number[],
): NumpyArray {
  const count = raw.length / record.size;
  const bytes = new Uint8Array(count * member.size);
  for (let i = 0, from = member.offset; i < count; i++, from += record.size)
    bytes.set(raw.subarray(from, from + member.size), i * member.size);
  const values = decodeValues(library, bytes, member.array_type ?? member, keepsOrder(record));
  return new NumpyArray(values, [...shape, ...(member.array_type?.shape ?? [])]);
}

export function decodeValues(
  library: Library,
  raw: Uint8Array,
  type: Type,
  asStored = keepsOrder(type),
): TypedArray | unknown[] {
  const count = raw.length / type.size;
  const numeric = numericType(type);
  if (numeric) return decodeElements(raw, { ...numeric, bigEndian: asStored && !type.littleEndian }, count);
  const items = (): Uint8Array[] =>
    Array.from({ length: count }, (_, i) => raw.slice(i * type.size, (i + 1) * type.size));
  switch (type.type) {
    case CLASS.text:
      if (type.vlen)
        return Array.from(decodeNumbers(raw, parseDtype("<u4")), (pointer) => library.UTF8ToString(pointer));
      return items().map(fixedText);
    case CLASS.reference:
      return items().map((item) => new Reference(item, type.ref_type === "object"));
    case CLASS.compound:
      return items().map((item) => {
        const members = type.compound_type!.members;
        return Object.fromEntries(
          members.map((member) => [
            member.name,
            decodeValues(library, item.slice(member.offset, member.offset + member.size), member, asStored)[0],
          ]),
        );
      });
    case CLASS.array:
      return items().map((item) =>
        new NumpyArray(decodeValues(library, item, type.array_type!, asStored), type.array_type!.shape!).toValue(),
      );
    case CLASS.list:
      return items().map((item) => {
        const [length = 0, pointer = 0] = new Uint32Array(item.buffer);
        const bytes = library.HEAPU8.slice(pointer, pointer + length * type.vlen_type!.size);
        return decodeValues(library, bytes, type.vlen_type!, asStored);
      });
    case CLASS.opaque:
      return items();
    default:
      throw new FileError(`HDF5 values of class ${type.type} are not supported.`);
  }
}
