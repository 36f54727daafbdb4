// Turns the bytes that HDF5 hands over into values.
import type { Metadata } from "h5wasm";
import type { TypedArray } from "../../base/dtype.js";
import { FileError } from "../../base/errors.js";
import { decodeElements, decodeNumbers, type NumpyDtype, parseDtype } from "../numpy/dtype.js";
import type { Library } from "./runtime.js";

/** HDF5's classes of type. */
const CLASS = { integer: 0, float: 1, text: 3, compound: 6, reference: 7, enumeration: 8 };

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
  return type === CLASS.float ? parseDtype(`<f${size}`) : undefined;
}

export const isText = ({ type }: Type): boolean => type === CLASS.text;

/** Whether the library has allocated memory that the values point to. */
export const holdsPointers = (type: Type): boolean =>
  type.vlen || (type.compound_type?.members.some(holdsPointers) ?? false);

export function decodeValues(library: Library, raw: Uint8Array, type: Type): TypedArray | unknown[] {
  const count = raw.length / type.size;
  const numeric = numericType(type);
  if (numeric) return decodeElements(raw, numeric, count);
  const items = (): Uint8Array[] =>
    Array.from({ length: count }, (_, i) => raw.slice(i * type.size, (i + 1) * type.size));
  switch (type.type) {
    case CLASS.text:
      if (type.vlen)
        return Array.from(decodeNumbers(raw, parseDtype("<u4")), (pointer) => library.UTF8ToString(pointer));
      return items().map((item) => new TextDecoder().decode(item).replace(/\0.*/s, ""));
    case CLASS.reference:
      return items().map((item) => new Reference(item, type.ref_type === "object"));
    case CLASS.compound:
      return items().map((item) => {
        const members = type.compound_type!.members;
        return Object.fromEntries(
          members.map((member) => [
            member.name,
            decodeValues(library, item.slice(member.offset, member.offset + member.size), member)[0],
          ]),
        );
      });
    default:
      throw new FileError(`HDF5 values of class ${type.type} are not supported.`);
  }
}
