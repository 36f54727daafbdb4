// Plot's legends are HTML beside its drawing. This reads them, to draw them again within the SVG.
import { positions } from "../array/rows.js";
import type { Canvas } from "./canvas.js";
import { OPAQUE } from "./colors.js";
import type { Glyph, KeyEntry } from "./key.js";
import { CHANNELS } from "./png.js";
import type { Ramp } from "./ramp.js";
import { element, group } from "./svg.js";

const PAINT = ["fill", "fill-opacity", "stroke", "stroke-opacity", "stroke-width"];

/** Plot's symbols suit text of this size. */
const PLOT_FONT_SIZE = 12;

function glyphOf(sign: Element): Glyph {
  const paint = Object.fromEntries(
    PAINT.flatMap((name) => (sign.hasAttribute(name) ? [[name, sign.getAttribute(name)!]] : [])),
  );
  const d = sign.querySelector("path")?.getAttribute("d");
  return (size) =>
    group({ ...paint, transform: `scale(${(size / PLOT_FONT_SIZE).toFixed(3)})` }, [
      d ? element("path", { d }) : element("rect", { x: -5, y: -5, width: 10, height: 10 }),
    ]);
}

/** The colours of a canvas's one row, as they look on white. */
function colorsOn({ data, width }: Canvas): string[] {
  return positions(width).map((x) => {
    const [red, green, blue, opacity] = data.subarray(CHANNELS * x);
    const onWhite = (channel = 0): number => Math.round(OPAQUE - ((OPAQUE - channel) * opacity!) / OPAQUE);
    return `rgb(${[red, green, blue].map(onWhite).join(", ")})`;
  });
}

function rampIn(legend: Element, canvases: Canvas[]): Ramp {
  const image = legend.querySelector("image");
  const boxes = image ? [image] : Array.from(legend.querySelectorAll("rect"));
  const number = (node: Element | undefined, name: string): number => Number(node?.getAttribute(name));
  const [start, end] = [number(boxes[0], "x"), number(boxes.at(-1), "x") + number(boxes.at(-1), "width")];
  const ticks = Array.from(legend.querySelectorAll(".tick"), (tick) => {
    const x = Number(/translate\(([^,]*)/.exec(tick.getAttribute("transform")!)![1]);
    return [Math.max(0, Math.min(1, (x - start) / (end - start))), tick.textContent ?? ""] as const;
  });
  return {
    label: Array.from(legend.children).find(({ localName }) => localName === "text")?.textContent ?? "",
    colors: image ? colorsOn(canvases.shift()!) : boxes.map((box) => box.getAttribute("fill") ?? "none"),
    ticks: ticks.filter(([, text]) => text).sort(([a], [b]) => a - b),
    upright: true,
  };
}

/** `figure` is what Plot made, and `canvases` are those that its ramps were painted on, in order. */
export function legendsIn(figure: Element, canvases: readonly Canvas[]): { key: KeyEntry[]; ramps: Ramp[] } {
  const unread = [...canvases];
  return {
    key: Array.from(figure.querySelectorAll('[class$="-swatch"]'), (entry) => [
      entry.textContent ?? "",
      glyphOf(entry.querySelector("svg")!),
    ]),
    ramps: Array.from(figure.querySelectorAll('[class$="-ramp"]'), (legend) => rampIn(legend, unread)),
  };
}
