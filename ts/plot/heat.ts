import * as Plot from "@observablehq/plot";
import { positions } from "../array/rows.js";
import { paths } from "./figure.js";
import type { Span } from "./reduce.js";

const LEVELS = 32;

function shades(scheme: Plot.ColorScheme, levels = LEVELS): string[] {
  const { apply } = Plot.scale({ color: { type: "linear", scheme, domain: [0, levels - 1] } });
  return positions(levels).map((level) => String(apply(level)));
}

/** Both run evenly from dark to light or the reverse, so they read without colour too. */
export const VIRIDIS = shades("viridis");
export const BLUES = shades("blues");

/** For signed values. Its levels are odd in number, so that 0 is in the middle of the pale one. */
export const BLUE_TO_RED = shades("burd", LEVELS + 1);

/** The borders of cells around their centres. */
export function bordersOf(centers: readonly number[]): number[] {
  if (centers.length < 2) return centers.flatMap((center) => [center - 0.5, center + 0.5]);
  const inner = centers.slice(1).map((center, i) => (center + centers[i]!) / 2);
  return [2 * centers[0]! - inner[0]!, ...inner, 2 * centers.at(-1)! - inner.at(-1)!];
}

/** Cells as one path for each colour. `columns` have their own spans, and NaN stays blank. */
export function heatMap(
  columns: readonly Span[],
  rows: readonly number[],
  value: (column: number, row: number) => number,
  [low, high]: Span,
  colors: readonly string[],
): Plot.Markish {
  return paths((x, y) => {
    const shapes = colors.map(() => "");
    const levelAt = (column: number, row: number): number =>
      Math.max(0, Math.min(colors.length - 1, Math.floor((colors.length * (value(column, row) - low)) / (high - low))));
    for (const [column, [left, right]] of columns.entries()) {
      for (let row = 0, end = 1; row + 1 < rows.length; row = end++) {
        const level = levelAt(column, row);
        while (end + 1 < rows.length && levelAt(column, end) === level) end++;
        const [x0, x1, y0, y1] = [x(left), x(right), y(rows[row]!), y(rows[end]!)].map((pixel) => pixel.toFixed(1));
        if (!Number.isNaN(level)) shapes[level] += `M${x0} ${y0}H${x1}V${y1}H${x0}z`;
      }
    }
    return shapes.flatMap((d, level) => (d ? [{ d, fill: colors[level]!, "shape-rendering": "crispEdges" }] : []));
  });
}
