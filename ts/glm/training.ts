// Fits and updates: from a model's settings and checked data to what it keeps.

import { joinArrays, positions } from "../array/rows.js";
import { kernels } from "../backend/kernels.js";
import { SOLVER_METHODS } from "../base/enums.generated.js";
import { withCure } from "../base/memory.js";
import { kernelData, type Matrix, NONE } from "../estimator/data.js";
import { type Share, WHOLE } from "../estimator/estimator.js";
import { throwOnFault } from "../estimator/faults.js";
import { markRunaways, readFigures, summarizeFit } from "../estimator/fit-info.js";
import { type Fitted, kernelWeights, labelsOf, type Solution } from "../estimator/fitted.js";
import { hasFreeCoefficient } from "../estimator/penalty.js";
import { feelsCollinearity, isUnpenalized, type Plan, planOf, SMALLER_MODEL } from "../estimator/plan.js";
import { completeRows } from "../estimator/rows.js";
import { nameOf, PLAIN_FIT } from "../estimator/settings.js";
import type { Model } from "./model.js";
import { fitEachAlone } from "./narrow.js";
import { exactDesign, ranksOf } from "./rank.js";
import type { Losses } from "./score.js";

export function lossesOf(
  model: Model,
  weights: Solution,
  scales: Float64Array,
  design: Matrix,
  counts: Matrix,
): Losses {
  return model.run(kernels.glmLosses, design, counts, { ...kernelWeights(weights), scales });
}

/** Each neuron's mean loss under the best model that has its offsets, an intercept and no features. */
export function offsetNullLosses(model: Model, design: Matrix, counts: Matrix): Float64Array {
  const values = Float32Array.from(completeRows(design), (complete) => (complete ? 0 : Number.NaN));
  const blank = { values, rows: design.rows, columns: 1, series: undefined };
  const plan = { ...planOf(PLAIN_FIT, blank, counts.columns, undefined), diagnoses: false };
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

/** Chosen: a path holds at most so many coefficients, and its strengths lie within this factor. */
const MOST_PATH_COEFFICIENTS = 2 ** 22;
const WIDEST_PATH = 1e20;

/** The plans of the first models, which one kernel can fit in turn: none of them has anything to diagnose. */
function pathOf(models: readonly Model[], design: Matrix, neurons: number, start: Solution | undefined): Plan[] {
  const [first, ...weaker] = models as [Model, ...Model[]];
  const plans = [planOf(first, design, neurons, start)];
  const [{ mask, method }, strongest] = [plans[0]!, first.regularizerStrength];
  if (typeof strongest !== "number" || hasFreeCoefficient(plans[0]!) || SOLVER_METHODS[method] === "firstOrder")
    return plans;
  for (const model of weaker.slice(0, Math.floor(MOST_PATH_COEFFICIENTS / mask.length))) {
    const strength = model.regularizerStrength;
    if (typeof strength !== "number" || !(strength > strongest / WIDEST_PATH)) break;
    plans.push(planOf(model, design, neurons, start));
  }
  return plans;
}

/**
 * The fit of the first model, and those of as many more as can follow it in one call. The neurons of other shares get
 * NaN for an intercept.
 */
export function fitWeights(
  models: readonly Model[],
  design: Matrix,
  counts: Matrix,
  start: Solution | undefined,
  share: Share,
): Fitted[] {
  const model = models[0]!;
  const plans = pathOf(models, design, counts.columns, start);
  const joined = (field: "ridge" | "groupWeights"): Float64Array =>
    plans.length === 1
      ? plans[0]![field]
      : joinArrays(
          Float64Array,
          plans.map((plan) => plan[field]),
        );
  const path = { ...plans[0]!, ridge: joined("ridge"), groupWeights: joined("groupWeights") };
  const exact = feelsCollinearity(plans[0]!) ? exactDesign(design, counts) : design;
  const result = withCure(
    SMALLER_MODEL,
    () =>
      (plans.length === 1 && fitEachAlone(model, exact, counts, path, share)) ||
      kernels.glmFit({ ...kernelData(exact, counts), ...path, family: model.family, ...share }),
  );
  throwOnFault(result.fault, design, counts, model.traits.support);
  const [rowsUsed = 0, rows = 0] = result.used;
  return plans.map((plan, i) => {
    const own = (all: Float64Array): Float64Array =>
      plans.length === 1 ? all : all.slice((i * all.length) / plans.length, ((i + 1) * all.length) / plans.length);
    const { intercept, neurons } = readFigures(own(result.figures));
    const weights = { coef: own(result.coef).subarray(0, design.columns * counts.columns), intercept };
    const scale = scalesOf(model, weights, rows, design, counts, () =>
      nameOf(model.regularizer) === "UnRegularized"
        ? ranksOf(design, counts, plan.mask)
        : featuresInUse(model, plan.mask, weights),
    );
    const info = summarizeFit(markRunaways(neurons, result.runaways), rowsUsed);
    return { ...weights, scale, rows, unpenalized: isUnpenalized(plan), info, ...labelsOf(design, counts) };
  });
}

export function updateWeights(model: Model, design: Matrix, counts: Matrix, before: Fitted | undefined): Fitted {
  const rowsSeen = before?.rows ?? 0;
  const plan = planOf(model, design, counts.columns, before);
  const result = model.run(kernels.glmUpdate, design, counts, { ...plan, rowsSeen, past: before?.quadratic ?? NONE });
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
