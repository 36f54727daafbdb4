// Bursts of a population, such as those of sharp-wave ripples.
import type { ArrayInput } from "../array/input.js";
import { checkAtLeast, checkFinite, checkInteger, checkOptions } from "../base/check.js";
import { elapsed } from "../series/grid.js";
import type { EpochsOptions, IntervalSet, TimeSeries, TsGroup } from "../series/index.js";
import { toRange } from "./inputs.js";
import { groupWithin } from "./recorded.js";

export interface BurstOptions extends EpochsOptions {
  /** The standard deviation of the Gaussian that smooths the population's rate, in seconds. Default: 0.01. */
  smooth?: number;
  /** A burst's peak is at least so many standard deviations above the mean rate. Default: 3. */
  threshold?: number;
  /** A burst lasts while the rate is over so many standard deviations above its mean. Default: 0. */
  edgeThreshold?: number;
  /** [shortest, longest] in seconds, both included. Default: [0.05, 0.5]. */
  durationBand?: ArrayInput;
  /** The least number of units that fire in a burst. Default: 3, or all of a smaller group. */
  minUnits?: number;
}

/** The usual bin of a population's rate, in seconds. */
const RATE_BIN = 0.001;

/** The Gaussian reaches four standard deviations either way. */
const SIZE_FACTOR = 8;

/**
 * Finds where the summed rate of all units, smoothed, rises far above its mean. The mean and the standard deviation are
 * taken over all the epochs together. Each epoch is smoothed alone, and no burst crosses a gap.
 *
 * @param spikes The population. Leave out interneurons and running beforehand, by `filter` and `epochs`.
 * @returns An interval for each burst, to the millisecond. The metadata are its "peak_time" in seconds, its "amplitude",
 *   which is the summed rate there in Hz, and its numbers of active "units" and of "spikes".
 *
 * @example
 * const spikes = new TsGroup([[1, 5], [5.02], [5.04, 9]], { timeSupport: new IntervalSet(0, 10) });
 * const bursts = detectBursts(spikes);
 * [bursts.length, bursts.getInfo("units")]; // => [1, [3]]
 */
export function detectBursts(spikes: TsGroup<TimeSeries>, options: BurstOptions = {}): IntervalSet {
  checkOptions("detectBursts", options, ["epochs", "smooth", "threshold", "edgeThreshold", "durationBand", "minUnits"]);
  const group = groupWithin("spikes", spikes, options);
  const smooth = checkAtLeast("smooth", options.smooth ?? 0.01, RATE_BIN);
  const edge = checkFinite("edgeThreshold", options.edgeThreshold ?? 0);
  const threshold = checkAtLeast("threshold", options.threshold ?? 3, edge);
  const [shortest, longest] = toRange("durationBand", options.durationBand ?? [0.05, 0.5]);
  const minUnits = checkInteger("minUnits", options.minUnits ?? Math.min(3, group.length), 0);

  const rate = group
    .toTsd()
    .count(RATE_BIN, { epochs: group.timeSupport, lastBin: "drop" })
    .smooth(smooth, { sizeFactor: SIZE_FACTOR, edges: "renormalize" });
  const [mean, deviation] = [rate.mean(), rate.std()];
  const candidates = rate
    .threshold(deviation > 0 ? mean + edge * deviation : Infinity)
    .timeSupport.filter(({ start, end }) => elapsed(start, end) >= shortest && elapsed(start, end) <= longest);
  const parts = Array.from(candidates.start, (start, i) => rate.get(start, candidates.end[i]!));
  const bursts = candidates
    .setInfo({
      peak_time: parts.map((part) => part.t[part.argmax()]!),
      amplitude: parts.map((part) => part.max() / RATE_BIN),
    })
    .filter(({ amplitude }) => (amplitude as number) * RATE_BIN >= mean + threshold * deviation);
  const counts = group.count({ epochs: bursts });
  return bursts
    .setInfo({ units: counts.greater(0).sum({ axis: 1 }).data, spikes: counts.sum({ axis: 1 }).data })
    .filter(({ units }) => (units as number) >= minUnits);
}
