import * as Plot from "@observablehq/plot";
import { type ArrayInput, toVector } from "../array/input.js";
import type { Coordinate } from "../array/labeled-array.js";
import { positions } from "../array/rows.js";
import { checkBoolean, checkList } from "../base/check.js";
import { ArgumentError } from "../base/errors.js";
import {
  DASHED,
  type ReferenceOptions,
  referenceMarks,
  referencesOf,
  type SignificanceOptions,
  significanceOf,
} from "./annotations.js";
import { COLOR_COUNT, colorAt, INK } from "./colors.js";
import { checkCount, checkPaired, textOf, valuesOf } from "./data.js";
import { type DotStyle, dotAt, drawDots } from "./dots.js";
import { compose } from "./figure.js";
import type { KeyEntry } from "./key.js";
import { penOf } from "./line-style.js";
import type { Figure } from "./markup.js";
import { roomOf } from "./options.js";
import { extentOf, type Span } from "./reduce.js";
import { shapes } from "./svg.js";

export interface ScatterOptions extends ReferenceOptions, SignificanceOptions {
  /** For each point, the name of its group, of which there may be 14. Each gets a colour, and a place in the key. */
  groups?: ArrayInput | Iterable<Coordinate | boolean>;
  /** Draws the line y = x, and gives both axes the same limits. Default: false. */
  identity?: boolean;
}

/** Each colour once as a circle, and once as a square. */
const MOST_GROUPS = 2 * COLOR_COUNT;

/** Chosen: by the number of points that show, their radius in pixels and their opacity. */
const LOOKS = [
  { most: 300, radius: 3, opacity: 0.85 },
  { most: 5000, radius: 2, opacity: 0.6 },
  { most: 50_000, radius: 1.2, opacity: 0.4 },
  { most: Infinity, radius: 0.8, opacity: 0.25 },
];

/** Chosen: a radius in the key, over the font's size; and the share of the data's range left free at each end. */
const [KEY_RADIUS, PADDING] = [0.27, 0.04];

/** The groups' names, with numbers in rising order and others as they first come, and each point's position among them. */
function groupsOf(
  groups: NonNullable<ScatterOptions["groups"]>,
  count: number,
): { names: string[]; members: number[] } {
  const isShaped = typeof groups === "object" && groups !== null && "shape" in groups;
  const labels = checkCount(
    "groups",
    checkList<unknown>("groups", isShaped ? toVector("groups", groups) : groups),
    count,
  );
  const keys = labels.map((label) =>
    typeof label === "number" ? label : Array.isArray(label) ? textOf(label) : String(label),
  );
  const distinct = [...new Set(keys)];
  if (distinct.length > MOST_GROUPS)
    throw new ArgumentError(
      `groups has ${distinct.length} different values, and only ${MOST_GROUPS} can be told apart. plotMarks can colour points by a quantity.`,
    );
  if (distinct.every((key) => typeof key === "number")) distinct.sort((a, b) => a - b);
  const places = new Map(distinct.map((key, i) => [key, i]));
  return { names: distinct.map(textOf), members: keys.map((key) => places.get(key)!) };
}

const padded = ([low, high]: Span): Span => [low - PADDING * (high - low), high + PADDING * (high - low)];

/**
 * Draws a point for each pair of values. A pair with a value that is not finite is left out. With `pValues`, the
 * significant points are filled and the others hollow. More than 5,000 points are drawn as a bitmap.
 *
 * @param x The horizontal positions.
 * @param y A value for each in `x`. Two series must have the same times, and two arrays along one dimension the same labels.
 * @returns An SVG element with one panel.
 * @example
 * const figure = plotScatter([1, 2, 3], [2, 1, 4], { groups: ["CA1", "CA3", "CA1"], identity: true });
 * figure.querySelectorAll('[aria-label="dot"] circle').length; // => 3
 */
export function plotScatter(x: ArrayInput, y: ArrayInput, options: ScatterOptions = {}): Figure {
  const given = roomOf("plotScatter", options, [
    "groups",
    "identity",
    "xLines",
    "yLines",
    "pValues",
    "qValues",
    "alpha",
  ]);
  const xs = valuesOf("x", x);
  const ys = checkCount("y", valuesOf("y", y), xs.length);
  checkPaired("x and y", x, y);
  const identity = checkBoolean("identity", options.identity ?? false);
  const references = referencesOf(options);
  const groups = options.groups === undefined ? undefined : groupsOf(options.groups, xs.length);
  const test = significanceOf(options);
  const passes = test?.passing(valuesOf(test.name, test.given), xs.length);
  checkPaired("x and groups", x, options.groups);
  if (test) checkPaired(`x and ${test.name}`, x, test.given);

  const filled = (groups?.names ?? [""]).map((_, i): DotStyle => ({ color: colorAt(i), square: i >= COLOR_COUNT }));
  const styles = passes ? [...filled, ...filled.map((style) => ({ ...style, hollow: true }))] : filled;
  const kindOf = (i: number): number => (groups?.members[i] ?? 0) + (passes?.[i] === false ? filled.length : 0);
  const entry = (name: string, style: DotStyle): KeyEntry => [name, (size) => dotAt(0, 0, KEY_RADIUS * size, style)];
  const key = groups?.names.map((name, i) => entry(name, filled[i]!)) ?? [];
  const color = groups ? INK : colorAt(0);
  if (test) key.push(entry(test.label, { color }), entry("not significant", { color, hollow: true }));
  const finite = positions(xs.length).filter((i) => Number.isFinite(xs[i]) && Number.isFinite(ys[i]));
  const { height = 360, xLabel = "x", yLabel = "y" } = options;

  return compose(given, options, (room) => {
    const within = (value: number, limits?: Span): boolean => !limits || (value >= limits[0] && value <= limits[1]);
    const shown = finite.filter((i) => within(xs[i]!, room.xRange) && within(ys[i]!, room.yRange));
    const across = [shown.map((i) => xs[i]!), references.xLines];
    const up = [shown.map((i) => ys[i]!), references.yLines];
    const both = [...across, ...up];
    const xDomain = room.xRange ?? padded(extentOf(...(identity ? both : across)));
    const yDomain = room.yRange ?? padded(extentOf(...(identity ? both : up)));
    const ends = [Math.max(xDomain[0], yDomain[0]), Math.min(xDomain[1], yDomain[1])] as const;
    const diagonal =
      identity && ends[0] < ends[1]
        ? Plot.line(
            ends.map((at) => [at, at]),
            { ...DASHED, strokeWidth: penOf(room), strokeLinecap: "butt" },
          )
        : null;
    const { radius, opacity } = LOOKS.find(({ most }) => shown.length <= most)!;
    const dots = shapes((toX, toY, frame) => {
      const points = { x: across[0]!.map((at) => toX(at)), y: up[0]!.map((at) => toY(at)), kinds: shown.map(kindOf) };
      return drawDots({ ...points, styles, opacity, radius: radius * penOf(room) }, frame, room);
    }, "dot");
    const marks = [dots, diagonal, ...referenceMarks(references)];
    return {
      panels: [{ height, marks, x: { domain: xDomain, label: xLabel }, y: { domain: yDomain, label: yLabel } }],
      key,
    };
  });
}
