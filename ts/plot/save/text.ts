// Sets a figure's text, once for PDF and PNG, so that they agree. Each <text> becomes a group of paths, which inherit
// its colour, clip and transform as its letters would.
import type { Font } from "fontkit";
import type { Fonts } from "./fonts.js";
import { INITIAL_STYLE, propertyOf, styleOf, type TextStyle, textLength, unsupported } from "./style.js";

/** Text in one font, from a point on its baseline. Lengths are in the units of its element. */
export interface Run {
  text: string;
  font: Font;
  size: number;
  spacing: number;
  x: number;
  y: number;
}

/** Gives the attributes of the path that stands for a run. */
export type Painter = (run: Run) => Record<string, string>;

const TEXT_NODE = 3;
const MOVES = ["x", "y", "dx", "dy"] as const;
const NOT_DRAWN = ["title", "desc", "metadata"];

/** The share of a line's width that lies before its point. */
const ANCHORS: Record<string, number> = { middle: 0.5, end: 1 };

/** Browsers put the hanging baseline at this share of the ascent. */
const HANGING = 0.8;

/** How far the alphabetic baseline lies below the named one, in the font's units. */
function dropOf(baseline: string, { ascent, descent, xHeight }: Font): number {
  if (baseline === "middle") return xHeight / 2;
  if (baseline === "central") return (ascent + descent) / 2;
  if (baseline === "hanging") return HANGING * ascent;
  if (baseline === "mathematical") return ascent / 2;
  if (/before-edge|top/.test(baseline)) return ascent;
  return /after-edge|bottom|ideographic/.test(baseline) ? descent : 0;
}

/** The shapes of a run's glyphs, as the data of a path. */
export function outlineOf({ text, font, size, spacing, x, y }: Run): string {
  const [{ glyphs, positions }, scale] = [font.layout(text), size / font.unitsPerEm];
  let left = x;
  const shapes = glyphs.map((glyph, i) => {
    const { xOffset, yOffset, xAdvance } = positions[i]!;
    const placed = glyph.path.transform(scale, 0, 0, -scale, left + scale * xOffset, y - scale * yOffset);
    left += scale * xAdvance + spacing;
    return placed.toSVG();
  });
  return shapes.join("");
}

interface Span {
  text: string;
  style: TextStyle;
  /** Where its paths go. */
  group: Element;
  move: Partial<Record<(typeof MOVES)[number], number>>;
}

const create = (beside: Element, name: string): Element =>
  beside.ownerDocument.createElementNS(beside.namespaceURI, name);

/** A group like a <text>, with one inside it for each <tspan>, and the pieces of its text in order. */
function spansOf(text: Element, textStyle: TextStyle): { group: Element; spans: Span[] } {
  const spans: Span[] = [];
  let move: Span["move"] = {};
  const visit = (element: Element, style: TextStyle): Element => {
    if (element.localName === "textPath") throw unsupported("text along a path");
    for (const name of ["rotate", "textLength", "writing-mode"])
      if (propertyOf(element, name)) throw unsupported(`text with ${name}`);
    const group = create(element, "g");
    for (const { name, value } of Array.from(element.attributes)) group.setAttribute(name, value);
    for (const name of MOVES) {
      const length = element.getAttribute(name);
      if (length) move[name] = textLength(name, length, style.size);
    }
    for (const child of Array.from(element.childNodes) as Element[]) {
      if (child.nodeType === TEXT_NODE) {
        const given = child.textContent!.replace(/[\t\n]/g, " ");
        const followsSpace = spans.at(-1)?.text.endsWith(" ") ?? true;
        const own = style.keepsSpaces ? given : given.replace(/ +/g, " ").replace(/^ /, followsSpace ? "" : " ");
        if (own === "") continue;
        spans.push({ text: own, style, group, move });
        move = {};
      } else if (!NOT_DRAWN.includes(child.localName)) group.append(visit(child, styleOf(child, style)));
    }
    return group;
  };
  const [group, last] = [visit(text, textStyle), spans.at(-1)];
  if (last && !last.style.keepsSpaces) last.text = last.text.replace(/ $/, "");
  return { group, spans };
}

async function setOne(text: Element, textStyle: TextStyle, fonts: Fonts, paint: Painter): Promise<void> {
  const { group, spans } = spansOf(text, textStyle);
  // Each absolute position starts a line, which is anchored as a whole.
  const lines: { anchor: number; start?: number; end?: number; runs: [Run, Element][] }[] = [];
  let [x, y] = [0, 0];
  for (const { text: own, style, group: parent, move } of spans) {
    if (lines.length === 0 || (move.x ?? move.y) !== undefined)
      lines.push({ anchor: ANCHORS[style.anchor] ?? 0, runs: [] });
    [x, y] = [(move.x ?? x) + (move.dx ?? 0), (move.y ?? y) + (move.dy ?? 0)];
    const [line, { size, spacing }] = [lines.at(-1)!, style];
    line.start ??= x;
    for (const stretch of await fonts.split(own, style)) {
      const [scale, { advanceWidth, glyphs }] = [size / stretch.font.unitsPerEm, stretch.font.layout(stretch.text)];
      const baseline = y - style.rise + scale * dropOf(style.baseline, stretch.font);
      line.runs.push([{ ...stretch, size, spacing, x, y: baseline }, parent]);
      x += scale * advanceWidth + spacing * glyphs.length;
    }
    line.end = x;
  }
  for (const { anchor, start = 0, end = 0, runs } of lines) {
    for (const [run, parent] of runs.filter(([{ size }]) => size > 0)) {
      const path = create(parent, "path");
      for (const [name, value] of Object.entries(paint({ ...run, x: run.x - anchor * (end - start) })))
        path.setAttribute(name, value);
      parent.append(path);
    }
  }
  text.replaceWith(group);
}

/** Replaces all the text in an element. */
export async function setText(
  element: Element,
  fonts: Fonts,
  paint: Painter,
  inherited = INITIAL_STYLE,
): Promise<void> {
  const style = styleOf(element, inherited);
  if (element.localName === "text") return setOne(element, style, fonts, paint);
  for (const child of Array.from(element.children))
    if (child.localName === "text" || child.firstElementChild) await setText(child, fonts, paint, style);
}
