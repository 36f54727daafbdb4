// Finds edges in one pass over a stream. A line that is high in the first sample has no edge there.
import { type RowStore, scanRows, widthOf } from "../lazy/row-store.js";
import type { Edge } from "../recording/edges.js";
import { type Channel, type Layout, LINES_PER_WORD } from "./channels.js";

/** Chosen: an analog pulse ends only below this share of its threshold, so that noise on its slope is not a pulse. */
const RELEASE_SHARE = 0.5;

/** The rows in which the sync signal rises. */
export async function syncRows(
  store: RowStore,
  { column, bit, threshold = 0 }: NonNullable<Layout["sync"]>,
): Promise<number[]> {
  const [rows, width] = [[] as number[], widthOf(store)];
  const release = threshold - Math.abs(threshold) * (1 - RELEASE_SHARE);
  let wasHigh: boolean | undefined;
  await scanRows(store, (data, firstRow) => {
    for (let at = column, row = firstRow; at < data.length; at += width, row++) {
      const isHigh: boolean =
        bit === undefined ? data[at]! >= (wasHigh ? release : threshold) : ((data[at]! >> bit) & 1) === 1;
      if (isHigh && wasHigh === false) rows.push(row);
      wasHigh = isHigh;
    }
  });
  return rows;
}

/** The rows of one kind of edge, by digital line. */
export async function edgeRows(
  store: RowStore,
  channels: readonly Channel[],
  edge: Edge,
): Promise<Map<number, number[]>> {
  const words = channels.flatMap(({ kind, number }, column) =>
    kind === "XD" ? [{ column, firstLine: number * LINES_PER_WORD, last: undefined as number | undefined }] : [],
  );
  const [rows, width] = [new Map<number, number[]>(), widthOf(store)];
  await scanRows(store, (data, firstRow) => {
    for (const word of words) {
      let last = word.last ?? data[word.column]!;
      for (let at = word.column, row = firstRow; at < data.length; last = data[at]!, at += width, row++) {
        const changed = edge === "rising" ? data[at]! & ~last : last & ~data[at]!;
        for (let bit = 0; changed !== 0 && bit < LINES_PER_WORD; bit++) {
          const line = word.firstLine + bit;
          if ((changed >> bit) & 1) (rows.get(line) ?? rows.set(line, []).get(line)!).push(row);
        }
      }
      word.last = last;
    }
  });
  return rows;
}
