import { scaleLinear } from "d3-scale";
import { interpolateViridis } from "d3-scale-chromatic";
import { computeSpectrogram, IntervalSet, Tsd } from "tetrode";
import { itemOf } from "../data/catalog.js";
import { Tiles } from "./tiles.js";
import { type Draw, pictureOf, pixelOf, short } from "./track.js";

/** In Hz: above the ripple band. */
const TOP_FREQUENCY = 300;
const FREQUENCIES = 128;
const FREQUENCY_TICKS = 4;
const DECIBELS_SHOWN = 60;
const MOST_OVERLAP = 0.9;
/** The limit for a signal of many channels, whose tiles are short. */
const MOST_TILES = 64;
const MOST_SAMPLES = 2 ** 22;

/** Red, green, blue and alpha in the order of an image's bytes. */
const COLORS = Uint32Array.from({ length: 256 }, (_, level) => {
  const rgb = Number.parseInt(interpolateViridis(level / 255).slice(1), 16);
  return (0xff << 24) | ((rgb & 0xff) << 16) | (rgb & 0xff00) | (rgb >> 16);
});

async function channelIn(tiles: Tiles, covering: number[], column: number, [from, to]: [number, number]): Promise<Tsd> {
  const [times, values]: [number[], number[]] = [[], []];
  for (const tile of covering) {
    const { t, data } = (await tiles.whole(tile)).get(from, to);
    // A sample on the border is in both tiles.
    for (let row = t[0] === times.at(-1) ? 1 : 0; row < t.length; row++) {
      times.push(t[row]!);
      values.push(data[row * tiles.width + column]!);
    }
  }
  return new Tsd(times, values, {
    timeSupport: tiles.signal.timeSupport.intersect(new IntervalSet(from, to)),
  }).dropna();
}

/** One channel's power by time and frequency, in decibels below the most in view. Windows that share a pixel are averaged. */
export const drawSpectrogram: Draw = async (context, request, catalog) => {
  const tiles = await Tiles.fitted(await itemOf(catalog, "signal", request.key).read());
  const rate = tiles.signal.length / tiles.seconds;
  const top = Math.min(TOP_FREQUENCY, rate / 2);
  const window = FREQUENCIES / top;
  const span: [number, number] = [request.span[0] - window, request.span[1] + window];
  const most = Math.min(MOST_TILES, MOST_SAMPLES / rate / tiles.duration);
  const covering = tiles.covering(span, most);
  if (!covering)
    return { labels: [], message: `Zoom in to ${short(0.9 * most * tiles.duration)} s for a spectrogram.` };
  if (covering.length === 0) return { labels: [] };

  const samples = await channelIn(tiles, covering, Math.min(request.column ?? 0, tiles.width - 1), span);
  const [{ width, height }, x] = [request, pixelOf(request)];
  const overlap = Math.max(0, Math.min(MOST_OVERLAP, 1 - (span[1] - span[0]) / width / window));
  const { t, data, columns } = computeSpectrogram(samples, window, { overlap });
  const rows = Math.min(FREQUENCIES, columns.length);

  const [sums, windows] = [new Float64Array(width * rows), new Float64Array(width)];
  const reach = (window * (1 - overlap)) / 2;
  for (const [i, time] of t.entries())
    for (let pixel = Math.max(0, Math.floor(x(time - reach))); pixel < Math.min(width, x(time + reach)); pixel++) {
      windows[pixel]!++;
      for (let row = 0; row < rows; row++) sums[(rows - 1 - row) * width + pixel]! += data[i * columns.length + row]!;
    }
  const decibels = sums.map((sum, i) => 10 * Math.log10(sum / windows[i % width]!));
  const floor =
    decibels.filter(Number.isFinite).reduce((most, value) => Math.max(most, value), -Infinity) - DECIBELS_SHOWN;
  const pixels = Uint32Array.from(
    decibels,
    (value) => COLORS[Math.max(0, Math.floor((255 * (value - floor)) / DECIBELS_SHOWN))] ?? 0,
  );
  context.drawImage(pictureOf(pixels, width), 0, 0, width, height);
  const step = Number(columns[1]);
  const marks = scaleLinear([0.05 * top, 0.95 * top], [0, 1]).ticks(FREQUENCY_TICKS);
  return { labels: marks.map((hertz) => [1 - (hertz / step + 0.5) / rows, `${short(hertz)} Hz`]) };
};
