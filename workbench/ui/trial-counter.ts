import type { Span } from "../data/types.js";
import { seek } from "../tracks/track.js";

/** The share of the view that comes before a trial's start, after a step to it. */
export const LEAD = 0.2;
/** A share of the view: a start this near to that place is at it. */
export const SLACK = 1e-6;

/** Where a view is among sorted starts: at the trial that was stepped to, or at those in view, or between two. */
export function trialCounter(starts: Float64Array, [from, to]: Span): string {
  const [count, place, slack] = [starts.length, from + LEAD * (to - from), SLACK * (to - from)];
  if (count === 0) return "no trials";
  const next = seek(starts, place - slack);
  if (starts[next]! <= place + slack) return `${next + 1} of ${count}`;
  const [first, end] = [seek(starts, from), seek(starts, to)];
  if (first === end) return first === 0 ? `before 1 of ${count}` : `after ${first} of ${count}`;
  return end - first === 1 ? `${end} of ${count}` : `${first + 1}–${end} of ${count}`;
}
