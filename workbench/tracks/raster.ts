import { itemOf } from "../data/catalog.js";
import { type Draw, inkOf, seek } from "./track.js";

/** Where spikes share pixels, a row's ink is full at this multiple of its mean, so that changes of rate still show. */
const FULL_INK = 3;
const LABEL_HEIGHT = 13;
/** In CSS pixels. A taller row leaves a gap to the next. */
const SPACED_ROW = 5;

/** A row for each unit. Units that share a row of pixels are pooled, so none is left out. */
export const drawRaster: Draw = async (context, request, catalog) => {
  const group = await itemOf(catalog, "units", request.key).read();
  const {
    span: [from, to],
    scale,
    height,
    units = group.keys(),
  } = request;
  const width = Math.ceil(request.width / scale);
  const rows = Math.min(units.length, height);
  if (rows === 0) return { labels: [], message: "No unit is selected." };

  const counts = new Float32Array(rows * width);
  for (const [i, unit] of units.entries()) {
    const [times, row] = [group.unit(unit).t, Math.floor((i * rows) / units.length) * width];
    for (let at = seek(times, from); times[at]! < to; ) {
      const pixel = Math.min(width - 1, Math.floor(((times[at]! - from) / (to - from)) * width));
      const next = seek(times, from + ((pixel + 1) / width) * (to - from), at + 1);
      counts[row + pixel]! += next - at;
      at = next;
    }
  }

  const image = new ImageData(width, rows);
  const [red, green, blue] = inkOf(request);
  new Uint32Array(image.data.buffer).fill(red | (green << 8) | (blue << 16));
  for (let row = 0; row < rows; row++) {
    let total = 0;
    for (let i = row * width; i < (row + 1) * width; i++) total += counts[i]!;
    const ink = 255 / Math.max(1, (FULL_INK * total) / width);
    for (let i = row * width; i < (row + 1) * width; i++) image.data[4 * i + 3] = Math.ceil(ink * counts[i]!);
  }
  context.imageSmoothingEnabled = false;
  const bitmap = await createImageBitmap(image);
  context.drawImage(bitmap, 0, 0, request.width, height);
  bitmap.close();
  if (height / rows >= SPACED_ROW * scale)
    for (let row = 1; row <= rows; row++)
      context.clearRect(0, Math.round((row * height) / rows - scale), request.width, scale);

  const every = Math.ceil((LABEL_HEIGHT * scale * units.length) / height);
  return { labels: units.flatMap((unit, i) => (i % every === 0 ? [[(i + 0.5) / units.length, String(unit)]] : [])) };
};
