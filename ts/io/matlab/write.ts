// Writes level 5 MAT-files without compression, as a list of parts (MathWorks, MAT-File Format).
import { bytesOf, fromFortranOrder } from "../../array/rows.js";
import { type Dtype, dtypeOf, isTypedArray, type TypedArray } from "../../base/dtype.js";
import { FileError } from "../../base/errors.js";
import { describe, formatBytes } from "../../base/format.js";
import { NumpyArray } from "../numpy/array.js";
import { sizeOf } from "../numpy/zip-write.js";
import { TAG_BYTES, TYPE } from "./elements.js";
import { CLASS, FIRST_NUMERIC_CLASS, FLAG, HEADER_BYTES, NUMERIC_CLASSES } from "./level5.js";
import { VERSION_AT, VERSIONS } from "./load-mat.js";

/** In row-major order. One axis becomes a column, and text with any axis becomes a cell. */
interface MatArray {
  elements: TypedArray | readonly number[] | readonly string[] | readonly boolean[];
  shape: readonly number[];
}

/** An array, a column of cells, or a struct. */
export type MatNode = MatArray | MatNode[] | Map<string, MatNode>;

/** Of a variable or a field, as MATLAB's `namelengthmax`. */
export const LONGEST_NAME = 63;

/** MATLAB reads no larger variable in this version of the format. */
const MOST_BYTES = 2 ** 31 - 1;

const TITLE = "MATLAB 5.0 MAT-file, written by Tetrode";
const TITLE_BYTES = 116;

const ELEMENT_TYPES: Record<Dtype, number> = {
  int8: 1,
  uint8: 2,
  int16: 3,
  uint16: 4,
  int32: 5,
  uint32: 6,
  float32: 7,
  float64: TYPE.double,
};

const utf8 = (text: string): Uint8Array => new TextEncoder().encode(text);

function element(type: number, parts: Uint8Array[]): Uint8Array[] {
  const size = sizeOf(parts);
  const padding = (TAG_BYTES - (size % TAG_BYTES)) % TAG_BYTES;
  return [bytesOf(Uint32Array.of(type, size)), ...parts, ...(padding > 0 ? [new Uint8Array(padding)] : [])];
}

const numbers = (data: TypedArray): Uint8Array[] => element(ELEMENT_TYPES[dtypeOf(data)], [bytesOf(data)]);
const letters = (text: string): Uint8Array[] => element(ELEMENT_TYPES.int8, [utf8(text)]);

function matrix(name: string, flags: number, shape: readonly number[], content: Uint8Array[]): Uint8Array[] {
  const [rows = 1, columns = 1, ...pages] = shape;
  return element(TYPE.matrix, [
    ...numbers(Uint32Array.of(flags, 0)),
    ...numbers(Int32Array.of(rows, columns, ...pages)),
    ...letters(name),
    ...content,
  ]);
}

/** MATLAB's characters are UTF-16 units and SciPy's are code points. Where the counts differ, this is SciPy's form. */
function characters(name: string, text: string): Uint8Array[] {
  const { length } = [...text];
  const content =
    length === text.length
      ? element(TYPE.utf16, [bytesOf(Uint16Array.from(text, (character) => character.charCodeAt(0)))])
      : element(TYPE.utf8, [utf8(text)]);
  return matrix(name, CLASS.char, [Math.min(1, length), length], content);
}

function array(name: string, { elements, shape }: MatArray): Uint8Array[] {
  // Row-major order is the column-major order of the axes reversed.
  const reversed = shape.toReversed();
  const [first] = elements;
  if (typeof first === "string") {
    if (shape.length === 0) return characters(name, first);
    const texts = new NumpyArray(elements as string[], reversed, true).elements as string[];
    return matrix(
      name,
      CLASS.cell,
      shape,
      texts.flatMap((text) => characters("", text)),
    );
  }
  const isLogical = typeof first === "boolean";
  const data = isTypedArray(elements)
    ? elements
    : isLogical
      ? Uint8Array.from(elements as readonly number[])
      : Float64Array.from(elements as readonly number[]);
  const flags = (FIRST_NUMERIC_CLASS + NUMERIC_CLASSES.indexOf(dtypeOf(data))) | (isLogical ? FLAG.logical : 0);
  return matrix(name, flags, shape, numbers(fromFortranOrder(data, reversed)));
}

function encode(name: string, node: MatNode): Uint8Array[] {
  if (!Array.isArray(node) && !(node instanceof Map)) return array(name, node);
  const children = [...node.values()].flatMap((child) => encode("", child));
  if (Array.isArray(node)) return matrix(name, CLASS.cell, [node.length], children);
  const width = LONGEST_NAME + 1;
  // MATLAB expects the width in the short form of an element, with the size in the upper half of the type.
  const widthElement = Int32Array.of((Int32Array.BYTES_PER_ELEMENT << 16) | ELEMENT_TYPES.int32, width);
  const names = [...node.keys()].map((field) => field.padEnd(width, "\0")).join("");
  return matrix(name, CLASS.struct, [], [bytesOf(widthElement), ...letters(names), ...children]);
}

/** The bytes of the typed arrays alone, which are known before any is copied. */
function leastBytes(node: MatNode): number {
  if (!Array.isArray(node) && !(node instanceof Map)) return isTypedArray(node.elements) ? node.elements.byteLength : 0;
  return [...node.values()].reduce((total, child) => total + leastBytes(child), 0);
}

function checkFits(name: string, bytes: number): void {
  if (bytes <= MOST_BYTES) return;
  throw new FileError(
    `${describe(name)} takes ${formatBytes(bytes)}, and a variable of a MAT-file must stay below 2 GiB. Save it as NPZ, or in several fields.`,
    "FILE_TOO_LARGE",
  );
}

/** The names must be valid in MATLAB. */
export function writeLevel5(variables: ReadonlyMap<string, MatNode>): Uint8Array[] {
  for (const [name, node] of variables) checkFits(name, leastBytes(node));
  const header = new Uint8Array(HEADER_BYTES);
  header.set(utf8(TITLE.padEnd(TITLE_BYTES)));
  header.set([...bytesOf(Uint16Array.of(VERSIONS.level5)), ...utf8("IM")], VERSION_AT);
  const body = [...variables].flatMap(([name, node]) => {
    const parts = encode(name, node);
    checkFits(name, sizeOf(parts));
    return parts;
  });
  return [header, ...body];
}
