// Arguments that several analyses take.
import { type ArrayInput, toFloat64, toVector } from "../array/input.js";
import { linspace } from "../array/ranges.js";
import { reduce } from "../array/reduce.js";
import { positions } from "../array/rows.js";
import { checkFinite, checkInteger, invalid } from "../base/check.js";
import type { TypedArray } from "../base/dtype.js";
import { DataError } from "../base/errors.js";
import { type AnyTsd, type Label, type TimeSeries, TsdFrame, TsGroup } from "../series/index.js";
import { checkSeries } from "../series/kinds.js";

export type Range = readonly [low: number, high: number];

/** Spike trains: those of a group, or the times of one series. */
export type Events = TsGroup<TimeSeries> | TimeSeries;

export function checkGroup(name: string, value: unknown): TsGroup<TimeSeries> {
  if (value instanceof TsGroup) return value;
  throw invalid(name, "a TsGroup", value);
}

/** A lone series becomes unit 0. */
export function toGroup(name: string, events: Events): TsGroup<TimeSeries> {
  return events instanceof TsGroup ? events : TsGroup.of([0], [checkSeries(name, events)], events.timeSupport);
}

/** A frame's labels, or else the flat positions of a series' values. */
export function columnsOf(series: AnyTsd): readonly Label[] {
  return series instanceof TsdFrame ? series.columns : positions(series.width);
}

export function toRange(name: string, value: unknown): Range {
  const [low, high, ...rest] = typeof value === "object" ? toVector(name, value as ArrayInput) : [];
  if (low === undefined || high === undefined || rest.length > 0 || !(low < high)) {
    throw invalid(name, "[low, high], with low below high", value);
  }
  return [low, high];
}

/** The least and the greatest of some values, as NumPy's histograms take them. */
export function spanOf(name: string, data: TypedArray): Range {
  const extreme = (statistic: "min" | "max"): number =>
    data.length > 0 ? reduce({ data, shape: [data.length] }, statistic, 0, true).data[0]! : Number.NaN;
  const [low, high] = [extreme("min"), extreme("max")];
  if (!Number.isFinite(high - low)) {
    throw new DataError(`${name} runs from ${low} to ${high}, which cannot be cut into bins; give the bins' edges.`);
  }
  return low < high ? [low, high] : [low - 0.5, high + 0.5];
}

/** The edges as given, or those of so many equal bins over a range. */
export function toEdges(bins: number | ArrayInput, range: () => Range): Float64Array {
  if (typeof bins === "number") {
    const count = checkInteger("bins", bins, 1);
    const [low, high] = range();
    return linspace(checkFinite("range", low), checkFinite("range", high), count + 1);
  }
  const edges = toFloat64(toVector("bins", bins)).slice();
  if (edges.length >= 2 && edges.every((edge, i) => i === 0 || edge > edges[i - 1]!)) return edges;
  throw invalid("bins", "a positive count, or two or more rising edges", bins);
}

export function centersOf(edges: Float64Array): Float64Array {
  return edges.subarray(1).map((right, bin) => edges[bin]! + (right - edges[bin]!) / 2);
}
