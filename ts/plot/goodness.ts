import * as Plot from "@observablehq/plot";
import { type ArrayInput, toVector } from "../array/input.js";
import { positions } from "../array/rows.js";
import { checkRecord } from "../base/check.js";
import { colorAt, INK } from "./colors.js";
import { compose } from "./figure.js";
import { penOf } from "./line-style.js";
import type { Figure } from "./markup.js";
import { type FigureOptions, roomOf } from "./options.js";

/** The distance that a right model stays within 95% of the time, by Stephens's (1970) formula. */
const bandOf = (spikes: number): number => 1.358 / (Math.sqrt(spikes) + 0.12 + 0.11 / Math.sqrt(spikes));

/** Chosen: the most points of each line. */
const MOST_POINTS = 200;

/**
 * Draws the differential Kolmogorov-Smirnov plot. Below 0 at the left, there are more short intervals than the model
 * expects, as in bursts.
 *
 * @param test What `timeRescalingTest` gave.
 * @returns An SVG element with a line for each neuron that has spikes, in units of its own 95% band.
 */
export function plotTimeRescaling(
  test: {
    /** Those of the rescaled intervals, ascending from 0 to 1: one list, or one for each neuron. */
    quantiles: Float64Array | readonly Float64Array[];
  },
  options: FigureOptions = {},
): Figure {
  const given = roomOf("plotTimeRescaling", options);
  const { quantiles } = checkRecord("test", "the result of timeRescalingTest", test);
  const lists = (Array.isArray(quantiles) ? quantiles : [quantiles])
    .map((own) => toVector("quantiles", own as ArrayInput))
    .filter(({ length }) => length > 0);
  const lines = lists.map((own) => {
    const step = Math.ceil(own.length / MOST_POINTS);
    const at = (i: number): [number, number] => {
      const even = (i + 0.5) / own.length;
      // The distance is to the far end of this spike's step, as in the test.
      const distance = own[i]! - even + (own[i]! < even ? -0.5 : 0.5) / own.length;
      return [even, distance / bandOf(own.length)];
    };
    // Of each stretch, the point that strays most.
    const points = positions(Math.ceil(own.length / step)).map((k) =>
      positions(Math.min(step, own.length - k * step))
        .map((i) => at(k * step + i))
        .reduce((a, b) => (Math.abs(b[1]) > Math.abs(a[1]) ? b : a)),
    );
    return { points, leaves: points.some(([, y]) => Math.abs(y) > 1) };
  });
  const marks = (pen: number): Plot.Markish[] => [
    Plot.rect([0], { x1: 0, x2: 1, y1: -1, y2: 1, fill: INK, fillOpacity: 0.1 }),
    ...lines.map(({ points, leaves }) =>
      Plot.line(points, { stroke: colorAt(Number(leaves)), strokeWidth: pen * (lines.length > 1 ? 1 : 1.5) }),
    ),
  ];
  const {
    height = 260,
    xLabel = "Quantile of the rescaled intervals",
    yLabel = "Observed − expected (95% bands)",
  } = options;
  const leaving = lines.filter(({ leaves }) => leaves).length;
  return compose(given, options, (room) => ({
    panels: [
      { height, marks: marks(penOf(room)), x: { domain: [0, 1], label: xLabel }, y: { label: yLabel, nice: true } },
    ],
    key: [
      [`within the band (${lines.length - leaving})`, colorAt(0)],
      [`beyond it (${leaving})`, colorAt(1)],
    ],
  }));
}
