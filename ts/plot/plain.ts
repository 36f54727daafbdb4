// Makes what Plot drew for a page fit for a file of its own.
import { channelsOf, INK } from "./colors.js";
import { type DotStyle, drawDots, MOST_DOTS } from "./dots.js";
import type { Room } from "./options.js";
import type { Sides } from "./svg.js";

/** Chosen: a bitmap's palette then still has a few opacities for each. */
const MOST_STYLES = 64;

/** Very many circles of one size and a few colours become a bitmap. Any others stay as they are. */
function flatten(layer: Element, frame: Sides, room: Room): void {
  const circles = Array.from(layer.children);
  const first = circles[0]!;
  const same = (name: string): boolean =>
    circles.every((circle) => circle.getAttribute(name) === first.getAttribute(name));
  if (
    !circles.every(({ localName }) => localName === "circle") ||
    !["r", "fill-opacity", "stroke-opacity", "opacity"].every(same)
  )
    return;
  const read = (circle: Element, name: string): string | null => circle.getAttribute(name) ?? layer.getAttribute(name);
  const hollow = read(first, "fill") === "none";
  if (!hollow && (read(first, "stroke") ?? "none") !== "none") return;
  const paint = hollow ? "stroke" : "fill";
  const number = (circle: Element, name: string): number => Number(read(circle, name) ?? 1);
  const shown = circles.filter((circle) => {
    const [x, y] = [number(circle, "cx"), number(circle, "cy")];
    return x > frame.left - 0.5 && x < frame.right + 0.5 && y > frame.top - 0.5 && y < frame.bottom + 0.5;
  });
  const colors = shown.map((circle) => (read(circle, paint) ?? INK).replace("currentColor", INK));
  const distinct = [...new Set(colors)];
  if (distinct.length > MOST_STYLES || !distinct.every(channelsOf)) return;
  const dots = {
    x: shown.map((circle) => number(circle, "cx")),
    y: shown.map((circle) => number(circle, "cy")),
    kinds: colors.map((color) => distinct.indexOf(color)),
    styles: distinct.map((color): DotStyle => ({ color, hollow })),
    radius: number(first, "r") + (hollow ? number(first, "stroke-width") / 2 : 0),
    opacity: number(first, `${paint}-opacity`) * number(first, "opacity"),
  };
  layer.removeAttribute("opacity");
  layer.replaceChildren(...drawDots(dots, frame, room));
}

export function forFile(drawn: Element, frame: Sides, room: Room): void {
  for (const layer of Array.from(drawn.querySelectorAll('[aria-label="dot"]')))
    if (layer.children.length > MOST_DOTS) flatten(layer, frame, room);
  for (const node of Array.from(drawn.querySelectorAll("*"))) {
    for (const { name, value } of Array.from(node.attributes)) {
      // The style sheet that defines this is gone, and a file would have to declare the prefix.
      if (value === "var(--plot-background)") node.setAttribute(name, "#ffffff");
      if (name !== "xlink:href" && name !== "href") continue;
      node.removeAttribute(name);
      node.setAttribute("href", value);
    }
  }
}
