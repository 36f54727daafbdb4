// A panel whose curves go around a circle.
import * as Plot from "@observablehq/plot";
import { positions } from "../array/rows.js";
import { clipTo } from "./clip.js";
import { FAINT_INK } from "./colors.js";
import { lineStyle, penOf } from "./line-style.js";
import type { Room } from "./options.js";
import type { Panel } from "./panel.js";
import { element, type Sides } from "./svg.js";
import { ASCENT, LINE_HEIGHT } from "./text.js";

const RING_COLOR = "#d0d0d0";
const RING_STEPS = 60;

/** Chosen: on a screen, the angles' size over the font's; and in pixels, their distance from the rim. */
const [ANGLE_SCALE, SPACE] = [9 / 11, 2];

const around = (angle: number, radius: number): number[] => [radius * Math.cos(angle), radius * Math.sin(angle)];

/** @internal `yRange` is from the centre to the rim, and `xRange` the angles that show. */
export function polarPanel(
  angles: readonly number[],
  curves: readonly Float64Array[],
  most: number,
  height: number,
  room: Room,
): Panel {
  const { font, print, xRange: [from, to] = [-Infinity, Infinity], yRange: [low, high] = [0, most] } = room;
  const ring = (radius: number): Plot.Markish =>
    Plot.line(
      positions(RING_STEPS + 1).map((i) => around((2 * Math.PI * i) / RING_STEPS, radius)),
      { stroke: RING_COLOR, strokeWidth: penOf(room) },
    );
  const lines = curves.map((values, i) => {
    const points = [...angles, angles[0]!].map((angle, k) => {
      const radius = Math.max(0, (values[k % values.length]! - low) / (high - low));
      return around(angle, angle >= from && angle <= to ? radius : Number.NaN);
    });
    return Plot.line(points, lineStyle(i, room));
  });

  const size = print ? font.size : ANGLE_SCALE * font.size;
  const [beside, beyond] = [font.lengthOf("π", size) + SPACE, LINE_HEIGHT * size];
  const draw = (_: unknown, { left, right, top, bottom }: Sides): Element[] => {
    const [x, y] = [(left + right) / 2, (top + bottom) / 2 + size / 3];
    const write = (text: string, place: Record<string, string | number>): Element =>
      element("text", { ...place, "font-size": size, fill: FAINT_INK }, text);
    const two = [
      write("0", { x: right + SPACE, y, "text-anchor": "start" }),
      write("π/2", { x, y: top - beyond + ASCENT * size }),
    ];
    // In print, two angles say as much as four, and leave the curves more room.
    return print
      ? two
      : [
          ...two,
          write("π", { x: left - SPACE, y, "text-anchor": "end" }),
          write("3π/2", { x, y: bottom + ASCENT * size }),
        ];
  };
  const axis = { domain: [-1, 1], axis: null, fixed: true };
  return {
    height,
    marks: [ring(0.5), ring(1), ...lines],
    x: axis,
    y: axis,
    aspect: 1,
    finish(drawn, { left, right, top, bottom }) {
      // The rim's own line is within the cut.
      if (room.yRange)
        clipTo(drawn, "circle", { cx: (left + right) / 2, cy: (top + bottom) / 2, r: (right - left) / 2 + 1 });
    },
    margins: { bottom: 2, left: 12, right: 12 },
    surround: { reach: { top: beyond, right: beside, ...(!print && { left: beside, bottom: beyond }) }, draw },
  };
}
