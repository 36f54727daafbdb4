// The data elements of a level 5 MAT-file: a type, a size, and bytes that are padded to a multiple of 8.
import type { TypedArray } from "../../base/dtype.js";
import { FileError } from "../../base/errors.js";
import { decodeNumbers, parseDtype } from "../numpy/dtype.js";
import { Fields } from "../source/fields.js";

export const TAG_BYTES = 8;
export const TYPE = { double: 9, matrix: 14, compressed: 15, utf8: 16, utf16: 17, utf32: 18 };

/** The types of number, in NumPy's terms. */
const NUMBERS = new Map([
  [1, "i1"],
  [2, "u1"],
  [3, "i2"],
  [4, "u2"],
  [5, "i4"],
  [6, "u4"],
  [7, "f4"],
  [TYPE.double, "f8"],
  [12, "i8"],
  [13, "u8"],
  [TYPE.utf8, "u1"],
  [TYPE.utf16, "u2"],
  [TYPE.utf32, "u4"],
]);

/** Reads elements one after another. */
export class Elements {
  #at = 0;

  constructor(private readonly fields: Fields) {}

  get bytesLeft(): number {
    return Math.max(0, this.fields.bytes.length - this.#at);
  }

  next(): { type: number; bytes: Uint8Array } {
    const { fields } = this;
    const first = fields.u32(this.#at);
    // Up to four bytes can share their tag's eight, with the size in the upper half of the type.
    const isSmall = first >>> 16 !== 0;
    const [type, size, start] = isSmall
      ? [first & 0xffff, first >>> 16, 4]
      : [first, fields.u32(this.#at + 4), TAG_BYTES];
    if ((isSmall && size > 4) || start + size > this.bytesLeft)
      throw new FileError(`it is truncated or corrupt: an element of ${size} bytes does not fit in what holds it.`);
    const bytes = fields.slice(this.#at + start, size);
    this.#at += Math.ceil((start + size) / TAG_BYTES) * TAG_BYTES;
    return { type, bytes };
  }

  /** The next element as a matrix's parts. */
  matrix(): Elements {
    const { type, bytes } = this.next();
    if (type !== TYPE.matrix)
      throw new FileError(`it is corrupt: an element of type ${type} stands in place of an array.`);
    return new Elements(new Fields(bytes, this.fields.bigEndian));
  }

  numbers({ type, bytes } = this.next()): TypedArray {
    const code = NUMBERS.get(type);
    const dtype = code && parseDtype(`${this.fields.bigEndian ? ">" : "<"}${code}`);
    if (!dtype || bytes.length % dtype.itemSize !== 0)
      throw new FileError(
        `it is corrupt: an element of type ${type} and ${bytes.length} bytes stands in place of numbers.`,
      );
    return decodeNumbers(bytes, dtype);
  }
}
