// Several figures as one, of a width on paper.
import type { Range } from "../analysis/inputs.js";
import { checkChoice, checkInteger, checkList, checkOptions, checkText, invalid } from "../base/check.js";
import { ArgumentError, ShapeError } from "../base/errors.js";
import { RECIPES, type Recipe, rootOf } from "./figure.js";
import { paragraph } from "./key.js";
import { fitLabel, writeLabel } from "./labels.js";
import type { Figure } from "./markup.js";
import { checkFontSize, checkPixels, PIXELS_PER_INCH, type Room, toLimits } from "./options.js";
import type { Size } from "./panel.js";
import { type Plan, planOf, rowHeights, type Sheet } from "./sheet.js";
import { bySide, group, moved, type Sides } from "./svg.js";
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

/** Chosen: a body's height over its column's width, and its bounds over the font's size. */
const BODY = { shape: 0.56, least: 8, most: 17 };

/** Chosen: over the font's size, the least height of each of a figure's panels, and about what its margins add. */
const [LEAST_ROW, USUAL_MARGINS] = [7, 3.5];

/** Chosen: over the font's size. A smaller frame shows nothing. */
const LEAST_FRAME = 1;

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

interface Place {
  row: number;
  /** The first column, and the one after the last. */
  start: number;
  end: number;
}

function placesOf(spans: readonly number[], columns: number): Place[] {
  let [row, end] = [0, 0];
  return spans.map((span) => {
    if (end + checkInteger("Each of spans", span, 1, columns) > columns) [row, end] = [row + 1, 0];
    end += span;
    return { row, start: end - span, end };
  });
}

function bodyHeight(sheet: Sheet, columnWidth: number, size: number): number {
  const rows = rowHeights(sheet);
  const usual = Math.max(BODY.least * size, Math.min(BODY.most * size, BODY.shape * columnWidth));
  const isGrid = sheet.panels[0]?.name !== undefined;
  const own = isGrid ? rows.reduce((sum, row) => sum + row, -USUAL_MARGINS * size) : LEAST_ROW * size * rows.length;
  return Math.max(usual, own, sheet.leastHeight ?? 0);
}

/** Gives figures that share an edge of the grid the greatest of their insets there, so that their axes line up. */
function aligned(plans: readonly Plan[], places: readonly Place[]): Sides[] {
  const shares = { left: "start", right: "end", top: "row", bottom: "row" } as const;
  return places.map((place) =>
    bySide((side) =>
      Math.max(
        ...plans.filter((_, i) => places[i]![shares[side]] === place[shares[side]]).map(({ insets }) => insets[side]),
      ),
    ),
  );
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
    return { room, title, name, label, letter, sheet: sheetFor(room) };
  });
  const rows = Array.from({ length: places.at(-1)!.row + 1 }, (_, row) => {
    const members = cells.flatMap((_, i) => (places[i]!.row === row ? [i] : []));
    return {
      first: members[0]!,
      wanted: Math.max(...members.map((i) => bodyHeight(cells[i]!.sheet, step - gap, size))),
    };
  });

  const layOut = (areaOf: (i: number) => { width?: number; height: number }) => {
    const plans = cells.map(({ sheet, title, room, letter }, i) =>
      planOf(sheet, title, room, { letter, area: areaOf(i) }),
    );
    const insets = aligned(plans, places);
    const text = rows.reduce(
      (sum, { first }) => sum + insets[first]!.top + insets[first]!.bottom + gap,
      heading.height ? heading.height : -gap,
    );
    const wanted = rows.reduce((sum, row) => sum + row.wanted, 0);
    const stretch = height === undefined ? 1 : (height - text) / wanted;
    const bodies = cells.map(
      ({ room }, i): Size => ({
        width: room.width - insets[i]!.left - insets[i]!.right,
        height: stretch * rows[places[i]!.row]!.wanted,
      }),
    );
    return { plans, insets, bodies, height: text + stretch * wanted };
  };
  // Ticks and the breaks in labels depend on the frames' sizes, and those on the text: a first round finds about what they are.
  const first = layOut((i) => ({ height: rows[places[i]!.row]!.wanted + USUAL_MARGINS * size }));
  const { plans, insets, bodies, ...whole } = layOut((i) => {
    const [{ left, right, top, bottom }, body] = [first.plans[i]!.margins, first.bodies[i]!];
    return { width: Math.max(1, body.width) + left + right, height: Math.max(1, body.height) + top + bottom };
  });

  let top = heading.height && heading.height + gap;
  const parts = cells.map(({ name, label }, i) => {
    const frame = plans[i]!.frameIn(bodies[i]!);
    if (Math.min(frame.width, frame.height) < LEAST_FRAME * size) throw tooSmall(`figures[${i}] has`);
    if (i > 0 && places[i]!.start === 0)
      top += insets[i - 1]!.top + bodies[i - 1]!.height + insets[i - 1]!.bottom + gap;
    const [own, body] = [insets[i]!, bodies[i]!];
    const drawn = plans[i]!.draw({ ...own, right: own.left + body.width, bottom: own.top + body.height });
    const letter = label ? [writeLabel(label, 0, 0)] : [];
    return group({ ...moved(places[i]!.start * step, top), "aria-label": `panel ${name}` }, [...letter, ...drawn]);
  });
  const name = title || given.map((figure) => figure.getAttribute("aria-label")).join("; ");
  return rootOf([...heading.parts, ...parts], { width, height: whole.height }, font, name, {
    width: inMillimetres(width),
    height: inMillimetres(whole.height),
  });
}
