// From what a figure says of an axis to Plot's options for it: the limits, and the ticks that suit its length.
import type * as Plot from "@observablehq/plot";
import { positions } from "../array/rows.js";
import { invalid } from "../base/check.js";
import { DataError } from "../base/errors.js";
import type { Room } from "./options.js";
import type { Span } from "./reduce.js";
import { DEFAULT_FONT_SIZE } from "./text.js";

/** @internal Plot's own types need those of D3, so no declaration that users' compilers read may name them. */
export interface Axis extends Plot.ScaleOptions {
  /** What is at 0, 1, 2 and so on. */
  names?: readonly string[];
  /** No tick lies between two whole numbers. */
  whole?: boolean;
  /** The figure's `xRange` or `yRange` is not about this axis. */
  fixed?: boolean;
  /** How many times the axis is repeated along the panel. Default: once. */
  facets?: number;
}

/** Chosen: the pixels for each tick at the default font size, and the fewest ticks to ask for. */
const TICKS = {
  screen: { x: { spacing: 90, least: 3 }, y: { spacing: 55, least: 2 } },
  print: { x: { spacing: 70, least: 3 }, y: { spacing: 45, least: 3 } },
};

/** Chosen: over the font's size, the step between names. Words can be turned, and each of them matters. */
const NAME_SPACING = { words: 1.3, x: 2.6, y: 1.7 };

/** Chosen: in pixels. */
const TICK_SIZE = { screen: 6, print: 3 };

/** Over the font's size: from the frame to a label below it, which then clears the lowest one at the side. */
const LABEL_DEPTH = 0.88;

/** The steps between ticks are powers of ten, whose inverses must be finite. */
const LEAST_EXTENT = 1e-300;

export const isWord = (label: string): boolean => !/^[-−+]?[\d.,]+(e[-−+]?\d+|[%kMGmµ])?$/.test(label);

/** The domain of an axis that has a cell for each of `count` things. */
export const acrossCells = (count: number): Span => [-0.5, Math.max(count, 1) - 0.5];
export const downCells = (count: number): Span => [Math.max(count, 1) - 0.5, -0.5];

/** @internal */
export const limitsOf = (axis: Axis, key: "x" | "y", room: Room): Span | undefined =>
  axis.fixed ? undefined : room[`${key}Range`];

/** The least of 1, 2, 5, 10, 20 and so on that is at least `step`. */
function roundStep(step: number): number {
  const power = 10 ** Math.floor(Math.log10(step));
  return power * [1, 2, 5, 10].find((factor) => factor * power >= step)!;
}

/** @internal `length` is that of the panel with its margins, so the ticks stay the same while those are settled. */
export function scaleOptions(axis: Axis, key: "x" | "y", length: number, room: Room): Plot.ScaleOptions {
  const { names, whole, fixed: _, facets = 1, ...own } = axis;
  const medium = room.print ? "print" : "screen";
  const { spacing, least } = TICKS[medium][key];
  const wanted = Math.max(least, Math.floor((length * DEFAULT_FONT_SIZE) / (facets * spacing * room.font.size)));
  const tickSize = TICK_SIZE[medium];
  const scale: Plot.ScaleOptions = {
    ...(own.interval === undefined && own.tickSpacing === undefined && { ticks: wanted }),
    ...(key === "x" && !own.tickRotate && { tickPadding: Math.max(1, LABEL_DEPTH * room.font.size - tickSize) }),
    ...(room.print && { line: true, ...(key === "y" && { tickPadding: 2 }) }),
    tickSize,
    ...own,
    label: null,
  };

  const [first, last] = own.domain ?? [];
  const limits = limitsOf(axis, key, room);
  if (limits) {
    if (own.type === "log" && limits[0] <= 0) throw invalid(`${key}Range`, "above 0 on a logarithmic axis", limits[0]);
    Object.assign(scale, { domain: first > last ? limits.toReversed() : limits, nice: false, zero: false, inset: 0 });
  }
  const [low, high] = limits ?? [Math.min(first, last), Math.max(first, last)];
  const extent = high - low;
  if (extent === Infinity || (extent > 0 && extent < LEAST_EXTENT))
    throw new DataError(
      `The ${key} axis runs from ${low} to ${high}, which has no ticks in float64. Scale the values, or give ${key}Range.`,
    );
  const shows = (tick: number): boolean => tick >= low && tick <= high;
  if (names) {
    const shown = positions(names.length).filter(shows);
    const each = room.font.size * NAME_SPACING[names.some(isWord) ? "words" : key];
    const step = Math.max(1, Math.ceil(((high - low) * each) / length));
    const every = room.print && !names.some(isWord) ? roundStep(step) : step;
    return { ...scale, ticks: shown.filter((i) => i % every === 0), tickFormat: (i: number) => names[i]! };
  }
  if (whole) {
    const count = Math.floor(high) - Math.ceil(low) + 1;
    const ticks = count <= wanted ? positions(count).map((i) => Math.ceil(low) + i) : wanted;
    return { ...scale, ticks, tickFormat: "d" };
  }
  if (!limits || !Array.isArray(scale.ticks)) return scale;
  const ticks = scale.ticks.filter(shows);
  return { ...scale, ticks: ticks.length > 1 ? ticks : wanted };
}
