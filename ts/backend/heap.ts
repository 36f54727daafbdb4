import { ARRAY_TYPES, type TypedArray } from "../base/dtype.js";
import { DTYPES } from "../base/enums.generated.js";

/** The size of an element is 2 to this power, for each of `DTYPES`. */
const SHIFTS = DTYPES.map((dtype) => Math.log2(ARRAY_TYPES[dtype].BYTES_PER_ELEMENT));

/** Memory that kernels can read, with a view for each dtype, so that a copy need not make one. */
export class Heap {
  readonly bytes: Uint8Array;
  readonly words: Float64Array;
  readonly #views: TypedArray[];

  constructor(buffer: ArrayBuffer) {
    this.#views = DTYPES.map(
      (dtype, code) => new ARRAY_TYPES[dtype](buffer, 0, buffer.byteLength / 2 ** SHIFTS[code]!),
    );
    this.bytes = this.#views[DTYPES.indexOf("uint8")] as Uint8Array;
    this.words = this.#views[DTYPES.indexOf("float64")] as Float64Array;
  }

  /** `code` is a position in `DTYPES`, and `at` counts bytes. */
  write(code: number, at: number, array: TypedArray): void {
    if (array.length > 0) this.#views[code]!.set(array, at >>> SHIFTS[code]!);
  }

  copy(code: number, at: number, length: number): TypedArray {
    const first = at >>> SHIFTS[code]!;
    return this.#views[code]!.slice(first, first + length);
  }

  view(code: number, at: number, length: number): TypedArray {
    const first = at >>> SHIFTS[code]!;
    return this.#views[code]!.subarray(first, first + length);
  }
}

export function byteLengthOf(code: number, length: number): number {
  return length * (1 << SHIFTS[code]!);
}
