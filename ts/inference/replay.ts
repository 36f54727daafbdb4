import { binActivity, poissonTerms } from "../analysis/activity.js";
import { type AnyCurves, axesOf, readCurves, refuseCounts } from "../analysis/curves.js";
import { checkGroup } from "../analysis/inputs.js";
import type { SeedOptions } from "../analysis/randomize.js";
import { randomFor } from "../array/random.js";
import { takeAlong } from "../array/rows.js";
import { kernels } from "../backend/kernels.js";
import { underControl } from "../backend/progress.js";
import { checkInteger, checkOptions, invalid } from "../base/check.js";
import { type Control, checkControl } from "../base/control.js";
import { DataError } from "../base/errors.js";
import type { IntervalSet, TimeSeries, TsGroup } from "../series/index.js";
import { checkEpochs } from "../series/interval-set.js";
import { falseDiscoveryControl } from "./false-discovery.js";

export interface ReplayTestOptions extends SeedOptions, Control {
  /** The width of a time bin, in seconds. Default: 0.02. */
  binSize?: number;
  /** How many shuffles each burst gets, up to a million. Default: 1000. */
  shuffles?: number;
  /** A burst in which fewer units fire is not tested. At least 2. Default: 5. */
  minUnits?: number;
  /** Nor is one with fewer time bins that hold a spike. At least 2. Default: 3. */
  minBins?: number;
}

/** Columns with a row for each burst, which is NaN throughout if the burst is not tested. */
export interface ReplayTest {
  /** The size of the correlation of time and place, weighted by the posterior: from 0 to 1. */
  score: Float64Array;
  /** The slope of the weighted regression of place on time, in the feature's units per second. */
  slope: Float64Array;
  /** For a sequence in either direction: (1 + shuffles that score as high) / (1 + shuffles). */
  pValues: Float64Array;
  /** Benjamini and Hochberg's, over the bursts that are tested. */
  qValues: Float64Array;
}

/** Chosen: enough for p = 1e-6. More is a slip, which no lack of memory would stop. */
const MOST_SHUFFLES = 1e6;

/** The words of a generator's state. Each burst has a generator of its own, so that threads share none. */
const STATE_WORDS = 4;

/**
 * Decodes each burst as `decodeBayes` does, and tests whether the place moves steadily with time. Each shuffle deals
 * the curves anew among the units that fire in the burst, so every spike keeps its time. Time bins without a spike are
 * left out, and so are units whose curve is 0 throughout.
 *
 * @param tuningCurves Rates in Hz as [unit, place], best smoothed. The feature cannot be circular.
 * @param spikes Its keys must be the curves' units.
 * @param bursts The candidate events, such as those of `detectBursts`.
 * @returns A value for each burst in each field, so `bursts.setInfo({ ...result })` joins the two.
 *
 * @example
 * const cells = Array.from(arange(8));
 * const curves = new LabeledArray(cells.map((cell) => cells.map((x) => (x === cell ? 20 : 0.1))), ["unit", "x"]);
 * const spikes = new TsGroup(cells.map((cell) => [0.01 + 0.02 * cell]));
 * const { slope, pValues } = replayTest(curves, spikes, new IntervalSet(0, 0.16), { seed: 1 });
 * [slope[0] > 40, pValues[0] < 0.01]; // => [true, true]
 */
export function replayTest(
  tuningCurves: AnyCurves,
  spikes: TsGroup<TimeSeries>,
  bursts: IntervalSet,
  options: ReplayTestOptions = {},
): ReplayTest {
  checkOptions("replayTest", options, ["binSize", "shuffles", "minUnits", "minBins", "seed", "signal", "onProgress"]);
  checkControl(options);
  const curves = readCurves(tuningCurves);
  refuseCounts(tuningCurves);
  const [axis, second] = axesOf(tuningCurves);
  if (second || axis!.period) throw invalid("tuningCurves", "of one feature that is not circular", tuningCurves);
  if (curves.values.some((rate) => rate < 0)) throw new DataError("tuningCurves has a negative rate.");
  const shuffles = checkInteger("shuffles", options.shuffles ?? 1000, 1, MOST_SHUFFLES);
  const minUnits = checkInteger("minUnits", options.minUnits ?? 5, 2);
  const minBins = checkInteger("minBins", options.minBins ?? 3, 2);
  checkEpochs("bursts", bursts);
  const binned = binActivity(curves, checkGroup("spikes", spikes), bursts, options.binSize ?? 0.02, {
    lastBin: "round",
  });

  const { logRates, baselines } = poissonTerms(curves, binned);
  const { bins, units, values } = curves;
  const tuned = [...units.keys()].filter((u) => values.subarray(u * bins, (u + 1) * bins).some((rate) => rate > 0));
  if (tuned.length === 0) throw new DataError("tuningCurves is 0 throughout, so there is nothing to decode.");
  const { edges, centers } = axis!;
  const length = edges.at(-1)! - edges[0]!;
  const random = randomFor(options);
  const { scores, slopes, pValues } = underControl(options, () =>
    kernels.replayScores({
      counts: takeAlong(binned.frame.dense(), 1, tuned).data,
      ranges: bursts.rangesIn(binned.frame.t),
      logRates: takeAlong({ data: logRates, shape: [units.length, bins] }, 0, tuned).data,
      baselines,
      places: centers.map((place) => (place - edges[0]!) / length),
      states: new Int32Array(STATE_WORDS * bursts.length).map(() => 2 ** 32 * random.uniform()),
      shuffles,
      minUnits,
      minBins,
    }),
  );
  const slope = slopes.map((perBin) => (perBin * length) / binned.seconds);
  return { score: scores, slope, pValues, qValues: falseDiscoveryControl(pValues) };
}
