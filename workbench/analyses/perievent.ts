import {
  computePerievent,
  countTrials,
  IntervalSet,
  type LabeledArray,
  NDArray,
  Ts,
  TsGroup,
  trialTest,
} from "tetrode";
import { type Figure, plotPerievent } from "tetrode/plot";
import type { OnProgress, Result } from "./result.js";
import { describe, type Tally } from "./used.js";

type Lags = [from: number, to: number];
type Condition = number | string;

export interface Perievent {
  spikes: TsGroup;
  /** Whether the spikes came as counts, and so lie at the times of their bins. */
  isBinned?: boolean;
  units: number[];
  epochs?: IntervalSet;
  trials: Record<string, ArrayLike<unknown>>;
  /** The column of times, and that of conditions. */
  align: string;
  split?: string;
  /** What makes a condition, if `split` has numbers. Default: "auto", which goes by how many there are. */
  groups?: "auto" | "values" | "quartiles";
  /** From the event. Both may lie on one side of it. */
  window: Lags;
  binSize: number;
  smooth: number;
  /** Compares the conditions by each unit's count in a part of the window. */
  test?: { window: Lags; shuffles: number };
}

interface Trial {
  time: number;
  value: unknown;
}

const MOST_RASTERS = 12;
/** Chosen: a design seldom has more levels than 16 directions. */
const MOST_LEVELS = 16;
const MOST_RATES = 2_000_000;
/** As in `plotPerievent`, in standard deviations. */
const KERNEL_WIDTH = 6;
const DISCOVERY_RATE = 0.05;
/** An event may lie outside the recording while its window is within. */
const ALWAYS = new IntervalSet(-Infinity, Infinity);

/** In seconds: above the rounding of any clock, and below any bin of counts. */
const NUDGE = 1e-6;

/** The chosen units. As in the other analyses, time outside their support was not recorded, even if nobody set it. */
function recordedUnits({ spikes, units, isBinned }: Perievent): TsGroup {
  const { timeSupport } = spikes;
  if (!isBinned) return spikes.select(units).restrict(timeSupport);
  // A window holds both its ends. With events at the times of counts, its last bin would get one count too many.
  return new TsGroup(new Map(units.map((unit) => [unit, spikes.unit(unit).t.map((time) => time + NUDGE)])), {
    timeSupport,
  });
}

const eventsOf = (trials: Trial[]): Ts => new Ts(trials.map(({ time }) => time));

/** Each unit's spikes in a window, as [trial, unit]. */
const countsIn = (spikes: TsGroup, trials: Trial[], [from, to]: Lags): LabeledArray<object> =>
  countTrials(spikes, eventsOf(trials), [from, to], to - from).isel({ time: 0 });

/** The trials that can be used, in the order in which they happened. */
function usableTrials({ spikes, epochs, trials, align, split, window }: Perievent): [Trial[], Tally] {
  let kept = Array.from(trials[align] ?? [], (time, row) => ({
    time: time as number,
    value: split === undefined ? "all" : trials[split]?.[row],
  }));
  const leftOut: Record<string, number> = {};
  function keep(passes: ArrayLike<unknown>, fault: string): void {
    const before = kept.length;
    kept = kept.filter((_, i) => passes[i]);
    leftOut[fault] = before - kept.length;
    if (kept.length > 0) return;
    const tally = describe({ of: "trial", used: 0, leftOut });
    throw new Error(`No trial is left to analyse. ${tally} Choose another column, window or epoch.`);
  }
  const isTime = ({ time }: Trial): boolean => Number.isFinite(time);
  const hasValue = ({ value }: Trial): boolean =>
    typeof value === "number" ? Number.isFinite(value) : (value ?? "") !== "";
  keep(kept.map(isTime), `without a time in ${align}`);
  kept.sort((a, b) => a.time - b.time);
  if (epochs) keep(eventsOf(kept).inInterval(epochs).data, "outside the epoch");
  // The units share their time support, so one tells which windows were recorded.
  keep(
    Array.from(countsIn(spikes.slice(0, 1), kept, window).data, Number.isFinite),
    "whose window was not all recorded",
  );
  if (split !== undefined) keep(kept.map(hasValue), `without a value of ${split}`);
  return [kept, { of: "trial", used: kept.length, leftOut }];
}

/** Each trial's condition, and a note on any quartiles. */
function conditionsOf(
  values: unknown[],
  { split, groups = "auto" }: Perievent,
): [labels: Condition[], notes: string[]] {
  if (!values.every((value) => typeof value === "number")) {
    if (groups !== "quartiles") return [values.map(String), []];
    throw new Error(`${split} does not hold numbers, so it has no quartiles. Group by values.`);
  }
  if (groups === "auto" ? new Set(values).size <= MOST_LEVELS : groups === "values") return [values, []];
  const borders = [...NDArray.from(values).quantile([0.25, 0.5, 0.75])];
  return [
    values.map((value) => `quartile ${1 + borders.filter((border) => border < value).length}`),
    [`The first three quartiles of ${split} end at ${borders.map((at) => Number(at.toPrecision(6))).join(", ")}.`],
  ];
}

/** The mean rate in each whole bin of some trials, and its standard error, as `plotPerievent` draws them. */
function meanRate(aligned: TsGroup, { binSize, smooth }: Perievent): [mean: ArrayLike<number>, sem: ArrayLike<number>] {
  const kernel = { windowSize: KERNEL_WIDTH * smooth };
  const raw = aligned.count(binSize, { lastBin: "drop" });
  const counts = smooth > 0 ? raw.smooth(smooth, kernel) : raw;
  const [mean, deviation] = [counts.mean({ axis: 1 }), counts.std({ axis: 1, ddof: 1 })];
  // Near an end, part of the kernel lies outside the window. It is the same part in every trial.
  const seconds = smooth > 0 ? mean.map(() => binSize).smooth(smooth, kernel) : binSize;
  return [mean.divide(seconds).data, deviation.divide(seconds).divide(Math.sqrt(aligned.length)).data];
}

function rasterOf(unit: number, events: Map<Condition, Ts>, input: Perievent): Figure {
  const { spikes, units, align, split, binSize, smooth } = input;
  const [from, to] = input.window;
  const conditions = Array.from(events, ([condition, times]) => {
    const around = computePerievent(spikes.unit(unit), times, [Math.min(from, 0), Math.max(to, 0)], { epochs: ALWAYS });
    const name = `${split === undefined ? "" : `${split} `}${condition} (${times.length})`;
    return [name, from > 0 || to < 0 ? around.restrict(new IntervalSet(from, to)) : around];
  });
  return plotPerievent(Object.fromEntries(conditions), {
    binSize,
    smooth,
    title: `Unit ${unit}`,
    xLabel: `Time from ${align} (s)`,
    ...(units.length > 1 && { width: 325, height: 150 }),
  });
}

/** Whether each unit's count differs between the conditions. */
function compared({ spikes, units, test }: Perievent, trials: Trial[], labels: Condition[]): Omit<Result, "figures"> {
  if (!test) return { used: [], notes: [], tables: {} };
  const { size } = new Set(labels);
  if (size < 2 || size === labels.length)
    return { used: [], notes: ["A test needs two or more conditions, and more trials than conditions."], tables: {} };
  const counts = countsIn(spikes, trials, test.window).sel({ unit: units });
  const { statistic, pValues, qValues, leastPValue } = trialTest(counts, labels.map(String), {
    permutations: test.shuffles,
    seed: 1,
  });
  const tests = units.map((unit, u) => ({ unit, F: statistic.at(u), p: pValues.at(u), q: qValues.at(u) }));
  const constant = tests.filter(({ p }) => Number.isNaN(p)).map(({ unit }) => unit);
  const [tested, differing] = [units.length - constant.length, tests.filter(({ q }) => q < DISCOVERY_RATE).length];
  const notes = [
    `${differing} of ${tested} units differ between the conditions from ${test.window.join(" to ")} s, at q < ${DISCOVERY_RATE}.`,
  ];
  if (tests.some(({ p, q }) => p <= leastPValue && q >= DISCOVERY_RATE)) {
    notes.push(
      `Some that do not pass have the least p that these shuffles allow, ${leastPValue.toPrecision(2)}. More shuffles, more trials or fewer units could let them.`,
    );
  }
  const used: Tally[] = [
    { of: "unit", used: tested, step: "the test", leftOut: { "whose count never varies": constant } },
  ];
  return { used, notes, tables: { tests } };
}

function checkWindows({ window: [from, to], smooth, test }: Perievent): void {
  if (!(from < to))
    throw new Error(`From must be below To, and they are ${from} and ${to} s. Before the event is negative.`);
  if (smooth < 0) throw new Error(`Smooth is ${smooth} s, and cannot be negative. 0 is no smoothing.`);
  if (test && !(from <= test.window[0] && test.window[0] < test.window[1] && test.window[1] <= to))
    throw new Error(
      `The test, from ${test.window.join(" to ")} s, must run forward within the window, ${from} to ${to} s.`,
    );
}

/** Each unit's spikes around events, and their mean rate with its standard error over the trials. */
export function perievent(given: Perievent, onProgress?: OnProgress): Result {
  checkWindows(given);
  const { units, window, binSize } = given;
  const spikes = recordedUnits(given);
  const input = { ...given, spikes };
  const [trials, trialsUsed] = usableTrials(input);
  const values = trials.map(({ value }) => value);
  const [labels, notes] = conditionsOf(values, input);
  const byValue = (a: Condition, b: Condition): number =>
    Number(a) - Number(b) || String(a).localeCompare(String(b), "en", { numeric: true });
  const events = new Map(
    [...new Set(labels)].sort(byValue).map((name) => [name, eventsOf(trials.filter((_, i) => labels[i] === name))]),
  );

  const lags = countTrials(spikes.slice(0, 1), [], window, binSize).coords.time as Float64Array;
  if (units.length * events.size * lags.length > MOST_RATES) {
    throw new Error(
      `${units.length} units, ${events.size} conditions and ${lags.length} bins make too large a table. Choose fewer units, fewer conditions or wider bins.`,
    );
  }
  // The window of computePerievent always holds the time that it aligns to, so that is the window's start.
  const starts = Array.from(events.values(), ({ t }) => new Ts(t.map((time) => time + window[0])));
  const totals: Record<string, number | string>[] = [];
  const rates: typeof totals = [];
  for (const [done, unit] of units.entries()) {
    onProgress?.({ done, total: units.length });
    for (const [c, condition] of [...events.keys()].entries()) {
      const aligned = computePerievent(spikes.unit(unit), starts[c]!, [0, window[1] - window[0]], { epochs: ALWAYS });
      const total = aligned.values().reduce((sum, { length }) => sum + length, 0);
      totals.push({ unit, condition, trials: aligned.length, spikes: total });
      const [mean, sem] = meanRate(aligned, input);
      for (const [bin, time] of lags.entries()) rates.push({ unit, condition, time, mean: mean[bin]!, sem: sem[bin]! });
    }
  }
  const figures = Object.fromEntries(
    units.slice(0, MOST_RASTERS).map((unit) => [`unit ${unit}`, rasterOf(unit, events, input)]),
  );

  const test = compared(input, trials, labels);
  notes.push(...test.notes);
  if (units.length > MOST_RASTERS) notes.push(`The figures show the first ${MOST_RASTERS} units; the tables have all.`);
  const seconds = trials.length * lags.length * binSize;
  const rest = Math.max(0, trials.length * (window[1] - window[0]) - seconds);
  const used: Tally[] = [
    { of: "unit", used: units.length },
    trialsUsed,
    { of: "second", used: seconds, leftOut: { "after a window's last whole bin": rest } },
    ...test.used,
  ];
  return { used, notes, figures, tables: { totals, ...test.tables, rates } };
}
