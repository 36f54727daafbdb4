import type { TsdFrame } from "tetrode";
import { itemOf } from "../data/catalog.js";
import { MOST_TILES, type Samples, Tiles } from "./tiles.js";
import { CHANNELS_SHOWN, type Draw, inkOf, pixelOf, type Request, seek, short } from "./track.js";

/** In milliseconds. After this much reading the picture goes out as it is, and the page asks again. */
const READING_TIME = 40;
/** A limit below this share of the range is written as 0. */
const NEGLIGIBLE = 1e-3;
/** In pixels: samples in neighbouring pixels can be nearly two apart. */
const MOST_BAR_STEP = 2;
const MARGIN = 0.12;

/** Pairs of a pixel and a value: the samples, or the two extremes of those that share a pixel. NaN breaks the line. */
export function outline(
  parts: readonly Samples[],
  channel: number,
  request: Request,
  ends: ArrayLike<number>,
): number[] {
  const [
    {
      span: [from, to],
      width,
    },
    x,
  ] = [request, pixelOf(request)];
  const points: number[] = [];
  let epoch = 0;
  for (const { t, data, stride, offset } of parts) {
    const stop = Math.min(t.length, seek(t, to) + 1);
    for (let row = Math.max(0, seek(t, from) - 1); row < stop; ) {
      const pixel = x(t[row]!);
      if (t[row]! > ends[epoch]!) points.push(pixel, Number.NaN);
      epoch = seek(ends, t[row]!, epoch);
      const next = Math.min(stop, seek(t, from + ((Math.floor(pixel) + 1) / width) * (to - from), row + 1));
      let [low, high] = [Infinity, -Infinity];
      for (let i = row * stride + offset + channel; row < next; row++, i += stride) {
        const value = data[i]!;
        if (value < low) low = value;
        if (value > high) high = value;
      }
      const isRising = Math.abs(low - points.at(-1)!) < Math.abs(high - points.at(-1)!);
      if (low > high) points.push(pixel, Number.NaN);
      else points.push(pixel, isRising ? low : high, pixel, isRising ? high : low);
    }
  }
  return points;
}

/** A line through an outline. Stroking a zigzag in every pixel is slow, so steps of a pixel or less are bars. */
function trace(
  context: OffscreenCanvasRenderingContext2D,
  points: number[],
  y: (value: number) => number,
  { scale }: Request,
): void {
  context.beginPath();
  for (let i = 0; i < points.length; i += 2) {
    const [x, now, xBefore, before] = [points[i]!, y(points[i + 1]!), points[i - 2]!, y(points[i - 1]!)];
    if (!Number.isFinite(now)) continue;
    if (Number.isFinite(before) && x - xBefore > MOST_BAR_STEP) {
      context.moveTo(xBefore, before);
      context.lineTo(x, now);
    } else if (Number.isFinite(before) && before !== now) {
      context.fillRect(Math.floor(x), Math.min(now, before) - scale / 2, scale, Math.abs(now - before) + scale);
    } else if (x !== xBefore) context.fillRect(Math.floor(x), now - scale / 2, scale, scale);
  }
  context.stroke();
}

/** Some channels, each on a row and a scale of its own. */
export const drawSignal: Draw = async (context, request, catalog) => {
  const tiles = Tiles.of(await itemOf(catalog, "signal", request.key).read());
  const first = Math.min(request.column ?? 0, tiles.width - 1);
  const channels = Math.min(CHANNELS_SHOWN, tiles.width - first);
  const all = tiles.covering(request.span, MOST_TILES);
  if (!all) return { labels: [], message: `Zoom in to ${short(MOST_TILES * tiles.duration)} s to read this signal.` };

  const parts: Samples[] = [];
  const deadline = performance.now() + READING_TIME;
  for (const tile of all) {
    if (tiles.needsSamples(request.span)) {
      const { t, data } = await tiles.whole(tile);
      parts.push({ t, data, stride: tiles.width, offset: first });
    } else if (tiles.hasExtremes(tile, first) || performance.now() < deadline) {
      parts.push(await tiles.extremes(tile, first, channels));
    } else break;
  }

  const { signal } = tiles;
  const names = "columns" in signal ? (signal as TsdFrame).columns : undefined;
  const labels: [number, string][] = [];
  const ink = `rgb(${inkOf(request)})`;
  Object.assign(context, { strokeStyle: ink, fillStyle: ink, lineWidth: request.scale });
  for (let channel = 0; channel < channels; channel++) {
    const points = outline(parts, channel, request, signal.timeSupport.end);
    const values = points.filter((value, i) => i % 2 === 1 && Number.isFinite(value));
    const [low, high] = [Math.min(...values), Math.max(...values)];
    const share = (value: number): number =>
      (channel + MARGIN + (1 - 2 * MARGIN) * ((high - value) / (high - low || 1) + (high > low ? 0 : 0.5))) / channels;
    trace(context, points, (value) => request.height * share(value), request);
    if (tiles.width > 1) labels.push([(channel + 0.5) / channels, String(names?.[first + channel] ?? first + channel)]);
    if (channels <= 2 && low <= high)
      labels.push(
        ...[high, low].map((value): [number, string] => [
          share(value),
          short(Math.abs(value) < NEGLIGIBLE * (high - low) ? 0 : value),
        ]),
      );
  }
  const isPartial = parts.length < all.length;
  return {
    labels,
    isPartial,
    message: isPartial ? `Reading: ${Math.floor((100 * parts.length) / all.length)}%` : undefined,
  };
};
