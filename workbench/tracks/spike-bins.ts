// Counts spikes in a raster's columns, in a time that does not grow with the span.
import type { Span } from "../data/types.js";
import { seek } from "./track.js";

/** Columns of equal length, from `start`. */
export interface Bins {
  start: number;
  step: number;
  count: number;
  /** Adds a train's counts to a row. */
  add(times: Float64Array, row: Float32Array): void;
}

/** The cells that a recording is cut into. A view of less than a cell to a pixel has few enough spikes to go through. */
const CELLS = 2 ** 14;

const tallies = new WeakMap<Float64Array, Uint32Array>();

/** The spikes before each cell. */
function tallyOf(times: Float64Array, first: number, cell: number): Uint32Array {
  let before = tallies.get(times);
  if (before) return before;
  before = new Uint32Array(CELLS + 1).fill(times.length);
  for (let [i, at] = [0, 0]; i < CELLS; i++) before[i] = at = seek(times, first + i * cell, at);
  tallies.set(times, before);
  return before;
}

/** Columns of one to two pixels that cover a span. `whole` holds every spike. */
export function binsFor([from, to]: Span, pixels: number, whole: Span): Bins {
  const [pixel, cell] = [(to - from) / pixels, (whole[1] - whole[0]) / CELLS];
  if (!(pixel > cell && cell > 0)) {
    const add: Bins["add"] = (times, row) => {
      for (let at = seek(times, from); times[at]! < to; at++)
        row[Math.min(pixels - 1, Math.floor((times[at]! - from) / pixel))]!++;
    };
    return { start: from, step: pixel, count: pixels, add };
  }
  // Each column is a whole number of cells, so its count is exact, and panning does not change it.
  const cells = Math.ceil(pixel / cell);
  const step = cells * cell;
  const first = Math.floor((from - whole[0]) / step);
  const count = Math.ceil((to - whole[0]) / step) - first;
  const edges = Int32Array.from({ length: count + 1 }, (_, i) => Math.max(0, Math.min(CELLS, (first + i) * cells)));
  const add: Bins["add"] = (times, row) => {
    const before = tallyOf(times, whole[0], cell);
    for (let i = 0; i < count; i++) row[i]! += before[edges[i + 1]!]! - before[edges[i]!]!;
  };
  return { start: whole[0] + first * step, step, count, add };
}
