// The library draws for white paper. This repaints a figure for the dark theme; what is saved stays as it was drawn.

/** As `--paper` in style.css. */
const DARK_PAPER = [0x14, 0x17, 0x1c];
const WHITE = 255;
const PAINTS = ["fill", "stroke", "color"];
const GREY = /^#([\da-f]{2})\1\1$/i;
/** The palette's blue is too dim on the dark paper, so it changes places with the sky blue. */
const SWAPPED: Record<string, string> = { "#0072b2": "#56b4e9", "#56b4e9": "#0072b2" };
/** Reverses lightness and keeps the hue, for a bitmap of ticks or dots. */
const REVERSED = "filter:invert(1) hue-rotate(180deg)";

/** White becomes the paper, and black white. */
function forDark(paint: string): string {
  const level = paint === "white" ? WHITE : Number.parseInt(GREY.exec(paint)?.[1] ?? "", 16);
  if (Number.isNaN(level)) return SWAPPED[paint] ?? paint;
  return `rgb(${DARK_PAPER.map((dark) => Math.round(WHITE - (level / WHITE) * (WHITE - dark)))})`;
}

function repaint(element: Element): void {
  for (const name of PAINTS)
    if (element.hasAttribute(name)) element.setAttribute(name, forDark(element.getAttribute(name)!));
  if (element.localName === "image") element.setAttribute("style", REVERSED);
  // A colour scale must read the same in both themes, and what lies on its cells was coloured to show there.
  let isOnCells = false;
  for (const child of Array.from(element.children)) {
    const label = child.getAttribute("aria-label") ?? "";
    isOnCells ||= label === "cells";
    if (label !== "colour bar" && !isOnCells) repaint(child);
  }
}

export function darkFigure(svg: string): string {
  const root = new DOMParser().parseFromString(svg, "image/svg+xml").documentElement;
  // Its style repeats the colour of the text, and would overrule the new one.
  root.style.removeProperty("color");
  repaint(root);
  return new XMLSerializer().serializeToString(root);
}
