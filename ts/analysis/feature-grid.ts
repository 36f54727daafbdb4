// The bins of one or more features, and the time spent in each.
import { type ArrayInput, gather, toFloat64, toVector } from "../array/input.js";
import { NDArray } from "../array/ndarray.js";
import { kernels } from "../backend/kernels.js";
import { checkAtLeast, checkPositive, invalid } from "../base/check.js";
import { DataError } from "../base/errors.js";
import { formatList } from "../base/format.js";
import { circleOf } from "../series/angles.js";
import { type EpochsOptions, IntervalSet, Tsd, TsdFrame } from "../series/index.js";
import { intersection } from "../series/interval-algebra.js";
import { checkEpochs } from "../series/interval-set.js";
import { roundTime } from "../series/time.js";
import { columnsOf, type Events, type Range, spanOf, toEdges, toRange } from "./inputs.js";
import { type ObservedTime, observeTime } from "./observed-time.js";
import { warnOfSilence, whileRecorded } from "./recorded.js";

export interface FeatureGridOptions extends EpochsOptions {
  /** A count for all features, or a count or the edges for each. For one feature, also its edges. Default: 10. */
  bins?: number | ArrayInput | readonly (number | ArrayInput)[];
  /** [low, high] for each feature. Default: from its least to its greatest value in the epochs. */
  range?: ArrayInput;
  /** The features' sampling rate. Default: from the spacing of their samples. */
  fs?: number;
  /**
   * The standard deviation of a Gaussian in the feature's own units, such as cm or radians, and not in bins: one for all
   * features, or one for each. The spikes and the time are smoothed apart, and then divided. Default: 0, for none.
   */
  smooth?: number | ArrayInput;
  /** A bin with less time than this, in seconds before smoothing, is NaN. Its neighbours do not change. Default: 0. */
  minOccupancy?: number;
  /**
   * Makes a feature circular, with a whole turn of this much, such as 2π or 360: one for all features, or one for each,
   * with 0 for those that are not. The bins must span one turn, into which the values are wrapped. By default that starts
   * at 0, or at -period / 2 if the feature has a negative value.
   */
  period?: number | ArrayInput;
}

export const GRID_OPTIONS = ["bins", "range", "epochs", "fs", "smooth", "minOccupancy", "period"] as const;

export interface FeatureGrid extends ObservedTime {
  readonly names: string[];
  readonly edges: Float64Array[];
  /** The times of the samples in the epochs, and each one's flat bin, which is negative if it has none. */
  readonly times: Float64Array;
  readonly bins: Int32Array;
  /** Samples in each bin. */
  readonly occupancy: NDArray<Int32Array>;
  /** Each feature's `smooth` and `period`, or 0. */
  readonly deviations: Float64Array;
  readonly periods: Float64Array;
  readonly minOccupancy: number;
  /** Whether the curves are smoothed or have bins blanked, and so are not plain ratios. */
  readonly refined: boolean;
}

/** An option as a list with an item for each feature. `isOne` tells a lone item from a list of them. */
function perFeature<T>(name: string, value: unknown, count: number, isOne: (list: unknown[]) => boolean): T[] {
  if (typeof value !== "object") return Array(count).fill(value);
  const plain = value instanceof NDArray ? value.toArray() : value;
  const list = Array.isArray(plain) ? plain : [...toVector(name, plain as ArrayInput)];
  if (count === 1 && typeof list[0] === "number" && isOne(list)) return [list as T];
  if (list.length === count) return list;
  throw invalid(name, `a list with one item for each of the ${count} features`, value);
}

/** An option that is a number for each feature, and 0 by default. */
export function amountsOf(name: string, value: unknown, count: number): Float64Array {
  return Float64Array.from(
    perFeature(name, value ?? 0, count, () => false),
    (item) => checkAtLeast(name, item, 0),
  );
}

/** Chosen: a turn in float32, or typed to seven digits, is still a turn. */
const TURN_ROUNDING = 1e-6;

export function checkTurn(edges: Float64Array, period: number): void {
  const span = edges.at(-1)! - edges[0]!;
  if (period && !(Math.abs(span / period - 1) < TURN_ROUNDING))
    throw invalid("period", `the bins' span, ${span}`, period);
}

/** The time in each bin, but 0 in those with too little. A bin with just enough is kept, however its time rounds. */
export const keptSeconds = (seconds: Float64Array, minOccupancy = 0): Float64Array =>
  seconds.map((time) => (roundTime(time) < minOccupancy ? 0 : time));

/** The epochs that were asked for, and of those only the part `within` some intervals. */
function epochsOf(features: Tsd | TsdFrame, { epochs }: EpochsOptions, within: IntervalSet | undefined): IntervalSet {
  const asked = checkEpochs("epochs", epochs ?? features.timeSupport);
  if (!within) return asked;
  return epochs ? IntervalSet.ofPieces(intersection(asked, within)) : whileRecorded(within, features);
}

/** The bins over the epochs, but for the time in which `spikes` were not recorded. */
export function featureGrid(
  whole: Tsd | TsdFrame,
  options: FeatureGridOptions,
  spikes?: Events,
  within?: IntervalSet,
): FeatureGrid {
  if (!(whole instanceof Tsd || whole instanceof TsdFrame) || whole.width === 0) {
    throw invalid("features", "a Tsd, or a TsdFrame with a column for each feature", whole);
  }
  const epochs = epochsOf(whole, options, within);
  const recorded = spikes ? whileRecorded(epochs, spikes) : epochs;
  if (spikes) warnOfSilence(epochs, spikes);
  const features = recorded.equals(whole.timeSupport) ? whole : whole.restrict(recorded);
  if (features.length === 0 || epochs.length === 0) {
    const unrecorded = spikes && whole.restrict(epochs).length > 0;
    const [what, { start, end }] = unrecorded ? ["spikes' time support", spikes.timeSupport] : ["epochs", epochs];
    const spans = formatList(Array.from(start, (time, i) => `${time} to ${end[i]} s`));
    const sampled = whole.length > 0 ? `run from ${whole.startTime()} to ${whole.endTime()} s` : "are empty";
    throw new DataError(`The features do not overlap the ${what} (${spans || "none"}): they ${sampled}.`);
  }
  const { data, length, width } = features;
  const names = columnsOf(features).map(String);
  const ranges = perFeature<unknown>("range", options.range, width, () => true);
  const deviations = amountsOf("smooth", options.smooth, width);
  const periods = amountsOf("period", options.period, width);
  const minOccupancy = checkAtLeast("minOccupancy", options.minOccupancy ?? 0, 0);
  const rangeOf = (f: number): Range => {
    if (ranges[f] !== undefined) return toRange("range", ranges[f]);
    if (!periods[f]) return spanOf(`Feature ${names[f]}`, width === 1 ? data : gather(data, [length], [width], f));
    const { low, period } = circleOf(whole instanceof Tsd ? whole : whole.columnAt(f), periods[f]);
    return [low, low + period];
  };
  const edges = perFeature<number | ArrayInput>("bins", options.bins ?? 10, width, (list) => list.length > 1).map(
    (bins, f) => toEdges(bins, () => rangeOf(f)),
  );
  let values = data;
  for (const [f, along] of edges.entries()) {
    const [low, period, span] = [along[0]!, periods[f]!, along.at(-1)! - along[0]!];
    checkTurn(along, period);
    if (deviations[f] && !(deviations[f] <= span && span < Infinity)) {
      throw invalid(
        "smooth",
        `in the feature's units, and within a finite span of its bins, here ${span}`,
        deviations[f],
      );
    }
    if (!period) continue;
    const { wrapped } = kernels.wrapAngles({ angles: toFloat64(data), period, low });
    values = wrapped.map((angle, i) => (i % width === f ? angle : values[i]!));
  }
  const { bins, occupancy } = kernels.featureBins({ features: values, edges });
  const shape = edges.map((along) => along.length - 1);
  const fs = options.fs === undefined ? undefined : checkPositive("fs", options.fs);
  const time = observeTime(features, bins, occupancy.length, fs, epochs.totLength());
  const refined = minOccupancy > 0 || deviations.some(Boolean);
  if (minOccupancy > 0 && !keptSeconds(time.seconds, minOccupancy).some(Boolean)) {
    throw invalid("minOccupancy", "in seconds, and reached in some bin", minOccupancy);
  }
  const smoothing = { deviations, periods, minOccupancy, refined };
  return { ...time, ...smoothing, names, edges, times: features.t, bins, occupancy: new NDArray(occupancy, shape) };
}
