import * as Plot from "@observablehq/plot";
import { checkGroup } from "../analysis/inputs.js";
import { checkList, checkPositive, checkRecord } from "../base/check.js";
import { type TimeSeries, TsGroup } from "../series/index.js";
import { DASHED } from "./annotations.js";
import { downCells } from "./axis.js";
import { colorAt, INK } from "./colors.js";
import { compose } from "./figure.js";
import { lineEntries, lineStyle } from "./line-style.js";
import type { Figure } from "./markup.js";
import { type FigureOptions, roomOf } from "./options.js";
import type { Panel } from "./panel.js";
import { extentOf } from "./reduce.js";
import { spikeTicks } from "./spike-ticks.js";
import { shading, spanOf, type TimeOptions } from "./time.js";

type Group = TsGroup<TimeSeries>;

export interface RasterOptions extends TimeOptions {
  /** A metadata column whose values choose the colours. */
  colorBy?: string;
  /** The keys of the units to show, from top to bottom. Default: all, in order. */
  order?: Iterable<number>;
}

/**
 * Draws spikes as ticks over time. A unit's spikes that share a pixel share a tick, and very many ticks are a bitmap.
 *
 * @param spikes The units to draw. Their time support is the default `range`.
 * @returns An SVG element with a row for each unit, the first at the top.
 */
export function plotRaster(spikes: Group, options: RasterOptions = {}): Figure {
  const given = roomOf("plotRaster", options, ["range", "epochs", "colorBy", "order"]);
  const { timeSupport } = checkGroup("spikes", spikes);
  const { colorBy, xLabel = "Time (s)", yLabel = "Unit" } = options;
  const keys = checkList("order", options.order ?? spikes.keys());
  const trains = keys.map((key) => spikes.unit(key).t);
  const kinds =
    colorBy === undefined ? [] : keys.map((key) => String(spikes.getInfo(colorBy)[spikes.index.indexOf(key)]));
  const distinct = [...new Set(kinds)];
  const colors = keys.map((_, row) => (colorBy === undefined ? INK : colorAt(distinct.indexOf(kinds[row]!))));
  const whole = spanOf(options, timeSupport.start, timeSupport.end);
  const height = options.height ?? Math.min(420, 80 + 11 * keys.length);
  const y = { label: yLabel, domain: downCells(keys.length), names: keys.map(String) };
  return compose(given, options, (room) => {
    const span = room.xRange ?? whole;
    const marks = [shading(options, span), spikeTicks(trains, colors, span, room)];
    return {
      panels: [{ height, marks, x: { domain: span, label: xLabel }, y }],
      key: distinct.map((kind, i) => [`${colorBy} ${kind}`, colorAt(i)]),
    };
  });
}

export interface PerieventPlotOptions extends FigureOptions {
  /** In seconds. What is left of the window after its last whole bin has no rate. Default: 0.01. */
  binSize?: number;
  /** The standard deviation of a Gaussian that smooths each trial, in seconds. Default: none. */
  smooth?: number;
}

/**
 * Draws a unit's firing around events.
 *
 * @param aligned What `computePerievent` gave for one unit, a group of trials, or a record of several by condition.
 * @returns An SVG element with the mean rate in Hz ± its standard error, above a raster of the trials. `yRange` is that of the rate.
 */
export function plotPerievent(
  aligned: Group | Readonly<Record<string, Group>>,
  options: PerieventPlotOptions = {},
): Figure {
  const given = roomOf("plotPerievent", options, ["binSize", "smooth"]);
  const binSize = checkPositive("binSize", options.binSize ?? 0.01);
  const conditions =
    aligned instanceof TsGroup
      ? [["", aligned] as const]
      : Object.entries(checkRecord("aligned", "a TsGroup, or a record of them", aligned)).map(
          ([name, group]) => [name, checkGroup(name, group)] as const,
        );
  const whole = extentOf(...conditions.flatMap(([, { timeSupport }]) => [timeSupport.start, timeSupport.end]));
  const { smooth, height = 200, xLabel = "Time from the event (s)", yLabel = "Rate (Hz), mean ± SEM" } = options;

  const curves = conditions.map(([, group]) => {
    const raw = group.count(binSize, { lastBin: "drop" }).divide(binSize);
    const kernel = { windowSize: 6 * (smooth ?? 0) };
    // Near an end the kernel reaches beyond the window, which must not read as a fall in the rate.
    const rates = smooth ? raw.smooth(smooth, kernel).divide(raw.map(() => 1).smooth(smooth, kernel)) : raw;
    const [mean, error] = [
      rates.mean({ axis: 1 }).data,
      rates.std({ axis: 1, ddof: 1 }).divide(Math.sqrt(group.length)).data,
    ];
    const band = {
      x: rates.t,
      y1: mean.map((value, k) => value - error[k]!),
      y2: mean.map((value, k) => value + error[k]!),
    };
    return { mean, band };
  });
  const trains = conditions.flatMap(([, group]) => group.trains);
  const colors = conditions.flatMap(([, group], i) => group.trains.map(() => colorAt(i)));
  return compose(given, options, (room) => {
    const span = room.xRange ?? whole;
    const event = (): Plot.Markish => Plot.ruleX(span[0] <= 0 && span[1] >= 0 ? [0] : [], DASHED);
    const rates = curves.flatMap(({ mean, band }, i) => [
      Plot.areaY(mean, { ...band, fill: colorAt(i), fillOpacity: 0.2 }),
      Plot.line(mean, { x: band.x, y: mean, ...lineStyle(i, room) }),
    ]);
    const panels: Panel[] = [
      {
        height,
        marks: [...rates, Plot.ruleY([0]), event()],
        x: { domain: span, axis: null },
        y: { label: yLabel, nice: true },
        margins: { bottom: 8 },
      },
      {
        height: height + 40,
        marks: [spikeTicks(trains, colors, span, room), event()],
        x: { domain: span, label: xLabel },
        y: { label: "Trial", domain: downCells(trains.length), whole: true, fixed: true },
      },
    ];
    return { panels, xLabel, yLabel, key: lineEntries(conditions.map(([name]) => name)) };
  });
}
