// How the lines of one panel are told apart.
import { COLOR_COUNT, colorAt } from "./colors.js";
import { dashes, type KeyEntry } from "./key.js";
import type { Room } from "./options.js";

/** In pixels: the width of a fine line, which in print is half a point. Other lines, and dots, grow with it. */
export const penOf = ({ print }: Room): number => (print ? 2 / 3 : 1);

export const lineWidth = (room: Room): number => 1.5 * penOf(room);

/** Beyond the palette, the colours repeat with dashes. */
export const lineStyle = (index: number, room: Room) => ({
  stroke: colorAt(index),
  strokeWidth: lineWidth(room),
  strokeDasharray: index < COLOR_COUNT ? undefined : "5 3",
});

/** A line without a name has no entry. */
export const lineEntries = (names: readonly string[]): KeyEntry[] =>
  names.flatMap((name, i) => (name ? [[name, i < COLOR_COUNT ? colorAt(i) : dashes(colorAt(i))] as const] : []));
