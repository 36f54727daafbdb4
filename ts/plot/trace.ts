import * as Plot from "@observablehq/plot";
import { type ArrayInput, gather, toDense, toVector } from "../array/input.js";
import { arange } from "../array/ranges.js";
import { positions } from "../array/rows.js";
import { ShapeError } from "../base/errors.js";
import { formatShape } from "../base/format.js";
import { Tsd, TsdFrame } from "../series/index.js";
import { isValued } from "../series/kinds.js";
import type { Envelope, Peaks } from "../signal/index.js";
import { downCells } from "./axis.js";
import { colorAt, INK } from "./colors.js";
import { compose } from "./figure.js";
import { lineWidth, penOf } from "./line-style.js";
import type { Figure } from "./markup.js";
import { pixelsAcross, type Room, roomOf } from "./options.js";
import { extentOf, type Point, reduceLine, type Span, throughLimits } from "./reduce.js";
import { shading, spanOf, type TimeOptions } from "./time.js";

export interface TraceOptions extends TimeOptions {
  /** What `findPeaks` gave for a 1-D signal. Prominences and widths are drawn if they are there. */
  peaks?: Peaks | Tsd;
  /** What `envelope` gave for it. */
  envelope?: Envelope<ArrayInput>;
  /** Gives each column a row and a scale of its own. Default: true above 4 columns. */
  stack?: boolean;
}

function peakMarks(
  found: Peaks | Tsd,
  t: ArrayLike<number>,
  y: ArrayLike<number>,
  [from, to]: Span,
  room: Room,
): Plot.Markish[] {
  const [pixels, pen] = [room.width, penOf(room)];
  const tops: Point[] =
    found instanceof Tsd
      ? Array.from(found.t, (time, i) => [time, found.data[i]!])
      : Array.from(toVector("peaks.peaks", found.peaks), (row) => [t[row]!, y[row]!]);
  const shown = positions(tops.length).filter((i) => tops[i]![0] >= from && tops[i]![0] <= to);
  // Dots that would cover each other are drawn once.
  const [low, high] = extentOf(shown.map((i) => tops[i]![1]));
  const cell = ([time, value]: Point): number =>
    1000 * Math.round((pixels / 3) * ((time - from) / (to - from))) + Math.round((60 * (value - low)) / (high - low));
  // A list, since a panel is drawn more than once and an iterator would be spent.
  const dots = Plot.dot([...new Map(shown.map((i) => [cell(tops[i]!), tops[i]!])).values()], {
    fill: colorAt(1),
    r: pen * (shown.length > 200 ? 1.8 : 3.2),
  });
  if (found instanceof Tsd || shown.length > 200) return [dots];

  const { prominences, leftBases, rightBases, leftIps, rightIps, widthHeights } = found;
  const timeAt = (row: number): number => t[Math.floor(row)]! + (row % 1) * (t[Math.ceil(row)]! - t[Math.floor(row)]!);
  const bases = prominences
    ? shown.flatMap((i) => [leftBases![i]!, rightBases![i]!]).filter((row) => t[row]! >= from && t[row]! <= to)
    : [];
  const within = (row: number): number => Math.min(to, Math.max(from, timeAt(row)));
  return [
    prominences &&
      Plot.ruleX(shown, {
        x: (i) => tops[i]![0],
        y1: (i) => tops[i]![1],
        y2: (i) => tops[i]![1] - prominences[i]!,
        stroke: colorAt(1),
      }),
    Plot.dot(bases, {
      x: (row) => t[row],
      y: (row) => y[row],
      stroke: colorAt(1),
      fill: "white",
      r: 3 * pen,
      strokeWidth: lineWidth(room),
    }),
    widthHeights &&
      Plot.ruleY(shown, {
        y: (i) => widthHeights[i],
        x1: (i) => within(leftIps![i]!),
        x2: (i) => within(rightIps![i]!),
        stroke: colorAt(0),
        strokeWidth: 2 * pen,
      }),
    dots,
  ];
}

/**
 * Draws a signal as lines. Each pixel column shows its extremes, so no spike disappears.
 *
 * @param signal [time] or [time, column]. A series is drawn over seconds, and an array over sample numbers.
 * @returns An SVG element with one panel, and a line for each column.
 */
export function plotTrace(signal: ArrayInput, options: TraceOptions = {}): Figure {
  const given = roomOf("plotTrace", options, ["range", "epochs", "peaks", "envelope", "stack"]);
  const { data, shape } = toDense("signal", signal);
  const [rows = 0, count = 1] = shape;
  const { peaks, envelope, stack = count > 4 } = options;
  if (shape.length > 2 || ((peaks || envelope) && (count > 1 || stack))) {
    throw new ShapeError(
      `signal must be 1-D or 2-D, and one unstacked column for peaks or an envelope; got shape ${formatShape(shape)}.`,
    );
  }
  const series = isValued(signal) ? signal : undefined;
  const t = series?.t ?? arange(rows);
  const whole = spanOf(options, t.subarray(0, 1), t.subarray(-1));
  const names = positions(count).map((column) => String(signal instanceof TsdFrame ? signal.columns[column] : column));

  const key: [string, string][] = count > 1 && !stack ? names.map((name, i) => [name, colorAt(i)]) : [];
  if (peaks)
    key.push([!(peaks instanceof Tsd) && peaks.prominences ? "peak, prominence and bases" : "peak", colorAt(1)]);
  if (envelope || (peaks && !(peaks instanceof Tsd) && peaks.widths))
    key.push([envelope ? "envelope" : "width", colorAt(0)]);

  const height = options.height ?? (stack ? Math.min(900, 60 + 26 * count) : 220);
  const { xLabel = series ? "Time (s)" : "Sample", yLabel = stack ? "Column (each on its own scale)" : "Value" } =
    options;
  const y = { label: yLabel, ...(stack ? { domain: downCells(count), names } : { nice: true }) };

  return compose(given, options, (room) => {
    const span = room.xRange ?? whole;
    const reduced = (values: ArrayLike<number>): Point[] =>
      (room.xRange ? throughLimits : reduceLine)(t, values, span, pixelsAcross(room), series?.timeSupport.end);
    const lines = positions(count).map((column) => {
      const points = reduced(count === 1 ? data : gather(data, [rows], [count], column));
      const [low, high] = extentOf(points.map(([, value]) => value));
      const placed = stack
        ? points.map(([time, value]) => [time, column + 0.45 - (0.9 * (value - low)) / (high - low)])
        : points;
      return Plot.line(placed, {
        stroke: count === 1 || stack ? INK : colorAt(column),
        strokeWidth: penOf(room),
      });
    });
    const bounds = envelope
      ? [envelope.upper, envelope.lower].map((side) =>
          Plot.line(reduced(toVector("envelope", side)), { stroke: colorAt(0), strokeWidth: lineWidth(room) }),
        )
      : [];
    const marks = [
      shading(options, span),
      ...lines,
      ...bounds,
      ...(peaks ? peakMarks(peaks, t, data, span, room) : []),
    ];
    return { panels: [{ height, marks, x: { domain: span, label: xLabel }, y }], key };
  });
}
