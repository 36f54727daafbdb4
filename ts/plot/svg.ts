// SVG elements, and marks that make their own.
import type * as Plot from "@observablehq/plot";
import { document } from "#document";

export type Attributes = Record<string, string | number>;

export interface Sides {
  left: number;
  right: number;
  top: number;
  bottom: number;
}
export type Side = keyof Sides;
export const SIDES = ["left", "right", "top", "bottom"] as const;

export const bySide = (value: (side: Side) => number): Sides => ({
  left: value("left"),
  right: value("right"),
  top: value("top"),
  bottom: value("bottom"),
});

/** Numbers are written to a thousandth. */
export function element(name: string, attributes: Attributes, text?: string): SVGElement {
  const made = document.createElementNS("http://www.w3.org/2000/svg", name);
  for (const [key, value] of Object.entries(attributes))
    made.setAttribute(key, String(typeof value === "number" ? Number(value.toFixed(3)) : value));
  if (text !== undefined) made.textContent = text;
  return made;
}

export function group(attributes: Attributes, children: Iterable<Element>): SVGElement {
  const made = element("g", attributes);
  for (const child of children) made.append(child);
  return made;
}

export const moved = (x: number, y: number): Attributes => ({
  transform: `translate(${Number(x.toFixed(3))},${Number(y.toFixed(3))})`,
});

export const rectangle = ({ left, right, top, bottom }: Sides): Attributes => ({
  x: left,
  y: top,
  width: right - left,
  height: bottom - top,
});

export type Scale = (value: number) => number;

/** @internal A mark that makes its own elements, given the panel's scales and the edges of its frame. */
export function shapes(draw: (x: Scale, y: Scale, frame: Sides) => Element[], name?: string): Plot.Markish {
  return (_index, { x, y }, _values, { width, height, marginLeft, marginRight, marginTop, marginBottom }) => {
    const frame = { left: marginLeft, right: width - marginRight, top: marginTop, bottom: height - marginBottom };
    return group(name ? { "aria-label": name } : {}, draw(x as Scale, y as Scale, frame));
  };
}

/** @internal A mark for more shapes than could each be an element: it draws a few paths. */
export const paths = (draw: (x: Scale, y: Scale) => Attributes[]): Plot.Markish =>
  shapes((x, y) => draw(x, y).map((attributes) => element("path", attributes)));
