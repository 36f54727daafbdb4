import type { TsdFrame } from "tetrode";
import { itemOf } from "../data/catalog.js";
import { amplitudeOf } from "./amplitude.js";
import { MOST_TILES, rangeOf, type Samples, Tiles } from "./tiles.js";
import { alarmOf, CHANNELS_SHOWN, type Draw, type Drawn, inkOf, pixelOf, type Request, seek, short } from "./track.js";

/** In milliseconds. After this much reading the picture goes out as it is, and the page asks again. */
const READING_TIME = 40;
/** In pixels: samples in neighbouring pixels can be nearly two apart. */
const MOST_BAR_STEP = 2;
const MARGIN = 0.12;
/** In CSS pixels: a narrower gap could be missed, so it gets a tick of this height at the foot of its row. */
const NARROW_GAP = 4;
/** In CSS pixels: a lower row has no room for its limits beside its name. */
const LABELLED_ROW = 50;

/**
 * Pairs of a pixel and a value: the samples, or the two extremes of those that share a pixel. A value of NaN breaks the
 * line, where the signal has one and after each of `ends`.
 */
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
      if (points.length > 0 && t[row]! > ends[epoch]!) points.push(pixel, Number.NaN);
      epoch = seek(ends, t[row]!, epoch);
      const next = Math.min(stop, seek(t, from + ((Math.floor(pixel) + 1) / width) * (to - from), row + 1));
      const { low, high, hasNaN } = rangeOf(data, stride, offset + channel, row, next);
      // The line breaks on the side of the pixel where its NaN is, so that a wide gap has no second break beside it.
      const [startsMissing, endsMissing] = [row, next - 1].map((at) =>
        Number.isNaN(data[at * stride + offset + channel]),
      );
      if (startsMissing) points.push(pixel, Number.NaN);
      if (low <= high) {
        const isRising = Math.abs(low - points.at(-1)!) < Math.abs(high - points.at(-1)!);
        points.push(pixel, isRising ? low : high, pixel, isRising ? high : low);
        if (endsMissing || (hasNaN && !startsMissing)) points.push(pixel, Number.NaN);
      }
      row = next;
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

/** The pixels of an outline's gaps that are narrower than `width`. */
export function narrowGaps(points: readonly number[], width: number): number[] {
  const gaps: number[] = [];
  let [last, isBroken] = [-Infinity, false];
  for (let i = 0; i < points.length; i += 2) {
    const [x, isMissing] = [points[i]!, Number.isNaN(points[i + 1])];
    if (!isMissing && isBroken && x - last < width) gaps.push((last + x) / 2);
    [last, isBroken] = [isMissing ? last : x, isMissing];
  }
  return gaps;
}

/** Some channels, each on a row and a scale of its own. */
export const drawSignal: Draw = async (context, request, catalog) => {
  const item = itemOf(catalog, "signal", request.key);
  const tiles = await Tiles.fitted(await item.read());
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
  const { height, scale } = request;
  const [ink, ends] = [`rgb(${inkOf(request)})`, tiles.holes.endsIn(all)];
  const [labels, bars]: [Drawn["labels"], Drawn["bars"]] = [[], []];
  for (let channel = 0; channel < channels; channel++) {
    const points = outline(parts, channel, request, ends);
    const values = points.filter((value, i) => i % 2 === 1 && Number.isFinite(value));
    const [low, high] = [Math.min(...values), Math.max(...values)];
    const [middle, perValue] = [(channel + 0.5) / channels, (1 - 2 * MARGIN) / channels / (high - low || 1)];
    const share = (value: number): number => middle - (value - (low + high) / 2) * perValue;
    Object.assign(context, { strokeStyle: ink, fillStyle: ink, lineWidth: scale });
    trace(context, points, (value) => height * share(value), request);
    context.fillStyle = alarmOf(request);
    const tick = NARROW_GAP * scale;
    for (const x of narrowGaps(points, tick))
      context.fillRect(Math.floor(x - scale / 2), (height * (channel + 1)) / channels - tick, 2 * scale, tick);

    if (tiles.width > 1) labels.push([middle, String(names?.[first + channel] ?? first + channel)]);
    if (values.length === 0) continue;
    const { limits, bar, text } = amplitudeOf(low, high, item.unit);
    bars.push([middle, bar * perValue, text]);
    if (low < high && height / channels >= LABELLED_ROW * scale)
      labels.push([share(low), limits[0]], [share(high), limits[1]]);
  }
  const isPartial = parts.length < all.length;
  return {
    labels,
    bars,
    isPartial,
    message: isPartial ? `Reading: ${Math.floor((100 * parts.length) / all.length)}%` : undefined,
  };
};
