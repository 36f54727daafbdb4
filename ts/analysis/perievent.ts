// Spikes and values around events.
import { type ArrayInput, toFloat64, toVector } from "../array/input.js";
import { positions, splitAt, takeRows, takeRowsOrNaN } from "../array/rows.js";
import { kernels } from "../backend/kernels.js";
import { checkOptions, invalid } from "../base/check.js";
import { allocate } from "../base/dtype.js";
import { DataError } from "../base/errors.js";
import {
  type AnyTsd,
  type EpochsOptions,
  IntervalSet,
  type TimeSeries,
  Ts,
  type Tsd,
  TsdFrame,
  TsdTensor,
  TsGroup,
  type UnitsOptions,
} from "../series/index.js";
import { checkEpochs } from "../series/interval-set.js";
import { checkSeries, checkValued, isValued } from "../series/kinds.js";
import { MetadataTable } from "../series/metadata-table.js";
import { roundTime, toBinSize, unitsPerSecond } from "../series/time.js";
import { wrapValues } from "../series/wrap.js";
import { type Events, toGroup } from "./inputs.js";

export interface PerieventOptions extends EpochsOptions, UnitsOptions {}

/** The time on each side of an event, or [before, after]. The sign of `before` does not matter. */
export type PerieventWindow = number | ArrayInput;

function toWindow(window: PerieventWindow, { timeUnits }: UnitsOptions): [before: number, after: number] {
  const sides = typeof window === "number" ? [window, window] : [...toVector("window", window)];
  // pynapple drops both signs, and so takes [-2, -1] for [-2, 1].
  if (sides.length !== 2 || !sides.every(Number.isFinite) || sides[1]! < 0) {
    throw invalid("window", "a duration, or [before, after] such as [-0.5, 1], around the event", window);
  }
  return sides.map((side) => roundTime(Math.abs(side) / unitsPerSecond(timeUnits))) as [number, number];
}

function lagSupport(before: number, after: number): IntervalSet {
  const bounds = before + after > 0 ? [[0 - before], [after]] : [[], []];
  return IntervalSet.of(Float64Array.from(bounds[0]!), Float64Array.from(bounds[1]!));
}

function lagTimes(before: number, after: number, step: number): Float64Array {
  return allocate(Float64Array, before + after + 1).map((_, i) => roundTime((i - before) * step));
}

/** The mean step between samples of an epoch. Clocks may jitter, but no step may be off by half. */
function regularStep(series: AnyTsd, epochs: IntervalSet): number {
  const steps = series.timeDiff({ epochs: epochs.intersect(series.timeSupport) });
  if (steps.length === 0) throw new DataError("data has no two samples in one epoch, so its sampling step is unknown.");
  const [mean, least, most] = [steps.mean(), steps.min(), steps.max()];
  if (least > mean / 2 && most < 1.5 * mean) return mean;
  throw new DataError(
    `data must be regularly sampled, and its steps run from ${least} to ${most} s; interpolate it, or restrict it to epochs without gaps.`,
  );
}

function alignSpikes(trains: Float64Array[], events: Float64Array, before: number, after: number): TsGroup<Ts>[] {
  if (before + after === 0) throw invalid("window", "longer than 0", 0);
  const timeSupport = lagSupport(before, after);
  const { lags, offsets } = kernels.alignTrains({ trains, events, before, after });
  const trials = splitAt(lags, offsets).map((t) => Ts.of({ t, timeSupport }));
  const [keys, info] = [positions(events.length), MetadataTable.from({ events }, events.length)];
  return trains.map((_, i) =>
    TsGroup.of(keys, trials.slice(i * keys.length, (i + 1) * keys.length), timeSupport, info),
  );
}

function alignValues(series: AnyTsd, events: Float64Array, sides: [number, number]): AnyTsd {
  const epochs = series.timeSupport;
  const step = regularStep(series, epochs);
  // A window of whole steps keeps its last, however the division rounds.
  const [before, after] = sides.map((side) => Math.floor(side / step + 1e-6)) as [number, number];
  const nearest = kernels.matchTimes({
    trains: [events],
    times: series.t,
    starts: epochs.start,
    ends: epochs.end,
    mode: 0,
  });
  const [ranges, eventRanges] = [epochs.rangesIn(series.t), epochs.rangesIn(events)];
  const t = lagTimes(before, after, step);
  const rows = allocate(Int32Array, t.length * events.length).fill(-1);
  for (let i = 0; i < ranges.length; i += 2) {
    for (let event = eventRanges[i]!; event < eventRanges[i + 1]!; event++) {
      const first = nearest.rows[event]! - before;
      const end = Math.min(ranges[i + 1]!, first + t.length);
      for (let row = Math.max(ranges[i]!, first); row < end; row++) rows[(row - first) * events.length + event] = row;
    }
  }
  const data = takeRowsOrNaN(series.data, series.width, rows);
  const timeSupport = lagSupport(Math.max(sides[0], -t[0]!), Math.max(sides[1], t.at(-1)!));
  return wrapValues({ t, timeSupport }, { data, shape: [t.length, events.length, ...series.shape.slice(1)] });
}

/**
 * Aligns data to each event in the epochs. Spikes give a group with a member for each event, and a group gives
 * one of those for each key. Regularly sampled values give [lag, event, ...], NaN beyond their time support.
 *
 * @example
 * const trials = computePerievent(new Ts([0, 1.25, 4.75, 9]), new Ts([1, 5]), [-0.5, 0.5]);
 * trials.values().map(({ t }) => [...t]); // => [[0.25], [-0.25]]
 */
export function computePerievent(
  data: TsGroup<TimeSeries>,
  events: TimeSeries,
  window: PerieventWindow,
  options?: PerieventOptions,
): Map<number, TsGroup<Ts>>;
export function computePerievent(
  data: Tsd,
  events: TimeSeries,
  window: PerieventWindow,
  options?: PerieventOptions,
): TsdFrame;
export function computePerievent(
  data: TsdFrame | TsdTensor,
  events: TimeSeries,
  window: PerieventWindow,
  options?: PerieventOptions,
): TsdTensor;
export function computePerievent(
  data: TimeSeries,
  events: TimeSeries,
  window: PerieventWindow,
  options?: PerieventOptions,
): TsGroup<Ts>;
export function computePerievent(
  data: Events,
  events: TimeSeries,
  window: PerieventWindow,
  options: PerieventOptions = {},
): Map<number, TsGroup<Ts>> | TsGroup<Ts> | AnyTsd {
  checkOptions("computePerievent", options, ["epochs", "timeUnits"]);
  const { trains, index, timeSupport } = toGroup("data", data);
  const sides = toWindow(window, options);
  const epochs = checkEpochs("epochs", options.epochs ?? timeSupport);
  const { t } = checkSeries("events", events).restrict(epochs);
  if (isValued(data)) return alignValues(data, t, sides);
  const groups = alignSpikes(trains, t, ...sides);
  return data instanceof TsGroup ? new Map(groups.map((group, i) => [index[i]!, group])) : groups[0]!;
}

/** The mean of each bin. One without samples repeats the bin before it, or is 0 at the start of an epoch. */
function binAndFill(
  series: AnyTsd,
  binSize: number,
  epochs: IntervalSet,
): { values: Float64Array; ranges: Int32Array } {
  const { t, data } = series.binAverage(binSize, { epochs });
  const samples = series.count(binSize, { epochs }).data;
  const ranges = epochs.rangesIn(t);
  const rows = new Int32Array(t.length);
  for (let i = 0; i < ranges.length; i += 2) {
    for (let bin = ranges[i]!, last = -1; bin < ranges[i + 1]!; bin++) {
      if (samples[bin]! > 0) last = bin;
      rows[bin] = last;
    }
  }
  const values = toFloat64(data);
  return {
    values: samples.includes(0) ? takeRows(values, series.width, rows, new Float64Array(series.width)) : values,
    ranges,
  };
}

/**
 * The mean of the data around each unit's events, as [lag, unit, ...]. Both are binned first. As in pynapple,
 * the data count as 0 beyond an event's epoch, and a unit without events gives 0.
 *
 * @example
 * const stimulus = new Tsd(arange(8), [0, 4, 1, 0, 0, 2, 3, 0]);
 * computeEventTriggeredAverage(stimulus, new Ts([2, 6]), 1, { window: [-1, 0] }).data; // => [3, 2]
 */
export function computeEventTriggeredAverage(
  data: AnyTsd,
  events: Events,
  binSize: number,
  options: PerieventOptions & { window?: PerieventWindow } = {},
): TsdFrame | TsdTensor {
  checkOptions("computeEventTriggeredAverage", options, ["window", "epochs", "timeUnits"]);
  const epochs = checkEpochs("epochs", options.epochs ?? checkValued("data", data).timeSupport);
  const [group, step] = [toGroup("events", events), toBinSize(binSize, options.timeUnits, epochs)];
  const [before, after] = toWindow(options.window ?? 0, options).map((side) => Math.ceil(side / step - 1e-6)) as [
    number,
    number,
  ];
  regularStep(checkValued("data", data), epochs);
  const t = lagTimes(before, after, step);
  const [width, units] = [data.width, group.length];
  const counts = group.count(step, { epochs }).data as Int32Array;
  const { means } =
    width * units > 0
      ? kernels.triggeredMeans({ ...binAndFill(data, step, epochs), width, counts, units, before, after })
      : { means: new Float64Array(0) };
  const axis = { t, timeSupport: lagSupport(-t[0]!, t.at(-1)!) };
  return data.shape.length === 1
    ? TsdFrame.of(axis, means, group.index, group.info)
    : TsdTensor.of(axis, means, [units, ...data.shape.slice(1)]);
}

/** `computeEventTriggeredAverage`, under the name that it has for spikes. */
export const computeSpikeTriggeredAverage: typeof computeEventTriggeredAverage = computeEventTriggeredAverage;
