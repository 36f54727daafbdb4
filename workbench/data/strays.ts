// Timestamps far from all the others, such as one in Unix time among seconds from the start of a session.

/** In seconds. No shorter gap sets a time apart. */
export const LONGEST_PAUSE = 86_400;
/** Nor does one of less than so many times the length of the rest, so a recording of months may pause for days. */
const LEAST_GAP_RATIO = 100;
/** At each end. More times than these are a session of their own. */
export const MOST_STRAYS = 100;
const MOST_STRAY_SHARE = 0.1;

/** The longest gap, in seconds, within one clock's times, if those without it last so long. */
export const longestGap = (seconds: number): number => Math.max(LONGEST_PAUSE, LEAST_GAP_RATIO * seconds);

/** @param times In order. */
export function withoutStrays(times: Float64Array): Record<"before" | "kept" | "after", Float64Array> {
  const doubted = times.length < 3 ? 0 : Math.min(MOST_STRAYS, Math.ceil(MOST_STRAY_SHARE * times.length));
  let [first, last] = [doubted, times.length - 1 - doubted];
  const gap = longestGap(times[last]! - times[first]!);
  while (first > 0 && times[first]! - times[first - 1]! <= gap) first--;
  while (last < times.length - 1 && times[last + 1]! - times[last]! <= gap) last++;
  return { before: times.slice(0, first), kept: times.slice(first, last + 1), after: times.slice(last + 1) };
}

export function strayNote(key: string, strays: number[]): string {
  const [what, them] =
    strays.length === 1
      ? [`a stray time, ${strays[0]} s`, "it"]
      : [`${strays.length} stray times, such as ${strays[0]} s`, "them"];
  return `${key} has ${what}, far from all its others. The timeline leaves ${them} out. To keep ${them} out of rates and analyses too, set an epoch.`;
}
