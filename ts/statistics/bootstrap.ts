import type { ArrayInput } from "../array/input.js";
import { type NanOptions, omitsNan, quantiles, reduce } from "../array/reduce.js";
import { chiSquareTail } from "../array/tail.js";
import { kernels } from "../backend/kernels.js";
import { checkChoice, checkInteger, checkOptions, invalid } from "../base/check.js";
import { warn } from "../base/warnings.js";
import {
  asRow,
  checkSize,
  countSides,
  ofRows,
  type RowStatistic,
  resampled,
  rowByRow,
  toSample,
  USUAL_RESAMPLES,
  withoutNan,
} from "./samples.js";

export interface BootstrapOptions extends NanOptions {
  /** "std" divides by the count, as `std` does. Default: "mean". */
  statistic?: "mean" | "median" | "std" | ((values: Float64Array) => number);
  /** How often the interval should hold the true value, between 0 and 1. Default: 0.95. */
  confidenceLevel?: number;
  /** "BCa" corrects the percentiles for bias and skew. Default: "BCa". */
  method?: "BCa" | "percentile";
  /** How many samples to draw. Default: 9999. */
  resamples?: number;
  /** The same seed gives the same samples. Default: new ones on each call. */
  seed?: number;
}

export interface Bootstrap {
  /** Of the values as they were given. */
  statistic: number;
  /** Where the statistic's true value lies, at the confidence level. */
  confidenceInterval: {
    /** The lower end. */
    low: number;
    /** The upper end. */
    high: number;
  };
  /** The standard deviation of the resamples' statistics. */
  standardError: number;
  /** The statistic of each resample. */
  bootstrapDistribution: Float64Array;
}

function normalShareBelow(z: number): number {
  const tail = chiSquareTail(z * z, [[1, 1]]) / 2;
  return z < 0 ? tail : 1 - tail;
}

const normalQuantile = (share: number): number =>
  share > 0 && share < 1
    ? Math.sign(share - 0.5) * kernels.normalBand({ level: Math.abs(2 * share - 1) }).deviations[0]!
    : Number.NaN;

/** A sixth of the skewness of the values' influence, from the statistics that each leave one out. */
function accelerationOf(jackknife: Float64Array): number {
  // Equal statistics must give exact zeros, which their rounded mean would not.
  const shifted = jackknife.map((value) => value - jackknife[0]!);
  const mean = ofRows("mean", asRow(shifted))[0]!;
  const moment = (power: number): number => shifted.reduce((total, value) => total + (mean - value) ** power, 0);
  return moment(3) / (6 * moment(2) ** 1.5);
}

/**
 * A confidence interval for a statistic, from samples drawn with replacement. The values must be independent, as
 * animals are and the bins of a spike train are not.
 *
 * @param values The sample, 1-D, with at least 2 values.
 * @returns The statistic, its interval and standard error, and its value in each resample.
 *
 * @example
 * const { statistic, confidenceInterval } = bootstrap([2, 3, 3, 4, 5, 7, 11], { seed: 1 });
 * [confidenceInterval.low < statistic, statistic, statistic < confidenceInterval.high]; // => [true, 5, true]
 */
export function bootstrap(values: ArrayInput, options: BootstrapOptions = {}): Bootstrap {
  checkOptions("bootstrap", options, ["statistic", "confidenceLevel", "method", "resamples", "seed", "nanPolicy"]);
  const { statistic: asked = "mean", confidenceLevel: level = 0.95, seed } = options;
  if (typeof level !== "number" || !(level > 0 && level < 1))
    throw invalid("confidenceLevel", "between 0 and 1", level);
  const method = checkChoice("method", options.method ?? "BCa", ["BCa", "percentile"]);
  const count = checkInteger("resamples", options.resamples ?? USUAL_RESAMPLES, 2);
  const given = toSample("values", values);
  const sample = omitsNan(options) ? withoutNan(given) : given;
  checkSize("values", sample, 2);
  const ofSamples: RowStatistic =
    typeof asked === "function"
      ? rowByRow(asked, 1)
      : (rows) => ofRows(checkChoice("statistic", asked, ["mean", "median", "std"] as const), rows);

  const size = sample.length;
  const statistic = ofSamples(asRow(sample), asRow(sample))[0]!;
  const distribution = resampled({ values: sample, scheme: "draw", size, count, seed }, ofSamples);
  let shares = Float64Array.of((1 - level) / 2, (1 + level) / 2);
  if (method === "BCa") {
    // Efron and Tibshirani, An Introduction to the Bootstrap, 14.3. A tie counts as half.
    const [atMost, atLeast] = countSides(statistic, distribution);
    const bias = normalQuantile((atMost + count - atLeast) / (2 * count));
    const acceleration = accelerationOf(
      resampled({ values: sample, scheme: "omit", size: size - 1, count: size }, ofSamples),
    );
    shares = shares.map((share) => {
      const z = bias + normalQuantile(share);
      return normalShareBelow(bias + z / (1 - acceleration * z));
    });
  }
  const defined = !shares.includes(Number.NaN);
  if (!defined && !Number.isNaN(statistic))
    warn(
      "UNDEFINED_ERROR",
      'The BCa interval is NaN, as happens when many values are equal. Try method: "percentile".',
    );
  const [low = Number.NaN, high = Number.NaN] = defined ? quantiles(asRow(distribution), shares).data : [];
  return {
    statistic,
    confidenceInterval: { low, high },
    standardError: reduce(asRow(distribution), "std", 1, false, 1).data[0]!,
    bootstrapDistribution: distribution,
  };
}
