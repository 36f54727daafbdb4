// The NPY format, versions 1 to 3 (numpy.lib.format).
import { checkShape, product } from "../../array/input.js";
import { FileError } from "../../base/errors.js";
import { NumpyArray } from "./array.js";
import { decodeElements, type NumpyDtype, parseDtype } from "./dtype.js";
import { unpickleArray } from "./pickle-read.js";

export const MAGIC = [0x93, 0x4e, 0x55, 0x4d, 0x50, 0x59];

/** Only structured arrays, which are not supported, need a longer header. */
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

export function parseNpyHeader(bytes: Uint8Array): NpyHeader {
  if (bytes.length < 12 || !isNpy(bytes)) throw new FileError("it is not in NPY format.");
  const version = bytes[6]!;
  if (version < 1 || version > 3) throw new FileError(`NPY version ${version} is not supported.`);
  const view = new DataView(bytes.buffer, bytes.byteOffset);
  const [start, length] = version === 1 ? [10, view.getUint16(8, true)] : [12, view.getUint32(8, true)];
  if (start + length > bytes.length) throw new FileError("the NPY header is truncated.");

  const header = new TextDecoder().decode(bytes.subarray(start, start + length));
  if (/['"]descr['"]\s*:\s*\[/.test(header)) throw new FileError("structured NumPy arrays are not supported.");
  const descr = /['"]descr['"]\s*:\s*['"]([^'"]*)/.exec(header)?.[1];
  const order = /['"]fortran_order['"]\s*:\s*(True|False)/.exec(header)?.[1];
  const sizes = /['"]shape['"]\s*:\s*\(([\d\sL,]*)\)/.exec(header)?.[1];
  if (descr === undefined || order === undefined || sizes === undefined)
    throw new FileError("the NPY header is corrupt.");
  const shape = checkShape("the array's shape", (sizes.match(/\d+/g) ?? []).map(Number));
  return { dtype: parseDtype(descr), shape, fortranOrder: order === "True", offset: start + length };
}

/** Numbers stay in `bytes` where their alignment allows. */
export function parseNpy(bytes: Uint8Array): NumpyArray {
  const { dtype, shape, fortranOrder, offset } = parseNpyHeader(bytes);
  const body = bytes.subarray(offset);
  if (dtype.kind === "O") return unpickleArray(body);
  // A whole array of booleans would be too large as a list. Short ones, such as metadata, stay booleans.
  const type = dtype.kind === "b" && body.length > 2 ** 16 ? { ...dtype, kind: "u" } : dtype;
  return new NumpyArray(decodeElements(body, type, product(shape)), shape, fortranOrder);
}
