// The NPY format, versions 1 to 3 (numpy.lib.format).
import { checkShape, product } from "../../array/input.js";
import { FileError } from "../../base/errors.js";
import { fieldText } from "../source/text.js";
import { NumpyArray } from "./array.js";
import { decodeElements, type NumpyDtype, parseDescr } from "./dtype.js";
import { unpickleArray } from "./pickle-read.js";

export const MAGIC = [0x93, 0x4e, 0x55, 0x4d, 0x50, 0x59];

/** Only records of thousands of fields need a longer header. */
export const LONGEST_HEADER = 2 ** 16 + 12;

export function isNpy(head: Uint8Array): boolean {
  return MAGIC.every((byte, i) => head[i] === byte);
}

export interface NpyHeader {
  dtype: NumpyDtype;
  shape: number[];
  fortranOrder: boolean;
  /** Where the elements start. */
  offset: number;
}

const AS_JSON: Record<string, string> = { "(": "[", ")": "]", True: "true", False: "false" };

/** The header is a Python literal: a dictionary of text, integers, booleans, tuples and lists. */
function parseHeader(bytes: Uint8Array, version: number): Record<string, unknown> {
  const literal = version === 3 ? new TextDecoder().decode(bytes) : fieldText(bytes);
  const json = literal.replace(/'([^']*)'|"[^"]*"|,(?=\s*[)\]}])|(?<=\d)L|[()]|True|False/g, (token, text?: string) =>
    text !== undefined ? JSON.stringify(text) : token[0] === '"' ? token : (AS_JSON[token] ?? ""),
  );
  try {
    return { ...JSON.parse(json.slice(0, json.lastIndexOf("}") + 1)) };
  } catch {
    throw new FileError("the NPY header is corrupt.");
  }
}

export function parseNpyHeader(bytes: Uint8Array): NpyHeader {
  if (bytes.length < 12 || !isNpy(bytes)) throw new FileError("it is not in NPY format.");
  const version = bytes[6]!;
  if (version < 1 || version > 3) throw new FileError(`NPY version ${version} is not supported.`);
  const view = new DataView(bytes.buffer, bytes.byteOffset);
  const [start, length] = version === 1 ? [10, view.getUint16(8, true)] : [12, view.getUint32(8, true)];
  if (start + length > bytes.length) throw new FileError("the NPY header is truncated.");

  const { descr, fortran_order: fortranOrder, shape } = parseHeader(bytes.subarray(start, start + length), version);
  if (typeof fortranOrder !== "boolean") throw new FileError("the NPY header is corrupt.");
  return {
    dtype: parseDescr(descr),
    shape: checkShape("the array's shape", shape),
    fortranOrder,
    offset: start + length,
  };
}

/** Numbers stay in `bytes` where their alignment allows. `leftOut` is as for `unpickleArray`. */
export function parseNpy(bytes: Uint8Array, leftOut?: Set<string>): NumpyArray {
  const { dtype, shape, fortranOrder, offset } = parseNpyHeader(bytes);
  const body = bytes.subarray(offset);
  if (dtype.kind === "O") return unpickleArray(body, leftOut);
  // A whole array of booleans would be too large as a list. Short ones, such as metadata, stay booleans.
  const type = dtype.kind === "b" && body.length > 2 ** 16 ? { ...dtype, kind: "u" } : dtype;
  return new NumpyArray(decodeElements(body, type, product(shape)), shape, fortranOrder);
}
