import type { TsdFrame } from "tetrode";
import { itemOf } from "../data/catalog.js";
import { MOST_TILES, MOST_WHOLE_TILES, type Samples, Tiles } from "./tiles.js";
import { CHANNELS_SHOWN, type Draw, inkOf, pixelOf, type Request, seek, short } from "./track.js";

/** In milliseconds. After this much reading the picture goes out as it is, and the page asks again. */
const READING_TIME = 40;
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

/** Some channels, each on a row and a scale of its own. */
export const drawSignal: Draw = async (context, request, catalog) => {
  const tiles = Tiles.of(await itemOf(catalog, "signal", request.key).read());
  const first = Math.min(request.column ?? 0, tiles.width - 1);
  const channels = Math.min(CHANNELS_SHOWN, tiles.width - first);
  const [whole, all] = [MOST_WHOLE_TILES, MOST_TILES].map((most) => tiles.covering(request.span, most));
  if (!all) return { labels: [], message: `Zoom in to ${short(MOST_TILES * tiles.duration)} s to read this signal.` };

  const parts: Samples[] = [];
  const deadline = performance.now() + READING_TIME;
  for (const tile of all) {
    if (whole) {
      const { t, data } = await tiles.whole(tile);
      parts.push({ t, data, stride: tiles.width, offset: first });
    } else if (tiles.hasExtremes(tile, first) || performance.now() < deadline) {
      parts.push(await tiles.extremes(tile, first, channels));
    } else break;
  }

  const { signal } = tiles;
  const names = "columns" in signal ? (signal as TsdFrame).columns : undefined;
  const labels: [number, string][] = [];
  Object.assign(context, {
    strokeStyle: `rgb(${inkOf(request)})`,
    lineWidth: request.scale,
    lineJoin: "bevel",
    lineCap: "square",
  });
  for (let channel = 0; channel < channels; channel++) {
    const points = outline(parts, channel, request, signal.timeSupport.end);
    const values = points.filter((value, i) => i % 2 === 1 && Number.isFinite(value));
    const [low, high] = [Math.min(...values), Math.max(...values)];
    const share = (value: number): number =>
      (channel + MARGIN + (1 - 2 * MARGIN) * (high > low ? (high - value) / (high - low) : 0.5)) / channels;
    context.beginPath();
    for (let i = 0; i < points.length; i += 2) {
      const [x, y] = [points[i]!, request.height * share(points[i + 1]!)];
      if (!Number.isFinite(points[i + 1])) continue;
      if (Number.isFinite(points[i - 1])) context.lineTo(x, y);
      else context.moveTo(x, y);
    }
    context.stroke();
    if (tiles.width > 1) labels.push([(channel + 0.5) / channels, String(names?.[first + channel] ?? first + channel)]);
    if (channels <= 2 && low <= high) labels.push([share(high), short(high)], [share(low), short(low)]);
  }
  const isPartial = parts.length < all.length;
  return {
    labels,
    isPartial,
    message: isPartial ? `Reading: ${Math.floor((100 * parts.length) / all.length)}%` : undefined,
  };
};
