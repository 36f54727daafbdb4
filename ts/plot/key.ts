// What stands above a figure's panels: its title, its note, and the key to its colours.
import { FAINT_INK } from "./colors.js";
import { fitLabel, type Label, writeLabel } from "./labels.js";
import type { Room } from "./options.js";
import type { Ramp } from "./ramp.js";
import { element, group, moved } from "./svg.js";

/** Draws the sign of an entry around the origin, within half of `size` above and below it. */
export type Glyph = (size: number) => Element;

export type KeyEntry = readonly [label: string, sign: string | Glyph];

/** Elements from the origin on, and the room that they take. */
export interface Piece {
  parts: Element[];
  width: number;
  height: number;
}

/** Over the font's size: the length of a sign, and the spaces after it and after an entry. */
const [SIGN, AFTER_SIGN, AFTER_ENTRY] = [1.17, 0.33, 1];

/** Over the font's size: the height of a line on a screen, and in print. */
const LEADING = { screen: 1.5, print: 1.25 };

/** Over the font's size: the length of a ramp that lies in the key. */
const RAMP_LENGTH = 8;

/** A bar of one colour, as high as `height` times the font's size. */
export const swatch =
  (fill: string, height = 0.42, opacity = 1): Glyph =>
  (size) =>
    element("rect", {
      x: (-SIGN * size) / 2,
      y: (-height * size) / 2,
      width: SIGN * size,
      height: height * size,
      fill,
      ...(opacity < 1 && { "fill-opacity": opacity }),
    });

export const dashes =
  (stroke: string): Glyph =>
  (size) =>
    element("path", {
      d: `M${(-SIGN * size) / 2} 0h${SIGN * size}`,
      stroke,
      "stroke-width": size / 5,
      "stroke-dasharray": `${0.45 * size} ${0.27 * size}`,
    });

const leadingOf = ({ print }: Room): number => LEADING[print ? "print" : "screen"];

/** A title or a note. It takes more lines where it may, and is then cut. */
export function paragraph(
  text: string | undefined,
  width: number,
  room: Room,
  kind: "title" | "note",
  mostLines: number,
): Piece {
  if (!text) return { parts: [], width: 0, height: 0 };
  const { titleSize, keySize } = room.font;
  const [bold, size] = kind === "title" ? [true, room.print ? keySize : titleSize] : [false, keySize];
  const label = fitLabel(text, width, room.font, { size, bold, mostLines, shrinks: false });
  const above = (leadingOf(room) - LEADING.print) * size;
  const parts = [writeLabel(label, 0, above, bold ? {} : { fill: FAINT_INK })];
  return { parts, width: label.length, height: above + label.thickness };
}

/** Entries and ramps, in as many lines as `width` makes them take. */
export function keyOf(entries: readonly KeyEntry[], ramps: readonly Ramp[], width: number, room: Room): Piece {
  const size = room.font.keySize;
  const leading = leadingOf(room) * size;
  const fit = (text: string, length: number): Label =>
    fitLabel(text.replaceAll("\n", " "), length, room.font, { size, shrinks: false });
  const write = (label: Label, x: number): Element => writeLabel(label, x, -label.thickness / 2);
  const items = entries.map(([text, sign]) => {
    const start = (SIGN + AFTER_SIGN) * size;
    const label = fit(text, width - start);
    const glyph = group(moved((SIGN * size) / 2, 0), [(typeof sign === "string" ? swatch(sign) : sign)(size)]);
    return { parts: [glyph, write(label, start)], length: start + label.length };
  });
  for (const { label, colors, ticks } of ramps) {
    const name = fit(`${label}:`, width);
    const [low, high] = [ticks[0]!, ticks.at(-1)!].map(([, text]) => fit(text, 0.45 * width)) as [Label, Label];
    const start = low.length + AFTER_SIGN * size;
    const length = Math.max(1, Math.min(RAMP_LENGTH * size, width - start - high.length - AFTER_SIGN * size));
    // Each shade lies over the rest of the bar, so no seam shows between two.
    const shades = colors.map((fill, i) => {
      const x = (length * i) / colors.length;
      return element("rect", { x: start + x, y: -0.45 * size, width: length - x, height: 0.9 * size, fill });
    });
    const end = start + length + AFTER_SIGN * size;
    items.push(
      { parts: [write(name, 0)], length: name.length },
      { parts: [write(low, 0), ...shades, write(high, end)], length: end + high.length },
    );
  }

  const key: Piece = { parts: [], width: 0, height: 0 };
  let left = Infinity;
  for (const { parts, length } of items) {
    if (left + length > width) [left, key.height] = [0, key.height + leading];
    key.parts.push(group(moved(left, key.height - leading / 2), parts));
    key.width = Math.max(key.width, left + length);
    left += length + AFTER_ENTRY * size;
  }
  return key;
}
