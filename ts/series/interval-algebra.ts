// Operations on sorted, disjoint, closed intervals. Pieces without duration are left out.
import { elapsed, wholeSteps } from "./grid.js";
import { TOUCH_GAP } from "./interval-repair.js";
import { roundTime } from "./time.js";

export interface Bounds {
  readonly start: ArrayLike<number>;
  readonly end: ArrayLike<number>;
}

/** An interval of a result, with the intervals of the first and second operand that it came from. */
export interface Piece {
  start: number;
  end: number;
  rows: [first: number, second?: number];
}

export function piecesOf({ start, end }: Bounds): Piece[] {
  return Array.from(start, (time, row) => ({ start: time, end: end[row]!, rows: [row] }));
}

/** Joins pieces, in any order, that overlap or are at most `gap` apart. */
export function coalesce(pieces: readonly Piece[], gap = 0): Piece[] {
  const joined: Piece[] = [];
  for (const piece of pieces.toSorted((a, b) => a.start - b.start || 0)) {
    const last = joined.at(-1);
    if (last && !(elapsed(last.end, piece.start) > gap)) last.end = Math.max(last.end, piece.end);
    else joined.push({ ...piece });
  }
  return joined;
}

/** Joins what overlaps. As in pynapple, an interval that only touches joins nothing but the result of an overlap. */
export function unionOf(a: Bounds, b: Bounds): [start: number, end: number][] {
  const pairs: [number, number][] = [];
  let grown = false;
  for (const { start, end } of [...piecesOf(a), ...piecesOf(b)].sort((x, y) => x.start - y.start || 0)) {
    const last = pairs.at(-1);
    grown = last !== undefined && (start < last[1] || (grown && start === last[1]));
    if (last && grown) last[1] = Math.max(last[1], end);
    else pairs.push([start, end]);
  }
  return pairs;
}

export function intersection(a: Bounds, b: Bounds): Piece[] {
  const pieces: Piece[] = [];
  for (let i = 0, j = 0; i < a.start.length && j < b.start.length; a.end[i]! < b.end[j]! ? i++ : j++) {
    const [start, end] = [Math.max(a.start[i]!, b.start[j]!), Math.min(a.end[i]!, b.end[j]!)];
    if (start < end) pieces.push({ start, end, rows: [i, j] });
  }
  return pieces;
}

/** What `b` leaves of `a`. As in pynapple, the pieces keep the borders that they share with `b`. */
export function difference(a: Bounds, b: Bounds): Piece[] {
  return intersection(a, { start: [-Infinity, ...Array.from(b.end)], end: [...Array.from(b.start), Infinity] });
}

/** The whole parts of `size` seconds in each interval, each short of the next by a microsecond. */
export function parts({ start, end }: Bounds, size: number): Piece[] {
  const pieces: Piece[] = [];
  for (let row = 0; row < start.length; row++) {
    const border = (part: number): number => roundTime(start[row]! + part * size);
    const count = wholeSteps(end[row]! - start[row]!, size, Math.max(-start[row]!, end[row]!));
    for (let part = 0; part < count; part++) {
      pieces.push({ start: border(part), end: roundTime(border(part + 1) - TOUCH_GAP), rows: [row] });
    }
  }
  return pieces;
}
