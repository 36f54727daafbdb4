// Several figures as one, of a width on paper.
import type { Range } from "../analysis/inputs.js";
import { checkChoice, checkInteger, checkList, checkOptions, checkText, invalid } from "../base/check.js";
import { ArgumentError, ShapeError } from "../base/errors.js";
import { RECIPES, type Recipe, rootOf } from "./figure.js";
import { type Place, settle } from "./grid.js";
import { paragraph } from "./key.js";
import { fitLabel, writeLabel } from "./labels.js";
import type { Figure } from "./markup.js";
import { checkFontSize, checkPixels, PIXELS_PER_INCH, type Room, toLimits } from "./options.js";
import { group, moved } from "./svg.js";
import { fontOf } from "./text.js";

export interface PanelsOptions {
  /** Default: up to three figures share a row, four take two columns, and more take three. */
  columns?: number;
  /** For each figure, how many columns it takes. One that does not fit its row starts the next. Default: 1 each. */
  spans?: readonly number[];
  /** A length in "mm", "cm", "in" or "pt". A number is in pixels, 96 to the inch. Default: "180mm". */
  width?: string | number;
  /** Of the whole figure, in the same way. Default: what the rows need. */
  height?: string | number;
  /** The case of the letters. Default: "upper", and "none" for one figure. */
  letters?: "upper" | "lower" | "none";
  /** Written above all the figures. Default: none. */
  title?: string;
  /** Of all the text, in points. Letters are a little larger. Default: 7. */
  fontSize?: number;
  /** Of all the text, as in CSS. Default: Helvetica, or else Arial. */
  fontFamily?: string;
  /** The horizontal limits of every figure that has none of its own. */
  xRange?: Range;
  /** The vertical limits of every figure that has none of its own. */
  yRange?: Range;
}

const PER_INCH = { mm: 25.4, cm: 2.54, in: 1, pt: 72, px: PIXELS_PER_INCH };
const DEFAULT_POINTS = 7;

/** Chosen: over the font's size, the space between two cells, and that after a letter. */
const [GAP, AFTER_LETTER] = [1, 0.6];

/** Chosen: over the font's size. A smaller frame shows nothing. */
const LEAST_FRAME = 1;

/** In pixels: a J can reach left of its place. */
const LETTER_INDENT = 1;

const ALPHABET = "abcdefghijklmnopqrstuvwxyz";

const letterAt = (i: number): string =>
  (i < ALPHABET.length ? "" : letterAt(Math.floor(i / ALPHABET.length) - 1)) + ALPHABET[i % ALPHABET.length];

function toPixels(name: string, length: unknown): number {
  if (typeof length === "number") return checkPixels(name, length);
  const [, number, unit] = (typeof length === "string" && /^(\d+\.?\d*|\.\d+) ?(mm|cm|in|pt|px)$/.exec(length)) || [];
  if (!(Number(number) > 0)) throw invalid(name, 'a length such as "180mm", in mm, cm, in, pt or px', length);
  return checkPixels(name, (Number(number) * PIXELS_PER_INCH) / PER_INCH[unit as keyof typeof PER_INCH]);
}

const inMillimetres = (pixels: number): string => `${Number(((pixels * PER_INCH.mm) / PIXELS_PER_INCH).toFixed(3))}mm`;

function recipeOf(figure: Figure, i: number): Recipe {
  const recipe = RECIPES.get(figure);
  if (recipe) return recipe;
  throw invalid(
    `figures[${i}]`,
    "what a plot function gave, and neither a copy of that nor a figure from panels",
    figure,
  );
}

function placesOf(spans: readonly number[], columns: number): Place[] {
  let [row, end] = [0, 0];
  return spans.map((span) => {
    if (end + checkInteger("Each of spans", span, 1, columns) > columns) [row, end] = [row + 1, 0];
    end += span;
    return { row, start: end - span, end };
  });
}

/**
 * Sets figures in a grid, as one lettered figure for a paper. Each is drawn again for its cell, from the arrays that
 * it was given, so its text has the true size and its own `width`, `height` and font are not used. Axes line up along
 * the rows and the columns.
 *
 * @param figures What the plot functions gave, row by row.
 * @returns An SVG element whose width and height are in mm.
 * @example
 * const figure = panels([plotHistogram([1, 2, 2, 5]), plotScatter([1, 2], [3, 4])], { width: "120mm" });
 * figure.getAttribute("width"); // => "120mm"
 */
export function panels(figures: readonly Figure[], options: PanelsOptions = {}): Figure {
  checkOptions("panels", options, [
    "columns",
    "spans",
    "width",
    "height",
    "letters",
    "title",
    "fontSize",
    "fontFamily",
    "xRange",
    "yRange",
  ]);
  const given = checkList("figures", figures);
  const recipes = given.map(recipeOf);
  const count = recipes.length;
  if (count === 0) throw new ShapeError("figures has none to draw.");
  const columns = checkInteger("columns", options.columns ?? (count === 4 ? 2 : Math.min(count, 3)), 1);
  const spans = checkList("spans", options.spans ?? recipes.map(() => 1));
  if (spans.length !== count) throw new ShapeError(`There are ${spans.length} spans for ${count} figures.`);
  const places = placesOf(spans, columns);
  const width = toPixels("width", options.width ?? "180mm");
  const height = options.height === undefined ? undefined : toPixels("height", options.height);
  const letters = checkChoice("letters", options.letters ?? (count > 1 ? "upper" : "none"), ["upper", "lower", "none"]);
  const size = (checkFontSize(options.fontSize ?? DEFAULT_POINTS) * PIXELS_PER_INCH) / PER_INCH.pt;
  const font = fontOf(size, options.fontFamily);
  const [xRange, yRange] = [toLimits("xRange", options.xRange), toLimits("yRange", options.yRange)];
  const title = options.title === undefined ? undefined : checkText("title", options.title);
  const heading = paragraph(title, width, { width, font, print: true }, "title", Infinity);

  const gap = GAP * size;
  const step = (width + gap) / columns;
  const tooSmall = (which: string): ArgumentError =>
    new ArgumentError(
      `${which} no room for data beside the text. Give a greater width or height, fewer columns, or a smaller fontSize.`,
    );
  if (step - gap < LEAST_FRAME * size) throw tooSmall("The figures have");
  const cells = recipes.map(({ room: own, title, sheetFor }, i) => {
    const room: Room = {
      width: spans[i]! * step - gap,
      font,
      print: true,
      xRange: own.xRange ?? xRange,
      yRange: own.yRange ?? yRange,
    };
    const name = letters === "upper" ? letterAt(i).toUpperCase() : letterAt(i);
    const label = letters === "none" ? undefined : fitLabel(name, Infinity, font, { size: font.titleSize, bold: true });
    const letter = { width: label ? label.length + AFTER_LETTER * size : 0, height: label?.thickness ?? 0 };
    return { ...places[i]!, room, title, sheetFor, name, label, letter };
  });
  let top = heading.height && heading.height + gap;
  const settled = settle(cells, step - gap, height && height - top - places.at(-1)!.row * gap);

  let bottom = top - gap;
  const parts = cells.map(({ name, label, start }, i) => {
    const { plan, insets, body, rowHeight } = settled[i]!;
    const frame = plan.frameIn(body);
    if (Math.min(frame.width, frame.height) < LEAST_FRAME * size) throw tooSmall(`figures[${i}] has`);
    if (start === 0) top = bottom + gap;
    bottom = top + insets.top + rowHeight + insets.bottom;
    const drawn = plan.draw({ ...insets, right: insets.left + body.width, bottom: insets.top + body.height });
    const letter = label ? [writeLabel(label, LETTER_INDENT, 0)] : [];
    return group({ ...moved(start * step, top), "aria-label": `panel ${name}` }, [...letter, ...drawn]);
  });
  const name = title || given.map((figure) => figure.getAttribute("aria-label")).join("; ");
  return rootOf([...heading.parts, ...parts], { width, height: bottom }, font, name, {
    width: inMillimetres(width),
    height: inMillimetres(bottom),
  });
}
