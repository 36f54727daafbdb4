import { FileError } from "../../base/errors.js";

/** Numbers at checked offsets, little-endian unless told otherwise. A DataView would cost more to make than to use. */
export class Fields {
  constructor(
    readonly bytes: Uint8Array,
    readonly bigEndian = false,
  ) {}

  #check(at: number, length: number): number {
    if (at < 0 || at + length > this.bytes.length) throw new FileError("it is truncated or corrupt.");
    return at;
  }

  u8(at: number): number {
    return this.bytes[this.#check(at, 1)]!;
  }

  u16(at: number): number {
    const first = this.bytes[this.#check(at, 2)]!;
    const second = this.bytes[at + 1]!;
    return this.bigEndian ? (first << 8) | second : first | (second << 8);
  }

  u32(at: number): number {
    const first = this.u16(at);
    const second = this.u16(at + 2);
    return this.bigEndian ? first * 2 ** 16 + second : first + second * 2 ** 16;
  }

  /** Rounded beyond 2^53. */
  u64(at: number): number {
    const first = this.u32(at);
    const second = this.u32(at + 4);
    return this.bigEndian ? first * 2 ** 32 + second : first + second * 2 ** 32;
  }

  slice(at: number, length: number): Uint8Array {
    return this.bytes.subarray(this.#check(at, length), at + length);
  }

  part(at: number, length: number): Fields {
    return new Fields(this.slice(at, length), this.bigEndian);
  }

  text(at: number, length: number): string {
    return new TextDecoder().decode(this.slice(at, length));
  }
}
