// Which of a file's plain arrays hold times, and which arrays those times belong to.
import type { TimeUnits } from "tetrode";
import { type Coded, coded, eventsItem, type Item, unreadable } from "./items.js";

/** A vector of times. */
export interface Clock {
  /** Its path in the file, with slashes. */
  path: string;
  length: number;
  timeUnits: TimeUnits;
  /** The words of its name that do not mean time: "lfp" of "lfp_timestamps". */
  subject: string[];
}

const TIME_WORD = /^(t|ts|tvec|times?|timestamps?|stamps?|(spike|frame|event|sample)times?)$/;
const UNITS: Record<string, TimeUnits> = {
  s: "s",
  sec: "s",
  secs: "s",
  seconds: "s",
  ms: "ms",
  msec: "ms",
  us: "us",
  usec: "us",
};
/** Positions, and units that the library does not take. */
const NOT_SECONDS = /^(samples|frames|idx|index|indices|ticks|ns|min|minutes|hours|days)$/;
/** A clock may step back at a stray time, or from one unit's spikes to the next's. Reaction times do so at every other step. */
const MOST_SHARE_OF_FALLS = 0.1;

/** "lfpTimes" and "lfp_times" are "lfp" and "times". */
const wordsOf = (path: string): string[] =>
  path
    .split("/")
    .at(-1)!
    .replace(/([a-z])([A-Z])/g, "$1 $2")
    .toLowerCase()
    .split(/[^a-z0-9]+/)
    .filter(Boolean);

/** What a name says of a vector, if it says that these are times. */
export function clockNamed(path: string, length: number): Clock | undefined {
  const words = wordsOf(path);
  const unit = words.length > 1 && Object.hasOwn(UNITS, words.at(-1)!) ? UNITS[words.pop()!] : undefined;
  if (!words.some((word) => TIME_WORD.test(word)) || NOT_SECONDS.test(words.at(-1)!) || length < 2) return undefined;
  return { path, length, timeUnits: unit ?? "s", subject: words.filter((word) => !TIME_WORD.test(word)) };
}

export function mostlyRises(times: ArrayLike<number>): boolean {
  let [rises, falls] = [0, 0];
  for (let i = 1; i < times.length; i++) {
    if (times[i]! > times[i - 1]!) rises++;
    if (times[i]! < times[i - 1]!) falls++;
  }
  return rises > falls && falls <= Math.ceil(MOST_SHARE_OF_FALLS * times.length);
}

/** The struct or group that a path is in, with its last slash. */
export const groupOf = (path: string): string => path.slice(0, path.lastIndexOf("/") + 1);

/**
 * The clocks that fit an array best: those as long as one of its axes, in its own group or else the nearest above it.
 * Among them, one that shares a word with its name comes first, and then one that is named for nothing else.
 */
export function clocksFor<C extends Clock>(path: string, shape: readonly number[], clocks: readonly C[]): C[] {
  const fitting = clocks.filter((clock) => path.startsWith(groupOf(clock.path)) && shape.includes(clock.length));
  const depth = Math.max(...fitting.map((clock) => groupOf(clock.path).length));
  const nearest = fitting.filter((clock) => groupOf(clock.path).length === depth);
  const words = wordsOf(path);
  const named = nearest.filter(({ subject }) => subject.some((word) => words.includes(word)));
  const plain = nearest.filter(({ subject }) => subject.length === 0);
  return [named, plain].find(({ length }) => length > 0) ?? nearest;
}

export const severalClocks = (clocks: readonly Clock[]): string =>
  `Its times could be ${clocks.map(({ path }) => path).join(" or ")}. Give it and its times a word in common, as in lfp and lfp_times.`;

const PER_SECOND = { s: 1, ms: 1e3, us: 1e6 };

/** Times that are no array's are events. `users` names the arrays whose times they are. */
export function clockItem(key: string, clock: Clock, users: readonly string[], times: Coded<ArrayLike<number>>): Item {
  if (users.length > 0) return unreadable(key, `It holds the times of ${users.join(", ")}.`);
  const perSecond = PER_SECOND[clock.timeUnits];
  const events = coded(`{ time: Float64Array.from(${times.code}, (time) => time / ${perSecond}) }`, async () => ({
    time: Float64Array.from(await times.read(), (time) => time / perSecond),
  }));
  return eventsItem(key, clock.length, events);
}
