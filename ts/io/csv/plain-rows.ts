// Lines that the kernel has split. It reads plain numbers, and leaves every other cell as a stretch of the text.
import { kernels } from "../../backend/kernels.js";
import type { Growing } from "../table/growing.js";
import type { Run, Wanted } from "../table/sheet.js";
import type { DecimalMark } from "./numbers.js";
import { cleanCell, SPACES } from "./rows.js";
import type { Piece } from "./text-file.js";

/** The kernel needs one byte that is no quote and no part of a number, but for the decimal mark. */
const KERNEL_DELIMITER = /^(?![\deE"+-])[\t -~]$/;

/** The bits of a NaN's upper half that hold the length of its cell. */
const CELL_LENGTH = 2 ** 19 - 1;

/** Chosen: a power of two, and several times as many as a recording has labels for its units. */
const REMEMBERED_CELLS = 4096;

/** Chosen: fewer rows are visited sooner than a run of them is set up. */
const SHORTEST_RUN = 16;

/** Chosen: the rows that are copied a column at a time stay in the first-level cache. */
const TILE_ROWS = 128;

/** The first position from `first` on whose value is not above 0. */
function endOfPositive(values: Int32Array, first: number): number {
  let end = first;
  while (end < values.length && values[end]! > 0) end++;
  return end;
}

/** Fills `to` with some places of each row of `from`. */
function gather(from: Float64Array, width: number, places: readonly number[], to: Float64Array): void {
  const count = places.length;
  for (let row = 0; row * count < to.length; row += TILE_ROWS) {
    const end = Math.min(to.length, (row + TILE_ROWS) * count);
    for (let j = 0; j < count; j++) {
      for (let i = row * count + j, at = row * width + places[j]!; i < end; i += count, at += width) to[i] = from[at]!;
    }
  }
}

/** A cursor over the lines of one piece after another. */
export class PlainRow {
  /** How many cells the current line has. */
  length = 0;
  /** Where it starts in `#values`. */
  #at = 0;
  #line = 0;
  #piece!: Piece;
  #values!: Float64Array;
  #halves!: Int32Array;
  #widths!: Int32Array;
  readonly #slots: Int32Array;
  readonly #numbers: number;
  readonly #kept: number;
  readonly #delimiter: string;
  readonly #mark: number;
  /** By a hash of its bytes, a cell that was met before. Labels and words such as "NA" come again and again. */
  readonly #remembered = new Array<{ raw: string; cell: string } | undefined>(REMEMBERED_CELLS);

  /** The first column is always kept. Without a `decimal` mark, numbers that have one are left as text. */
  constructor(width: number, { numbers, texts = [] }: Wanted, delimiter: string, decimal: DecimalMark | undefined) {
    const asNumbers = new Set([0, ...numbers]);
    for (const column of texts) asNumbers.delete(column);
    const kept = [...asNumbers, ...new Set(texts)];
    this.#slots = new Int32Array(Math.max(0, width)).fill(-1);
    for (const [slot, column] of kept.entries()) this.#slots[column] = slot;
    [this.#numbers, this.#kept] = [asNumbers.size, kept.length];
    [this.#delimiter, this.#mark] = [delimiter, decimal?.charCodeAt(0) ?? 0];
  }

  /** Returns where each line ends. What follows the last of these has not been split. */
  split(piece: Piece): Int32Array {
    if (!KERNEL_DELIMITER.test(this.#delimiter) || this.#slots.length === 0) return new Int32Array(0);
    const { values, ends, widths } = kernels.readCells({
      text: piece.padded,
      delimiter: this.#delimiter.charCodeAt(0),
      mark: this.#mark,
      slots: this.#slots,
      numbers: this.#numbers,
      kept: this.#kept,
    });
    [this.#piece, this.#values, this.#widths] = [piece, values, widths];
    this.#halves = new Int32Array(values.buffer, values.byteOffset, 2 * values.length);
    return ends;
  }

  /** Goes to a line of the piece, and says whether the kernel could split it. */
  moveTo(line: number): boolean {
    this.#line = line;
    this.#at = line * this.#kept;
    this.length = Math.abs(this.#widths[line]!);
    return this.length > 0;
  }

  /** NaN if the cell was left as text. */
  number(column: number): number {
    return this.#values[this.#at + this.#slots[column]!]!;
  }

  /** The same for several columns. Returns whether none was left as text. */
  copyNumbers(columns: readonly number[], to: Float64Array, first: number): boolean {
    const values = this.#values;
    const slots = this.#slots;
    const at = this.#at;
    let areNumbers = true;
    for (let i = 0; i < columns.length; i++) {
      const value = values[at + slots[columns[i]!]!]!;
      to[first + i] = value;
      if (Number.isNaN(value)) areNumbers = false;
    }
    return areNumbers;
  }

  /** The full lines that follow this one with only numbers in them, if many. `line` is its number in the file. */
  runAfter(line: number): Run | undefined {
    const first = this.#line + 1;
    const rows = endOfPositive(this.#widths, first) - first;
    return rows < SHORTEST_RUN ? undefined : this.#run(first, rows, line + 1);
  }

  #run(first: number, rows: number, line: number): Run {
    const [values, slots, kept] = [this.#values, this.#slots, this.#kept];
    const pushNumbers = (into: Growing, columns: readonly number[]): Float64Array => {
      const start = into.extend(rows * columns.length);
      const added = into.storage.subarray(start, start + rows * columns.length);
      gather(
        values.subarray(first * kept),
        kept,
        columns.map((column) => slots[column]!),
        added,
      );
      return added;
    };
    return { line, rows, pushNumbers };
  }

  get hasNumber(): boolean {
    for (let slot = 0; slot < this.#numbers; slot++) if (!Number.isNaN(this.#values[this.#at + slot])) return true;
    return false;
  }

  /** Only for a cell that was left as text. */
  text(column: number): string {
    const at = 2 * (this.#at + this.#slots[column]!);
    const begin = this.#halves[at]!;
    const length = this.#halves[at + 1]! & CELL_LENGTH;
    if (length === 0) return "";
    const bytes = this.#piece.padded;
    let hash = 0;
    for (let i = 0; i < length; i++) hash = (Math.imul(hash, 31) + bytes[begin + i]!) & (REMEMBERED_CELLS - 1);
    const known = this.#remembered[hash];
    let same = 0;
    if (known?.raw.length === length)
      while (same < length && known.raw.charCodeAt(same) === bytes[begin + same]) same++;
    if (same === length) return known!.cell;

    const raw = this.#piece.text(begin, begin + length);
    const cell = cleanCell(this.#delimiter === SPACES ? raw.replace(/[ \t]+/g, " ") : raw);
    // Only in ASCII are the characters the bytes.
    if (raw.length === length) this.#remembered[hash] = { raw, cell };
    return cell;
  }
}
