// The bytes of an HDF5 file, for parsers that do not wait.
import { FileError } from "../../../base/errors.js";
import { type BlockCache, cacheOf, type Held } from "../../source/block-cache.js";
import { Fields } from "../../source/fields.js";
import { blaming, type OpenFile } from "../../source/source.js";

/** Tuned on NWB files of 20 kB to 30 MB, whose metadata lie in clusters. It divides the block cache's blocks. */
const PAGE = 2 ** 15;
const MOST_PAGES = 256;

/** Tuned on a cached file: a shorter read is over before another thread would have answered. */
const LEAST_AWAITED = 2 ** 21;

/** Chosen: with more in one structure, a damaged size would cost more than HDF5's own verdict. */
const LONGEST_STRUCTURE = 2 ** 26;

/** The file has something that only the library reads, or only the library can say what is wrong with. */
class Unusual extends Error {}

export function usual(condition: unknown): asserts condition {
  if (!condition) throw new Unusual();
}

/** Damage on which the library would loop for ever, or give whatever its heap holds. */
export class Damaged extends FileError {}

/** Stops a parser whose bytes must be fetched. */
class Absent {
  constructor(
    readonly offset: number,
    readonly length: number,
  ) {}
}

/** Stops a parser whose source has failed. */
class Fault {
  constructor(readonly cause: unknown) {}
}

export class FileBytes {
  /** No structure may pass this offset. */
  end: number;
  readonly #cache: BlockCache;
  readonly #pages = new Map<number, Uint8Array>();
  #held: Held = new Map();

  constructor(private readonly file: OpenFile) {
    this.end = file.size;
    this.#cache = cacheOf(file);
  }

  /** Whether its bytes are at hand without a fetch. */
  get isLocal(): boolean {
    return this.file.reader.readSync !== undefined;
  }

  /** Runs a parser as often as it takes to have its bytes at hand. */
  async parse<T>(parser: () => T): Promise<T> {
    for (const held: Held = new Map(); ; ) {
      this.#held = held;
      try {
        return parser();
      } catch (stop) {
        if (stop instanceof Fault) return blaming(this.file.name, () => Promise.reject(stop.cause), "read");
        if (!(stop instanceof Absent)) throw stop;
        await this.#cache.fetch(stop.offset, stop.length, held);
      }
    }
  }

  /** For a parser, which must not change them. */
  at(offset: number, length: number): Fields {
    usual(offset + length <= this.end && length <= LONGEST_STRUCTURE);
    const start = offset % PAGE;
    if (start + length > PAGE) return new Fields(this.#copy(offset, length));
    return new Fields(this.#page(offset - start).subarray(start, start + length));
  }

  /** Fills `into` with values. */
  async read(offset: number, into: Uint8Array): Promise<void> {
    const { file } = this;
    usual(offset + into.length <= this.end);
    if (!this.isLocal) return this.#cache.read(offset, into);
    if (into.length >= LEAST_AWAITED) return file.read(offset, into);
    // Short datasets lie together, as metadata do.
    const isShort = (offset % PAGE) + into.length <= PAGE;
    return this.parse(() => (isShort ? into.set(this.at(offset, into.length).bytes) : this.#fill(offset, into)));
  }

  #page(offset: number): Uint8Array {
    let page = this.#pages.get(offset);
    if (page) return page;
    page = this.#copy(offset, Math.min(PAGE, this.file.size - offset));
    if (this.#pages.size === MOST_PAGES) this.#pages.clear();
    this.#pages.set(offset, page);
    return page;
  }

  #copy(offset: number, length: number): Uint8Array {
    const bytes = new Uint8Array(length);
    this.#fill(offset, bytes);
    return bytes;
  }

  #fill(offset: number, into: Uint8Array): void {
    const { reader } = this.file;
    try {
      reader.readSync?.(offset, into);
    } catch (cause) {
      throw new Fault(cause);
    }
    if (!this.isLocal && !this.#cache.tryRead(offset, into, this.#held)) throw new Absent(offset, into.length);
  }
}

/** The address of nothing, as `Fields.u64` rounds it. */
export const UNDEFINED_ADDRESS = 2 ** 64;

export const padded = (length: number): number => Math.ceil(length / 8) * 8;

export const beginsWith = ({ bytes }: Fields, text: string): boolean => {
  for (let i = 0; i < text.length; i++) if (bytes[i] !== text.charCodeAt(i)) return false;
  return true;
};

const UTF8 = new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });

/** Tuned: below this many letters a loop is quicker than a decoder. */
const SHORT_TEXT = 32;

/** Well-formed text, without the byte order mark that the library keeps or drops by the text's length. */
export function textOf(bytes: Uint8Array, start: number, stop: number): string {
  usual(start <= stop && stop <= bytes.length);
  let text = "";
  if (stop - start < SHORT_TEXT)
    for (let i = start; i < stop && bytes[i]! < 0x80; i++) text += String.fromCharCode(bytes[i]!);
  if (text.length < stop - start) text = UTF8.decode(bytes.subarray(start, stop));
  usual(!text.includes("\0") && !text.startsWith("\ufeff"));
  return text;
}

/** Text that ends at a zero. */
export const nameAt = ({ bytes }: Fields, start: number): string => textOf(bytes, start, bytes.indexOf(0, start));
