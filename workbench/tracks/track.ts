// A track is drawn in a worker, for one span of time. The page stretches the last picture until the next one comes.
import type { Catalog } from "../data/catalog.js";
import type { Span } from "../data/types.js";

export type TrackKind = "raster" | "signal" | "spectrogram" | "intervals" | "events";

export interface Track {
  kind: TrackKind;
  key: string;
  /** The first channel that is shown. */
  column?: number;
}

export interface Request extends Track {
  span: Span;
  /** In the device's pixels, of which `scale` make one of CSS. */
  width: number;
  height: number;
  scale: number;
  isDark: boolean;
  /** A raster's rows, from the top. */
  units?: number[];
}

export interface Drawn {
  /** Each at a share of the height, from the top. */
  labels: [at: number, text: string][];
  /** Scales of amplitude, in shares of the height. */
  bars?: [middle: number, length: number, text: string][];
  message?: string;
  /** More has yet to be read for this span. */
  isPartial?: boolean;
}

export type Draw = (context: OffscreenCanvasRenderingContext2D, request: Request, catalog: Catalog) => Promise<Drawn>;

export type Color = readonly [red: number, green: number, blue: number];
export const inkOf = ({ isDark }: Request): Color => (isDark ? [230, 233, 238] : [24, 28, 34]);
export const accentOf = ({ isDark }: Request): string => (isDark ? "#56b4e9" : "#0072b2");

export const alarmOf = ({ isDark }: Request): string => (isDark ? "#ff8a3d" : "#d55e00");

export const pixelOf =
  ({ span: [from, to], width }: Request) =>
  (time: number): number =>
    ((time - from) / (to - from)) * width;

/** @param pixels Rows of red, green, blue and alpha, from the lowest byte up. */
export function pictureOf(pixels: Uint32Array<ArrayBuffer>, width: number): OffscreenCanvas {
  const canvas = new OffscreenCanvas(width, pixels.length / width);
  canvas
    .getContext("2d", { willReadFrequently: true })!
    .putImageData(new ImageData(new Uint8ClampedArray(pixels.buffer), width), 0, 0);
  return canvas;
}

export const short = (value: number): string => String(Number(value.toPrecision(3))).replace("-", "−");

/** The first position from `first` on whose time is not before `time`. It gallops, as that is mostly near. */
export function seek(times: ArrayLike<number>, time: number, first = 0): number {
  let [low, step] = [first, 1];
  for (; times[low + step - 1]! < time; step *= 2) low += step;
  let high = Math.min(low + step - 1, times.length);
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (times[middle]! < time) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The most that one signal's track shows. */
export const CHANNELS_SHOWN = 8;
