// Time supports worked out from the samples themselves.
import { elementwise, type Operation, scalar } from "../array/elementwise.js";
import { reduce } from "../array/reduce.js";
import { kernels } from "../backend/kernels.js";
import { checkBoolean, checkChoice, checkOptions, invalid } from "../base/check.js";
import { allocate } from "../base/dtype.js";
import { coalesce, type Piece } from "./interval-algebra.js";
import { TOUCH_GAP } from "./interval-repair.js";
import { IntervalSet } from "./interval-set.js";
import { roundTime } from "./time.js";
import type { TimeSeries } from "./time-series.js";
import type { Tsd } from "./tsd.js";
import type { ValuedSeries } from "./valued-series.js";

const METHODS = { above: "greater", below: "less", aboveequal: "greaterEqual", belowequal: "lessEqual" } as const;

export interface ThresholdOptions {
  /** Which samples stay. Default: "above". */
  method?: keyof typeof METHODS;
}

/** An interval for each run of rows. One that would have no duration lasts a microsecond. */
function intervalsOf(
  runs: Int32Array,
  bounds: (first: number, last: number, run: number) => [number, number],
): IntervalSet {
  const pieces = Array.from({ length: runs.length / 2 }, (_, run): Piece => {
    const [start = 0, end = 0] = bounds(runs[2 * run]!, runs[2 * run + 1]! - 1, run).map(roundTime);
    return { start, end: end > start ? end : roundTime(start + TOUCH_GAP), rows: [run] };
  });
  return IntervalSet.ofPieces(coalesce(pieces));
}

/** The rows at ascending positions, with an epoch for each run of them, so that no window spans a cut. */
export function takeRuns<S extends TimeSeries>(series: S, rows: Int32Array): S {
  const [{ t, timeSupport }, ranges] = [series, series.epochRanges()];
  const mask = allocate(Uint8Array, t.length);
  for (const row of rows) mask[row] = 1;
  const { runs, epochs } = kernels.trueRuns({ mask, ranges });
  const support = intervalsOf(runs, (first, last, run) => {
    const epoch = epochs[run]!;
    return [
      first === ranges[2 * epoch] ? (timeSupport.start[epoch] ?? t[first]!) : t[first]!,
      last + 1 === ranges[2 * epoch + 1] ? (timeSupport.end[epoch] ?? t[last]!) : t[last]!,
    ];
  });
  return series.takeRanges(runs, support);
}

export function findSupport({ t }: TimeSeries, gap: number): IntervalSet {
  return intervalsOf(kernels.closeRuns({ times: t, gap }).runs, (first, last) => [t[first]!, t[last]! + TOUCH_GAP]);
}

export function threshold(series: Tsd, level: number, options: ThresholdOptions): Tsd {
  checkOptions("threshold", options, ["method"]);
  if (typeof level !== "number" || Number.isNaN(level)) throw invalid("level", "a number", level);
  const test: Operation =
    METHODS[checkChoice("method", options.method ?? "above", Object.keys(METHODS) as (keyof typeof METHODS)[])];
  const [{ t }, ranges] = [series, series.epochRanges()];
  const { runs, epochs } = kernels.trueRuns({
    mask: elementwise(test, series.dense(), scalar(level)).data as Uint8Array,
    ranges,
  });
  const halfway = (a: number, b: number): number => t[b]! - (t[b]! - t[a]!) / 2;
  const support = intervalsOf(runs, (first, last, run) => [
    first === ranges[2 * epochs[run]!] ? t[first]! : halfway(first - 1, first),
    last + 1 === ranges[2 * epochs[run]! + 1] ? t[last]! : halfway(last, last + 1),
  ]);
  return series.takeRanges(runs, support);
}

export function dropna<S extends ValuedSeries>(series: S, options: { updateTimeSupport?: boolean }): S {
  checkOptions("dropna", options, ["updateTimeSupport"]);
  const update = checkBoolean("updateTimeSupport", options.updateTimeSupport ?? true);
  const { t, data, length, width } = series;
  if (data.length === 0) return series.slice();
  // A row's maximum is NaN if any of it is, and only NaN differs from itself.
  const highest = reduce({ data, shape: [length, width] }, "max", 1);
  const mask = elementwise("equal", highest, highest).data as Uint8Array;
  if (!mask.includes(0)) return series.slice();
  const { runs } = kernels.trueRuns({ mask, ranges: series.epochRanges() });
  return series.takeRanges(
    runs,
    update ? intervalsOf(runs, (first, last) => [t[first]!, t[last]!]) : series.timeSupport,
  );
}
