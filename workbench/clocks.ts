// Entries whose times are so far apart that they cannot be of one clock, as when one is in Unix time.
import { longestGap } from "./data/strays.js";
import type { Span } from "./data/types.js";

export interface Clock {
  span: Span;
  keys: string[];
}

const lengthOf = ([start, end]: Span): number => end - start;

/** In seconds. It is negative if they overlap. */
export const gapBetween = (a: Span, b: Span): number => Math.max(a[0] - b[1], b[0] - a[1]);

/** The recording's own comes first: that of the entry `main`, or else that of the most entries, or else the earliest. */
export function clocksOf(spans: ReadonlyMap<string, Span>, main?: string): Clock[] {
  const clocks = [...spans].map(([key, span]): Clock => ({ span, keys: [key] })).sort((a, b) => a.span[0] - b.span[0]);
  for (let i = 1; i < clocks.length; i++) {
    const [a, b] = [clocks[i - 1]!, clocks[i]!];
    const reach = longestGap(lengthOf(a.span) + lengthOf(b.span));
    if (gapBetween(a.span, b.span) > reach) continue;
    clocks.splice(i - 1, 2, { span: [a.span[0], Math.max(a.span[1], b.span[1])], keys: [...a.keys, ...b.keys] });
    // The joined clock is longer, so it may now reach the one before it.
    i = Math.max(0, i - 2);
  }
  const isMain = ({ keys }: Clock): number => Number(main !== undefined && keys.includes(main));
  return clocks.sort((a, b) => isMain(b) - isMain(a) || b.keys.length - a.keys.length);
}
