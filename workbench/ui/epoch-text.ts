// An epoch as the user types it.
import type { Epoch, Span } from "../data/types.js";

const SECONDS_IN: Record<string, number> = { us: 1e-6, µs: 1e-6, ms: 1e-3, s: 1, sec: 1, min: 60, h: 3600 };
const TIME = String.raw`([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)\s*([a-zµ]*?)`;
const SPAN = new RegExp(String.raw`^${TIME}\s*(?:to|[-–—])\s*${TIME}$`, "i");
/** A double holds this many digits, so rounding to them undoes the error of a change of units. */
const DIGITS = 15;

function secondsOf(number: string, unit: string): number {
  if (!Object.hasOwn(SECONDS_IN, unit)) throw new Error(`"${unit}" is not a unit of time. Use s, ms, us, min or h.`);
  const factor = SECONDS_IN[unit]!;
  const seconds = factor === 1 ? Number(number) : Number((Number(number) * factor).toPrecision(DIGITS));
  if (!Number.isFinite(seconds)) throw new Error(`${number} is too large for a time.`);
  return seconds;
}

function spanOf(text: string, tables: readonly string[]): Span {
  const [, from, fromUnit, to, toUnit] = SPAN.exec(text.replaceAll("−", "-").toLowerCase()) ?? [];
  if (from === undefined || to === undefined) {
    const other = tables.length > 0 ? `, or name a table of intervals, such as "${tables[0]}"` : "";
    throw new Error(`"${text}" is not understood. Write seconds, as in "0 to 60, 90 to 120"${other}.`);
  }
  // In "100 to 500 ms" the unit is that of both.
  const [start, end] = [secondsOf(from, fromUnit || toUnit || "s"), secondsOf(to, toUnit || fromUnit || "s")];
  if (start === end) throw new Error(`"${text}" has no length.`);
  if (start > end) throw new Error(`"${text}" ends before it starts.`);
  return [start, end];
}

/** In the order of time. Those that overlap or touch become one. */
export function joinSpans(spans: readonly Span[]): Span[] {
  const joined: Span[] = [];
  for (const [start, end] of spans.toSorted((a, b) => a[0] - b[0])) {
    const last = joined.at(-1);
    if (last && start <= last[1]) last[1] = Math.max(last[1], end);
    else joined.push([start, end]);
  }
  return joined;
}

/** Undefined for all the time. `tables` names the entries of intervals, and `events` those whose rows have no ends. */
export function parseEpoch(text: string, tables: readonly string[], events: readonly string[] = []): Epoch | undefined {
  const isNamed = (name: string): boolean => name.trim() === text.trim();
  if (text.trim() === "") return undefined;
  const key = tables.find(isNamed);
  if (key !== undefined) return { key };
  if (events.some(isNamed)) throw new Error(`"${text.trim()}" has events, and an epoch needs intervals.`);
  const parts = text.split(/[,;]/).flatMap((part) => part.trim() || []);
  return { spans: joinSpans((parts.length > 0 ? parts : [text]).map((part) => spanOf(part, tables))) };
}

export const epochText = (epoch: Epoch | undefined): string =>
  !epoch ? "" : "key" in epoch ? epoch.key : epoch.spans.map((span) => span.join(" to ")).join(", ");
