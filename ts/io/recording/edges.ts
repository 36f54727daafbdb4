import { IntervalSet, TsGroup } from "../../series/index.js";
import type { Item } from "./items.js";

export const EDGES = ["rising", "falling"] as const;
export type Edge = (typeof EDGES)[number];

/** The times of one kind of edge, by digital line. */
export type EdgeTimes = ReadonlyMap<number, ArrayLike<number>>;

/** Entries `path.rising` and `path.falling`, each a group with a member for every line that has such an edge. */
export function edgeItems(path: string, find: (edge: Edge) => Promise<EdgeTimes>): Item[] {
  return EDGES.map((edge) => ({
    entry: { type: "TsGroup", path: `${path}.${edge}`, description: `the ${edge} edges of each digital line` },
    read: async () => groupOf(await find(edge)),
  }));
}

/** A group of events that may have none, or all at one instant, and so no span of its own. */
export function groupOf(trains: ReadonlyMap<number, ArrayLike<number>>): TsGroup {
  const members = new Map([...trains].map(([key, times]) => [key, Float64Array.from(times)]));
  const isEmpty = [...members.values()].every(({ length }) => length === 0);
  return new TsGroup(members, { timeSupport: isEmpty ? new IntervalSet([]) : undefined });
}
