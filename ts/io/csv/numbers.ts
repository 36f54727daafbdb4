// Numbers as people and spreadsheets write them.
import { FileError } from "../../base/errors.js";
import { describe } from "../../base/format.js";

export type DecimalMark = "." | ",";

const MISSING = /^(|nan|na|n\/a|#n\/a|null|none)$/i;
const PLAIN = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;

/** Digits in threes, apart by a space, an apostrophe, or whichever mark is not the decimal one. */
const GROUPED = { ".": /^[+-]?[1-9]\d{0,2}([,\s'’]\d{3})+(\.\d*)?$/, ",": /^[+-]?[1-9]\d{0,2}([.\s'’]\d{3})+(,\d*)?$/ };

export const isMissing = (cell: string): boolean => MISSING.test(cell);

/** The number in a trimmed cell, NaN if it is marked as missing, or undefined if it is not a number. */
export function parseNumber(cell: string, decimal: DecimalMark): number | undefined {
  if (decimal === "." && PLAIN.test(cell)) return Number(cell);
  if (isMissing(cell)) return Number.NaN;
  let text = cell.replace(/^[−–]/, "-");
  if (/^[+-]?(inf|infinity|∞)$/i.test(text)) return text.startsWith("-") ? -Infinity : Infinity;
  if (GROUPED[decimal].test(text)) text = text.replace(decimal === "." ? /[,\s'’]/g : /[.\s'’]/g, "");
  if (decimal === ",") text = text.includes(".") ? "" : text.replace(",", ".");
  return PLAIN.test(text) ? Number(text) : undefined;
}

/** Whether a cell is a number under either mark. */
export const isNumber = (cell: string): boolean =>
  PLAIN.test(cell) || (!isMissing(cell) && (parseNumber(cell, ".") ?? parseNumber(cell, ",")) !== undefined);

/** Works out the decimal mark from the cells, as they go by. */
export class DecimalEvidence {
  #mark: DecimalMark | undefined;
  #doubt: { cell: string; line: number } | undefined;

  get settled(): boolean {
    return this.#mark !== undefined;
  }

  add(cell: string, line: number): void {
    if (this.#mark || !/[.,]/.test(cell)) return;
    const [dot, comma] = [parseNumber(cell, "."), parseNumber(cell, ",")];
    if ((dot === undefined) !== (comma === undefined)) this.#mark = dot === undefined ? "," : ".";
    else if (dot !== undefined) this.#doubt ??= { cell, line };
  }

  /**
   * Where every cell reads both ways, "1.234" is a fraction unless semicolons part the cells, as they do where
   * the comma is the decimal mark. The rest is for the user to say.
   */
  decide(delimiter: string): DecimalMark {
    if (this.#mark || !this.#doubt) return this.#mark ?? ".";
    const { cell, line } = this.#doubt;
    if (delimiter !== ";" && !cell.includes(",")) return ".";
    const readings = `${parseNumber(cell, ".")} or ${parseNumber(cell, ",")}`;
    throw new FileError(
      `on line ${line}, ${describe(cell)} could be ${readings}. Pass { decimal: "." } or { decimal: "," }.`,
    );
  }
}
