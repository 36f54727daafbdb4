// Reads values back from a drawn figure, as its reader would: by the ticks.
import { unzlibSync } from "fflate";

export const all = (figure, selector) => Array.from(figure.querySelectorAll(selector));
export const textsIn = (figure, part) =>
  all(figure, `[aria-label="${part}"] text`).map(({ textContent }) => textContent);

/** A machine may have no font of Helvetica's widths, for which figures are laid out. Arimo then stands in. */
export async function supplyHelvetica() {
  for (const [style, weight] of [
    ["Regular", "400"],
    ["Bold", "700"],
  ]) {
    const file = await fetch(`/binaries/figures/Arimo-${style}.ttf`);
    document.fonts.add(await new FontFace("Helvetica", await file.arrayBuffer(), { weight }).load());
  }
}

export const numbersIn = (text) => text.match(/-?\d+\.?\d*(e[-+]?\d+)?/g).map(Number);

export function pointsOf(path) {
  const numbers = numbersIn(path.getAttribute("d"));
  return numbers.flatMap((x, i) => (i % 2 ? [] : [[x, numbers[i + 1]]]));
}

/** From pixels to values, by the first and last ticks of an axis. */
export function readerOf(figure, axis) {
  const ticks = all(figure.querySelector(`[aria-label="${axis}-axis tick label"]`), "text").map((tick) => [
    numbersIn(tick.getAttribute("transform"))[axis === "x" ? 0 : 1],
    Number(tick.textContent.replace("−", "-").replaceAll(",", "")),
  ]);
  const [[p0, v0], [p1, v1]] = [ticks[0], ticks.at(-1)];
  return (pixel) => Number((v0 + ((pixel - p0) * (v1 - v0)) / (p1 - p0)).toFixed(3)) + 0;
}

export function valuesOf(figure, points) {
  const [x, y] = [readerOf(figure, "x"), readerOf(figure, "y")];
  return points.map((point) => [x(point[0]), y(point[1])]);
}

/** An `image` element's size in dots, and the four channels of each. */
export function bitmapOf(image) {
  const text = atob(image.getAttribute("href").split(",")[1]);
  const bytes = Uint8Array.from(text, (letter) => letter.charCodeAt(0));
  const view = new DataView(bytes.buffer);
  const start = (type) => text.indexOf(type) + 4;
  const [width, height] = [view.getUint32(start("IHDR")), view.getUint32(start("IHDR") + 4)];
  const lines = unzlibSync(bytes.subarray(start("IDAT"), start("IDAT") + view.getUint32(start("IDAT") - 8)));
  const isIndexed = bytes[start("IHDR") + 9] === 3;
  const at = (column, row) => {
    if (!isIndexed) return [...lines.subarray(row * (4 * width + 1) + 1 + 4 * column).slice(0, 4)];
    const index = lines[row * (width + 1) + 1 + column];
    return [...bytes.subarray(start("PLTE") + 3 * index, start("PLTE") + 3 * index + 3), bytes[start("tRNS") + index]];
  };
  const [x, y, across, down] = ["x", "y", "width", "height"].map((name) => Number(image.getAttribute(name)));
  const under = (left, top) => at(Math.floor((width * (left - x)) / across), Math.floor((height * (top - y)) / down));
  return { width, height, at, under, dotsPerInch: (96 * width) / across };
}

/** The colours of a heat map's cells, as [row][column] from the top left, when it is drawn with paths. */
export function cellsOf(figure, rows, columns) {
  const boxes = all(figure, '[aria-label="cells"] > path').flatMap((path) =>
    path
      .getAttribute("d")
      .split("z")
      .filter(Boolean)
      .map((box) => {
        const [x0, y0, x1, y1] = numbersIn(box);
        return {
          fill: path.getAttribute("fill"),
          x: [x0, x1].sort((a, b) => a - b),
          y: [y0, y1].sort((a, b) => a - b),
        };
      }),
  );
  const middles = (axis, count) => {
    const [low, high] = [Math.min, Math.max].map((pick) => pick(...boxes.flatMap((box) => box[axis])));
    return Array.from({ length: count }, (_, i) => low + ((i + 0.5) * (high - low)) / count);
  };
  const holds = ([low, high], at) => low < at && at < high;
  return middles("y", rows).map((y) =>
    middles("x", columns).map((x) => boxes.find((box) => holds(box.x, x) && holds(box.y, y))?.fill),
  );
}
