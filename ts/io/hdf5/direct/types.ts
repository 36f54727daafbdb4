// Shapes and types (sections IV.A.2.b and IV.A.2.d).
import type { NumpyDtype } from "../../numpy/dtype.js";
import type { Fields } from "../../source/fields.js";
import { beginsWith, usual } from "./bytes.js";

export interface ElementType {
  kind: "number" | "fixed text" | "text" | "reference";
  /** In the file, in bytes. */
  size: number;
  numeric?: NumpyDtype;
}

const number = (kind: string, size: number): ElementType => ({
  kind: "number",
  size,
  numeric: { kind, itemSize: size, bigEndian: false },
});

const binary = (...bytes: number[]): string => String.fromCharCode(...bytes);
const integer = (size: number, signed: boolean): string =>
  binary(0x10, signed ? 8 : 0, 0, 0, size, 0, 0, 0, 0, 0, 8 * size, 0);

function float(size: number, mantissa: number): string {
  const exponent = 8 * size - 1 - mantissa;
  const bias = 2 ** (exponent - 1) - 1;
  const layout = binary(0, 0, 8 * size, 0, mantissa, exponent, 0, mantissa, bias & 0xff, bias >> 8, 0, 0);
  return binary(0x11, 0x20, 8 * size - 1, 0, size, 0, 0, 0) + layout;
}

/** A length, the address of a collection in the global heap, and a number within it. */
export const TEXT = { bytes: 16, collection: 4, index: 12 };

/** The usual types are known by their whole messages, which leaves no field unchecked. Numbers are little-endian. */
const TYPES: readonly (readonly [message: string, type: ElementType])[] = [
  ...[0, 1].map(
    (encoding) =>
      [
        binary(0x19, 1, encoding, 0, TEXT.bytes, 0, 0, 0) + integer(1, false),
        { kind: "text", size: TEXT.bytes },
      ] as const,
  ),
  [float(8, 52), number("f", 8)],
  [float(4, 23), number("f", 4)],
  ...[1, 2, 4, 8].flatMap((size) => [
    [integer(size, true), number("i", size)] as const,
    [integer(size, false), number("u", size)] as const,
  ]),
  [binary(0x17, 0, 0, 0, 8, 0, 0, 0), { kind: "reference", size: 8 }],
  // h5py writes booleans as an enumeration.
  [`${binary(0x18, 2, 0, 0, 1, 0, 0, 0)}${integer(1, true)}FALSE\0\0\0TRUE\0\0\0\0\0\x01`, number("b", 1)],
];

const FIXED_TEXT_CLASS = 0x13;
/** Ended or padded by zeros, and ASCII or UTF-8. */
const FIXED_TEXT_FLAGS = 0x11;

export function typeOf(message: Fields): ElementType {
  for (const [known, type] of TYPES) if (beginsWith(message, known)) return type;
  usual((message.u32(0) & ~(FIXED_TEXT_FLAGS << 8)) === FIXED_TEXT_CLASS && message.u32(4) > 0);
  return { kind: "fixed text", size: message.u32(4) };
}

const MOST_AXES = 32;
const SPACE_HEAD_BYTES = 8;

export function shapeOf(message: Fields): number[] {
  const [axes, hasLimits] = [message.u8(1), message.u8(2)];
  usual(message.u8(0) === 1 && axes <= MOST_AXES && hasLimits <= 1);
  const shape: number[] = [];
  for (let at = SPACE_HEAD_BYTES; shape.length < axes; at += 8) {
    const extent = message.u64(at);
    usual(Number.isSafeInteger(extent) && (!hasLimits || extent <= message.u64(at + 8 * axes)));
    shape.push(extent);
  }
  return shape;
}
