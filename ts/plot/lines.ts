import * as Plot from "@observablehq/plot";
import { type ArrayInput, toDense } from "../array/input.js";
import type { Coordinate } from "../array/labeled-array.js";
import { checkChoice } from "../base/check.js";
import { isNamed } from "../estimator/data.js";
import { isValued } from "../series/kinds.js";
import {
  type ReferenceOptions,
  referenceMarks,
  referencesOf,
  type SignificanceOptions,
  significanceOf,
} from "./annotations.js";
import { acrossCells } from "./axis.js";
import { COLOR_COUNT, colorAt, GREY, INK } from "./colors.js";
import { axisOf } from "./data.js";
import { compose } from "./figure.js";
import { type KeyEntry, swatch } from "./key.js";
import { alongOf, type Bands, bandsOf, type Curves, curvesOf, liesAlong } from "./line-data.js";
import { lineEntries, lineStyle } from "./line-style.js";
import type { Figure } from "./markup.js";
import { pixelsAcross, type Room, roomOf } from "./options.js";
import type { Panel } from "./panel.js";
import { extentOf, reduceBand, reduceLine, reducePath, throughLimits } from "./reduce.js";
import { element } from "./svg.js";

export interface LinesOptions extends ReferenceOptions, SignificanceOptions<Curves> {
  /**
   * Shaded bands by name. One with a curve's name has its colour, and any other is grey, with a place in the key. A
   * single `{ lower, upper }` has the form of `curves`, and gives each of them a band.
   */
  bands?: Bands;
}

const BAND_OPACITY = 0.22;

/** Chosen: over the font's size, the height of a bar of significance, and the step from one to the next. */
const [BAR_HEIGHT, BAR_STEP] = [0.25, 0.45];

/** Beyond so many, two lines look the same, so a matrix's columns get no key. */
const MOST_NAMED = 2 * COLOR_COUNT;

/** Bars above the frame, a row for each test. Each significant point's bar reaches halfway to its neighbours. */
function significanceBars(
  tests: readonly { color: string; passes: boolean[] }[],
  x: Float64Array,
  { font }: Room,
): Panel["surround"] {
  const half = (i: number, other: number): number => (Number.isFinite(x[other]) ? (x[i]! + x[other]!) / 2 : x[i]!);
  return {
    reach: { top: (tests.length + 0.5) * BAR_STEP * font.size },
    draw: (toX, { left, right, top }) =>
      tests.map(({ color, passes }, row) => {
        const y = (top - (tests.length - row) * BAR_STEP * font.size).toFixed(2);
        const within = (value: number): number => Math.max(left, Math.min(right, toX(value)));
        let d = "";
        for (let first = 0, end = 1; first < x.length; first = end++) {
          if (!passes[first] || !Number.isFinite(x[first])) continue;
          while (passes[end] && Number.isFinite(x[end])) end++;
          const [from, to] = [within(half(first, first - 1)), within(half(end - 1, end))];
          if (from !== to) d += `M${from.toFixed(2)} ${y}H${to.toFixed(2)}`;
        }
        return element("path", {
          "aria-label": "significant",
          d,
          stroke: color,
          "stroke-width": BAR_HEIGHT * font.size,
        });
      }),
  };
}

/**
 * Draws curves over one axis. Beyond seven, the colours repeat with dashes. With `pValues`, for all the curves or in
 * their form, a bar above the panel marks the significant positions.
 *
 * @param x The positions along the horizontal axis, or the name of the labelled curves' dimension that has them. The
 *   points are joined in this order, so a line may turn back.
 * @param curves A value for each position: one curve, a matrix of [position, curve], or a record of them by name.
 * @returns An SVG element with one panel, and a key of the names.
 * @example
 * const bands = { shuffled: { lower: [0.4, 0.4, 0.4], upper: [0.6, 0.6, 0.6] } };
 * const figure = plotLines([0, 1, 2], { accuracy: [0.5, 0.9, 0.7] }, { bands, pValues: [0.5, 0.01, 0.2] });
 * figure.textContent.includes("p ≤ 0.05"); // => true
 */
export function plotLines(
  x: ArrayInput | ArrayLike<Coordinate> | string,
  curves: Curves,
  options: LinesOptions = {},
): Figure {
  const given = roomOf("plotLines", options, ["bands", "xLines", "yLines", "pValues", "qValues", "alpha"]);
  const along = alongOf(x, curves);
  const { values: xs } = along;
  const lines = curvesOf("curves", curves, along);
  const names = lines.map(([name]) => name);
  const colorOf = (name: string, other: string): string =>
    names.includes(name) ? colorAt(names.indexOf(name)) : other;
  const bands = options.bands === undefined ? [] : bandsOf(options.bands, along, names);
  const references = referencesOf(options);
  const test = significanceOf(options);
  const tests = (test ? curvesOf(test.name, test.given, along) : []).map(([name, values]) => ({
    color: name === "" ? INK : colorAt(names.indexOf(checkChoice(`Each name in ${test!.name}`, name, names))),
    passes: test!.passing(values, xs.length),
  }));

  const key: KeyEntry[] = [
    ...(isNamed(curves) || names.length <= MOST_NAMED ? lineEntries(names) : []),
    ...bands.flatMap(([name]) =>
      name && !names.includes(name) ? [[name, swatch(GREY, 0.75, BAND_OPACITY)] as const] : [],
    ),
    ...(test ? [[test.label, swatch(INK, BAR_HEIGHT)] as const] : []),
  ];
  const own = isNamed(curves) ? undefined : (curves as ArrayInput);
  const axis = own && [0, 1].find((at) => at < toDense("curves", own).shape.length && liesAlong(own, at, along));
  const dim = along.dim ?? (own && axis !== undefined ? axisOf(own, axis, 0).name : undefined);
  const { height = 240, xLabel = dim ?? "x", yLabel = "Value" } = options;
  const rises = xs.every((value, i) => Number.isFinite(value) && (i === 0 || value > xs[i - 1]!));
  const breaks = isValued(own) && axis === 0 ? own.timeSupport.end : [];

  return compose(given, options, (room) => {
    const span = room.xRange ?? (along.names ? acrossCells(xs.length) : extentOf(xs, references.xLines));
    const pixels = pixelsAcross(room);
    const reduce = room.xRange ? throughLimits : reduceLine;
    const marks = [
      ...bands.map(([name, [lower, upper]]) =>
        Plot.areaY(reduceBand(xs, lower!, upper!, span, rises ? pixels : Infinity), {
          x: "0",
          y1: "1",
          y2: "2",
          fill: colorOf(name, GREY),
          fillOpacity: BAND_OPACITY,
        }),
      ),
      ...referenceMarks(references),
      ...lines.map(([, values], i) =>
        Plot.line(
          rises ? reduce(xs, values, span, pixels, breaks) : reducePath(xs, values, span, pixels),
          lineStyle(i, room),
        ),
      ),
    ];
    const surround = test && significanceBars(tests, xs, room);
    return {
      panels: [
        {
          height,
          marks,
          surround,
          x: { domain: span, names: along.names, label: xLabel },
          y: { label: yLabel, nice: true },
        },
      ],
      key,
    };
  });
}
