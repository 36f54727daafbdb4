import { type ArrayInput, toDense } from "../array/input.js";
import type { NDArray } from "../array/ndarray.js";
import { randomFor } from "../array/random.js";
import { splitAt } from "../array/rows.js";
import { kernels } from "../backend/kernels.js";
import { checkChoice, checkOptions } from "../base/check.js";
import { allocate, type TypedArray } from "../base/dtype.js";
import { DataError, ShapeError } from "../base/errors.js";
import { formatNamed, formatShape } from "../base/format.js";
import { warn } from "../base/warnings.js";
import { timesOf } from "../basis/samples.js";
import type { TsdFrame } from "../series/index.js";
import { checkAligned } from "../series/time-axis.js";
import { kolmogorovTail } from "./kolmogorov.js";

export interface TimeRescalingOptions {
  /** Of the spikes' places in their bins. Default: a new one for each call. */
  seed?: number;
  /** Whether the rates are expected counts, or probabilities of a 1. Default: "Poisson". */
  observationModel?: "Poisson" | "Bernoulli";
}

/** For rates as [time, neuron], each field has an entry for each neuron. Without spikes the numbers are NaN. */
export interface TimeRescaling<Each = number, Lists = Float64Array> {
  /** Kolmogorov and Smirnov's: the greatest distance of the quantiles from the diagonal. */
  statistic: Each;
  /** A small one says that the model is wrong. */
  pValue: Each;
  /** Each rescaled interval's place in its distribution, ascending. A right model spreads them evenly from 0 to 1. */
  quantiles: Lists;
}

/** At least as many as there are spikes. Counts that cannot be are for the kernel to find. */
function drawsFor(counts: TypedArray): number {
  let total = 0;
  for (let i = 0; i < counts.length; i++) if (Number.isInteger(counts[i]) && counts[i]! > 0) total += counts[i]!;
  return total;
}

/**
 * Tests whether predicted rates account for the timing of the spikes. Each spike gets a random place in its bin, which
 * keeps the test valid for bins of any size. A row with a NaN is skipped, and epochs are joined. Use rows that the
 * model was not fitted to; on its own rows the test is too kind.
 *
 * @param rates Expected counts per bin, not Hz, as `predict` gives them: [time] or [time, neuron]. For "Bernoulli", the
 *   probability of a 1.
 * @param y The whole spike counts in the same bins and the same shape. For "Bernoulli", 0 or 1.
 * @returns The test and its rescaled intervals, with an entry for each neuron if `rates` is 2-D.
 *
 * @example
 * const rates = new Float64Array(300).fill(1);
 * timeRescalingTest(rates, rates.map((_, i) => (i % 3 === 0 ? 3 : 0)), { seed: 1 }).pValue < 0.001; // => true
 */
export function timeRescalingTest(
  rates: TsdFrame | NDArray | readonly (readonly number[])[],
  y: ArrayInput,
  options?: TimeRescalingOptions,
): TimeRescaling<Float64Array, Float64Array[]>;
export function timeRescalingTest(rates: ArrayInput, y: ArrayInput, options?: TimeRescalingOptions): TimeRescaling;
export function timeRescalingTest(
  rates: ArrayInput,
  y: ArrayInput,
  options: TimeRescalingOptions = {},
): TimeRescaling<unknown, unknown> {
  checkOptions("timeRescalingTest", options, ["seed", "observationModel"]);
  const bernoulli =
    checkChoice("observationModel", options.observationModel ?? "Poisson", ["Poisson", "Bernoulli"]) === "Bernoulli";
  const [expected, observed] = [toDense("rates", rates), toDense("y", y)];
  const [rows, neurons = 1] = expected.shape;
  if (
    expected.shape.length > 2 ||
    neurons === 0 ||
    observed.shape[0] !== rows ||
    observed.data.length !== expected.data.length
  )
    throw new ShapeError(
      `rates and y must both be [time] or [time, neuron]; got shapes ${formatShape(expected.shape)} and ${formatShape(observed.shape)}.`,
    );
  const [first, second] = [timesOf(rates), timesOf(y)];
  if (first && second) checkAligned("rates", first, "y", second);

  const random = randomFor(options);
  const draws = allocate(Float64Array, drawsFor(observed.data)).map(() => random.uniform());
  const { bad, quantiles, offsets } = kernels.rescaleIntervals({
    rates: expected.data,
    counts: observed.data,
    neurons,
    bernoulli,
    draws,
  });
  for (const at of bad) {
    const needs = bernoulli
      ? "Rates must be from 0 to 1, and y 0 or 1"
      : "Rates must be finite and not negative, and y must be whole counts";
    throw new DataError(
      `At row ${Math.floor(at / neurons)} the rate is ${expected.data[at]} and y is ${observed.data[at]}. ${needs}.`,
    );
  }
  const lists = splitAt(quantiles, offsets);
  const silent = lists.flatMap(({ length }, n) => (length === 0 ? [n] : []));
  if (silent.length > 0)
    warn("SILENT_NEURON", `No spikes from ${formatNamed("neuron", silent)} in the rows used, so the test is NaN.`);
  const statistic = Float64Array.from(lists, (own) =>
    own.reduce(
      (most, z, i) => Math.max(most, (i + 1) / own.length - z, z - i / own.length),
      own.length > 0 ? 0 : Number.NaN,
    ),
  );
  const pValue = statistic.map((d, n) => (Number.isNaN(d) ? d : kolmogorovTail(d, lists[n]!.length)));
  return expected.shape.length === 2
    ? { statistic, pValue, quantiles: lists }
    : { statistic: statistic[0], pValue: pValue[0], quantiles: lists[0] };
}
