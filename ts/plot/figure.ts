// A figure is an SVG element that remembers how it was made, so that `panels` can draw it again at another size.
import { DISPLAY } from "../base/format.js";
import { type Figure, toSvg } from "./markup.js";
import type { FigureOptions, Room } from "./options.js";
import type { Size } from "./panel.js";
import { planOf, type Sheet } from "./sheet.js";
import { type Attributes, element } from "./svg.js";
import type { Font } from "./text.js";

/** @internal */
export interface Recipe {
  /** The room that the figure's own options gave it. */
  room: Room;
  title?: string;
  sheetFor(room: Room): Sheet;
}

/** @internal */
export const RECIPES = new WeakMap<Figure, Recipe>();

const TEXT_COLOR = "#1a1a1a";

/** The SVG element around a figure's parts. `name` is what a screen reader says. */
export function rootOf(parts: readonly Element[], size: Size, font: Font, name: string, more: Attributes = {}): Figure {
  const [width, height] = [size.width, Math.max(size.height, 1)].map((length) => Number(length.toFixed(3))) as [
    number,
    number,
  ];
  const root = element("svg", {
    xmlns: "http://www.w3.org/2000/svg",
    viewBox: `0 0 ${width} ${height}`,
    width,
    height,
    role: "img",
    "aria-label": name,
    "font-family": font.family,
    "font-size": font.keySize,
    fill: "currentColor",
    color: TEXT_COLOR,
    style: `max-width:100%;height:auto;color:${TEXT_COLOR};font-size-adjust:${font.adjust}`,
    ...more,
  });
  root.append(element("rect", { width, height, fill: "#ffffff" }), ...parts);
  const figure = root as Figure;
  return Object.assign(figure, { [DISPLAY]: () => ({ "image/svg+xml": toSvg(figure) }) });
}

/** @internal `sheetFor` is called for each size, so it reads no argument that can be read only once. */
export function compose(room: Room, { title }: FigureOptions, sheetFor: Recipe["sheetFor"]): Figure {
  const sheet = sheetFor(room);
  const { insets, body, draw } = planOf(sheet, title, room);
  const { left, top } = insets;
  const parts = draw({ left, top, right: left + body.width, bottom: top + body.height });
  const [first] = sheet.panels;
  const axes = [sheet.yLabel ?? first?.y.label, sheet.xLabel ?? first?.x.label].filter(Boolean).join(" by ");
  const size = { width: room.width, height: Math.ceil(top + body.height + insets.bottom) };
  const figure = rootOf(parts, size, room.font, title || axes || "Figure");
  RECIPES.set(figure, { room, title, sheetFor });
  return figure;
}
