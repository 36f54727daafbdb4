import { itemOf } from "../data/catalog.js";
import { timesOf } from "../data/details.js";
import { accentOf, type Draw, pixelOf } from "./track.js";

/** In CSS pixels: an event with less room after it has no label. */
const LABELLED_WIDTH = 28;
const LABEL_COLUMNS = ["text", "annotation", "label", "value"];

/** A tick for each event, with its text or code where there is room. */
export const drawEvents: Draw = async (context, request, catalog) => {
  const table = await itemOf(catalog, "trials", request.key).read();
  const labels = LABEL_COLUMNS.map((name) => table[name]).find(Boolean);
  const { width, height, scale } = request;
  const pixels = timesOf(table).starts.map(pixelOf(request)).map(Math.round);
  Object.assign(context, { fillStyle: accentOf(request), font: `${11 * scale}px system-ui`, textBaseline: "middle" });
  for (const [row, x] of pixels.entries()) {
    if (!(x >= 0 && x <= width) || x === pixels[row + 1]) continue;
    context.fillRect(x, 0.12 * height, scale, 0.76 * height);
    const room = (pixels[row + 1] ?? width) - x - 6 * scale;
    if (labels && room > LABELLED_WIDTH * scale)
      context.fillText(String(labels[row]).slice(0, room / (6 * scale)), x + 4 * scale, height / 2, room);
  }
  return { labels: [] };
};
