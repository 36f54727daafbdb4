// Fits and updates: from a model's settings and checked data to what it keeps.
import { positions } from "../array/rows.js";
import { kernels } from "../backend/kernels.js";
import { TsdFrame } from "../series/index.js";
import { kernelDesign, type Matrix } from "./data.js";
import { throwOnFault } from "./faults.js";
import { summarizeFit } from "./fit-info.js";
import type { Fitted } from "./fitted.js";
import type { Model } from "./model.js";
import { type PenaltyTable, penaltyOf } from "./penalty.js";
import type { Losses } from "./score.js";
import { METHODS, nameOf, SOLVERS } from "./settings.js";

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
    ...kernelDesign(design),
    y: counts.data,
    family: model.family,
    ...kernelWeights(weights),
    scales,
  });
  throwOnFault(losses.fault, design, counts, model.traits.support);
  return losses;
}

/** The rank of the columns that each neuron uses. */
function ranksOf(design: Matrix, counts: Matrix, mask: Uint8Array): number[] {
  const { x, features } = kernelDesign(design);
  const keys = positions(counts.columns).map((n) => mask.filter((_, i) => i % counts.columns === n).join(""));
  const distinct = [...new Set(keys)];
  const sets = Uint8Array.from(distinct.join(""), Number);
  const { kept } = kernels.independentColumns({
    x,
    features,
    y: counts.data,
    neurons: counts.columns,
    sets,
    constant: false,
  });
  return keys.map((key) => {
    const first = distinct.indexOf(key) * features;
    return kept.subarray(first, first + features).reduce((a, b) => a + b, 0);
  });
}

/** How many values in each column of [feature, neuron] are not 0. */
function countByNeuron(values: Float64Array | Uint8Array, neurons: number): number[] {
  const counts = positions(neurons).fill(0);
  values.forEach((value, i) => {
    if (value !== 0) counts[i % neurons]!++;
  });
  return counts;
}

/** Each neuron's scale: Pearson's statistic over the residual degrees of freedom, where it is estimated at all. */
function scalesOf(
  model: Model,
  weights: Solution,
  rows: number,
  design: Matrix,
  counts: Matrix,
  used: () => number[],
): Float64Array {
  const fixed = weights.intercept.map(() => model.dispersion ?? 1);
  if (!model.traits.estimatesScale) return fixed;
  const { pearson } = lossesOf(model, weights, fixed, design, counts);
  return Float64Array.from(used(), (features, n) =>
    rows > features + 1 ? (pearson[n]! * rows) / (rows - features - 1) : Number.NaN,
  );
}

function kernelInputs(model: Model, design: Matrix, counts: Matrix, start: Solution | undefined) {
  const none = new Float64Array(0);
  const { coef, intercept } = start ? kernelWeights(start) : { coef: none, intercept: none };
  const data = { ...kernelDesign(design), y: counts.data, neurons: counts.columns };
  return {
    ...data,
    family: model.family,
    ...penaltyOf(model, design, counts.columns),
    startCoef: coef,
    startIntercept: intercept,
  };
}

function labelsOf(design: Matrix, { series }: Matrix): Pick<Fitted, "parts" | "neurons"> {
  return {
    parts: design.parts,
    neurons: series instanceof TsdFrame ? { columns: series.columns, info: series.info } : undefined,
  };
}

const isUnpenalized = ({ ridge, groupWeights }: PenaltyTable): boolean =>
  !ridge.some(Boolean) && !groupWeights.some(Boolean);

export function fitWeights(model: Model, design: Matrix, counts: Matrix, start: Solution | undefined): Fitted {
  const inputs = kernelInputs(model, design, counts, start);
  const method = METHODS.indexOf(SOLVERS[model.solver].method);
  const result = kernels.glmFit({ ...inputs, method, tolerance: model.tol, maxIterations: model.maxIter });
  throwOnFault(result.fault, design, counts, model.traits.support);
  const weights = { coef: result.coef.subarray(0, design.columns * counts.columns), intercept: result.intercept };
  const info = summarizeFit(result);
  // As in NeMoS: a ridge counts every feature, and a sparse penalty those that it keeps.
  const regularizer = nameOf(model.regularizer);
  const scale = scalesOf(model, weights, info.rowsUsed, design, counts, () =>
    regularizer === "UnRegularized"
      ? ranksOf(design, counts, inputs.mask)
      : countByNeuron(regularizer === "Ridge" ? inputs.mask : weights.coef, counts.columns),
  );
  return {
    ...weights,
    scale,
    rows: info.rowsUsed,
    unpenalized: isUnpenalized(inputs),
    info,
    ...labelsOf(design, counts),
  };
}

export function updateWeights(model: Model, design: Matrix, counts: Matrix, before: Fitted | undefined): Fitted {
  const rowsSeen = before?.rows ?? 0;
  const result = kernels.glmUpdate({
    ...kernelInputs(model, design, counts, before),
    rowsSeen,
    past: before?.quadratic ?? new Float64Array(0),
  });
  throwOnFault(result.fault, design, counts, model.traits.support);
  const weights = { coef: result.coef.subarray(0, design.columns * counts.columns), intercept: result.intercept };
  const rows = rowsSeen + result.rowsUsed[0]!;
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
    parts: labels.parts ?? before?.parts,
    neurons: labels.neurons ?? before?.neurons,
  };
}
