// Object headers of version 1 (section IV.A.1.a): the messages that describe a group or a dataset.
import { product } from "../../../array/input.js";
import type { Fields } from "../../source/fields.js";
import { type FileBytes, nameAt, padded, usual } from "./bytes.js";
import { type ElementType, shapeOf, typeOf } from "./types.js";

export const MESSAGE = {
  nothing: 0,
  space: 1,
  type: 3,
  oldFill: 4,
  fill: 5,
  layout: 8,
  filters: 11,
  attribute: 12,
  comment: 13,
  oldTime: 14,
  continuation: 16,
  members: 17,
  time: 18,
};
const KNOWN = new Set(Object.values(MESSAGE));

/** "Constant" and "not to be shared". Any other flag changes how a message is read. */
const HARMLESS_FLAGS = 0b101;

const PREFIX_BYTES = 16;
const MESSAGE_HEAD_BYTES = 8;
const ATTRIBUTE_HEAD_BYTES = 8;

/** It holds places and not bytes, so that a walk through a large file keeps little. */
interface Message {
  type: number;
  offset: number;
  length: number;
}

export interface Attribute {
  type: ElementType;
  shape: number[];
  /** Where its values are. */
  offset: number;
}

export class Header {
  readonly #messages: Message[] = [];
  #attributes: Map<string, Attribute> | undefined;
  readonly isGroup: boolean;

  constructor(
    private readonly file: FileBytes,
    readonly address: number,
  ) {
    const prefix = file.at(address, PREFIX_BYTES);
    // With one link to it, an object has one path.
    usual(prefix.u8(0) === 1 && prefix.u32(4) === 1);
    let left = prefix.u16(2);
    const blocks = [{ offset: address + PREFIX_BYTES, length: prefix.u32(8) }];
    for (const { offset, length } of blocks) {
      const block = file.at(offset, length);
      for (let at = 0; at < length; ) {
        const [type, size, body] = [block.u16(at), block.u16(at + 2), at + MESSAGE_HEAD_BYTES];
        usual(left-- > 0 && KNOWN.has(type) && (block.u8(at + 4) & ~HARMLESS_FLAGS) === 0);
        at = body + size;
        usual(size === padded(size) && at <= length);
        if (type === MESSAGE.continuation) blocks.push({ offset: block.u64(body), length: block.u64(body + 8) });
        else if (type !== MESSAGE.nothing) this.#messages.push({ type, offset: offset + body, length: size });
      }
    }
    this.isGroup = this.has(MESSAGE.members);
    usual(left === 0 && this.isGroup !== (this.has(MESSAGE.type) && this.has(MESSAGE.space)));
  }

  has(type: number): boolean {
    return this.#messages.some((message) => message.type === type);
  }

  /** The one message of a type. */
  message(type: number): Fields {
    const [found, ...others] = this.#messages.filter((message) => message.type === type);
    usual(found && others.length === 0);
    return this.file.at(found.offset, found.length);
  }

  attribute(name: string): Attribute | undefined {
    this.#attributes ??= this.#listAttributes();
    return this.#attributes.get(name);
  }

  /** From messages of version 1 (section IV.A.2.m). As in the library, one that is damaged spoils them all. */
  #listAttributes(): Map<string, Attribute> {
    const attributes = new Map<string, Attribute>();
    for (const { type: kind, offset, length } of this.#messages) {
      if (kind !== MESSAGE.attribute) continue;
      const message = this.file.at(offset, length);
      const name = nameAt(message, ATTRIBUTE_HEAD_BYTES);
      usual(message.u8(0) === 1 && message.u16(2) === name.length + 1 && !attributes.has(name));
      const typeAt = ATTRIBUTE_HEAD_BYTES + padded(message.u16(2));
      const spaceAt = typeAt + padded(message.u16(4));
      const valuesAt = spaceAt + padded(message.u16(6));
      const type = typeOf(message.part(typeAt, message.u16(4)));
      const shape = shapeOf(message.part(spaceAt, message.u16(6)));
      usual(valuesAt + product(shape) * type.size <= length);
      attributes.set(name, { type, shape, offset: offset + valuesAt });
    }
    return attributes;
  }
}
