// Spikes and values around events.
import { type ArrayInput, toFloat64, toVector } from "../array/input.js";
import { positions, takeRows, takeRowsOrNaN } from "../array/rows.js";
import { kernels } from "../backend/kernels.js";
import { checkOptions, invalid } from "../base/check.js";
import { allocate } from "../base/dtype.js";
import { DataError } from "../base/errors.js";
import { coveringSteps, roundingOf, toBinSize, wholeSteps } from "../series/grid.js";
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
import { provenanceOf, withProvenance } from "../series/provenance.js";
import { type Bridged, bridge, type Sampling, sampledEpochs, samplingOf } from "../series/sampling.js";
import { roundTime, unitsPerSecond } from "../series/time.js";
import { wrapValues } from "../series/wrap.js";
import { type Events, toGroup } from "./inputs.js";
import { EVERYWHEN, warnOfEvents } from "./recorded.js";
import { refuseSeveralRates } from "./sampled.js";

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

/** The sampling of a series whose rows are to stand for lags. */
function evenSampling(series: AnyTsd): Sampling {
  const sampling = samplingOf(series);
  if (Number.isNaN(sampling.rate)) {
    throw new DataError("data has no two samples in one epoch, so its sampling step is unknown.");
  }
  if (sampling.even) return sampling;
  const steps = series.timeDiff();
  throw new DataError(
    `data must be regularly sampled, and its steps run from ${steps.min()} to ${steps.max()} s; interpolate it to even times.`,
  );
}

function alignSpikes(trains: Float64Array[], events: Float64Array, before: number, after: number): TsGroup<Ts>[] {
  if (before + after === 0) throw invalid("window", "longer than 0", 0);
  const timeSupport = withProvenance(lagSupport(before, after), { rounding: roundingOf(events) });
  const { lags, offsets } = kernels.alignTrains({ trains, events, before, after });
  const [keys, info] = [positions(events.length), MetadataTable.from({ events }, events.length)];
  // Making the trials is most of the time, and `subarray` would look up the constructor for each.
  const { buffer, byteOffset, BYTES_PER_ELEMENT } = lags;
  const trialAt = (i: number): Ts => {
    const t = new Float64Array(buffer, byteOffset + BYTES_PER_ELEMENT * offsets[i]!, offsets[i + 1]! - offsets[i]!);
    return Ts.of({ t, timeSupport });
  };
  return trains.map((_, train) =>
    TsGroup.of(
      keys,
      keys.map((event) => trialAt(train * keys.length + event)),
      timeSupport,
      info,
    ),
  );
}

/** The row at each [lag, event], or -1. A window reaches across the holes of its epoch, but not into another epoch. */
function windowRows(
  { series, stretches }: Bridged<AnyTsd>,
  events: Float64Array,
  step: number,
  [before, after]: readonly [number, number],
): Int32Array {
  const { t, timeSupport } = series;
  const { start: starts, end: ends } = provenanceOf(timeSupport).inferred ? EVERYWHEN : timeSupport;
  const nearest = kernels.matchTimes({ trains: [events], times: t, starts, ends, mode: 0 }).rows;
  const rows = allocate(Int32Array, (before + after + 1) * events.length).fill(-1);
  const count = stretches.length / 2;
  let [epoch, earliest] = [0, 0];
  for (const [event, time] of events.entries()) {
    if (nearest[event]! < 0) continue;
    while (ends[epoch]! < time) epoch++;
    const from = Math.max(starts[epoch]!, time - (before + 1) * step);
    const to = Math.min(ends[epoch]!, time + (after + 1) * step);
    while (earliest < count && t[stretches[2 * earliest + 1]! - 1]! < from) earliest++;
    for (let i = earliest; i < count && t[stretches[2 * i]!]! <= to; i++) {
      const [begin, end] = [stretches[2 * i]!, stretches[2 * i + 1]!];
      // Lag 0 is the stretch's closest row, or where that would be if its clock ran on to the event.
      const anchor = Math.min(Math.max(nearest[event]!, begin), end - 1);
      const outside = time < t[begin]! || time > t[end - 1]!;
      const first = anchor + (outside ? wholeSteps(time - t[anchor]! + step / 2, step, time) : 0) - before;
      for (let row = Math.max(begin, first); row < Math.min(end, first + before + after + 1); row++) {
        rows[(row - first) * events.length + event] = row;
      }
    }
  }
  return rows;
}

function alignValues(given: AnyTsd, events: Float64Array, sides: [number, number]): AnyTsd {
  const sampling = evenSampling(given);
  refuseSeveralRates(given, sampling);
  const [bridged, step] = [bridge(given, sampling), 1 / sampling.rate];
  const [before, after] = sides.map((side) => wholeSteps(side, step)) as [number, number];
  const [{ series }, t] = [bridged, lagTimes(before, after, step)];
  const rows = windowRows(bridged, events, step, [before, after]);
  const data = takeRowsOrNaN(series.data, series.width, rows);
  const timeSupport = lagSupport(Math.max(sides[0], -t[0]!), Math.max(sides[1], t.at(-1)!));
  return wrapValues({ t, timeSupport }, { data, shape: [t.length, events.length, ...series.shape.slice(1)] });
}

/**
 * Aligns data to each event, or to those in `epochs`. Events outside a time support that was set for the data are left
 * out, with a warning.
 *
 * @param data Spikes, as a `Ts` or a group, or regularly sampled values.
 * @param events The times that become lag 0.
 * @param window The time on each side of an event, or [before, after], in `timeUnits`. Both ends are included.
 * @returns Times are lags in seconds. A `Ts` gives a group with a member for each event, whose time is in the metadata
 *   "events", and a group gives a map with one of those for each key. Values give [lag, event, ...], NaN where they
 *   have none.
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
  const epochs = options.epochs ?? (provenanceOf(timeSupport).inferred ? undefined : timeSupport);
  const { t } = checkSeries("events", events).within(epochs);
  if (options.epochs == null) warnOfEvents(events.length - t.length, events.length, "outside the time support of data");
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
  // The last bin of a count may hold a sample that its average does not.
  const samples = Ts.of(series).fillna(0).binAverage(binSize, { epochs }).data;
  const ranges = epochs.rangesIn(t);
  const rows = new Int32Array(t.length);
  for (let i = 0; i < ranges.length; i += 2) {
    for (let bin = ranges[i]!, last = -1; bin < ranges[i + 1]!; bin++) {
      if (samples[bin] === 0) last = bin;
      rows[bin] = last;
    }
  }
  const values = toFloat64(data);
  return {
    values: samples.includes(Number.NaN)
      ? takeRows(values, series.width, rows, new Float64Array(series.width))
      : values,
    ranges,
  };
}

/**
 * Averages the data around each unit's events. Both are binned first. As in pynapple, the data count as 0 beyond an
 * event's epoch or across a hole, and a unit without events gives 0.
 *
 * @param data Regularly sampled values, such as a stimulus.
 * @param events A group, or one series, whose times count as unit 0.
 * @param binSize The width of a bin, and so the step between lags, in `timeUnits`.
 * @returns Means as [lag, unit, ...], whose times are the lags in seconds. A negative lag is before the event.
 *
 * @example
 * const stimulus = new Tsd(arange(8), [0, 4, 1, 0, 0, 2, 3, 0]);
 * computeEventTriggeredAverage(stimulus, new Ts([2, 6]), 1, { window: [-1, 0] }).data; // => [3, 2]
 */
export function computeEventTriggeredAverage(
  data: AnyTsd,
  events: Events,
  binSize: number,
  options: PerieventOptions & {
    /** The time on each side, or [before, after], in `timeUnits`. It is rounded up to whole bins. Default: 0. */
    window?: PerieventWindow;
  } = {},
): TsdFrame | TsdTensor {
  checkOptions("computeEventTriggeredAverage", options, ["window", "epochs", "timeUnits"]);
  const asked = checkEpochs("epochs", options.epochs ?? checkValued("data", data).timeSupport);
  const [group, step] = [toGroup("events", events), toBinSize(binSize, options.timeUnits, asked)];
  const sides = toWindow(options.window ?? 0, options);
  const [before, after] = sides.map((side) => coveringSteps(side, step)) as [number, number];
  const series = checkValued("data", data).within(options.epochs);
  const epochs = sampledEpochs(series, evenSampling(series));
  const inside = (where: IntervalSet): number =>
    group.restrict(where).units.reduce((total, { length }) => total + length, 0);
  // Spikes beyond the ends of a stimulus are expected. Those in its holes are not.
  if (!epochs.equals(asked)) warnOfEvents(inside(asked) - inside(epochs), inside(asked), "in gaps of data");
  const t = lagTimes(before, after, step);
  const [width, units] = [data.width, group.length];
  const counts = group.count(step, { epochs, lastBin: "round" }).data as Int32Array;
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
