import { gather, toFloat64 } from "../array/input.js";
import { concatenateDense } from "../array/reshape.js";
import { joinArrays, positions, takeRows } from "../array/rows.js";
import { checkBoolean, checkOptions } from "../base/check.js";
import type { TypedArray } from "../base/dtype.js";
import { warn } from "../base/warnings.js";
import { findWithRules, shiftPositions } from "../signal/find-peaks.js";
import {
  applyNanPolicy,
  PEAK_OPTIONS,
  type PeakOptions,
  type PeakRules,
  toPeakRules,
} from "../signal/peak-conditions.js";
import { checkEpochs, type EpochsOptions, type IntervalSet } from "./interval-set.js";
import { kinds } from "./kinds.js";
import { samplingOfTimes } from "./sampling.js";
import type { TimeAxis } from "./time-axis.js";
import type { TsGroup } from "./ts-group.js";
import type { Tsd } from "./tsd.js";
import type { TsdFrame } from "./tsd-frame.js";

export interface SeriesPeakOptions extends PeakOptions, EpochsOptions {
  /**
   * Gives a frame: the column "peakValue", then the properties of the conditions. Their positions are
   * rows of the series, once it is restricted to `epochs`. Default: false.
   */
  returnProp?: boolean;
}

/** The rules for rows [begin, end): a limit with a value for each sample is cut to those. */
function rulesWithin(rules: PeakRules, begin: number, end: number): PeakRules {
  const cut = (limit: Float64Array): Float64Array => (limit.length > 1 ? limit.subarray(begin, end) : limit);
  const conditions = Object.entries(rules.conditions).map(([name, limits]) => [name, limits.map(cut)]);
  return { ...rules, conditions: Object.fromEntries(conditions) };
}

/** The peaks of each column, stretch by stretch. */
export function findSeriesPeaks(
  series: Tsd | TsdFrame,
  options: SeriesPeakOptions,
): { found: (Tsd | TsdFrame)[]; epochs: IntervalSet } {
  checkOptions("findPeaks", options, [...PEAK_OPTIONS, "epochs", "returnProp"]);
  const returnProp = checkBoolean("returnProp", options.returnProp ?? false);
  const epochs = checkEpochs("epochs", options.epochs ?? series.timeSupport);
  const rules = toPeakRules(options, series.length);
  const { stretches } = samplingOfTimes(series.t, epochs.rangesIn(series.t));
  // With no samples, one search of nothing still says which properties there are.
  const ranges = stretches.length > 0 ? stretches : Int32Array.of(0, 0);

  const found = positions(series.width).map((column) => {
    const values = series.width === 1 ? series.data : gather(series.data, [series.length], [series.width], column);
    let [origin, epoch] = [0, 0];
    const parts = positions(ranges.length / 2).map((stretch) => {
      const [begin = 0, end = 0] = ranges.subarray(2 * stretch);
      while (epochs.end[epoch]! < series.t[begin]!) epoch++;
      const x = toFloat64(values.subarray(begin, end));
      applyNanPolicy(`In epoch ${epoch}, the series`, x, options.nanPolicy);
      const found = findWithRules(x, rulesWithin(rules, begin, end), origin);
      const part = { rows: found.peaks.map((peak) => peak + begin), columns: shiftPositions(found, origin) };
      origin += x.length;
      return part;
    });
    const rows = joinArrays(
      Int32Array,
      parts.map((part) => part.rows),
    );
    const axis = { t: takeRows(series.t, 1, rows), timeSupport: epochs };
    const heights = takeRows(values, 1, rows);
    if (!returnProp) return kinds.Tsd.of(axis, heights);

    return peakTable(axis, heights, joinPeaks(parts.map((part) => part.columns)));
  });
  return { found, epochs };
}

export type PeakFields = Record<string, Float64Array>;

/** The peaks of consecutive stretches, of which there is at least one. */
export function joinPeaks(parts: readonly PeakFields[]): PeakFields {
  return Object.fromEntries(
    Object.keys(parts[0]!).map((field) => [
      field,
      joinArrays(
        Float64Array,
        parts.map((part) => part[field]!),
      ),
    ]),
  );
}

/** What `returnProp` gives. */
export function peakTable(axis: TimeAxis, heights: TypedArray, { peaks: _, ...properties }: PeakFields): TsdFrame {
  const columns = [toFloat64(heights), ...Object.values(properties)].map((data) => ({
    data,
    shape: [heights.length, 1],
  }));
  return kinds.TsdFrame.of(axis, concatenateDense(columns, 1).data, ["peakValue", ...Object.keys(properties)]);
}

/** A member for each column of a frame, with its metadata, and its label as "columns". */
export function groupByColumn(
  frame: TsdFrame,
  found: readonly (Tsd | TsdFrame)[],
  epochs: IntervalSet,
): TsGroup<Tsd | TsdFrame> {
  if (frame.info.columns.has("rate"))
    warn("METADATA_DROPPED", "A group works out its own rate, so the frame's is dropped.");
  return kinds.TsGroup.of(
    positions(frame.width),
    found,
    epochs,
    frame.info.only((name) => name !== "rate").with({ columns: frame.columns }),
  );
}
