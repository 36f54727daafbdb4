import type { Reader } from "./reader.js";

const BLOCK = 2 ** 18;
const MOST_BLOCKS = 256;

/** Chosen: a long read asks for this much at a time, which bounds the blocks that it holds. */
const STEP = 16 * BLOCK;

/** Blocks that one operation has touched. Holding them here lets it finish whatever the cache drops. */
export type Held = Map<number, Uint8Array>;

/** The most recently used 64 MiB of a source that cannot be read without waiting. */
export class BlockCache {
  readonly #blocks = new Map<number, Uint8Array>();

  constructor(private readonly reader: Reader) {}

  #find(index: number, held: Held): Uint8Array | undefined {
    const block = held.get(index) ?? this.#blocks.get(index);
    if (block) this.#keep(index, block, held);
    return block;
  }

  #keep(index: number, block: Uint8Array, held: Held): void {
    held.set(index, block);
    this.#blocks.delete(index);
    this.#blocks.set(index, block);
    if (this.#blocks.size > MOST_BLOCKS) this.#blocks.delete(this.#blocks.keys().next().value!);
  }

  /** Fills `into` if all its blocks are here, and says whether they were. */
  tryRead(offset: number, into: Uint8Array, held: Held): boolean {
    for (let done = 0; done < into.length; ) {
      const block = this.#find(Math.floor((offset + done) / BLOCK), held);
      if (!block) return false;
      const start = (offset + done) % BLOCK;
      const piece = block.subarray(start, start + into.length - done);
      into.set(piece, done);
      done += piece.length;
    }
    return true;
  }

  /** Fills `into`, and keeps its blocks. */
  async read(offset: number, into: Uint8Array): Promise<void> {
    for (let done = 0; done < into.length; done += STEP) {
      const [piece, held] = [into.subarray(done, done + STEP), new Map()];
      while (!this.tryRead(offset + done, piece, held)) await this.fetch(offset + done, piece.length, held);
    }
  }

  /** Gets the blocks of a range that are missing, in one read. */
  async fetch(offset: number, length: number, held: Held): Promise<void> {
    let [first, last] = [Math.floor(offset / BLOCK), Math.floor((offset + length - 1) / BLOCK)];
    while (first <= last && this.#find(first, held)) first++;
    while (first <= last && this.#find(last, held)) last--;
    if (first > last) return;
    const bytes = new Uint8Array(Math.min((last + 1) * BLOCK, this.reader.size) - first * BLOCK);
    await this.reader.read(first * BLOCK, bytes);
    for (let index = first; index <= last; index++) {
      this.#keep(index, bytes.slice((index - first) * BLOCK, (index - first + 1) * BLOCK), held);
    }
  }
}

const caches = new WeakMap<Reader, BlockCache>();

/** The one cache of a source, which lasts as long as that does. */
export function cacheOf(reader: Reader): BlockCache {
  const cache = caches.get(reader) ?? new BlockCache(reader);
  caches.set(reader, cache);
  return cache;
}
