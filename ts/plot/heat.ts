// The cells of a heat map.
import type * as Plot from "@observablehq/plot";
import { Bitmap, covered } from "./bitmap.js";
import { channelsOf } from "./colors.js";
import type { Room } from "./options.js";
import type { Span } from "./reduce.js";
import { element, type Scale, type Sides, shapes } from "./svg.js";

/** The borders of cells around their centres. */
export function bordersOf(centers: readonly number[]): number[] {
  if (centers.length < 2) return centers.flatMap((center) => [center - 0.5, center + 0.5]);
  const inner = centers.slice(1).map((center, i) => (center + centers[i]!) / 2);
  return [2 * centers[0]! - inner[0]!, ...inner, 2 * centers.at(-1)! - inner.at(-1)!];
}

/** The two sides of each cell. */
export const sidesOf = (borders: readonly number[]): Span[] => borders.slice(1).map((end, i) => [borders[i]!, end]);

/** The sides of cells at 0, 1, 2 and so on. */
export const cellsAt = (count: number): Span[] => Array.from({ length: count }, (_, i) => [i - 0.5, i + 0.5]);

/** A row or a column that shows: its position among all, and its two sides in pixels. */
type Strip = readonly [position: number, from: number, to: number];

function stripsWithin(spans: readonly Span[], scale: Scale, low: number, high: number): Strip[] {
  const strips: Strip[] = [];
  const within = (value: number): number => Math.max(low, Math.min(high, scale(value)));
  for (const [position, [from, to]] of spans.entries())
    if (Math.abs(within(to) - within(from)) > 0) strips.push([position, within(from), within(to)]);
  return strips;
}

interface Cells {
  columns: readonly Strip[];
  rows: readonly Strip[];
  /** The position of a cell's colour, or NaN. */
  levelAt(column: number, row: number): number;
  colors: readonly string[];
}

/** One path for each colour, or nothing if that takes more than `most` rectangles. */
function asPaths({ columns, rows, levelAt, colors }: Cells, most: number): Element[] | undefined {
  const outlines = colors.map(() => "");
  let count = 0;
  for (const [column, left, right] of columns) {
    for (let first = 0, end = 1; first < rows.length; first = end++) {
      const level = levelAt(column, rows[first]![0]);
      if (Number.isNaN(level)) continue;
      if (++count > most) return undefined;
      while (end < rows.length && levelAt(column, rows[end]![0]) === level) end++;
      const [x0, x1, y0, y1] = [left, right, rows[first]![1], rows[end - 1]![2]].map((pixel) => pixel.toFixed(1));
      outlines[level] += `M${x0} ${y0}H${x1}V${y1}H${x0}z`;
    }
  }
  return outlines.flatMap((d, level) =>
    d ? [element("path", { d, fill: colors[level]!, "shape-rendering": "crispEdges" })] : [],
  );
}

/** Of the cells that share a dot, the one furthest from the level `quiet` shows. */
function asBitmap({ columns, rows, levelAt, colors }: Cells, frame: Sides, room: Room, quiet: number): Element {
  const bitmap = new Bitmap(frame, room);
  const { dots, columns: step } = bitmap;
  const widths = columns.map(([, from, to]) => covered(bitmap.column(from), bitmap.column(to), step));
  for (const [row, from, to] of rows) {
    const [top, bottom] = covered(bitmap.row(from), bitmap.row(to), bitmap.rows);
    for (let i = 0; i < columns.length; i++) {
      const [left, right] = widths[i]!;
      const level = levelAt(columns[i]![0], row);
      if (Number.isNaN(level)) continue;
      for (let at = top * step + left; at < top * step + right; at++)
        if (dots[at] === 0 || Math.abs(level - quiet) > Math.abs(dots[at]! - 1 - quiet)) dots[at] = level + 1;
    }
    for (let line = top + 1; line < bottom; line++) dots.copyWithin(line * step, top * step, (top + 1) * step);
  }
  return bitmap.toImage(colors.map((color) => channelsOf(color)!));
}

/** Chosen: a rectangle takes 30 bytes, so with more than one to this many pixels, paths outweigh a bitmap. */
const PIXELS_PER_RECTANGLE = 10;

/** Chosen: so many rectangles are light in a panel of any size. */
const FEW_RECTANGLES = 1000;

export interface HeatMap {
  /** The sides of each. Columns may have gaps between them, and rows may not. */
  columns: readonly Span[];
  rows: readonly Span[];
  value(column: number, row: number): number;
  /** The values at the two ends of `colors`. */
  range: Span;
  colors: readonly string[];
  /** Where cells share a dot of a bitmap, the value furthest from this shows. Default: the low end. */
  quiet?: number;
  /** Default: NaN stays blank. */
  nanColor?: string;
}

/** @internal Cells as paths, or as a bitmap if they are too fine for that. */
export function heatMap(room: Room, map: HeatMap): Plot.Markish {
  const { value, range, colors, quiet = range[0], nanColor } = map;
  const [low, high] = range;
  const levelOf = (own: number): number =>
    Math.max(0, Math.min(colors.length - 1, Math.floor((colors.length * (own - low)) / (high - low))));
  return shapes((x, y, frame) => {
    const columns = stripsWithin(map.columns, x, frame.left, frame.right);
    const rows = stripsWithin(map.rows, y, frame.top, frame.bottom);
    const area = (frame.right - frame.left) * (frame.bottom - frame.top);
    const layer = (cells: Cells): Element[] =>
      asPaths(cells, Math.max(FEW_RECTANGLES, area / PIXELS_PER_RECTANGLE)) ?? [
        asBitmap(cells, frame, room, levelOf(quiet)),
      ];
    const missing = (column: number, row: number): number => (Number.isNaN(value(column, row)) ? 0 : Number.NaN);
    return [
      ...(nanColor ? layer({ columns, rows, levelAt: missing, colors: [nanColor] }) : []),
      ...layer({ columns, rows, levelAt: (column, row) => levelOf(value(column, row)), colors }),
    ];
  }, "cells");
}
