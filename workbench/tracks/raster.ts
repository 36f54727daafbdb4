import { itemOf } from "../data/catalog.js";
import { binsFor } from "./spike-bins.js";
import { type Draw, inkOf, pictureOf, pixelOf } from "./track.js";

/** Where spikes share pixels, a row's ink is full at this multiple of its mean, so that changes of rate still show. */
const FULL_INK = 3;
const LABEL_HEIGHT = 13;
/** In CSS pixels. A taller row leaves a gap to the next. */
const SPACED_ROW = 5;

/** A row for each unit. Units that share a row of pixels are pooled, so none is left out. */
export const drawRaster: Draw = async (context, request, catalog) => {
  const group = await itemOf(catalog, "units", request.key).read();
  const { span, scale, height, units = group.keys() } = request;
  const { start, end } = group.timeSupport;
  const bins = binsFor(span, Math.ceil(request.width / scale), [start[0]!, end.at(-1)!]);
  const width = bins.count;
  const rows = Math.min(units.length, height);
  if (rows === 0) return { labels: [], message: "No unit is selected." };

  const counts = new Float32Array(rows * width);
  for (const [i, unit] of units.entries()) {
    const row = Math.floor((i * rows) / units.length);
    bins.add(group.unit(unit).t, counts.subarray(row * width, (row + 1) * width));
  }

  const pixels = new Uint32Array(width * rows);
  const [red, green, blue] = inkOf(request);
  const color = red | (green << 8) | (blue << 16);
  for (let row = 0; row < rows; row++) {
    let total = 0;
    for (let i = row * width; i < (row + 1) * width; i++) total += counts[i]!;
    const ink = 255 / Math.max(1, (FULL_INK * total) / width);
    for (let i = row * width; i < (row + 1) * width; i++) pixels[i] = color | (Math.min(255, ink * counts[i]!) << 24);
  }
  context.imageSmoothingEnabled = false;
  const [left = 0, right = 0] = [bins.start, bins.start + width * bins.step].map(pixelOf(request));
  context.drawImage(pictureOf(pixels, width), left, 0, right - left, height);
  if (height / rows >= SPACED_ROW * scale)
    for (let row = 1; row <= rows; row++)
      context.clearRect(0, Math.round((row * height) / rows - scale), request.width, scale);

  const every = Math.ceil((LABEL_HEIGHT * scale * units.length) / height);
  return { labels: units.flatMap((unit, i) => (i % every === 0 ? [[(i + 0.5) / units.length, String(unit)]] : [])) };
};
