import { FileError } from "../../base/errors.js";

/** Numbers at checked offsets, little-endian unless told otherwise. */
export class Fields {
  readonly #view: DataView;

  constructor(
    readonly bytes: Uint8Array,
    readonly bigEndian = false,
  ) {
    this.#view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  }

  #check(at: number, length: number): number {
    if (at < 0 || at + length > this.bytes.length) throw new FileError("it is truncated or corrupt.");
    return at;
  }

  u16(at: number): number {
    return this.#view.getUint16(this.#check(at, 2), !this.bigEndian);
  }

  u32(at: number): number {
    return this.#view.getUint32(this.#check(at, 4), !this.bigEndian);
  }

  /** Rounded beyond 2^53. */
  u64(at: number): number {
    const [first, second] = [this.u32(at), this.u32(at + 4)];
    return this.bigEndian ? first * 2 ** 32 + second : first + second * 2 ** 32;
  }

  slice(at: number, length: number): Uint8Array {
    return this.bytes.subarray(this.#check(at, length), at + length);
  }

  text(at: number, length: number): string {
    return new TextDecoder().decode(this.slice(at, length));
  }
}
