import { DTYPES } from "./enums.generated.js";
import { DataError, OutOfMemoryError } from "./errors.js";
import { formatBytes } from "./format.js";
import { memoryLimit } from "./memory.js";

/** The arrays that Tetrode stores and returns. */
export type TypedArray =
  Int8Array | Uint8Array | Int16Array | Uint16Array | Int32Array | Uint32Array | Float32Array | Float64Array;

export interface TypedArrayConstructor<T extends TypedArray = TypedArray> {
  new (length: number): T;
  new (buffer: ArrayBufferLike, byteOffset: number, length: number): T;
  readonly BYTES_PER_ELEMENT: number;
  readonly name: string;
}

/** An element type, by its NumPy name. */
export type Dtype = (typeof DTYPES)[number];

export const ARRAY_TYPES: Record<Dtype, TypedArrayConstructor> = {
  int8: Int8Array,
  uint8: Uint8Array,
  int16: Int16Array,
  uint16: Uint16Array,
  int32: Int32Array,
  uint32: Uint32Array,
  float32: Float32Array,
  float64: Float64Array,
};

const TAGS = DTYPES.map((dtype) => ARRAY_TYPES[dtype].name);
const tagOf = Object.getOwnPropertyDescriptor(Object.getPrototypeOf(Int8Array.prototype), Symbol.toStringTag)!.get!;

/** The position of an array's dtype in `DTYPES`, and -1 for any other value. */
export function dtypeCodeOf(value: unknown): number {
  // By tag and not by `instanceof`, which fails on arrays from another frame or `vm` context.
  const tag = tagOf.call(value);
  for (let code = TAGS.length - 1; code >= 0; code--) if (TAGS[code] === tag) return code;
  return -1;
}

export function isTypedArray(value: unknown): value is TypedArray {
  return dtypeCodeOf(value) >= 0;
}

export function dtypeOf(array: TypedArray): Dtype {
  return DTYPES[dtypeCodeOf(array)]!;
}

/** An array whose buffer has been transferred looks empty, and would give the results of no data. */
export function checkAttached<T extends TypedArray>(name: string, array: T): T {
  try {
    if (array.length === 0) array.at(0);
    return array;
  } catch {
    throw new DataError(`${name} has lost its values: their buffer was transferred, as to a worker. Transfer a copy.`);
  }
}

/** Kernels report positions as int32. */
export const MAX_LENGTH = 2 ** 31 - 1;

function tooLarge(Type: TypedArrayConstructor, length: number, reason: string): OutOfMemoryError {
  return new OutOfMemoryError(
    `This needs an array of ${length} values (${formatBytes(length * Type.BYTES_PER_ELEMENT)}), and ${reason}.`,
  );
}

/** For a result that is built in steps, each of which might just fit. */
export function checkLength(Type: TypedArrayConstructor, length: number): void {
  if (!(length <= MAX_LENGTH)) throw tooLarge(Type, length, `the limit is ${MAX_LENGTH} values`);
  if (length * Type.BYTES_PER_ELEMENT > memoryLimit())
    throw tooLarge(Type, length, `there are ${formatBytes(memoryLimit())} of memory`);
}

/** A zeroed array, or an error that gives the size that was needed. */
export function allocate<T extends TypedArray>(Type: TypedArrayConstructor<T>, length: number): T {
  checkLength(Type, length);
  try {
    return new Type(length);
  } catch (error) {
    throw error instanceof RangeError ? tooLarge(Type, length, "that much memory is not available") : error;
  }
}

/** A zeroed array of the same dtype as `like`. */
export function allocateLike<T extends TypedArray>(like: T, length: number): T {
  return allocate(ARRAY_TYPES[dtypeOf(like)], length) as T;
}
