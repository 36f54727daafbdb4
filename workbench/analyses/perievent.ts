import { computePerievent, type IntervalSet, Ts, type TsGroup } from "tetrode";
import { plotPerievent } from "tetrode/plot";
import type { OnProgress, Result } from "./result.js";

export interface Perievent {
  spikes: TsGroup;
  units: number[];
  epochs?: IntervalSet;
  trials: Record<string, ArrayLike<unknown>>;
  /** The column of times, and that of conditions. */
  align: string;
  split?: string;
  window: [before: number, after: number];
  binSize: number;
  smooth: number;
}

const MOST_RASTERS = 12;
const MOST_LEVELS = 7;

/** A condition for each value, or for each quartile of numbers with too many values. */
function conditionsOf(values: unknown[]): string[] {
  const sorted = Float64Array.from(values.filter(Number.isFinite) as number[]).sort();
  if (new Set(sorted).size <= MOST_LEVELS) return values.map(String);
  const borders = [1, 2, 3].map((quarter) => sorted[Math.ceil((quarter * sorted.length) / 4) - 1]!);
  return values.map((value) =>
    Number.isFinite(value) ? `quartile ${1 + borders.filter((border) => border < Number(value)).length}` : "none",
  );
}

/** Each unit's spikes around events, and their mean rate with its standard error over the trials. */
export function perievent(input: Perievent, onProgress?: OnProgress): Result {
  const { spikes, units, epochs, trials, align, split, window, binSize, smooth } = input;
  const all = Array.from(trials[align] ?? [], (time) => (typeof time === "number" ? time : Number.NaN));
  const within = ({ start, end }: IntervalSet, from: number, to: number): boolean =>
    start.some((first, i) => first <= from && to <= end[i]!);
  const chosen = [...all.keys()].filter((i) => !epochs || within(epochs, all[i]!, all[i]!));
  // A window that was not recorded would count as silence.
  const kept = chosen.filter((i) => within(spikes.timeSupport, all[i]! + window[0], all[i]! + window[1]));
  if (kept.length === 0) throw new Error(`No time of ${align} has its whole window in the recording and the epoch.`);
  const labels = conditionsOf(kept.map((i) => (split === undefined ? "all" : trials[split]?.[i])));
  const conditions = [...new Set(labels)].sort((a, b) => a.localeCompare(b, "en", { numeric: true }));
  const events = conditions.map(
    (name) =>
      new Ts(
        Float64Array.from(
          kept.filter((_, k) => labels[k] === name),
          (i) => all[i]!,
        ).sort(),
      ),
  );

  const [figures, totals, rates]: [Result["figures"], Result["tables"][string], Result["tables"][string]] = [
    {},
    [],
    [],
  ];
  for (const [done, unit] of units.entries()) {
    onProgress?.({ done, total: units.length });
    const aligned = events.map((times) => computePerievent(spikes.unit(unit), times, window));
    for (const [c, group] of aligned.entries()) {
      const [condition, raw] = [conditions[c]!, group.count(binSize).divide(binSize)];
      const rate = smooth > 0 ? raw.smooth(smooth, { windowSize: 6 * smooth, edges: "renormalize" }) : raw;
      const [mean, sd] = [rate.mean({ axis: 1 }).data, rate.std({ axis: 1, ddof: 1 }).data];
      totals.push({ unit, condition, trials: group.length, spikes: group.toTsd().length });
      for (const [i, time] of rate.t.entries())
        rates.push({ unit, condition, time, mean: mean[i]!, sem: sd[i]! / Math.sqrt(group.length) });
    }
    if (done >= MOST_RASTERS) continue;
    const named = aligned.map((group, c) => [
      `${split === undefined ? "" : `${split} `}${conditions[c]} (${group.length})`,
      group,
    ]);
    figures[`unit ${unit}`] = plotPerievent(Object.fromEntries(named), {
      binSize,
      smooth,
      title: `Unit ${unit}`,
      xLabel: `Time from ${align} (s)`,
      ...(units.length > 1 && { width: 325, height: 150 }),
    });
  }
  const notes = [`${kept.length} trials.`];
  if (kept.length < chosen.length)
    notes.push(`Left out: ${chosen.length - kept.length} without a time, or whose window was not all recorded.`);
  if (units.length > MOST_RASTERS) notes.push(`The figures show the first ${MOST_RASTERS} units; the tables have all.`);
  return { notes, figures, tables: { totals, rates } };
}
