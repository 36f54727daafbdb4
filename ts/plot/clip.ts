// Cuts a drawn panel's marks, and leaves its axes whole.
import type { Span } from "./reduce.js";
import { type Attributes, element, rectangle, type Sides } from "./svg.js";

/** In pixels: a dot at the end of an axis that has no limits is not cut. */
const DOT_REACH = 8;

export function clipTo(drawn: Element, shape: "rect" | "circle", place: Attributes): void {
  // Figures in one page share their ids, so an id says all that there is to its shape.
  const numbers = Object.values(place).map((value) => Number(value).toFixed(2).replace(".", "_"));
  const id = `tetrode-${shape}-${numbers.join("-")}`;
  const path = element("clipPath", { id });
  path.append(element(shape, place));
  for (const child of Array.from(drawn.children)) {
    if (child.localName === "clipPath" || /-axis|^frame$/.test(child.getAttribute("aria-label") ?? "")) continue;
    const wrapper = element("g", { "clip-path": `url(#${id})` });
    child.replaceWith(wrapper);
    wrapper.append(child);
  }
  drawn.prepend(path);
}

export function clipToLimits(drawn: Element, { left, right, top, bottom }: Sides, xRange?: Span, yRange?: Span): void {
  if (!xRange && !yRange) return;
  const [x, y] = [xRange ? 0 : DOT_REACH, yRange ? 0 : DOT_REACH];
  clipTo(drawn, "rect", rectangle({ left: left - x, right: right + x, top: top - y, bottom: bottom + y }));
}
