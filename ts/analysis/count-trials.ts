// Spike counts around events, as [trial, unit, time].
import { type ArrayInput, toVector } from "../array/input.js";
import { LabeledArray } from "../array/labeled-array.js";
import { kernels } from "../backend/kernels.js";
import { checkOptions, checkPositive, invalid } from "../base/check.js";
import { allocate } from "../base/dtype.js";
import { roundingOn, toBinSize, wholeSteps } from "../series/grid.js";
import { readUnits } from "../series/group-members.js";
import { IntervalSet, type TimeSeries, Ts, TsGroup, type UnitsOptions } from "../series/index.js";
import { coalesce, type Piece, piecesOf } from "../series/interval-algebra.js";
import { TOUCH_GAP } from "../series/interval-repair.js";
import { isValued } from "../series/kinds.js";
import { provenanceOf } from "../series/provenance.js";
import { roundTime, unitsPerSecond } from "../series/time.js";
import { type Events, toGroup, toRange } from "./inputs.js";
import { EVERYWHEN, warnOfSilence } from "./recorded.js";

export interface CountTrialsOptions extends UnitsOptions {
  /** The time from one bin's start to the next's, in `timeUnits`. Bins overlap if it is below `binSize`. Default: `binSize`. */
  step?: number;
}

export interface TrialCountAttrs {
  /** The width of a bin, in seconds. Counts over it are rates. */
  binSize: number;
}

/** In seconds, and in the order given. */
function readEvents(events: TimeSeries | ArrayInput, perSecond: number): Float64Array {
  if (events instanceof Ts || isValued(events)) return events.t;
  return Float64Array.from(toVector("events", events as ArrayInput), (time) => {
    if (Math.abs(time) === Infinity) throw invalid("Each event", "a finite time, or NaN", time);
    return roundTime(time / perSecond);
  });
}

/** A support that nobody set rules out no time, and neither does the gap between epochs that touch. */
const recordedTime = ({ timeSupport }: Events): Pick<IntervalSet, "start" | "end"> =>
  provenanceOf(timeSupport).inferred ? EVERYWHEN : IntervalSet.ofPieces(coalesce(piecesOf(timeSupport), TOUCH_GAP));

/** Warns if windows reach so far beyond the first or the last spike that the recording may not have. */
function warnOfSilentTrials(spikes: Events, events: Float64Array, [from, to]: readonly [number, number]): void {
  const { start, end } = spikes.timeSupport;
  const beyond = [...events].filter((time) => time + from < start[0]! || time + to > end.at(-1)!);
  const windows = beyond.map((time): Piece => ({ start: time + from, end: time + to, rows: [0] }));
  warnOfSilence(IntervalSet.ofPieces(coalesce(windows)), spikes);
}

/**
 * Counts each unit's spikes in bins around each event. Trials may overlap, and so may bins. As in `count`, a bin holds
 * its left edge, and its right one only at the window's end.
 *
 * @param spikes A group, one `Ts`, or a `Map` of units that each have their own time support, as from `observedUnits`.
 * @param events A series, or times in `timeUnits` and in any order. Each gives a trial, and a NaN gives one of NaN.
 * @param window [start, end] from the event, in `timeUnits`, or the time on each side. Signs count: [0.1, 0.6] begins
 *   after the event. What is left after the last whole bin is not counted.
 * @param binSize The width of a bin, in `timeUnits`.
 * @returns Counts as [trial, unit, time], whose times are the bins' centres in seconds. A bin is NaN if any of it lies
 *   outside a time support that was set for its unit.
 *
 * @example
 * const counts = countTrials(new Ts([0.9, 1.2, 1.3, 5.4]), [1, 5], [-0.5, 0.5], 0.5);
 * counts.toArray(); // => [[[1, 2]], [[0, 1]]]
 * counts.coords.time; // => [-0.25, 0.25]
 */
export function countTrials(
  spikes: Events | ReadonlyMap<number, Ts>,
  events: TimeSeries | ArrayInput,
  window: number | ArrayInput,
  binSize: number,
  options: CountTrialsOptions = {},
): LabeledArray<TrialCountAttrs> {
  checkOptions("countTrials", options, ["step", "timeUnits"]);
  if (![TsGroup, Ts, Map].some((Kind) => spikes instanceof Kind)) throw invalid("spikes", "a TsGroup or a Ts", spikes);
  const group = spikes instanceof Map ? undefined : toGroup("spikes", spikes as Events);
  const { keys, units } = group ? { keys: group.keys(), units: group.units } : readUnits(spikes as Map<number, Ts>);
  const perSecond = unitsPerSecond(options.timeUnits);
  const times = readEvents(events, perSecond);
  const sides = toRange("window", typeof window === "number" ? [-window, window] : window);
  const [from, to] = [sides[0] / perSecond, sides[1] / perSecond];
  const reach = Math.max(-from, to);
  const size = toBinSize(binSize, options.timeUnits, to - from);
  const step = checkPositive("step", options.step ?? binSize) / perSecond;
  const slack = to - from - size;
  const bins = 1 + wholeSteps(slack, step, reach);
  if (!(bins >= 1 && bins < Infinity)) throw invalid("window", "finite, and at least as long as binSize", window);

  // Edges are not rounded. Where bins abut, one's right edge is the next one's left, to the bit.
  const edges = (offset: number): Float64Array =>
    allocate(Float64Array, bins).map((_, bin) => from + (bin + offset / step) * step);
  const finest = Math.min(size, step);
  const inherited = (group && provenanceOf(group.timeSupport).rounding) ?? 0;
  const shared = group && recordedTime(group);
  const recorded = units.map((unit) => shared ?? recordedTime(unit));
  const { counts } = kernels.countTrials({
    trains: units.map(({ t }) => t),
    starts: recorded.map(({ start }) => start),
    ends: recorded.map(({ end }) => end),
    events: times,
    roundings: times.map((time) => roundingOn(finest, Math.abs(time) + reach) + inherited),
    lefts: edges(0),
    rights: edges(size),
    closed: slack - (bins - 1) * step <= roundingOn(finest, reach),
  });
  if (group) warnOfSilentTrials(group, times, [from, to]);
  return new LabeledArray({ data: counts, shape: [times.length, keys.length, bins] }, ["trial", "unit", "time"], {
    coords: { unit: keys, time: edges(size / 2).map((time) => roundTime(time) + 0) },
    attrs: { binSize: size },
  });
}
