// Small panels, one for each unit or pair.
import * as Plot from "@observablehq/plot";
import { type AnyCurves, readCurves } from "../analysis/curves.js";
import { LabeledArray } from "../array/labeled-array.js";
import { positions } from "../array/rows.js";
import { checkBoolean, checkRecord, invalid } from "../base/check.js";
import { ShapeError } from "../base/errors.js";
import { formatShape } from "../base/format.js";
import { colorAt, compose, type FigureOptions, type Panel, short, smallPanels, widthOf } from "./figure.js";
import { bordersOf, heatMap, VIRIDIS } from "./heat.js";
import type { Figure } from "./markup.js";
import { extentOf, type Span } from "./reduce.js";

const MOST_PANELS = 60;

function panelsFor(
  count: number,
  width: number,
  noun: string,
): { shown: number[]; columns: number; side: number; note?: string } {
  const shown = positions(Math.min(count, MOST_PANELS));
  return {
    shown,
    ...smallPanels(shown.length, width),
    note: count > MOST_PANELS ? `The first ${MOST_PANELS} of ${count} ${noun}` : undefined,
  };
}

export interface TuningPlotOptions extends FigureOptions {
  /** Draws a feature in radians around a circle, with 0 to the right. Default: false. */
  polar?: boolean;
  /** Shaded around the lines of one feature, as a confidence band is. Both have the shape of the curves. */
  band?: { lower: AnyCurves; upper: AnyCurves };
}

type Content = Pick<Panel, "marks" | "x" | "y" | "margins">;

function polarPanel(angles: readonly number[], curves: readonly Float64Array[], most: number): Content {
  const around = (angle: number, radius: number): number[] => [radius * Math.cos(angle), radius * Math.sin(angle)];
  const ring = (radius: number): Plot.Markish =>
    Plot.line(
      positions(61).map((i) => around((i * Math.PI) / 30, radius)),
      { stroke: "#d0d0d0", strokeWidth: 1 },
    );
  const lines = curves.map((values, i) =>
    Plot.line(
      [...angles, angles[0]!].map((angle, k) => around(angle, Math.max(0, values[k % values.length]!) / most)),
      { stroke: colorAt(i) },
    ),
  );
  const marks = Plot.text(["0", "π/2", "π", "3π/2"], {
    x: (_, i) => around((i * Math.PI) / 2, 1.2)[0],
    y: (_, i) => around((i * Math.PI) / 2, 1.2)[1],
    fontSize: 9,
    fill: "#555555",
  });
  const axis = { domain: [-1.35, 1.35], axis: null };
  return {
    marks: [ring(0.5), ring(1), marks, ...lines],
    x: axis,
    y: axis,
    margins: { marginTop: 22, marginBottom: 2, marginLeft: 12, marginRight: 12 },
  };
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
  const width = widthOf("plotTuningCurves", options, ["polar", "band"]);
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
  const quantity = { rate: "Rate (Hz)", count: "Spikes", mean: "Mean value" }[first.attrs.quantity ?? "mean"];
  const { shown, columns, side, note } = panelsFor(units.length, width, "units");

  const panels = shown.map((unit): Panel => {
    const own = sets.map(({ values }) => values.subarray(unit * bins, (unit + 1) * bins));
    const [y1, y2] = band.map((values) => values.subarray(unit * bins, (unit + 1) * bins));
    const [least, most] = extentOf([0], ...own);
    const [lowest, highest] = extentOf([least, most], y1 ?? [], y2 ?? []);
    const domain: Span = [lowest, Math.min(highest, most + BAND_REACH * (most - least))];
    const square = Math.min(side, 350);
    const size = {
      width: polar || ys ? square : side,
      height: options.height ?? (polar || ys ? square : Math.min(200, 0.8 * side)),
    };
    const name = `${typeof units[unit] === "string" ? "" : "unit "}${units[unit]}${polar || ys ? `, max ${short(domain[1])}` : ""}`;
    if (polar) return { ...size, name, ...polarPanel(xs, own, domain[1]) };
    if (!ys)
      return {
        ...size,
        name,
        marks: [
          y1 && Plot.areaY(xs, { x: xs, y1, y2, fill: colorAt(0), fillOpacity: 0.2 }),
          ...own.map((y, i) => Plot.line(y, { x: xs, y, stroke: colorAt(i) })),
        ],
        x: { domain: extentOf(xs) },
        y: { domain, nice: true, clamp: true },
      };
    const [across, up] = [bordersOf(xs), bordersOf(ys)];
    const cells = heatMap(
      xs.map((_, i): Span => [across[i]!, across[i + 1]!]),
      up,
      (i, j) => own[0]![i * ys.length + j]!,
      domain,
      VIRIDIS,
    );
    return { ...size, name, marks: [cells], x: { domain: extentOf(across) }, y: { domain: extentOf(up) } };
  });
  const nameOf = (dim: string | undefined): string => (/^\d+$/.test(dim!) ? `Feature ${dim}` : dim!);
  return compose(panels, {
    ...options,
    width,
    columns,
    note,
    xLabel: options.xLabel ?? `${nameOf(features[0])}${polar ? " (rad)" : ""}`,
    yLabel: options.yLabel ?? (ys ? nameOf(features[1]) : `${quantity}${polar ? ", from the centre" : ""}`),
    key: named.flatMap(([name], i) => (name ? [[name, colorAt(i)] as const] : [])),
    ramp: ys && { label: quantity, colors: VIRIDIS, low: "0 or less", high: "the panel's max" },
  });
}

/**
 * Draws correlograms as histograms over their lags.
 *
 * @param correlogram [lag, unit] or [lag, pair], with the lags in seconds.
 * @returns An SVG element with a panel for each of the first 60 columns, each on its own scale.
 */
export function plotCorrelogram(correlogram: LabeledArray, options: FigureOptions = {}): Figure {
  const width = widthOf("plotCorrelogram", options);
  if (!(correlogram instanceof LabeledArray) || correlogram.shape.length !== 2)
    throw invalid("correlogram", "a LabeledArray of [lag, unit] or [lag, pair]", correlogram);
  const [lags, names] = correlogram.dims.map((dim) => [...correlogram.coords[dim]!]);
  const borders = bordersOf(lags!.map(Number));
  const { shown, columns, side, note } = panelsFor(names!.length, width, "columns");
  const panels = shown.map((column): Panel => {
    const heights = borders.map((_, i) => correlogram.at(Math.min(i, lags!.length - 1), column));
    const bars = Plot.areaY(heights, { x: borders, y: heights, curve: "step-after", fill: colorAt(0) });
    const name = Array.isArray(names![column]) ? `unit ${names![column].join(" → ")}` : `unit ${names![column]}`;
    return {
      width: side,
      height: options.height ?? Math.min(170, 0.8 * side),
      name,
      marks: [bars, Plot.ruleY([0])],
      x: { domain: extentOf(borders), ticks: [lags![0], 0, lags!.at(-1)].map(Number), tickFormat: short },
      y: { domain: extentOf([0], heights), nice: true },
    };
  });
  return compose(panels, {
    xLabel: "Lag (s)",
    yLabel: "Rate (over its mean, or in Hz without norm)",
    ...options,
    width,
    columns,
    note,
  });
}
