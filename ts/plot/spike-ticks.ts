// The ticks of a raster: paths, or a bitmap if they are very many.
import type * as Plot from "@observablehq/plot";
import { Bitmap, covered } from "./bitmap.js";
import { channelsOf } from "./colors.js";
import type { Room } from "./options.js";
import { countBelow, type Span } from "./reduce.js";
import { element, shapes } from "./svg.js";

/** Chosen: above so many, a file is slow to open in a reader or an editor. */
const MOST_TICKS = 20_000;

/** Chosen: a tick's length over its row's height. */
const FILL = 0.8;

/** Chosen, in pixels: a tick's least length and its width. One that is shorter than `short` is `wide`, so that it shows. */
const PEN = {
  screen: { least: 1.5, width: 1, short: 4, wide: 1.6 },
  print: { least: 0.6, width: 0.5, short: 2, wide: 0.7 },
};

/** @internal Train i is on row i. Spikes that are closer than a tick's width share one. */
export function spikeTicks(
  trains: readonly Float64Array[],
  colors: readonly string[],
  [from, to]: Span,
  room: Room,
): Plot.Markish {
  return shapes((x, y, frame) => {
    const pen = PEN[room.print ? "print" : "screen"];
    const length = Math.max(pen.least, FILL * Math.abs(y(1) - y(0)));
    const width = length < pen.short ? pen.wide : pen.width;
    const step = (pen.width * (to - from)) / (x(to) - x(from));
    const rows = trains.map((times, row) => {
      const [top, ticks] = [y(row) - length / 2, [] as number[]];
      if (top + length < frame.top || top > frame.bottom) return { top, ticks };
      for (let i = countBelow(times, from); times[i]! <= to; i = Math.max(i + 1, countBelow(times, times[i]! + step)))
        ticks.push(x(times[i]!));
      return { top, ticks };
    });
    const distinct = [...new Set(colors)];

    if (rows.reduce((sum, { ticks }) => sum + ticks.length, 0) <= MOST_TICKS) {
      const outlines = rows.map(({ top, ticks }) =>
        ticks.map((at) => `M${at.toFixed(1)} ${top.toFixed(1)}v${length.toFixed(1)}`).join(""),
      );
      return distinct.map((stroke) =>
        element("path", {
          d: outlines.filter((_, row) => colors[row] === stroke).join(""),
          stroke,
          "stroke-width": width,
        }),
      );
    }
    const bitmap = new Bitmap(frame, room);
    for (const [row, { top, ticks }] of rows.entries()) {
      const [first, end] = covered(bitmap.row(top), bitmap.row(top + length), bitmap.rows);
      const color = distinct.indexOf(colors[row]!) + 1;
      for (const at of ticks) {
        const [left, right] = covered(bitmap.column(at - width / 2), bitmap.column(at + width / 2), bitmap.columns);
        for (let line = first; line < end; line++)
          bitmap.dots.fill(color, line * bitmap.columns + left, line * bitmap.columns + right);
      }
    }
    return [bitmap.toImage(distinct.map((color) => channelsOf(color)!))];
  }, "spikes");
}
