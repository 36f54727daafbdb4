// A signal is read in tiles of equal duration. A few are kept whole, and all as their minima and maxima.
import type { AnyTsd } from "tetrode";
import { widthOf } from "../data/details.js";
import type { Signal } from "../data/items.js";
import type { Span } from "../data/types.js";
import { Holes } from "./holes.js";
import { seek } from "./track.js";

const TILE_VALUES = 2 ** 20;
/** A tile has a bin of extremes for so many rows, and at least so many bins. */
const ROWS_PER_BIN = 128;
const LEAST_BINS = 1024;
/** A view of this many bins, which is more than a screen has pixels, is drawn from them. */
const BINS_TO_DRAW_FROM = 4096;
/** Twice what a shorter view can need. */
const MOST_KEPT_WHOLE = (2 * BINS_TO_DRAW_FROM) / LEAST_BINS;
/** A wider view would read over 500 MB of 16-bit samples. */
export const MOST_TILES = 256;
/** Chosen: a time support this many times what the middle half of the samples suggests is stretched by a stray time. */
const MOST_STRETCH = 100;

/** Times with the values of each channel, in the order of time. */
export interface Samples {
  t: ArrayLike<number>;
  data: ArrayLike<number>;
  /** The values in a row, and the column of the first channel. */
  stride: number;
  offset: number;
}

/** Of one column, in the rows from `begin` up to `end`. If all are NaN, `low` is above `high`. */
export function rangeOf(
  data: ArrayLike<number>,
  stride: number,
  column: number,
  begin: number,
  end: number,
): { low: number; high: number; hasNaN: boolean } {
  let low = Infinity;
  let high = -Infinity;
  let hasNaN = false;
  for (let i = begin * stride + column; i < end * stride; i += stride) {
    const value = data[i]!;
    if (value < low) low = value;
    if (value > high) high = value;
    if (Number.isNaN(value)) hasNaN = true;
  }
  return { low, high, hasNaN };
}

function remember<Key, Value>(cache: Map<Key, Value>, key: Key, value: Value, most: number): Value {
  cache.delete(key);
  cache.set(key, value);
  if (cache.size > most) cache.delete(cache.keys().next().value!);
  return value;
}

export class Tiles {
  readonly width: number;
  readonly duration: number;
  readonly holes: Holes;
  readonly #bins: number;
  readonly #whole = new Map<number, AnyTsd>();
  readonly #extremes = new Map<string, Samples>();
  static readonly #all = new WeakMap<Signal, Tiles>();

  /** @param seconds The time that the samples take. */
  private constructor(
    readonly signal: Signal,
    readonly seconds: number,
  ) {
    this.width = widthOf(signal);
    this.holes = new Holes(signal);
    this.#bins = Math.max(LEAST_BINS, Math.round(TILE_VALUES / this.width / ROWS_PER_BIN));
    this.duration = (seconds * TILE_VALUES) / (signal.length * this.width) || 1;
  }

  static of(signal: Signal, seconds = signal.timeSupport.totLength()): Tiles {
    if (!Tiles.#all.has(signal)) Tiles.#all.set(signal, new Tiles(signal, seconds));
    return Tiles.#all.get(signal)!;
  }

  /** As `of`, but one timestamp on another clock does not put the whole signal in one tile. */
  static async fitted(signal: Signal): Promise<Tiles> {
    if (Tiles.#all.has(signal)) return Tiles.of(signal);
    const timeAt = async (share: number): Promise<number> => {
      const row = Math.floor(share * signal.length);
      return (await signal.slice(row, row + 1)).t[0]!;
    };
    const [whole, usual] = [signal.timeSupport.totLength(), 2 * ((await timeAt(0.75)) - (await timeAt(0.25)))];
    return Tiles.of(signal, usual > 0 && whole > MOST_STRETCH * usual ? usual : whole);
  }

  /** The tiles that hold a span. Undefined if they are more than `most`. */
  covering([from, to]: Span, most: number): number[] | undefined {
    const { start, end } = this.signal.timeSupport;
    const [first, last] = [Math.max(from, start[0]!), Math.min(to, end.at(-1)!)];
    if (!(first <= last)) return [];
    if (last - first > most * this.duration) return undefined;
    const [low, high] = [first, last].map((time) => Math.floor((time - start[0]!) / this.duration));
    return Array.from({ length: high! - low! + 1 }, (_, i) => low! + i);
  }

  /** Whether a span is too short to be drawn from the extremes. */
  needsSamples([from, to]: Span): boolean {
    return ((to - from) / this.duration) * this.#bins < BINS_TO_DRAW_FROM;
  }

  #startOf(tile: number): number {
    return this.signal.timeSupport.start[0]! + tile * this.duration;
  }

  async whole(tile: number): Promise<AnyTsd> {
    const series = this.#whole.get(tile) ?? (await this.signal.get(this.#startOf(tile), this.#startOf(tile + 1)));
    this.holes.survey(tile, series);
    return remember(this.#whole, tile, series, MOST_KEPT_WHOLE);
  }

  hasExtremes(tile: number, first: number): boolean {
    return this.#extremes.has(`${tile} ${first}`);
  }

  /**
   * Three rows for each bin that has samples, at the time of its first: the least value of some channels, the
   * greatest, and then NaN if the bin has any.
   */
  async extremes(tile: number, first: number, channels: number): Promise<Samples> {
    const known = this.#extremes.get(`${tile} ${first}`);
    if (known) return known;
    const [{ t, data }, start, step] = [await this.whole(tile), this.#startOf(tile), this.duration / this.#bins];
    const [times, values]: [number[], number[]] = [[], []];
    for (let row = 0; row < t.length; ) {
      const end = seek(t, start + (Math.floor((t[row]! - start) / step) + 1) * step, row + 1);
      const at = values.length;
      times.push(t[row]!, t[row]!, t[row]!);
      values.length += 3 * channels;
      for (let channel = 0; channel < channels; channel++) {
        const { low, high, hasNaN } = rangeOf(data, this.width, first + channel, row, end);
        values[at + channel] = low <= high ? low : Number.NaN;
        values[at + channels + channel] = low <= high ? high : Number.NaN;
        values[at + 2 * channels + channel] = hasNaN ? Number.NaN : high;
      }
      row = end;
    }
    const samples = { t: Float64Array.from(times), data: Float64Array.from(values), stride: channels, offset: 0 };
    return remember(this.#extremes, `${tile} ${first}`, samples, 2 * MOST_TILES);
  }
}
