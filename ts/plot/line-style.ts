// How the lines of one panel are told apart.
import { COLOR_COUNT, colorAt } from "./colors.js";
import { dashes, type KeyEntry } from "./key.js";
import type { Room } from "./options.js";

/** Chosen: in pixels. In print it is three quarters of a point. */
export const lineWidth = ({ print }: Room): number => (print ? 1 : 1.5);

/** Beyond the palette, the colours repeat with dashes. */
export const lineStyle = (index: number, room: Room) => ({
  stroke: colorAt(index),
  strokeWidth: lineWidth(room),
  strokeDasharray: index < COLOR_COUNT ? undefined : "5 3",
});

/** A line without a name has no entry. */
export const lineEntries = (names: readonly string[]): KeyEntry[] =>
  names.flatMap((name, i) => (name ? [[name, i < COLOR_COUNT ? colorAt(i) : dashes(colorAt(i))] as const] : []));
