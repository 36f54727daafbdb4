import { toFloat64 } from "../array/input.js";
import { LabeledArray } from "../array/labeled-array.js";
import { NDArray } from "../array/ndarray.js";
import { reduce } from "../array/reduce.js";
import { takeRows } from "../array/rows.js";
import { kernels } from "../backend/kernels.js";
import { checkBoolean, checkOptions, invalid, isRecord } from "../base/check.js";
import { ArgumentError } from "../base/errors.js";
import { describe, Printable } from "../base/format.js";
import type { AnyTsd, IntervalSet, Label, Tsd, TsdFrame } from "../series/index.js";
import { checkEpochs } from "../series/interval-set.js";
import { isValued } from "../series/kinds.js";
import { Lazy } from "../series/lazy.js";
import { trimTrains } from "../series/lookup.js";
import { type FeatureGrid, type FeatureGridOptions, featureGrid, GRID_OPTIONS, keptSeconds } from "./feature-grid.js";
import { centersOf, columnsOf, type Events, toGroup } from "./inputs.js";
import { warnOfMissingTime } from "./observed-time.js";
import { restrictToRecorded } from "./recorded.js";

export interface TuningCurveOptions extends FeatureGridOptions {
  /** The names of the features' dimensions. Default: the labels of their columns, or "0". */
  featureNames?: readonly string[];
  /** Whether to give spike counts in place of rates. Default: false. */
  returnCounts?: boolean;
}

export interface TuningAttrs {
  /** Samples of the features in each bin. */
  occupancy: NDArray<Int32Array>;
  /** The time spent in each bin, in seconds. */
  seconds: NDArray;
  /** The seconds of the epochs that are left out: the features have a gap or are NaN, or the spikes were not recorded. */
  secondsLeftOut: number;
  binEdges: Float64Array[];
  fs: number;
  /** For spikes, each unit's rate over the time spent in the bins. */
  rates?: Float64Array;
  /** If the curves are smoothed or have a `minOccupancy`: each feature's `smooth`. `seconds` is never smoothed. */
  smooth?: Float64Array;
  /** With `smooth`: the least time of a bin that is not NaN, in seconds. */
  minOccupancy?: number;
  /** If any feature is circular: each one's period, or 0. */
  period?: Float64Array;
  /** What the curves hold. */
  quantity: "rate" | "count" | "mean";
  /** The curves as computed, by which `occupancy` and `rates` can be matched to a selection from them. */
  labels: { units: readonly Label[]; centers: Float64Array[] };
}

/** [unit, ...features], labelled with the units' keys and the bins' centres. */
export type TuningCurves = LabeledArray<TuningAttrs>;

type Features = Tsd | TsdFrame;

interface Responses {
  units: readonly Label[];
  values: Float64Array;
  quantity: TuningAttrs["quantity"];
  rates?: Float64Array;
}

/** Totals as [unit, bin] over each bin's exposure, which is its time or its number of samples. */
function ratios(totals: Float64Array, exposure: Float64Array, grid: FeatureGrid): Float64Array {
  if (!grid.refined || totals.length === 0) return totals.map((total, i) => total / exposure[i % exposure.length]!);
  const kept = keptSeconds(grid.seconds, grid.minOccupancy);
  const { rates } = kernels.smoothedRates({ ...grid, totals, exposure });
  return rates.map((rate, i) => (kept[i % kept.length] ? rate : Number.NaN));
}

function spikeResponses(data: Events, grid: FeatureGrid, asCounts: boolean): Responses {
  const { trains, index: units } = toGroup("data", data);
  const { observed, seconds, duration } = grid;
  const { counts, totals } = kernels.spikeHistograms({
    ...grid,
    trains: trimTrains(trains, observed),
    binCount: seconds.length,
    starts: observed.start,
    ends: observed.end,
  });
  const rates = toFloat64(totals).map((total) => total / duration);
  if (asCounts) return { units, values: toFloat64(counts), quantity: "count", rates };
  return { units, values: ratios(toFloat64(counts), seconds, grid), quantity: "rate", rates };
}

interface Sums {
  totals: Float64Array;
  counts: Float64Array;
}

function sumByBin(series: AnyTsd, { times, bins, observed, occupancy }: FeatureGrid): Sums {
  const { rows } = kernels.matchTimes({
    trains: [series.t],
    times,
    starts: observed.start,
    ends: observed.end,
    mode: 0,
  });
  const matched = takeRows(bins, 1, rows, Int32Array.of(-1));
  const { data: values, width } = series;
  if (width === 0) return { totals: new Float64Array(0), counts: new Float64Array(0) };
  return kernels.sumsByBin({ values, width, bins: matched, binCount: occupancy.data.length });
}

function meanResponses(series: AnyTsd, { totals, counts }: Sums, grid: FeatureGrid): Responses {
  return {
    units: columnsOf(series),
    values: ratios(totals, counts, grid),
    quantity: "mean",
  };
}

async function lazyCurves(
  data: Events | Lazy,
  given: Features | Lazy<Features>,
  options: TuningCurveOptions,
): Promise<TuningCurves> {
  const features = given instanceof Lazy ? await given.restrict(options.epochs ?? given.timeSupport) : given;
  if (!(data instanceof Lazy)) return computeTuningCurves(data, features, options);
  const { grid, label } = prepare(data.empty, features, options);
  const sums = sumByBin(data.empty, grid);
  for await (const chunk of data.chunks({ epochs: grid.epochs })) {
    const found = sumByBin(chunk, grid);
    for (const field of ["totals", "counts"] as const)
      sums[field] = sums[field].map((sum, i) => sum + found[field][i]!);
  }
  return label(meanResponses(data.empty, sums, grid));
}

/**
 * Measures each unit's firing rate, or each column's mean, in the bins of one or more features. A spike or a sample
 * counts for the closest feature sample of its epoch, and is left out in a gap of the features.
 *
 * @param data Spikes, as a group or a `Ts`, or a series of values. Lazy data are read chunk by chunk.
 * @param features A `Tsd`, or a frame with a column for each feature, such as x and y. Lazy features are read at once.
 * @returns [unit, ...features], labelled with the bins' centres: rates in Hz or means, NaN in bins that were never
 *   visited or are under `minOccupancy`, or with `returnCounts` the counts. It is a promise if either argument is lazy.
 *
 * @example
 * const side = new Tsd([0, 1, 2, 3], [0, 0, 1, 1]);
 * computeTuningCurves(new TsGroup([[0.1, 2, 2.2, 2.9]]), side, { bins: 2 }).toArray(); // => [[0.5, 1.5]]
 */
export function computeTuningCurves(
  data: Lazy,
  features: Features | Lazy<Features>,
  options?: TuningCurveOptions,
): Promise<TuningCurves>;
export function computeTuningCurves(
  data: Events,
  features: Lazy<Features>,
  options?: TuningCurveOptions,
): Promise<TuningCurves>;
export function computeTuningCurves(data: Events, features: Features, options?: TuningCurveOptions): TuningCurves;
export function computeTuningCurves(
  data: Events | Lazy,
  features: Features | Lazy<Features>,
  options: TuningCurveOptions = {},
): TuningCurves | Promise<TuningCurves> {
  if (data instanceof Lazy || features instanceof Lazy) return lazyCurves(data, features, options);
  const { grid, label } = prepare(data, features, options);
  return label(
    isValued(data)
      ? meanResponses(data, sumByBin(data, grid), grid)
      : spikeResponses(data, grid, options.returnCounts ?? false),
  );
}

/** Checks the call, and gives the bins and the function that labels the responses in them. */
function prepare(
  data: Events,
  features: Features,
  options: TuningCurveOptions,
): { grid: FeatureGrid; label(responses: Responses): TuningCurves } {
  checkOptions("computeTuningCurves", options, [...GRID_OPTIONS, "featureNames", "returnCounts"]);
  const asCounts = checkBoolean("returnCounts", options.returnCounts ?? false);
  if (asCounts && isValued(data)) throw new ArgumentError("returnCounts is for spikes, and data has values.");
  const grid = featureGrid(features, options, isValued(data) ? undefined : toGroup("data", data));
  if (asCounts && grid.refined) throw new ArgumentError("returnCounts takes no smooth or minOccupancy.");
  const names = options.featureNames ?? grid.names;
  const named = Array.isArray(names) && names.every((name) => typeof name === "string");
  if (!named || names.length !== grid.names.length || new Set(["unit", ...names]).size !== names.length + 1) {
    throw invalid("featureNames", `${grid.names.length} different names, other than "unit"`, names);
  }
  warnOfMissingTime(grid);
  const { occupancy, edges: binEdges, fs, missing: secondsLeftOut } = grid;
  const seconds = new NDArray(grid.seconds, occupancy.shape);
  const centers = binEdges.map(centersOf);
  const settings = {
    ...(grid.refined && { smooth: grid.deviations, minOccupancy: grid.minOccupancy }),
    ...(grid.periods.some(Boolean) && { period: grid.periods }),
  };
  const label = ({ units, values, ...rest }: Responses): TuningCurves =>
    new LabeledArray({ data: values, shape: [units.length, ...occupancy.shape] }, ["unit", ...names], {
      coords: { unit: units, ...Object.fromEntries(names.map((name, f) => [name, centers[f]!])) },
      attrs: { occupancy, seconds, secondsLeftOut, binEdges, fs, ...rest, ...settings, labels: { units, centers } },
    });
  return { grid, label };
}

/**
 * Measures each unit's firing rate, or each column's mean, in named sets of epochs.
 *
 * @param data Spikes, as a group or a `Ts`, or a series of values.
 * @param conditions The epochs of each condition, by name. Those of one condition are pooled.
 * @returns Rates in Hz, or means, as [unit, epochs]. The second dimension is labelled with the conditions' names.
 *
 * @example
 * const trials = { left: new IntervalSet(0, 2), right: new IntervalSet(3, 4) };
 * computeResponsePerEpoch(new TsGroup([[0.5, 3.1, 3.5]]), trials).toArray(); // => [[0.5, 2]]
 */
export function computeResponsePerEpoch(
  data: Events,
  conditions: Readonly<Record<string, IntervalSet>> | ReadonlyMap<Label, IntervalSet>,
): LabeledArray {
  const named = isRecord(conditions) && !(conditions instanceof Printable);
  const entries: [Label, IntervalSet][] =
    conditions instanceof Map ? [...conditions] : named ? Object.entries(conditions) : [];
  if (entries.length === 0) throw invalid("conditions", "an object or a Map of IntervalSets", conditions);
  const units = isValued(data) ? columnsOf(data) : toGroup("data", data).index;
  const values = new Float64Array(units.length * entries.length);
  for (const [column, [name, given]] of entries.entries()) {
    const epochs = checkEpochs(`The condition ${describe(name)}`, given);
    const part = isValued(data)
      ? data.restrict(epochs)
      : restrictToRecorded(`the epochs of ${describe(name)}`, data, epochs);
    const responses = isValued(part) ? reduce(part, "mean", 0).data : toGroup("data", part).rates;
    for (const [unit, value] of responses.entries()) values[unit * entries.length + column] = value;
  }
  return new LabeledArray({ data: values, shape: [units.length, entries.length] }, ["unit", "epochs"], {
    coords: { unit: units, epochs: entries.map(([name]) => name) },
  });
}
