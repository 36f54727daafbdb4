import { itemOf } from "../data/catalog.js";
import { timesOf } from "../data/details.js";
import { accentOf, type Draw, pixelOf } from "./track.js";

/** In CSS pixels: a bar with less room has no number. */
const NUMBERED_WIDTH = 34;

/** A bar for each row of a table, with its number. Rows that overlap are darker. */
export const drawIntervals: Draw = async (context, request, catalog) => {
  const { starts, ends } = timesOf(await itemOf(catalog, "trials", request.key).read());
  const [{ width, height, scale }, x] = [request, pixelOf(request)];
  Object.assign(context, { fillStyle: accentOf(request), font: `${11 * scale}px system-ui`, textBaseline: "middle" });
  for (const [row, start] of starts.entries()) {
    const [left, right] = [Math.max(0, x(start)), Math.min(width, x(ends[row]!))];
    if (!(left <= right)) continue;
    context.globalAlpha = 0.3;
    context.fillRect(left, 0.12 * height, Math.max(scale, right - left), 0.76 * height);
    context.globalAlpha = 1;
    context.fillRect(x(start), 0.12 * height, scale, 0.76 * height);
    if (right - left > NUMBERED_WIDTH * scale) context.fillText(String(row), left + 5 * scale, height / 2);
  }
  return { labels: [] };
};
