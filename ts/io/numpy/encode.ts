// Turns values into the type and bytes of a NumPy array.
import { bytesOf } from "../../array/rows.js";
import { dtypeOf, type TypedArray } from "../../base/dtype.js";

export interface Encoded {
  /** NumPy's type string, such as "<f8". */
  descr: string;
  bytes: Uint8Array;
}

/** The array's own memory. */
export function encodeNumbers(data: TypedArray): Encoded {
  const size = data.BYTES_PER_ELEMENT;
  return { descr: `${size === 1 ? "|" : "<"}${dtypeOf(data)[0]}${size}`, bytes: bytesOf(data) };
}

/** Safe integers as int64. */
export function encodeIntegers(values: ArrayLike<number>): Encoded {
  const words = new Int32Array(2 * values.length);
  for (let i = 0; i < values.length; i++) {
    words[2 * i] = values[i]! % 2 ** 32;
    words[2 * i + 1] = Math.floor(values[i]! / 2 ** 32);
  }
  return { descr: "<i8", bytes: bytesOf(words) };
}

function encodeText(values: readonly string[]): Encoded {
  const points = values.map((text) => Array.from(text, (character) => character.codePointAt(0)!));
  const width = points.reduce((most, { length }) => Math.max(most, length), 1);
  const table = new Uint32Array(width * values.length);
  for (const [i, item] of points.entries()) table.set(item, i * width);
  return { descr: `<U${width}`, bytes: bytesOf(table) };
}

/** A list of one plain type, as NumPy would infer it. Undefined if it takes an object array. */
export function encodeList(values: readonly unknown[]): Encoded | undefined {
  const all = (test: (value: unknown) => boolean): boolean => values.every(test);
  if (all((value) => Number.isSafeInteger(value) && !Object.is(value, -0))) return encodeIntegers(values as number[]);
  if (all((value) => typeof value === "number")) return encodeNumbers(Float64Array.from(values as number[]));
  if (all((value) => typeof value === "boolean")) return { descr: "|b1", bytes: Uint8Array.from(values as number[]) };
  // NumPy's text cannot end in a zero.
  if (all((value) => typeof value === "string" && !value.endsWith("\0"))) return encodeText(values as string[]);
  return undefined;
}
