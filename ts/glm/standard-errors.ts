import { kernels } from "../backend/kernels.js";
import { ArgumentError } from "../base/errors.js";
import { warn } from "../base/warnings.js";
import { kernelData, type Matrix } from "../estimator/data.js";
import { throwOnFault } from "../estimator/faults.js";
import type { Fitted } from "./fitted.js";
import type { Model } from "./model.js";
import { maskOf } from "./penalty.js";
import { exactDesign } from "./rank.js";
import { kernelWeights } from "./training.js";

/** From the inverse Hessian at the optimum. `coef` is [feature, neuron]. */
export function standardErrors(
  model: Model,
  fitted: Fitted,
  design: Matrix,
  counts: Matrix,
): { coef: Float64Array; intercept: Float64Array } {
  if (!fitted.unpenalized) {
    throw new ArgumentError(
      'Standard errors need weights from fit(X, y) without a penalty, which would bias them. Fit with regularizer "UnRegularized".',
    );
  }
  const mask = maskOf(model, design, counts.columns);
  const { fault, variances } = kernels.glmVariances({
    ...kernelData(exactDesign(design, counts), counts),
    family: model.family,
    mask,
    ...kernelWeights(fitted),
  });
  throwOnFault(fault, design, counts, model.traits.support);
  const units = model.lossUnits();
  const errors = variances.map((variance, i) => Math.sqrt(variance * units[i % units.length]!));
  const unknown = errors.filter((error, i) => Number.isNaN(error) && mask[i] !== 0).length;
  if (unknown > 0) {
    warn(
      "UNDEFINED_ERROR",
      `The data do not determine ${unknown} of the weights, so their errors are NaN. applyIdentifiabilityConstraints drops collinear columns.`,
    );
  }
  return { coef: errors.slice(0, fitted.coef.length), intercept: errors.slice(mask.length) };
}
