// Stored elements as values. Text lies in the global heap (section III.E).
import type { TypedArray } from "../../../base/dtype.js";
import { decodeElements } from "../../numpy/dtype.js";
import { Fields } from "../../source/fields.js";
import { fixedText } from "../values.js";
import { beginsWith, Damaged, type FileBytes, padded, textOf, usual } from "./bytes.js";
import type { Objects } from "./objects.js";
import { type ElementType, TEXT } from "./types.js";

const COLLECTION_HEAD_BYTES = 16;
const ITEM_HEAD_BYTES = 16;

/** Its methods are parsers, for `FileBytes.parse`. */
export class Decoder {
  /** For each collection of the global heap, where each item's head is. */
  readonly #collections = new Map<number, Map<number, number>>();

  constructor(
    private readonly file: FileBytes,
    private readonly objects: Objects,
  ) {}

  /** Numbers stay in `raw` where they can. `done` has the values of earlier attempts, which a fetch has cut short. */
  decode(raw: Uint8Array, type: ElementType, count: number, done: unknown[] = []): TypedArray | unknown[] {
    if (type.numeric) return decodeElements(raw, type.numeric, count);
    const fields = new Fields(raw);
    for (let at = done.length * type.size; done.length < count; at += type.size) {
      if (type.kind === "text") done.push(this.#text(fields, at));
      else if (type.kind === "fixed text") done.push(fixedText(fields.slice(at, type.size)));
      else done.push(fields.u64(at) === 0 ? null : this.objects.pathOf(fields.u64(at)));
    }
    return done;
  }

  #text(fields: Fields, at: number): string {
    const [length, collection] = [fields.u32(at), fields.u64(at + TEXT.collection)];
    if (collection === 0) return "";
    const head = this.#itemsOf(collection).get(fields.u32(at + TEXT.index));
    usual(head);
    const item = this.file.at(head, ITEM_HEAD_BYTES + length);
    usual(item.u64(8) === length);
    return textOf(item.bytes, ITEM_HEAD_BYTES, item.bytes.length);
  }

  #itemsOf(address: number): Map<number, number> {
    const known = this.#collections.get(address);
    if (known) return known;
    const head = this.file.at(address, COLLECTION_HEAD_BYTES);
    usual(beginsWith(head, "GCOL\x01"));
    const [collection, items] = [this.file.at(address, head.u64(8)), new Map<number, number>()];
    const { length } = collection.bytes;
    for (let at = COLLECTION_HEAD_BYTES; at + ITEM_HEAD_BYTES <= length; ) {
      const [index, size] = [collection.u16(at), collection.u64(at + 8)];
      // Item 0 is the free space, whose size counts its head.
      if (index === 0 && size === 0) throw new Damaged("a heap that holds its text is corrupt.");
      const next = at + (index === 0 ? size : ITEM_HEAD_BYTES + padded(size));
      usual(next <= length && (index > 0 ? !items.has(index) : next === length));
      if (index > 0) items.set(index, address + at);
      at = next;
    }
    this.#collections.set(address, items);
    return items;
  }
}
