// Text as UTF-8, in pieces of whole lines, so that a large file is never in memory at once.
import { kernels } from "../../backend/kernels.js";
import { FileError, messageOf } from "../../base/errors.js";
import { checkSize } from "../limits.js";
import { bytesReader, type Reader } from "../source/reader.js";
import { OpenFile } from "../source/source.js";
import { readText } from "../source/text.js";

const LINE_FEED = 0x0a;
const SPACE = 0x20;
const DOS_END_OF_FILE = 0x1a;

/** As in native/kernels/text/census.hpp. */
const PADDING = 64;

/** Pieces grow from the one size to the other, since some readers need only the first lines. Tuned on `load-csv`. */
const FIRST_PIECE = 2 ** 14;
const LARGEST_PIECE = 2 ** 22;

const DECODER = new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });

/** Whole lines of a file. Only the last may lack its line feed. */
export class Piece {
  constructor(
    /** The bytes, and then the spaces that kernels ask for. */
    readonly padded: Uint8Array,
    readonly isFirst: boolean,
  ) {}

  get length(): number {
    return this.padded.length - PADDING;
  }

  /** A stretch as `readText` would give it. */
  text(begin = 0, end = this.length): string {
    const raw = DECODER.decode(this.padded.subarray(begin, end));
    const text = raw.includes("\r") ? raw.replace(/\r+\n/g, "\n") : raw;
    return this.isFirst && begin === 0 ? text.replace(/^\uFEFF+/, "") : text;
  }
}

type SyncReader = Required<Pick<Reader, "size" | "readSync">>;

function readInto(reader: SyncReader, offset: number, into: Uint8Array): Uint8Array {
  try {
    reader.readSync(offset, into);
    return into;
  } catch (cause) {
    throw new FileError(messageOf(cause), "FILE_UNREADABLE", { cause });
  }
}

/** Each piece takes the memory of the one before, which is `room` unless a line is too long for that. */
function* piecesOf(reader: SyncReader, room: Uint8Array): Generator<Piece> {
  let buffer = room;
  for (let offset = 0, size = FIRST_PIECE; offset < reader.size; ) {
    const count = Math.min(size, reader.size - offset);
    checkSize("a line of its text", count, "text");
    if (buffer.length < count + PADDING) buffer = new Uint8Array(count + PADDING);
    const bytes = readInto(reader, offset, buffer.subarray(0, count));
    const length = offset + count === reader.size ? count : bytes.lastIndexOf(LINE_FEED) + 1;
    if (length > 0) yield new Piece(buffer.subarray(0, length + PADDING).fill(SPACE, length), offset === 0);
    if (length === 0 || size < LARGEST_PIECE) size *= 2;
    offset += length;
  }
}

function isUtf8(piece: Piece): boolean {
  try {
    DECODER.decode(piece.padded);
    return true;
  } catch {
    return false;
  }
}

/** The number of lines, if the bytes are UTF-8 in which `readText` would refuse nothing and add no line. */
function countLines(pieces: Iterable<Piece>): number | undefined {
  let lines = 0;
  for (const piece of pieces) {
    const [feeds, beyondAscii, irregular] = kernels.textCensus({ text: piece.padded }).figures;
    const last = piece.padded[piece.length - 1];
    if (irregular || last === DOS_END_OF_FILE || (beyondAscii && !isUtf8(piece))) return undefined;
    lines += feeds! + Number(last !== LINE_FEED);
  }
  return lines;
}

export class TextFile {
  readonly #reader: SyncReader;
  readonly #room: Uint8Array;
  #lines = 0;

  private constructor(reader: Reader) {
    this.#reader = reader as SyncReader;
    this.#room = new Uint8Array(Math.min(reader.size, LARGEST_PIECE) + PADDING);
  }

  /** From what `readText` gave. */
  static of(text: string): TextFile {
    const file = new TextFile(bytesReader(new TextEncoder().encode(text)));
    file.#lines = Number(!text.endsWith("\n"));
    for (let at = text.indexOf("\n"); at >= 0; at = text.indexOf("\n", at + 1)) file.#lines++;
    return file;
  }

  /** UTF-8 is read where it lies, if that needs no waiting. Any other text is first converted whole. */
  static async open(given: OpenFile, encoding?: string): Promise<TextFile> {
    const file = given.reader.readSync
      ? given
      : new OpenFile(given.name, bytesReader(await given.bytes(0, given.size, "its text", "text")));
    if (encoding === undefined || /^utf-?8$/i.test(encoding)) {
      const text = new TextFile(file.reader);
      const lines = countLines(text.pieces());
      text.#lines = lines ?? 0;
      if (lines !== undefined) return text;
    }
    return TextFile.of(await readText(file, encoding));
  }

  get lines(): number {
    return this.#lines;
  }

  get size(): number {
    return this.#reader.size;
  }

  /** One pass at a time, since all share their memory. */
  pieces(): Iterable<Piece> {
    return piecesOf(this.#reader, this.#room);
  }

  /** The first lines: all of them, or enough for more than `length` characters. */
  head(length: number): string {
    let text = "";
    for (const piece of this.pieces()) {
      text += piece.text();
      if (text.length > length) break;
    }
    return text;
  }

  /** `part` must lie within a line. */
  includes(part: string): boolean {
    for (const piece of this.pieces()) if (piece.text().includes(part)) return true;
    return false;
  }

  /** Whether only blanks follow the last line feed, which is near the end. */
  get endsInLineFeed(): boolean {
    const count = Math.min(this.size, 400);
    const tail = readInto(this.#reader, this.size - count, new Uint8Array(count));
    return /\n\s*$/.test(new TextDecoder().decode(tail).slice(-100));
  }
}
