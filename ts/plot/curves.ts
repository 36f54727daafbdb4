// Small panels, one for each unit or pair.
import * as Plot from "@observablehq/plot";
import { type AnyCurves, readCurves } from "../analysis/curves.js";
import { LabeledArray } from "../array/labeled-array.js";
import { positions } from "../array/rows.js";
import { checkBoolean, checkRecord, invalid } from "../base/check.js";
import { ShapeError } from "../base/errors.js";
import { formatShape } from "../base/format.js";
import { colorAt, VIRIDIS } from "./colors.js";
import { QUANTITIES } from "./data.js";
import { compose } from "./figure.js";
import { bordersOf, heatMap, sidesOf } from "./heat.js";
import { lineEntries, lineStyle } from "./line-style.js";
import type { Figure } from "./markup.js";
import { type FigureOptions, type Room, roomOf } from "./options.js";
import type { Panel } from "./panel.js";
import { polarPanel } from "./polar.js";
import type { Ramp } from "./ramp.js";
import { extentOf, type Span } from "./reduce.js";
import { smallPanels } from "./sheet.js";
import { short } from "./text.js";

const MOST_PANELS = 60;

/** Chosen: in pixels, the longest side of a panel that is square. */
const LONGEST_SQUARE = 350;

function panelsFor(
  count: number,
  room: Room,
  noun: string,
): { shown: number[]; columns: number; side: number; note?: string } {
  const shown = positions(Math.min(count, MOST_PANELS));
  return {
    shown,
    ...smallPanels(shown.length, room),
    note: count > MOST_PANELS ? `The first ${MOST_PANELS} of ${count} ${noun}` : undefined,
  };
}

export interface TuningPlotOptions extends FigureOptions {
  /** Draws a feature in radians around a circle, with 0 to the right. `yRange` then runs from the centre to the rim. Default: false. */
  polar?: boolean;
  /** Shaded around the lines of one feature, as a confidence band is. Both have the shape of the curves. */
  band?: { lower: AnyCurves; upper: AnyCurves };
}

/** Where there are few data a band can be vast. It may add this share of the curves' range to a panel, and is then cut. */
const BAND_REACH = 1;

function limitsOf(band: NonNullable<TuningPlotOptions["band"]>, curves: AnyCurves, polar: boolean): Float64Array[] {
  const { lower, upper } = checkRecord("band", "{ lower, upper }", band);
  return [lower, upper].map((limit) => {
    const { values, features } = readCurves(limit);
    if (!polar && features.length === 1 && formatShape(limit.shape) === formatShape(curves.shape)) return values;
    throw new ShapeError(
      `A band needs curves of one feature that are not polar, and their shape ${formatShape(curves.shape)}.`,
    );
  });
}

/**
 * Draws lines for one feature and heat maps for two.
 *
 * @param curves [unit, ...features]. A record lays several sets of the same units, and of one feature, over each other.
 * @returns An SVG element with a panel for each of the first 60 units, each on its own scale.
 */
export function plotTuningCurves(
  curves: AnyCurves | Readonly<Record<string, AnyCurves>>,
  options: TuningPlotOptions = {},
): Figure {
  const given = roomOf("plotTuningCurves", options, ["polar", "band"]);
  const polar = checkBoolean("polar", options.polar ?? false);
  const named = curves instanceof LabeledArray ? [["", curves] as const] : Object.entries(curves ?? {});
  const sets = named.map(([, set]) => readCurves(set));
  const first = named[0]?.[1];
  if (!first) throw invalid("curves", "tuning curves, or a record of them", curves);
  const { units, features, bins } = sets[0]!;
  if (
    features.length > (polar || sets.length > 1 ? 1 : 2) ||
    named.some(([, { shape }]) => formatShape(shape) !== formatShape(first.shape))
  ) {
    throw new ShapeError(
      `Curves of two features can only be drawn alone, and sets must have one shape; got ${named.map(([, { shape }]) => formatShape(shape)).join(", ")}.`,
    );
  }
  const band = options.band === undefined ? [] : limitsOf(options.band, first, polar);
  const [xs = [], ys] = features.map((dim) => [...first.coords[dim]!].map(Number));
  const quantity = QUANTITIES.get(first.attrs.quantity ?? "mean")!;

  const panelOf = (unit: number, side: number, room: Room): Panel => {
    const own = sets.map(({ values }) => values.subarray(unit * bins, (unit + 1) * bins));
    const [y1, y2] = band.map((values) => values.subarray(unit * bins, (unit + 1) * bins));
    const [least, most] = extentOf([0], ...own);
    const [lowest, highest] = extentOf([least, most], y1 ?? [], y2 ?? []);
    const domain: Span = [lowest, Math.min(highest, most + BAND_REACH * (most - least))];
    const height = options.height ?? (polar || ys ? Math.min(side, LONGEST_SQUARE) : Math.min(200, 0.8 * side));
    const name = `${typeof units[unit] === "string" ? "" : "unit "}${units[unit]}${polar || ys ? `, max ${short(domain[1])}` : ""}`;
    if (polar) return { name, ...polarPanel(xs, own, domain[1], height, room) };
    if (!ys)
      return {
        height,
        name,
        marks: [
          y1 && Plot.areaY(xs, { x: xs, y1, y2, fill: colorAt(0), fillOpacity: 0.2 }),
          ...own.map((y, i) => Plot.line(y, { x: xs, y, ...lineStyle(i, room) })),
        ],
        x: { domain: extentOf(xs) },
        y: { domain, nice: true, clamp: !room.yRange },
      };
    const [across, up] = [bordersOf(xs), bordersOf(ys)];
    const value = (i: number, j: number): number => own[0]![i * ys.length + j]!;
    const cells = heatMap(room, { columns: sidesOf(across), rows: sidesOf(up), value, range: domain, colors: VIRIDIS });
    return { height, name, marks: [cells], x: { domain: extentOf(across) }, y: { domain: extentOf(up) } };
  };
  const nameOf = (dim: string | undefined): string => (/^\d+$/.test(dim!) ? `Feature ${dim}` : dim!);
  const ticks = ["0 or less", "the panel's max"].map((text, end) => [end, text] as const);
  const ramps: Ramp[] = ys ? [{ label: quantity, colors: VIRIDIS, ticks, upright: false }] : [];
  return compose(given, options, (room) => {
    const { shown, columns, side, note } = panelsFor(units.length, room, "units");
    return {
      panels: shown.map((unit) => panelOf(unit, side, room)),
      columns,
      ...((polar || ys) && { columnWidth: LONGEST_SQUARE, shape: 1 }),
      note,
      xLabel: options.xLabel ?? `${nameOf(features[0])}${polar ? " (rad)" : ""}`,
      yLabel: options.yLabel ?? (ys ? nameOf(features[1]) : `${quantity}${polar ? ", from the centre" : ""}`),
      key: lineEntries(named.map(([name]) => name)),
      ramps,
    };
  });
}

/**
 * Draws correlograms as histograms over their lags.
 *
 * @param correlogram [lag, unit] or [lag, pair], with the lags in seconds.
 * @returns An SVG element with a panel for each of the first 60 columns, each on its own scale.
 */
export function plotCorrelogram(correlogram: LabeledArray, options: FigureOptions = {}): Figure {
  const given = roomOf("plotCorrelogram", options);
  if (!(correlogram instanceof LabeledArray) || correlogram.shape.length !== 2)
    throw invalid("correlogram", "a LabeledArray of [lag, unit] or [lag, pair]", correlogram);
  const [lags, names] = correlogram.dims.map((dim) => [...correlogram.coords[dim]!]);
  const borders = bordersOf(lags!.map(Number));
  const panelOf = (column: number, height: number): Panel => {
    const heights = borders.map((_, i) => correlogram.at(Math.min(i, lags!.length - 1), column));
    const bars = Plot.areaY(heights, { x: borders, y: heights, curve: "step-after", fill: colorAt(0) });
    const name = Array.isArray(names![column]) ? `unit ${names![column].join(" → ")}` : `unit ${names![column]}`;
    return {
      height,
      name,
      marks: [bars, Plot.ruleY([0])],
      x: { domain: extentOf(borders), ticks: [lags![0], 0, lags!.at(-1)].map(Number), tickFormat: short },
      y: { domain: extentOf([0], heights), nice: true },
    };
  };
  const { xLabel = "Lag (s)", yLabel = "Rate (over its mean, or in Hz without norm)" } = options;
  return compose(given, options, (room) => {
    const { shown, columns, side, note } = panelsFor(names!.length, room, "columns");
    const height = options.height ?? Math.min(170, 0.8 * side);
    return { panels: shown.map((column) => panelOf(column, height)), columns, note, xLabel, yLabel };
  });
}
