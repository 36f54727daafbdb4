import type { ArrayInput } from "../array/input.js";
import { type Coordinate, LabeledArray } from "../array/labeled-array.js";
import { splitAt } from "../array/rows.js";
import { kernels } from "../backend/kernels.js";
import { checkBoolean, checkOptions, checkPositive, invalid } from "../base/check.js";
import { allocate } from "../base/dtype.js";
import { DataError } from "../base/errors.js";
import { warn } from "../base/warnings.js";
import { roundingOf, toBinSize, wholeSteps } from "../series/grid.js";
import type { EpochsOptions, TimeSeries, TsGroup, UnitsOptions } from "../series/index.js";
import { coalesce, piecesOf } from "../series/interval-algebra.js";
import { checkEpochs, IntervalSet } from "../series/interval-set.js";
import { checkSeries } from "../series/kinds.js";
import { provenanceOf } from "../series/provenance.js";
import { roundTime, unitsPerSecond } from "../series/time.js";
import { centersOf, type Events, spanOf, toEdges, toGroup } from "./inputs.js";
import { groupWithin } from "./recorded.js";

export interface CorrelogramOptions extends EpochsOptions, UnitsOptions {
  /** Whether to divide by the target's mean rate, so that chance is 1. Otherwise it is in Hz. Default: true. */
  norm?: boolean;
}

export interface CrosscorrelogramOptions extends CorrelogramOptions {
  /** Whether each pair's second unit becomes its reference. Default: false. */
  reverse?: boolean;
  /**
   * Subtracts the correlogram that is expected if each spike of both units moves at random within its window of this
   * width, in `timeUnits`. Chance is then 0. The windows divide each epoch from its start. Default: none.
   */
  jitter?: number;
}

export interface IsiOptions extends EpochsOptions {
  /** A count of bins, which then span the intervals of all units, or their edges. Default: 10. */
  bins?: number | ArrayInput;
  /** Whether to bin the natural logarithms of the intervals. Default: false. */
  logScale?: boolean;
}

type Group = TsGroup<TimeSeries>;

const OPTIONS = ["epochs", "norm", "timeUnits"] as const;

/** No jitter, as the kernel takes it. */
const UNJITTERED: { jitter: number; starts: Float64Array; ends: Float64Array } = {
  jitter: 0,
  starts: new Float64Array(),
  ends: new Float64Array(),
};

/** The width of the jitter's windows in seconds, and the epochs that they divide, which hold all the groups' spikes. */
function toJitter(groups: readonly Group[], binSize: number, options: CrosscorrelogramOptions): typeof UNJITTERED {
  if (options.jitter === undefined) return UNJITTERED;
  if (checkPositive("jitter", options.jitter) < binSize)
    throw invalid("jitter", `at least binSize, which is ${binSize}`, options.jitter);
  const epochs = IntervalSet.ofPieces(coalesce(groups.flatMap(({ timeSupport }) => piecesOf(timeSupport))));
  if (epochs.totLength() === Infinity)
    throw new DataError("Jitter needs epochs that start and end, as its windows divide them; pass finite { epochs }.");
  return { jitter: options.jitter / unitsPerSecond(options.timeUnits), starts: epochs.start, ends: epochs.end };
}

/** The target's rate at each lag from the reference's spikes, for `pairs` of their positions in `units`, end to end. */
function correlate(
  units: readonly TimeSeries[],
  pairs: readonly number[],
  [dim, labels]: [string, readonly Coordinate[]],
  [size, windowSize]: [number, number],
  options: CorrelogramOptions,
  jitter = UNJITTERED,
): LabeledArray {
  const reach = checkPositive("windowSize", windowSize) / unitsPerSecond(options.timeUnits);
  const binSize = toBinSize(size, options.timeUnits, 2 * reach);
  const norm = checkBoolean("norm", options.norm ?? true);
  const side = wholeSteps(reach, binSize);
  const lag = allocate(Float64Array, 2 * side + 1).map((_, bin) => roundTime((bin - side) * binSize));
  const [lengths, rates] = [units.map(({ length }) => length), units.map(({ rate }) => (norm ? rate : 1))];
  const divisors = allocate(Float64Array, labels.length);
  for (let i = 0; i < divisors.length; i++) divisors[i] = lengths[pairs[2 * i]!]! * binSize * rates[pairs[2 * i + 1]!]!;
  const { histograms } = kernels.lagHistograms({
    trains: units.map(({ t }) => t),
    pairs: new Int32Array(pairs),
    divisors,
    binSize,
    bins: lag.length,
    ...jitter,
  });
  const shape = [lag.length, labels.length];
  return new LabeledArray({ data: histograms, shape }, ["lag", dim], { coords: { lag, [dim]: labels } });
}

/**
 * Measures each unit's rate around its own spikes. Lag 0 is set to 0.
 *
 * @param group The spike trains. Only their times are used.
 * @param binSize The width of a bin, in `timeUnits`. Bins are centred on its multiples.
 * @param windowSize The greatest lag either way, in `timeUnits`. It is rounded down to a multiple of `binSize`.
 * @returns [lag, unit], with lags in seconds. Rates are relative to the mean, or in Hz with `norm: false`. A silent
 *   unit has NaN at all lags but 0.
 *
 * @example
 * computeAutocorrelogram(new TsGroup([[0, 1, 2, 5]]), 1, 1, { norm: false }).data; // => [0.5, 0, 0.5]
 */
export function computeAutocorrelogram(
  group: Group,
  binSize: number,
  windowSize: number,
  options: CorrelogramOptions = {},
): LabeledArray {
  checkOptions("computeAutocorrelogram", options, OPTIONS);
  const { units, index } = groupWithin("group", group, options);
  const pairs = units.flatMap((_, i) => [i, i]);
  const result = correlate(units, pairs, ["unit", index], [binSize, windowSize], options);
  const middle = (result.shape[0]! - 1) / 2;
  result.data.fill(0, middle * units.length, (middle + 1) * units.length);
  return result;
}

/**
 * Measures a target's rate around a reference's spikes. At a positive lag, the target fires after the reference.
 *
 * @param groups One group, for all the pairs within it, or two, for all those from the first to the second.
 * @param binSize The width of a bin, in `timeUnits`. Bins are centred on its multiples.
 * @param windowSize The greatest lag either way, in `timeUnits`. It is rounded down to a multiple of `binSize`.
 * @returns [lag, pair], with lags in seconds. Rates are relative to the mean, or in Hz with `norm: false`. Each pair is
 *   labelled [reference, target].
 *
 * @example
 * const spikes = new TsGroup({ 3: [1, 5], 7: [2, 6] });
 * computeCrosscorrelogram(spikes, 1, 1, { norm: false }).sel({ pair: [3, 7] }).data; // => [0, 0, 1]
 */
export function computeCrosscorrelogram(
  groups: Group | readonly [Group, Group],
  binSize: number,
  windowSize: number,
  options: CrosscorrelogramOptions = {},
): LabeledArray {
  checkOptions("computeCrosscorrelogram", options, [...OPTIONS, "reverse", "jitter"]);
  const given: readonly unknown[] = Array.isArray(groups) && groups.length === 2 ? groups : [groups];
  const [first, second] = given.map((group) => groupWithin("group", group, options)) as [Group, Group?];
  const [units, keys] = [first.units.concat(second?.units ?? []), first.index.concat(second?.index ?? [])];
  const reverse = checkBoolean("reverse", options.reverse ?? false);
  const pairs: number[] = [];
  const labels: number[][] = [];
  for (let i = 0; i < first.length; i++) {
    for (let j = second ? first.length : i + 1; j < units.length; j++) {
      const reference = reverse ? j : i;
      const target = reverse ? i : j;
      pairs.push(reference, target);
      labels.push([keys[reference]!, keys[target]!]);
    }
  }
  const jitter = toJitter(second ? [first, second] : [first], binSize, options);
  return correlate(units, pairs, ["pair", labels], [binSize, windowSize], options, jitter);
}

/**
 * Measures each unit's rate around events. The default epochs are the events' time support.
 *
 * @param group The spike trains. Only their times are used.
 * @param events The times that count as lag 0. At a positive lag, the spike follows the event.
 * @param binSize The width of a bin, in `timeUnits`. Bins are centred on its multiples.
 * @param windowSize The greatest lag either way, in `timeUnits`. It is rounded down to a multiple of `binSize`.
 * @returns [lag, unit], with lags in seconds. Rates are relative to the mean, or in Hz with `norm: false`.
 *
 * @example
 * const events = new Ts([1, 5], { timeSupport: new IntervalSet(0, 8) });
 * computeEventcorrelogram(new TsGroup([[2, 6]]), events, 1, 1, { norm: false }).data; // => [0, 0, 1]
 */
export function computeEventcorrelogram(
  group: Group,
  events: TimeSeries,
  binSize: number,
  windowSize: number,
  options: CorrelogramOptions = {},
): LabeledArray {
  checkOptions("computeEventcorrelogram", options, OPTIONS);
  const epochs = options.epochs ?? checkSeries("events", events).timeSupport;
  if (options.epochs === undefined && epochs.length === 0) {
    throw new DataError("The events have no time support, as they span no time; pass { epochs }.");
  }
  const { units, index, timeSupport } = groupWithin("group", group, { epochs });
  const pairs = units.flatMap((_, i) => [units.length, i]);
  const all = [...units, checkSeries("events", events).restrict(timeSupport)];
  const result = correlate(all, pairs, ["unit", index], [binSize, windowSize], options);
  if (options.epochs === undefined && provenanceOf(epochs).inferred && events.length > 0) {
    warnOfCutWindows(group, events, windowSize / unitsPerSecond(options.timeUnits));
  }
  return result;
}

/** A support that nobody set ends at the first and the last event, in the middle of their windows. */
function warnOfCutWindows(group: Group, events: TimeSeries, reach: number): void {
  const [first, last] = [events.timeSupport.start[0]!, events.timeSupport.end.at(-1)!];
  const between = (start: number, end: number): number =>
    group.get(start, end).units.reduce((total, { length }) => total + length, 0);
  const cut =
    between(Math.min(first, events.startTime() - reach), Math.max(last, events.endTime() + reach)) -
    between(first, last);
  if (cut === 0) return;
  warn(
    "EVENTS_LEFT_OUT",
    `${cut} spikes near the first and last events are left out, as the events' time support ends there; pass { epochs }.`,
  );
}

/**
 * Makes a histogram of the intervals between consecutive spikes of the same epoch.
 *
 * @param data A group, or one series, whose times count as unit 0.
 * @returns Counts as [interval, unit], labelled with the bins' centres in seconds, or with `logScale` in log seconds.
 *
 * @example
 * computeIsiDistribution(new Ts([0, 1, 2, 6]), { bins: [0, 2, 4] }).data; // => [2, 1]
 */
export function computeIsiDistribution(data: Events, options: IsiOptions = {}): LabeledArray {
  checkOptions("computeIsiDistribution", options, ["bins", "logScale", "epochs"]);
  const { trains, index: unit, timeSupport } = toGroup("data", data);
  const { start: starts, end: ends } = checkEpochs("epochs", options.epochs ?? timeSupport);
  const { differences, offsets } = kernels.timeDifferences({ trains, starts, ends, place: 0 });
  const logScale = checkBoolean("logScale", options.logScale ?? false);
  const values = logScale ? differences.map(Math.log) : differences;
  const edges = toEdges(options.bins ?? 10, () => (values.length > 0 ? spanOf("The interval", values) : [0, 1]));
  // An interval within rounding of an edge is on it: each bin begins that much early, and the last ends that much late.
  const rounding = trains.reduce((most, train) => Math.max(most, roundingOf(train)), 0);
  const limits = edges.map((edge, i) => {
    const shift = i + 1 === edges.length ? rounding : -rounding;
    return logScale ? edge + Math.log1p(Math.max(-1, shift * Math.exp(-edge))) : edge + shift;
  });
  const counts = allocate(Int32Array, (edges.length - 1) * unit.length);
  for (const [u, features] of splitAt(values, offsets).entries()) {
    const { occupancy } = kernels.featureBins({ features, edges: [limits] });
    for (const [bin, count] of occupancy.entries()) counts[bin * unit.length + u] = count;
  }
  return new LabeledArray({ data: counts, shape: [edges.length - 1, unit.length] }, ["interval", "unit"], {
    coords: { interval: centersOf(edges), unit },
  });
}
