import type { NDArray } from "../array/ndarray.js";
import { randomFor } from "../array/random.js";
import { matmul } from "../array/reshape.js";
import { positions } from "../array/rows.js";
import { kernels } from "../backend/kernels.js";
import { underControl } from "../backend/progress.js";
import { checkOptions, invalid } from "../base/check.js";
import { type Control, checkControl } from "../base/control.js";
import { allocate } from "../base/dtype.js";
import { ArgumentError, ShapeError } from "../base/errors.js";
import { formatList } from "../base/format.js";
import { warn } from "../base/warnings.js";
import { checkBasis } from "../basis/basis.js";
import { type Basis, couplingFilters, TransformerBasis } from "../basis/index.js";
import { labelled, NONE, type TimedFeatures } from "../estimator/data.js";
import { warnOfLostOffset } from "../estimator/fitted.js";
import { byColumn, byRow, type Simulated } from "../estimator/results.js";
import { type RowOptions, rowTermsOf } from "../estimator/row-options.js";
import { AdditiveModel } from "../gam/additive-model.js";
import { Model } from "../glm/model.js";
import { type FinalOf, Pipeline } from "../selection/index.js";
import { type AnyEstimator, modelOf } from "../selection/trials.js";
import type { Tsd, TsdFrame, ValuedSeries } from "../series/index.js";
import { samplingOf } from "../series/sampling.js";
import { type NetworkInputs, wire } from "./wiring.js";

export interface SimulateNetworkOptions<Inputs = NetworkInputs> extends Control, Pick<RowOptions, "offset"> {
  /**
   * What drives the terms that are not histories of the model's own spikes: each component's input by its label, or all
   * of them side by side as [time, column]. A series gives the simulation its times and epochs.
   */
  inputs?: Inputs;
  /** How many bins to simulate. Default: the rows of `inputs`, which it must equal if there are any. */
  bins?: number;
  /** Default: a new one for each call. */
  seed?: number;
}

/** The activity of a model of this type, under inputs of this type. */
export type NetworkActivity<E, Inputs> = ((E extends Pipeline<infer Steps> ? FinalOf<Steps> : E) extends {
  intercept: infer Intercept;
}
  ? Intercept extends number
    ? [Tsd, Float64Array]
    : [TsdFrame, NDArray]
  : [Tsd | TsdFrame, Float64Array | NDArray])[Inputs extends TimedFeatures | ValuedSeries ? 0 : 1];

/** The GLM, and the transformer that knows the ranges it was fitted on, if there is one. */
function fittedParts(estimator: AnyEstimator, basis: Basis | TransformerBasis): [Model, TransformerBasis | undefined] {
  const [model, steps] = [modelOf(estimator), estimator instanceof Pipeline ? estimator.transformers : []];
  if (!(model instanceof Model || model instanceof AdditiveModel))
    throw invalid("model", "a GLM, a GAM or a population of either, or a Pipeline that ends in one", model);
  model.fitted("simulateNetwork");
  const [step, ...others] = model instanceof Model ? steps : [model.state!.transformer, ...steps];
  const own = step ?? (basis instanceof TransformerBasis ? basis : undefined);
  if (others.length === 0 && (!own || own instanceof TransformerBasis))
    return [model instanceof Model ? model : model.glm, own];
  throw new ArgumentError("Spikes can be fed back only through a basis, and the pipeline has another step.");
}

/**
 * Runs a fitted model on its own spikes: each bin's counts are drawn, and feed the history terms of the bins after it.
 * Each epoch starts from silence.
 *
 * A neuron whose rate runs away gives the warning `RUNAWAY`. It and those that it drives are NaN for the rest of the epoch.
 *
 * @param model A fitted `GLM`, `GAM` or population of counts, or a `Pipeline` of a basis and one of those.
 * @param basis The basis that it was fitted on, with its input shapes. Its `Conv` terms that `inputs` does not drive get
 *   the spikes: each has a channel for every neuron, or together they do. A component without `bounds` takes its range
 *   from `inputs`, unless a pipeline, a GAM or a fitted transformer has learned one.
 * @returns Counts and their means per bin, not Hz, as [time] or [time, neuron]: series if an input is one. A row whose
 *   inputs give a NaN is NaN, and counts as silent in later histories.
 *
 * @example
 * const basis = new HistoryConv(2).setInputShape(1);
 * const model = new GLM({ observationModel: "Bernoulli" }).withWeights({ coef: [-99, -99], intercept: 50 });
 * simulateNetwork(model, basis, { bins: 7, seed: 1 }).activity; // => [1, 0, 0, 1, 0, 0, 1]
 */
export function simulateNetwork<E extends AnyEstimator, Inputs extends NetworkInputs | undefined = undefined>(
  model: E,
  basis: Basis | TransformerBasis,
  options: SimulateNetworkOptions<Inputs> = {},
): Simulated<NetworkActivity<E, Inputs>> {
  checkOptions("simulateNetwork", options, ["inputs", "bins", "seed", "offset", "signal", "onProgress"]);
  checkControl(options);
  const given = checkBasis("basis", basis instanceof TransformerBasis ? basis.basis : basis);
  const [glm, step] = fittedParts(model, basis);
  const [fitted, used] = [glm.fitted("simulateNetwork"), step?.basis ?? given];
  const [{ coef, intercept }, neurons] = [fitted, fitted.intercept.length];
  if (glm.traits.hasDensity) throw new ArgumentError("simulateNetwork draws spikes, so it needs a family of counts.");
  if (given.nBasisFuncs !== used.nBasisFuncs || used.nOutputFeatures * neurons !== coef.length)
    throw new ShapeError(`The basis is not the one that the model's ${coef.length / neurons} features come from.`);
  warnOfLostOffset(fitted, options);

  const { histories, driven, rows, series } = wire(used, neurons, options, step?.learned);
  const weightsOf = (first: number, count: number): { data: Float64Array; shape: number[] } => ({
    data: coef.subarray(first * neurons, (first + count) * neurons),
    shape: [count, neurons],
  });
  const { offsets = [0] } = rowTermsOf(options, { rows, series }, neurons);
  const drive = allocate(Float64Array, rows * neurons);
  const perOffset = offsets.length === drive.length ? 1 : drive.length / offsets.length;
  for (let i = 0; i < drive.length; i++) drive[i] = intercept[i % neurons]! + offsets[Math.floor(i / perOffset)]!;
  for (const { first, features } of driven) {
    const { data } = matmul(features, weightsOf(first, features.shape[1]!));
    for (let i = 0; i < drive.length; i++) drive[i]! += data[i]!;
  }
  const reach = neurons * Math.max(...histories.map(({ term }) => term.windowSize));
  const filters = allocate(Float64Array, neurons * reach);
  for (const { term, first, sender } of histories) {
    const weights = weightsOf(first, term.nOutputFeatures);
    const [{ data }, own] = [couplingFilters(term, weights), term.windowSize * neurons];
    for (let i = 0; i < data.length; i++) filters[(sender + Math.floor(i / own)) * reach + (i % own)]! += data[i]!;
  }

  const { counts, rates, runaway } = underControl(options, () =>
    kernels.simulateNetwork({
      drive,
      neurons,
      filters,
      past: new Float64Array(reach),
      ranges: series ? samplingOf(series).stretches : Int32Array.of(0, rows),
      family: glm.family,
      draws: NONE,
      generator: randomFor(options).state,
    }),
  );
  if (runaway.length > 0) {
    const events = positions(runaway.length / 2).map((i) => {
      const [row = 0, neuron = 0] = runaway.subarray(2 * i);
      const rate = Number(rates[row * neurons + neuron]!.toPrecision(3));
      rates[row * neurons + neuron] = Number.NaN;
      const time = series ? `${series.t[row]} s` : `bin ${row}`;
      return `neuron ${labelled(neuron, fitted.neurons?.columns)} at ${time} (${rate} spikes a bin)`;
    });
    warn(
      "RUNAWAY",
      `The simulation ran away: ${formatList(events)}. Each, and any neuron that it drives, is NaN for the rest of the epoch. Fit with a stronger penalty, or with inverseLink "softplus".`,
    );
  }
  const shaped = (values: Float64Array): never =>
    (glm.isPopulation ? byColumn(values, { series }, neurons, fitted.neurons) : byRow(values, { series })) as never;
  return { activity: shaped(counts), rates: shaped(rates) };
}
