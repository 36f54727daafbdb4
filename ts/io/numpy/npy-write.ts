import type { Dense } from "../../array/input.js";
import { checkAttached } from "../../base/dtype.js";
import { type Encoded, encodeList, encodeNumbers } from "./encode.js";
import { MAGIC } from "./npy-read.js";
import { ArrayOf, pickle } from "./pickle-write.js";
import { pack } from "./zip-write.js";

/** An NPY file of version 1, in parts. The header is padded so that the elements start on a 64-byte border. */
export function npyOf({ descr, bytes }: Encoded, shape: readonly number[]): Uint8Array[] {
  const fields = `{'descr': '${descr}', 'fortran_order': False, 'shape': (${shape.join(", ")}${shape.length === 1 ? "," : ""}), }`;
  const header = `${fields.padEnd(Math.ceil((fields.length + 11) / 64) * 64 - 11)}\n`;
  return [Uint8Array.of(...MAGIC, 1, 0), pack([2, header.length]), new TextEncoder().encode(header), bytes];
}

export function npyOfNumbers({ data, shape }: Dense): Uint8Array[] {
  return npyOf(encodeNumbers(checkAttached("The array or series", data)), shape);
}

/** A list as an array of its plain type, or else of pickled objects. */
export function npyOfList(items: readonly unknown[], shape: readonly number[] = [items.length]): Uint8Array[] {
  return npyOf(encodeList(items) ?? { descr: "|O", bytes: pickle(new ArrayOf(items, shape)) }, shape);
}
