// Where a dataset's rows lie (sections IV.A.2.i and IV.A.2.l), and how they get into an array.
import { product } from "../../../array/input.js";
import { fromFortranOrder } from "../../../array/rows.js";
import { BEST_DEFLATE_RATIO, checkSize } from "../../limits.js";
import type { Fields } from "../../source/fields.js";
import { inflate } from "../../source/inflate.js";
import { unfilledBytes } from "../../source/source.js";
import { walkTree } from "./b-tree.js";
import { Damaged, type FileBytes, padded, UNDEFINED_ADDRESS, usual } from "./bytes.js";
import { type Header, MESSAGE } from "./header.js";
import { type ElementType, shapeOf, typeOf } from "./types.js";

const LAYOUT = { version: 3, contiguous: 1, chunked: 2 };
const FILTER = { deflate: 1, shuffle: 2 };
const FILTERS_HEAD_BYTES = 8;
const FILTER_HEAD_BYTES = 8;

/** A chunk's key has its stored size, the filters that it skipped, and then its first position on each axis. */
const KEY = { skipped: 4, row: 8 };

/** Chosen: Node reads and inflates on four threads. */
const PIECES_AT_ONCE = 4;

/** Bytes of the file that hold consecutive rows. */
interface Piece {
  offset: number;
  length: number;
  /** Where its first byte belongs in the result. That of a deflated chunk can lie before the start. */
  to: number;
}

export interface Plan {
  bytes: number;
  pieces: Piece[];
  /** If each piece is a deflated chunk. */
  packing?: { chunkBytes: number; shuffledBy: number };
}

/** A dataset that is stored in one stretch or in chunks. Its methods are parsers, for `FileBytes.parse`. */
export class Stored {
  readonly type: ElementType;
  readonly shape: readonly number[];
  readonly #layout: Fields;
  readonly #rowBytes: number;

  constructor(
    private readonly file: FileBytes,
    private readonly header: Header,
  ) {
    this.type = typeOf(header.message(MESSAGE.type));
    this.shape = shapeOf(header.message(MESSAGE.space));
    this.#rowBytes = product(this.shape.slice(1)) * this.type.size;
    const layout = header.message(MESSAGE.layout);
    this.#layout = layout;
    usual(layout.u8(0) === LAYOUT.version);
    if (layout.u8(1) === LAYOUT.chunked) {
      // The size of an element counts as a last axis.
      const { length } = this.shape;
      usual(length > 0 && layout.u8(2) === length + 1 && this.#chunkExtent(length) === this.type.size);
      usual(this.shape.every((_, axis) => this.#chunkExtent(axis) > 0));
    } else {
      const [address, bytes] = [layout.u64(2), layout.u64(10)];
      usual(layout.u8(1) === LAYOUT.contiguous && !header.has(MESSAGE.filters));
      usual(
        bytes === product(this.shape) * this.type.size &&
          (address === UNDEFINED_ADDRESS || address + bytes <= file.end),
      );
    }
  }

  #chunkExtent(axis: number): number {
    return this.#layout.u32(11 + 4 * axis);
  }

  /** How to read rows [start, stop). A scalar is one row. */
  plan(start: number, stop: number): Plan {
    const bytes = (stop - start) * this.#rowBytes;
    checkSize("A read", bytes, "array");
    usual(start >= 0 && start <= stop && stop <= (this.shape[0] ?? 1));
    if (bytes === 0) return { bytes, pieces: [] };
    if (this.#layout.u8(1) === LAYOUT.chunked) return this.#planChunks(start, stop);
    const offset = this.#layout.u64(2) + start * this.#rowBytes;
    usual(offset + bytes <= this.file.end);
    return { bytes, pieces: [{ offset, length: bytes, to: 0 }] };
  }

  /** Each chunk must hold whole rows, and have been written. */
  #planChunks(start: number, stop: number): Plan {
    usual(this.shape.every((extent, axis) => axis === 0 || this.#chunkExtent(axis) === extent));
    const [chunkRows, rowBytes, axes] = [this.#chunkExtent(0), this.#rowBytes, this.shape.length];
    const [chunkBytes, bytes] = [chunkRows * rowBytes, (stop - start) * rowBytes];
    checkSize("A chunk", chunkBytes, "part");
    const [packing, pieces] = [this.#packing(chunkBytes), [] as Piece[]];
    let row = start - (start % chunkRows);
    const wants = (node: Fields, lower: number, upper: number | undefined): boolean =>
      node.u64(lower + KEY.row) < stop && (upper === undefined || node.u64(upper + KEY.row) > row);

    walkTree(
      this.file,
      this.#layout.u64(3),
      { type: 1, keyBytes: KEY.row + 8 * (axes + 1), wants },
      (offset, node, key) => {
        const [length, to] = [node.u32(key), (row - start) * rowBytes];
        usual(node.u64(key + KEY.row) === row && node.u32(key + KEY.skipped) === 0 && offset + length <= this.file.end);
        for (let axis = 1; axis <= axes; axis++) usual(node.u64(key + KEY.row + 8 * axis) === 0);
        if (!packing && length < chunkBytes) throw new Damaged("a chunk is shorter than its rows.");
        usual(packing ? chunkBytes <= length * BEST_DEFLATE_RATIO : length === chunkBytes);
        row += chunkRows;
        if (packing) pieces.push({ offset, length, to });
        else {
          const [first, end, last] = [Math.max(to, 0), Math.min(to + length, bytes), pieces.at(-1)];
          if (last && last.offset + last.length === offset) last.length += end - first;
          else pieces.push({ offset: offset + first - to, length: end - first, to: first });
        }
      },
    );
    usual(row >= stop);
    return { bytes, pieces, packing };
  }

  /** The filters must be none, or deflate, or shuffle and then deflate. */
  #packing(chunkBytes: number): Plan["packing"] {
    if (!this.header.has(MESSAGE.filters)) return undefined;
    const message = this.header.message(MESSAGE.filters);
    const due = message.u8(1) === 2 ? [FILTER.shuffle, FILTER.deflate] : [FILTER.deflate];
    usual(message.u8(0) === 1 && message.u8(1) === due.length);
    let at = FILTERS_HEAD_BYTES;
    for (const id of due) {
      // Both have one parameter of 4 bytes, after their name. That of shuffle is the size of an element.
      const parameter = at + FILTER_HEAD_BYTES + padded(message.u16(at + 2));
      usual(message.u16(at) === id && message.u16(at + 6) === 1);
      usual(id === FILTER.deflate || message.u32(parameter) === this.type.size);
      at = parameter + padded(4);
    }
    return { chunkBytes, shuffledBy: due.length === 2 ? this.type.size : 1 };
  }
}

/** The planned rows. Those that are not compressed go from the file to their place without a copy. */
export async function readPlanned(file: FileBytes, { bytes, pieces, packing }: Plan): Promise<Uint8Array> {
  const out = unfilledBytes(bytes);
  const readPiece = async ({ offset, length, to }: Piece): Promise<void> => {
    if (!packing) return file.read(offset, out.subarray(to, to + length));
    const { chunkBytes, shuffledBy } = packing;
    const packed = unfilledBytes(length);
    await file.read(offset, packed);
    const chunk = await inflate("A chunk", "deflate", packed, chunkBytes);
    usual(chunk.length === chunkBytes);
    const rows = fromFortranOrder(chunk, [chunkBytes / shuffledBy, shuffledBy]);
    out.set(rows.subarray(Math.max(0, -to), bytes - to), Math.max(0, to));
  };
  const pending = pieces.values();
  const readSome = async (): Promise<void> => {
    for (const piece of pending) await readPiece(piece);
  };
  // Reads of a server or a Blob share blocks, which each would otherwise fetch for itself.
  const readers = file.isLocal ? Math.min(PIECES_AT_ONCE, pieces.length) : 1;
  await Promise.all(Array.from({ length: readers }, readSome));
  return out;
}
