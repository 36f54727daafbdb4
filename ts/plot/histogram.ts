import * as Plot from "@observablehq/plot";
import { type Range, toEdges } from "../analysis/inputs.js";
import { type ArrayInput, toDense } from "../array/input.js";
import { LabeledArray } from "../array/labeled-array.js";
import { kernels } from "../backend/kernels.js";
import { checkBoolean, checkChoice, invalid } from "../base/check.js";
import { ArgumentError } from "../base/errors.js";
import { isNamed } from "../estimator/data.js";
import { TsdFrame } from "../series/index.js";
import { type ReferenceOptions, referenceMarks, referencesOf } from "./annotations.js";
import { COLOR_COUNT, colorAt } from "./colors.js";
import { type Named, slicesOf } from "./data.js";
import { compose } from "./figure.js";
import { lineEntries, lineStyle } from "./line-style.js";
import type { Figure } from "./markup.js";
import { roomOf, toLimits } from "./options.js";
import { extentOf, type Point, type Span } from "./reduce.js";

export interface HistogramOptions extends ReferenceOptions {
  /**
   * How many equal bins, or their rising edges. A bin holds its left edge, and the last one both. Default: twice the
   * cube root of the largest sample's size, from 10 to 100, or bins centred on whole numbers if all values are whole.
   */
  bins?: number | ArrayInput;
  /** What the equal bins cover. Values beyond it are not counted. Default: from the least value to the greatest. */
  range?: Range;
  /** Gives each sample an area of 1 over the bins. Default: false, for counts. */
  density?: boolean;
  /** A dimension of a labelled array. Each of its labels is a sample. Default: all the values are one sample. */
  by?: string;
}

/** Chosen: the bounds of the default number of bins, and the most that can be asked for. */
const [FEW_BINS, MANY_BINS, MOST_BINS] = [10, 100, 100_000];

/** Chosen: the opacity of one sample's bars, and that of several that lie over each other. */
const OPACITY = { alone: 1, several: 0.25 };

function samplesOf(
  values: ArrayInput | Readonly<Record<string, ArrayInput>>,
  by: string | undefined,
): Named<Float64Array>[] {
  if (by !== undefined) {
    if (!(values instanceof LabeledArray)) throw invalid("With by, values", "a LabeledArray", values);
    return slicesOf("values", values, values.dims.indexOf(checkChoice("by", by, values.dims)));
  }
  if (values instanceof TsdFrame) return slicesOf("values", values, 1);
  return Object.entries(isNamed(values) ? values : { "": values }).map(([name, own]) => [
    name,
    Float64Array.from(toDense(name || "values", own as ArrayInput).data),
  ]);
}

function edgesOf(
  samples: readonly Float64Array[],
  bins: HistogramOptions["bins"],
  range: Span | undefined,
): Float64Array {
  if (range && bins !== undefined && typeof bins !== "number")
    throw new ArgumentError("Give range or the edges in bins, not both.");
  if (typeof bins === "number" && bins > MOST_BINS) throw invalid("bins", `at most ${MOST_BINS}`, bins);
  const [low, high] = range ?? extentOf(...samples);
  if (bins !== undefined) return toEdges(bins, () => [low, high]);
  // Rice's rule.
  const largest = samples.reduce((most, { length }) => Math.max(most, length), 0);
  const count = Math.max(FEW_BINS, Math.min(MANY_BINS, Math.ceil(2 * Math.cbrt(largest))));
  if (range || !samples.every((own) => own.every(Number.isSafeInteger))) return toEdges(count, () => [low, high]);
  // Bins that held different numbers of whole values would draw a comb that is not in the data.
  const [first, held] = [Math.ceil(low), Math.floor(high) - Math.ceil(low) + 1];
  const step = Math.max(1, Math.floor(held / count));
  const whole = Math.ceil(held / step);
  return toEdges(whole, () => [first - 0.5, first - 0.5 + whole * step]);
}

/**
 * Draws how many values lie in each bin. Values that are not finite are left out.
 *
 * @param values An array of any shape. A record of them, or a `TsdFrame`'s columns, are samples that share their bins.
 * @returns An SVG element with one panel. Several samples lie over each other, with a key.
 * @example
 * const figure = plotHistogram({ wake: [1, 2, 2, 3], sleep: [0, 1, 1] }, { bins: 4, range: [0, 4] });
 * figure.querySelectorAll('[aria-label="area"] path').length; // => 2
 */
export function plotHistogram(
  values: ArrayInput | Readonly<Record<string, ArrayInput>>,
  options: HistogramOptions = {},
): Figure {
  const given = roomOf("plotHistogram", options, ["bins", "range", "density", "by", "xLines", "yLines"]);
  const density = checkBoolean("density", options.density ?? false);
  const references = referencesOf(options);
  const named = samplesOf(values, options.by);
  const samples = named.map(([, own]) => own.filter(Number.isFinite));
  const edges = edgesOf(samples, options.bins, toLimits("range", options.range));
  if (!Number.isFinite(edges.at(-1)! - edges[0]!) || edges.some((edge, i) => edge <= edges[i - 1]!))
    throw new ArgumentError(
      `The bins from ${edges[0]} to ${edges.at(-1)} must each have a finite width above 0. Give another range, or fewer bins.`,
    );
  const heights = samples.map((features) => {
    const counts = Array.from(kernels.featureBins({ features, edges: [edges] }).occupancy);
    const total = counts.reduce((sum, count) => sum + count, 0);
    return density ? counts.map((count, bin) => count && count / total / (edges[bin + 1]! - edges[bin]!)) : counts;
  });
  const outlines = heights.map((own) =>
    Array.from(edges).flatMap((edge, i): Point[] => [
      [edge, own[i - 1] ?? 0],
      [edge, own[i] ?? 0],
    ]),
  );
  const { height = 260, xLabel = "Value", yLabel = density ? "Density" : "Count" } = options;
  const several = outlines.length > 1;

  return compose(given, options, (room) => {
    const [from, to] = room.xRange ?? [-Infinity, Infinity];
    const shown = heights.map((own) => own.filter((_, bin) => edges[bin + 1]! > from && edges[bin]! < to));
    const top = Math.max(0, extentOf([0], ...shown)[1]);
    const fillOpacity = several ? OPACITY.several : OPACITY.alone;
    const marks = [
      outlines
        .slice(0, COLOR_COUNT)
        .map((points, i) => Plot.areaY(points, { x: "0", y2: "1", y1: 0, fill: colorAt(i), fillOpacity })),
      several
        ? outlines.map((points, i) => Plot.line(points, { ...lineStyle(i, room), strokeLinejoin: "miter" }))
        : null,
      ...referenceMarks(references),
    ];
    const x = { domain: extentOf(edges, references.xLines), nice: true, label: xLabel };
    const y = {
      domain: extentOf([0, density ? top : Math.max(1, top)], references.yLines),
      nice: true,
      whole: !density,
      label: yLabel,
    };
    return { panels: [{ height, marks, x, y }], key: lineEntries(named.map(([name]) => name)) };
  });
}
