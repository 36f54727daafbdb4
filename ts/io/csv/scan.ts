// Goes through a file's rows in order. Plain lines come from the kernel, and the rest from the full parser.
import { LIMITS } from "../limits.js";
import type { PlainRow } from "./plain-rows.js";
import { forEachRow, type Row, unclosedQuote } from "./rows.js";
import type { TextFile } from "./text-file.js";

export interface Layout {
  file: TextFile;
  delimiter: string;
  /** The characters at the start that are no part of the table. */
  skipped: number;
}

/** Either visit ends the scan by returning true. */
export interface Visitor {
  visit(row: Row): unknown;
  /** Without this, every line goes to the full parser. */
  plain?: {
    row: PlainRow;
    /** Whether the line that `row` is on can do without the full parser. */
    accepts(line: number): boolean;
    visit(line: number): unknown;
    /** May take some lines after the one just visited, and returns how many. */
    takeAfter(line: number): number;
  };
}

/** The full parser, fed whole lines. A quoted cell may run on into lines that it has yet to get. */
class Backlog {
  /** The number of the first line that has not been visited. */
  line = 1;
  #text = "";
  /** An open row is tried again at twice its length, so that a long one is not parsed over and over. */
  #retryAt = 0;

  readonly #layout: Layout;
  readonly #visit: Visitor["visit"];

  constructor(layout: Layout, visit: Visitor["visit"]) {
    this.#layout = layout;
    this.#visit = visit;
  }

  get isEmpty(): boolean {
    return this.#text === "";
  }

  /** Returns true if the visitor ended the scan. */
  feed(lines: string): boolean {
    if (this.#text.length + lines.length > LIMITS.text) throw unclosedQuote(this.line);
    this.#text += this.line === 1 && this.isEmpty ? lines.slice(this.#layout.skipped) : lines;
    return this.#text.length >= this.#retryAt && this.#parse("stop");
  }

  finish(): void {
    if (!this.isEmpty) this.#parse("refuse");
  }

  #parse(atOpenQuote: "stop" | "refuse"): boolean {
    const { delimiter } = this.#layout;
    const end = forEachRow(this.#text, delimiter, this.#visit, atOpenQuote, this.line);
    const unread = end.cause === "quote" ? this.#text.split("\n").slice(end.line - this.line) : [];
    [this.#text, this.line] = [unread.join("\n"), end.line];
    this.#retryAt = 2 * this.#text.length;
    return end.cause === "visitor";
  }
}

export function scan(layout: Layout, visitor: Visitor): void {
  const { plain } = visitor;
  const backlog = new Backlog(layout, visitor.visit);
  for (const piece of layout.file.pieces()) {
    const ends = plain?.row.split(piece) ?? new Int32Array(0);
    // Lines from `first` on have been neither visited nor fed.
    let first = 0;
    for (let i = 0; plain && i < ends.length; i++) {
      const line = backlog.line + i - first;
      // The first line may start with a byte-order mark, or name the delimiter.
      if (line === 1 || !plain.row.moveTo(i) || !plain.accepts(line)) continue;
      if (first < i && backlog.feed(piece.text(ends[first - 1], ends[i - 1]))) return;
      first = i;
      if (!backlog.isEmpty) continue;
      if (plain.visit(backlog.line) === true) return;
      const taken = plain.takeAfter(backlog.line);
      backlog.line += 1 + taken;
      i += taken;
      first = i + 1;
    }
    const rest = ends[first - 1] ?? 0;
    if (rest < piece.length && backlog.feed(piece.text(rest))) return;
  }
  backlog.finish();
}
