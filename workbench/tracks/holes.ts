// Where a signal's line must break: at the ends of the library's `findSupport()`.
import { type AnyTsd, Ts } from "tetrode";
import { LazySeries } from "tetrode/io";
import type { Signal } from "../data/items.js";

/** Chosen: the samples on each side of the border between two tiles, from which the step across it is judged. */
const ROWS_AT_BORDER = 256;

interface Surveyed {
  /** Of the stretches that end before the tile's last sample. */
  ends: number[];
  head: Float64Array;
  tail: Float64Array;
  /** The end between the samples of an earlier tile and this one's, if there is one, by that tile. */
  borders: Map<Surveyed, number[]>;
}

/** A signal whose timestamps stay in its file is surveyed tile by tile, as those are read. */
export class Holes {
  readonly #all?: Float64Array;
  readonly #tiles = new Map<number, Surveyed>();

  constructor(private readonly signal: Signal) {
    if (!(signal instanceof LazySeries)) this.#all = signal.findSupport().end;
    else if (signal.fs !== undefined) this.#all = signal.timeSupport.end;
  }

  survey(tile: number, samples: AnyTsd): void {
    const { t } = samples;
    if (this.#all || this.#tiles.has(tile) || t.length === 0) return;
    this.#tiles.set(tile, {
      ends: Array.from(samples.findSupport().end).filter((end) => end < t.at(-1)!),
      head: t.slice(0, ROWS_AT_BORDER),
      tail: t.slice(-ROWS_AT_BORDER),
      borders: new Map(),
    });
  }

  #endsBetween({ tail }: Surveyed, { head }: Surveyed): number[] {
    const { end } = new Ts([...tail, ...head], { timeSupport: this.signal.timeSupport }).findSupport();
    return Array.from(end).filter((time) => time >= tail.at(-1)! && time < head[0]!);
  }

  /** Rising times, which include the end of every stretch among the samples of these tiles. */
  endsIn(tiles: readonly number[]): ArrayLike<number> {
    if (this.#all) return this.#all;
    return tiles
      .flatMap((tile) => this.#tiles.get(tile) ?? [])
      .flatMap((own, i, all) => {
        const before = all[i - 1];
        if (!before) return own.ends;
        if (!own.borders.has(before)) own.borders.set(before, this.#endsBetween(before, own));
        return [...own.borders.get(before)!, ...own.ends];
      });
  }
}
