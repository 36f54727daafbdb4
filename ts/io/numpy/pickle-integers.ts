// pickleparser reads a pickle's long integers without their sign, and rounds some. This reads them in its place.
import { BufferReader } from "pickleparser";
import { FileError } from "../../base/errors.js";

const OPCODE = { long1: 0x8a, long4: 0x8b, binaryFloat: 0x47 };

/** Chosen: far more than metadata needs. Building an integer takes the square of its length. */
const LONGEST_INTEGER = 1024;

/** Shows the parser each long integer as a float, whose value it then takes from here as it is. */
export class SignedReader extends BufferReader {
  #atOpcode = false;
  #integer: bigint | undefined;

  /** The parser asks this before each opcode, and at no other time. */
  override hasNext(): boolean {
    this.#atOpcode = true;
    return super.hasNext();
  }

  override byte(): number {
    const [value, isOpcode] = [super.byte(), this.#atOpcode];
    this.#atOpcode = false;
    if (!isOpcode || (value !== OPCODE.long1 && value !== OPCODE.long4)) return value;
    const length = value === OPCODE.long1 ? super.byte() : super.uint32();
    if (length > LONGEST_INTEGER) throw new FileError(`an integer has ${length} bytes`);
    const unsigned = Array.from(super.bytes(length)).reduceRight((high, low) => (high << 8n) | BigInt(low), 0n);
    this.#integer = BigInt.asIntN(8 * length, unsigned);
    return OPCODE.binaryFloat;
  }

  override float64(): number {
    const integer = this.#integer;
    this.#integer = undefined;
    return (integer ?? super.float64()) as number;
  }
}
