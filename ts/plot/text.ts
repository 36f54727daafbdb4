// Fonts, and the length of text in them. Nothing can measure text outside a page, so it comes from a table.
import { checkText } from "../base/check.js";

export interface Font {
  family: string;
  /** As CSS's `font-size-adjust`. */
  adjust: string;
  /** In pixels: of ticks and the labels of axes; of keys and notes; of the title. */
  size: number;
  keySize: number;
  titleSize: number;
  /** The length of one line of text, in pixels. */
  lengthOf(text: string, size?: number, bold?: boolean): number;
}

/** These three have the same advance widths. Linux has the last. */
const DEFAULT_FAMILY = "Helvetica, Arial, 'Liberation Sans', sans-serif";
const LIKE_HELVETICA = /^\W*(helvetica|arial|liberation sans|arimo|nimbus sans)\W*(,|$)/i;

/** Where a machine has none of those, a browser scales its own font until the digits are as wide as theirs. */
const AS_WIDE_AS_HELVETICA = "ch-width 0.556";

export const DEFAULT_FONT_SIZE = 11;
const DEFAULT_SIZES = { size: DEFAULT_FONT_SIZE, keySize: 12, titleSize: 14 };

/** 8 points over text of 7, as journals ask of a panel's letter. */
const TITLE_SCALE = 8 / 7;

/** Over the font's size: how far a line's box reaches above its baseline, and the step from one line to the next. */
export const ASCENT = 0.96;
export const LINE_HEIGHT = 1.25;

/** Helvetica's advance widths, in thousandths of the font's size, and the characters that have each. */
const ADVANCES: Readonly<Record<number, string>> = {
  222: "'ijl‘’",
  278: " !,./:;I[\\]ft|",
  334: "()-`r{}·²³¹“”",
  400: '"*°',
  500: "J^cksvxyz",
  556: "#$0123456789?L_abdeghnopqu–",
  584: "+<=>~−±×≤≥µμ",
  611: "FTZ",
  667: "&ABEKPSVXY",
  722: "CDHNRUwπ",
  778: "GOQ",
  833: "Mm",
  889: "%",
  944: "W",
};
const ADVANCE_OF = new Map(
  Object.entries(ADVANCES).flatMap(([advance, characters]) => Array.from(characters, (own) => [own, Number(advance)])),
);

/** In the same unit: a Greek letter at most; any other character; and what bold adds to most. */
const [GREEK, WIDEST, BOLD_EXTRA] = [840, 1015, 56];

/** Chosen so that DejaVu Sans, Verdana and fonts of a fixed width fit: a factor, and the least advance. */
const UNKNOWN_FONT = { scale: 1.17, least: 610 };

const advanceOf = (character: string): number =>
  ADVANCE_OF.get(character) ?? (/\p{M}/u.test(character) ? 0 : /\p{sc=Greek}/u.test(character) ? GREEK : WIDEST);

export function fontOf(size: number | undefined, family = DEFAULT_FAMILY): Font {
  const isKnown = LIKE_HELVETICA.test(checkText("fontFamily", family));
  const { scale, least } = isKnown ? { scale: 1, least: 0 } : UNKNOWN_FONT;
  const sizes = size === undefined ? DEFAULT_SIZES : { size, keySize: size, titleSize: TITLE_SCALE * size };
  return {
    family,
    adjust: isKnown ? AS_WIDE_AS_HELVETICA : "none",
    ...sizes,
    lengthOf(text, own = sizes.size, bold = false) {
      let total = 0;
      for (const character of text.normalize("NFD"))
        total += Math.max(least, scale * (advanceOf(character) + (bold ? BOLD_EXTRA : 0)));
      return (own * total) / 1000;
    },
  };
}

export function short(value: number): string {
  const rounded = Number(value.toPrecision(3));
  return (rounded !== 0 && Math.abs(rounded) < 1e-3 ? rounded.toExponential() : String(rounded)).replaceAll("-", "−");
}
