import * as Plot from "@observablehq/plot";
import { positions } from "../array/rows.js";
import type { Span } from "./reduce.js";

/** Okabe and Ito's palette, which stays distinct in the common kinds of colour blindness. Its yellow is too pale for lines. */
export const PALETTE = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"];
export const COLOR_COUNT = PALETTE.length;
export const colorAt = (index: number): string => PALETTE[index % PALETTE.length]!;
export const INK = "#333333";
export const GREY = "#808080";
export const FAINT_INK = "#555555";

/** Evenly spaced colours of a scheme, or of a `part` of it, where the whole runs from 0 to 1. */
export function shades(scheme: "viridis" | "blues" | "burd", levels: number, [from, to]: Span = [0, 1]): string[] {
  const { apply } = Plot.scale({ color: { type: "linear", scheme, domain: [0, 1] } });
  return positions(levels).map((level) => String(apply(from + ((to - from) * level) / (levels - 1))));
}

const LEVELS = 32;

/** Both run evenly from dark to light or the reverse, so they read without colour too. */
export const VIRIDIS = shades("viridis", LEVELS);
export const BLUES = shades("blues", LEVELS);

/** For signed values. Its levels are odd in number, so that 0 is in the middle of the pale one. */
export const BLUE_TO_RED = shades("burd", LEVELS + 1);

export const OPAQUE = 255;

/** Red, green, blue and opacity from 0 to 255, or nothing if the text is no colour of CSS. */
export function channelsOf(color: string): number[] | undefined {
  if (/^#[\da-f]{6}$/i.test(color))
    return [...[1, 3, 5].map((at) => Number.parseInt(color.slice(at, at + 2), 16)), OPAQUE];
  const inRgb = /^rgba?\([\d., ]+\)$/;
  // A blend of a colour with itself comes back as "rgb(r, g, b)".
  const text = inRgb.test(color)
    ? color
    : String(Plot.scale({ x: { domain: [0, 1], range: [color, color], interpolate: "rgb" } }).apply(0));
  if (!inRgb.test(text)) return undefined;
  const [red = 0, green = 0, blue = 0, opacity = 1] = text.match(/[\d.]+/g)!.map(Number);
  return [red, green, blue, Math.round(OPAQUE * opacity)];
}
