// Level 5 MAT-files, which MATLAB writes with -v6 and -v7 (MathWorks, MAT-File Format).
import { Unzlib } from "fflate";
import { checkShape, product } from "../../array/input.js";
import { positions } from "../../array/rows.js";
import { ARRAY_TYPES, allocate, type Dtype, dtypeOf, type TypedArray } from "../../base/dtype.js";
import { FileError } from "../../base/errors.js";
import { BEST_DEFLATE_RATIO, checkSize } from "../limits.js";
import { Fields } from "../source/fields.js";
import { inflate } from "../source/inflate.js";
import type { OpenFile } from "../source/source.js";
import { fieldText } from "../source/text.js";
import { Elements, TAG_BYTES, TYPE } from "./elements.js";
import { type Builder, checkContainer, decodeLine, type MatValue, SparseMatrix } from "./values.js";

export const HEADER_BYTES = 128;

export const CLASS = { cell: 1, struct: 2, object: 3, char: 4, sparse: 5, function: 16, opaque: 17 };
export const FLAG = { complex: 0x800, logical: 0x200 };

/** From class 6 on. 64-bit integers become float64, as everywhere. */
export const FIRST_NUMERIC_CLASS = 6;
export const NUMERIC_CLASSES: readonly Dtype[] = [
  "float64",
  "float32",
  "int8",
  "uint8",
  "int16",
  "uint16",
  "int32",
  "uint32",
  "float64",
  "float64",
];

/** Enough of a variable, compressed or not, to hold its size and its name. */
const PEEK_BYTES = 1024;

interface Head {
  type: number;
  flags: number;
  shape: number[];
  name: string;
}

function readHead(parts: Elements): Head {
  const [flags = 0] = parts.numbers();
  const type = flags & 0xff;
  const shape = type === CLASS.opaque ? [1, 1] : checkShape("An array's shape", [...parts.numbers()]);
  return { type, flags, shape, name: fieldText(parts.next().bytes) };
}

/** MATLAB stores whole numbers in the narrowest type that holds them, whatever their class. */
function widened(stored: TypedArray, dtype: Dtype): TypedArray {
  if (dtypeOf(stored) === dtype) return stored;
  const values = allocate(ARRAY_TYPES[dtype], stored.length);
  values.set(stored);
  return values;
}

function readText(parts: Elements, shape: readonly number[], build: Builder): MatValue {
  const element = parts.next();
  const stored = parts.numbers(element);
  if (element.type !== TYPE.utf8 && element.type !== TYPE.utf32) return build.text(stored, shape);
  const text =
    element.type === TYPE.utf8
      ? new TextDecoder("utf-8", { ignoreBOM: true }).decode(element.bytes)
      : decodeLine(stored);
  // Writers count a row's length in bytes, code points or code units, so a lone row is taken as it is.
  if (product(shape) === shape[1]) return text;
  const characters = text.length === product(shape) ? text.split("") : [...text];
  return build.text(
    Uint32Array.from(characters, (character) => character.codePointAt(0)!),
    shape,
  );
}

function readSparse(parts: Elements, { shape, flags }: Head): MatValue {
  const [indices, indptr] = [parts.numbers(), parts.numbers()];
  if (shape.length !== 2 || indptr.length !== shape[1]! + 1)
    throw new FileError("a sparse matrix's columns do not fit its shape.");
  const part = (): SparseMatrix => {
    const element = parts.next();
    // MATLAB tags a logical matrix's bytes as doubles.
    const isBytes =
      flags & FLAG.logical &&
      element.type === TYPE.double &&
      element.bytes.length < Float64Array.BYTES_PER_ELEMENT * indptr.at(-1)!;
    return new SparseMatrix(shape[0]!, indptr, indices, isBytes ? element.bytes : parts.numbers(element));
  };
  return flags & FLAG.complex ? { real: part(), imag: part() } : part();
}

function readStructs(parts: Elements, { shape }: Head, build: Builder, place: string, depth: number): MatValue {
  const [[width = 0], { bytes }] = [parts.numbers(), parts.next()];
  if (bytes.length > 0 && !(Number.isInteger(width) && width > 0 && bytes.length % width === 0))
    throw new FileError(`the field names of ${place} are corrupt.`);
  const uses = new Map<string, number>();
  // Some programs write two fields of one name. As in SciPy, the second "x" is "_1_x", which MATLAB cannot name.
  const names = positions(bytes.length / (width || 1)).map((i) => {
    const name = fieldText(bytes.subarray(i * width, (i + 1) * width));
    const earlier = uses.get(name) ?? 0;
    uses.set(name, earlier + 1);
    return earlier > 0 ? `_${earlier}_${name}` : name;
  });
  checkItems(parts, place, product(shape), names.length, depth);
  const items = positions(product(shape)).map(() =>
    Object.fromEntries(names.map((name) => [name, readMatrix(parts.matrix(), build, `${place}.${name}`, depth + 1)])),
  );
  return build.structs(items, shape);
}

function checkItems(parts: Elements, place: string, count: number, partsOfEach: number, depth: number): void {
  if (count * partsOfEach * TAG_BYTES > parts.bytesLeft)
    throw new FileError(`${place} claims ${count} elements, and has no room for them.`);
  checkContainer(place, count * (partsOfEach + 1), depth);
}

function readMatrix(parts: Elements, build: Builder, place: string, depth: number): MatValue {
  // An empty cell may have no parts at all.
  if (parts.bytesLeft === 0) return build.numbers(new Float64Array(0), [0, 0]);
  const head = readHead(parts);
  const { type, flags, shape } = head;
  switch (type) {
    case CLASS.cell:
      checkItems(parts, place, product(shape), 1, depth);
      return build.list(
        positions(product(shape)).map((i) => readMatrix(parts.matrix(), build, `${place}{${i + 1}}`, depth + 1)),
        shape,
      );
    case CLASS.struct:
      return readStructs(parts, head, build, place, depth);
    case CLASS.char:
      return readText(parts, shape, build);
    case CLASS.sparse:
      return readSparse(parts, head);
    case CLASS.function:
      return build.unread("function_handle", place);
    case CLASS.opaque:
      parts.next(); // The name of the type system comes before that of the class.
      return build.unread(fieldText(parts.next().bytes), place);
    case CLASS.object:
      return build.unread(fieldText(parts.next().bytes), place);
  }
  const dtype = NUMERIC_CLASSES[type - FIRST_NUMERIC_CLASS];
  if (!dtype) throw new FileError(`${place} is of the unknown class ${type}.`);
  const part = (): MatValue => build.numbers(widened(parts.numbers(), dtype), shape);
  return flags & FLAG.complex ? { real: part(), imag: part() } : part();
}

/** The start of what a zlib stream holds. */
function inflateStart(packed: Uint8Array): Uint8Array {
  let start: Uint8Array = new Uint8Array(0);
  try {
    new Unzlib((piece) => {
      start = piece;
    }).push(packed);
  } catch (cause) {
    throw new FileError("a variable is corrupt: it does not inflate.", "FILE_INVALID", { cause });
  }
  return start;
}

/** Each variable's name, and a way to read it. None is read or inflated until then. */
export async function listLevel5(
  file: OpenFile,
  bigEndian: boolean,
  build: Builder,
): Promise<Map<string, () => Promise<MatValue>>> {
  const variables = new Map<string, () => Promise<MatValue>>();
  for (let next = HEADER_BYTES; next < file.size; ) {
    const at = next;
    const peek = new Fields(
      await file.bytes(at, Math.max(TAG_BYTES, Math.min(PEEK_BYTES, file.size - at)), "a variable"),
      bigEndian,
    );
    const [isPacked, size] = [peek.u32(0) === TYPE.compressed, peek.u32(4)];
    next = at + TAG_BYTES + size;
    if (next > file.size)
      throw new FileError(`it is truncated: a variable runs to byte ${next}, and there are ${file.size}.`);
    const start = isPacked
      ? new Fields(inflateStart(peek.bytes.subarray(TAG_BYTES, TAG_BYTES + size)), bigEndian)
      : peek;
    if (start.u32(0) !== TYPE.matrix)
      throw new FileError(`it is corrupt: what stands at byte ${at} is not a variable.`);
    const { name } = readHead(new Elements(new Fields(start.bytes.subarray(TAG_BYTES), bigEndian)));
    const wholeSize = TAG_BYTES + start.u32(4);
    // The variable without a name holds the insides of objects.
    if (name === "") continue;
    variables.set(name, async () => {
      checkSize(name, wholeSize, "array");
      if (wholeSize > (TAG_BYTES + size) * BEST_DEFLATE_RATIO)
        throw new FileError(`${name} claims ${wholeSize} bytes from ${size}.`);
      const bytes = isPacked
        ? await inflate(name, "deflate", await file.bytes(at + TAG_BYTES, size, name), wholeSize)
        : await file.bytes(at, wholeSize, name);
      return readMatrix(new Elements(new Fields(bytes, bigEndian)).matrix(), build, name, 0);
    });
  }
  return variables;
}
