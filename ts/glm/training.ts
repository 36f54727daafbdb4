// Fits and updates: from a model's settings and checked data to what it keeps.

import { positions } from "../array/rows.js";
import { kernels } from "../backend/kernels.js";
import { SOLVER_METHODS } from "../base/enums.generated.js";
import { checkMemory, withCure } from "../base/memory.js";
import { frameOf, kernelData, type Matrix, NONE } from "../estimator/data.js";
import { type Share, WHOLE } from "../estimator/estimator.js";
import { throwOnFault } from "../estimator/faults.js";
import { readFigures, summarizeFit } from "../estimator/fit-info.js";
import type { Fitted } from "./fitted.js";
import type { Model } from "./model.js";
import { completeRows, inMemory } from "./passes.js";
import { hasFreeCoefficient, type PenaltyTable, penaltyOf } from "./penalty.js";
import { exactDesign, ranksOf } from "./rank.js";
import type { Losses } from "./score.js";
import { markRunaways } from "./separation.js";
import { MOST_FEATURES, nameOf, type PenaltySettings, PLAIN_FIT, SOLVERS, type SolverSettings } from "./settings.js";
import { shortenWeights } from "./shortest.js";

type Solution = Pick<Fitted, "coef" | "intercept">;

/** Weights as the kernels take them, for a design that has at least one column. */
export function kernelWeights({ coef, intercept }: Solution): Solution {
  return { coef: coef.length > 0 ? coef : new Float64Array(intercept.length), intercept };
}

export function lossesOf(
  model: Model,
  weights: Solution,
  scales: Float64Array,
  design: Matrix,
  counts: Matrix,
): Losses {
  const losses = kernels.glmLosses({
    ...kernelData(design, counts),
    family: model.family,
    ...kernelWeights(weights),
    scales,
  });
  throwOnFault(losses.fault, design, counts, model.traits.support);
  return losses;
}

/** Each neuron's mean loss under the best model that has its offsets, an intercept and no features. */
export function offsetNullLosses(model: Model, design: Matrix, counts: Matrix): Float64Array {
  const values = Float32Array.from(completeRows(design), (complete) => (complete ? 0 : Number.NaN));
  const blank = { values, rows: design.rows, columns: 1, series: undefined };
  const plan = planOf(PLAIN_FIT, blank, counts.columns, undefined);
  const { figures } = kernels.glmFit({ ...kernelData(blank, counts), ...plan, family: model.family, ...WHOLE });
  return Float64Array.from(readFigures(figures).neurons, ({ objective }) => objective);
}

/** How many values in each column of [feature, neuron] are not 0. */
function countByNeuron(values: Float64Array | Uint8Array, neurons: number): number[] {
  const counts = positions(neurons).fill(0);
  values.forEach((value, i) => {
    if (value !== 0) counts[i % neurons]!++;
  });
  return counts;
}

/** Pearson's statistic over the residual degrees of freedom. */
export function estimateScales(pearson: Float64Array, rows: number, features: readonly number[]): Float64Array {
  return pearson.map((mean, n) => (rows > features[n]! + 1 ? (mean * rows) / (rows - features[n]! - 1) : Number.NaN));
}

export const fixedScales = (model: Model, neurons: number): Float64Array =>
  new Float64Array(neurons).fill(model.dispersion ?? 1);

function scalesOf(
  model: Model,
  weights: Solution,
  rows: number,
  design: Matrix,
  counts: Matrix,
  used: () => number[],
): Float64Array {
  const fixed = fixedScales(model, counts.columns);
  return model.traits.estimatesScale
    ? estimateScales(lossesOf(model, weights, fixed, design, counts).pearson, rows, used())
    : fixed;
}

/** As in NeMoS, a smooth penalty counts every feature, and a sparse one those that it keeps. */
export function featuresInUse(model: Model, mask: Uint8Array, { coef, intercept }: Solution): number[] {
  return countByNeuron(["UnRegularized", "Ridge"].includes(nameOf(model.regularizer)) ? mask : coef, intercept.length);
}

/** All that the kernels need to know of a fit, but for its data. */
export interface Plan extends PenaltyTable {
  features: number;
  neurons: number;
  startCoef: Float64Array;
  startIntercept: Float64Array;
  method: number;
  tolerance: number;
  maxIterations: number;
}

/** Derived: a coefficient's mask, ridge, group, weight and value, in JavaScript and again in a WASM heap. */
const BYTES_PER_COEFFICIENT = 58;

/** Derived: a Hessian, and half as much for its factor. */
const BYTES_PER_HESSIAN_ENTRY = 12;

const SMALLER_MODEL = "Use fewer basis functions or inputs, or fit fewer neurons at a time.";

/** Refuses a fit for the least that it would hold, before any work. */
export function checkFitMemory({ solver }: SolverSettings, features: number, neurons: number): void {
  if (features > MOST_FEATURES) return;
  const tables = BYTES_PER_COEFFICIENT * features * neurons;
  withCure(SMALLER_MODEL, () => checkMemory(`A fit of ${features} features to ${neurons} neurons`, tables));
  if (SOLVERS[solver].method === "firstOrder") return;
  const what = `Unless the solver is "ProximalGradient", a fit of ${features} features`;
  withCure(SMALLER_MODEL, () => checkMemory(what, tables + BYTES_PER_HESSIAN_ENTRY * (features + 1) ** 2));
}

export function planOf(
  model: PenaltySettings & SolverSettings,
  design: Matrix,
  neurons: number,
  start: Solution | undefined,
): Plan {
  checkFitMemory(model, design.columns, neurons);
  const penalty = penaltyOf(model, design, neurons);
  const { coef: startCoef, intercept: startIntercept } = start ? kernelWeights(start) : { coef: NONE, intercept: NONE };
  const solver = {
    method: SOLVER_METHODS.indexOf(SOLVERS[model.solver].method),
    tolerance: model.tol,
    maxIterations: model.maxIter,
  };
  return {
    features: Math.max(design.columns, 1),
    neurons,
    ...penalty,
    startCoef,
    startIntercept,
    ...solver,
  };
}

export function labelsOf(design: Matrix, counts: Matrix): Pick<Fitted, "parts" | "features" | "neurons" | "hasOffset"> {
  const observed = frameOf(counts);
  return {
    ...(counts.offsets && { hasOffset: true }),
    parts: design.parts,
    features: frameOf(design)?.columns,
    neurons: observed && { columns: observed.columns, info: observed.info },
  };
}

export const isUnpenalized = ({ ridge, groupWeights }: PenaltyTable): boolean =>
  !ridge.some(Boolean) && !groupWeights.some(Boolean);

/** Whether collinear columns could send the weights astray. Gradient steps do not move along them. */
export const feelsCollinearity = (plan: Plan): boolean =>
  SOLVER_METHODS[plan.method] !== "firstOrder" && hasFreeCoefficient(plan);

/** The neurons of other shares get NaN for an intercept. */
export function fitWeights(
  model: Model,
  design: Matrix,
  counts: Matrix,
  start: Solution | undefined,
  share: Share,
): Fitted {
  const plan = planOf(model, design, counts.columns, start);
  const exact = feelsCollinearity(plan) ? exactDesign(design, counts) : design;
  const result = withCure(SMALLER_MODEL, () =>
    kernels.glmFit({ ...kernelData(exact, counts), ...plan, family: model.family, ...share }),
  );
  throwOnFault(result.fault, design, counts, model.traits.support);
  const { intercept, neurons } = readFigures(result.figures);
  const weights = { coef: result.coef.subarray(0, design.columns * counts.columns), intercept };
  if (feelsCollinearity(plan)) inMemory(shortenWeights(plan, weights), exact, counts);
  const [rowsUsed = 0, rows = 0] = result.used;
  const scale = scalesOf(model, weights, rows, design, counts, () =>
    nameOf(model.regularizer) === "UnRegularized"
      ? ranksOf(design, counts, plan.mask)
      : featuresInUse(model, plan.mask, weights),
  );
  const info = summarizeFit(neurons, rowsUsed);
  inMemory(markRunaways(model, plan, { ...weights, rows }, info), design, counts);
  return {
    ...weights,
    scale,
    rows,
    unpenalized: isUnpenalized(plan),
    info,
    ...labelsOf(design, counts),
  };
}

/** The whole fit, from those of all its shares. */
export function mergeShares(shares: readonly Fitted[]): Fitted {
  const [first] = shares as [Fitted];
  const owners = Array.from(
    first.intercept,
    (_, n) => shares.find(({ intercept }) => !Number.isNaN(intercept[n])) ?? first,
  );
  const merged = (field: "coef" | "intercept" | "scale"): Float64Array =>
    first[field].map((_, i) => owners[i % owners.length]![field][i]!);
  const info = summarizeFit(
    owners.map((owner, n) => owner.info!.neurons[n]!),
    first.info!.rowsUsed,
  );
  return { ...first, coef: merged("coef"), intercept: merged("intercept"), scale: merged("scale"), info };
}

export function updateWeights(model: Model, design: Matrix, counts: Matrix, before: Fitted | undefined): Fitted {
  const rowsSeen = before?.rows ?? 0;
  const result = kernels.glmUpdate({
    ...kernelData(design, counts),
    ...planOf(model, design, counts.columns, before),
    family: model.family,
    rowsSeen,
    past: before?.quadratic ?? NONE,
  });
  throwOnFault(result.fault, design, counts, model.traits.support);
  const weights = { coef: result.coef.subarray(0, design.columns * counts.columns), intercept: result.intercept };
  const rows = rowsSeen + result.used[1]!;
  // The batch's estimate joins a running mean.
  const scale = scalesOf(model, weights, rows, design, counts, () => countByNeuron(weights.coef, counts.columns)).map(
    (own, n) => {
      const earlier = before?.scale[n] ?? Number.NaN;
      return Number.isNaN(earlier) ? own : own + ((earlier - own) * rowsSeen) / rows;
    },
  );
  const labels = labelsOf(design, counts);
  return {
    ...weights,
    scale,
    rows,
    unpenalized: false,
    quadratic: result.quadratic,
    ...(labels.hasOffset && { hasOffset: true }),
    parts: labels.parts ?? before?.parts,
    neurons: labels.neurons ?? before?.neurons,
  };
}
