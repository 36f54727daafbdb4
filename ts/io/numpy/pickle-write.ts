// Writes plain data as a pickle of protocol 3 (Python's pickletools lists the opcodes).
import { joinArrays } from "../../array/rows.js";
import { isRecord } from "../../base/check.js";
import { isTypedArray } from "../../base/dtype.js";
import { ArgumentError } from "../../base/errors.js";
import { describe } from "../../base/format.js";
import { type Encoded, encodeList } from "./encode.js";
import { pack } from "./zip-write.js";

/** A list that is to be a NumPy array. */
export class ArrayOf {
  constructor(
    readonly items: readonly unknown[],
    readonly shape: readonly number[] = [items.length],
  ) {}
}

const MOST_DEPTH = 24;

class Pickler {
  readonly parts: Uint8Array[] = [];

  /** Opcodes, as the characters whose codes they are. */
  op(codes: string): void {
    this.parts.push(Uint8Array.from(codes, (character) => character.charCodeAt(0)));
  }

  #sized(code: string, bytes: Uint8Array): void {
    this.op(code);
    this.parts.push(pack([4, bytes.length]), bytes);
  }

  #integer(value: bigint): void {
    if (BigInt.asIntN(32, value) === value) {
      this.op("J");
      this.parts.push(pack([4, Number(BigInt.asUintN(32, value))]));
      return;
    }
    const length = Math.ceil(value.toString(2).length / 8) + 1;
    this.#sized(
      "\x8b",
      Uint8Array.from({ length }, (_, i) => Number(BigInt.asUintN(8, value >> BigInt(8 * i)))),
    );
  }

  #all(open: string, items: Iterable<unknown>, close: string, depth: number): void {
    this.op(open);
    for (const item of items) this.value(item, depth + 1);
    this.op(close);
  }

  #dtype({ descr }: Pick<Encoded, "descr">): void {
    const [order, kind, size] = [descr[0], descr[1], Number(descr.slice(2))];
    this.op("cnumpy\ndtype\n");
    this.#all("(", [descr.slice(1), false, true], "tR", 0);
    const layout = kind === "U" ? [4 * size, 4, 8] : [-1, -1, kind === "O" ? 63 : 0];
    this.#all("(", [3, order, null, null, null, ...layout], "tb", 0);
  }

  // Under its NumPy 1 name, which NumPy 2 keeps for the sake of pickles.
  #array({ items, shape }: ArrayOf, depth: number): void {
    const encoded = encodeList(items);
    this.op("cnumpy.core.multiarray\n_reconstruct\n(cnumpy\nndarray\n(K\x00tC\x01btR(K\x01");
    this.#all("(", shape, "t", depth);
    this.#dtype(encoded ?? { descr: "|O8" });
    this.op("\x89");
    if (encoded) this.#sized("B", encoded.bytes);
    else this.value(items, depth);
    this.op("tb");
  }

  value(value: unknown, depth: number): void {
    if (depth > MOST_DEPTH) throw new ArgumentError("a value contains itself, or is nested too deeply.");
    if (value === null || value === undefined) this.op("N");
    else if (typeof value === "boolean") this.op(value ? "\x88" : "\x89");
    else if (typeof value === "string") this.#sized("X", new TextEncoder().encode(value));
    else if (typeof value === "bigint" || (Number.isSafeInteger(value) && !Object.is(value, -0)))
      this.#integer(BigInt(value as number));
    else if (typeof value === "number")
      this.parts.push(Uint8Array.of(0x47), new Uint8Array(Float64Array.of(value).buffer).reverse());
    else if (value instanceof ArrayOf) this.#array(value, depth);
    else if (Array.isArray(value) || isTypedArray(value)) this.#all("](", value, "e", depth);
    else if (value instanceof Map) this.#all("}(", [...value].flat(), "u", depth);
    else if (isRecord(value) && (value.constructor ?? Object) === Object)
      this.#all("}(", Object.entries(value).flat(), "u", depth);
    else
      throw new ArgumentError(
        `${describe(value)} cannot be saved; only numbers, text, booleans, null, lists and plain objects can.`,
      );
  }
}

export function pickle(value: unknown): Uint8Array {
  const pickler = new Pickler();
  pickler.op("\x80\x03");
  pickler.value(value, 0);
  pickler.op(".");
  return joinArrays(Uint8Array, pickler.parts);
}
