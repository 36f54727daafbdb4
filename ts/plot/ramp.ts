// The colours of a heat map, and the upright bar that explains them.
import * as Plot from "@observablehq/plot";
import { documentForPlot } from "./canvas.js";
import { centerLabel, fitLabel } from "./labels.js";
import type { Room } from "./options.js";
import type { Span } from "./reduce.js";
import { element, group } from "./svg.js";
import { LINE_HEIGHT, short } from "./text.js";
import { tickLabels } from "./ticks.js";

export interface Ramp {
  label: string;
  /** From the least value to the greatest. */
  colors: readonly string[];
  /** Each is a share of the way along the colours, in rising order, and its text. */
  ticks: readonly (readonly [share: number, text: string])[];
  /** Beside the panels, with all its ticks. Otherwise it lies in the key, between its first tick and its last. */
  upright: boolean;
}

/** Chosen: about how many ticks a bar has. */
const TICK_COUNT = 4;

/** An upright ramp has round ticks, worded as those of an axis are. One in the key has its two ends. */
export function rampOf(label: string, colors: readonly string[], [low, high]: Span, upright: boolean): Ramp {
  if (!upright) return { label, colors, upright, ticks: [low, high].map((value, end) => [end, short(value)]) };
  const x = { domain: [low, high], range: [0, 1], ticks: TICK_COUNT };
  const ticks = tickLabels(Plot.plot({ document: documentForPlot(), x })).map((tick) => {
    const share = Number(/translate\(([^,]*)/.exec(tick.getAttribute("transform")!)![1]);
    return [share, tick.textContent!] as const;
  });
  return { label, colors, upright, ticks };
}

/** Over the font's size: the space before the bar, its width, a tick, and the space on each side of a tick's text. */
const [BEFORE, BAR, TICK, SPACE] = [0.3, 0.8, 0.3, 0.25];

/** Chosen: more shades than these cannot be told apart on a bar. */
const MOST_SHADES = 85;

/** A bar of about this height: the width that it takes, and a function that draws it from `left` on. */
export function uprightBar({ label, colors, ticks }: Ramp, height: number, { font }: Room) {
  const { size } = font;
  const textAt = (BEFORE + BAR + TICK + SPACE) * size;
  const labelAt = textAt + Math.max(0, ...ticks.map(([, text]) => font.lengthOf(text))) + SPACE * size;
  const planned = label ? fitLabel(label, height, font, { mostLines: 2 }) : undefined;
  const draw = (left: number, top: number, bottom: number): Element => {
    const y = (share: number): number => bottom - share * (bottom - top);
    const count = Math.min(colors.length, MOST_SHADES);
    // Each shade lies over the rest of the bar, so no seam shows between two.
    const parts = Array.from({ length: count }, (_, i) => {
      const fill = colors[Math.round((i * (colors.length - 1)) / Math.max(1, count - 1))]!;
      return element("rect", { x: left + BEFORE * size, y: top, width: BAR * size, height: y(i / count) - top, fill });
    });
    let last = Infinity;
    for (const [share, text] of ticks) {
      if (last - y(share) < LINE_HEIGHT * size) continue;
      last = y(share);
      const x1 = left + (BEFORE + BAR) * size;
      parts.push(
        element("line", {
          x1,
          x2: x1 + TICK * size,
          y1: last,
          y2: last,
          stroke: "currentColor",
          "stroke-width": size / 14,
        }),
        element("text", { x: left + textAt, y: last + size / 3 }, text),
      );
    }
    if (planned) {
      const name = fitLabel(label, bottom - top, font, { mostLines: planned.lines.length });
      parts.push(centerLabel(name, (top + bottom) / 2, [top, bottom], left + labelAt, true));
    }
    return group({ "aria-label": "colour bar", "font-size": size }, parts);
  };
  return { width: Math.ceil(labelAt + (planned?.thickness ?? 0)) + 1, draw };
}
