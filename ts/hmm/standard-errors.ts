import { NDArray } from "../array/ndarray.js";
import { positions } from "../array/rows.js";
import { kernels } from "../backend/kernels.js";
import { ArgumentError } from "../base/errors.js";
import { warn } from "../base/warnings.js";
import { throwOnFault } from "../estimator/faults.js";
import { penaltyOf } from "../estimator/penalty.js";
import type { PenaltySettings } from "../estimator/settings.js";
import type { Model } from "../glm/model.js";
import { type GLMHMMOptions, priorsOf } from "./settings.js";
import { flatten, type HmmState, unflatten } from "./state.js";
import type { HmmData } from "./training.js";

/** The standard error of each parameter of a `GLMHMM`, in its shape and units. */
export interface HmmErrors {
  /** [feature, state]. NaN if it is masked. */
  coef: NDArray;
  /** One for each state. */
  intercept: Float64Array;
  /** One for each state. NaN for a family whose scale is not estimated. */
  scale: Float64Array;
  /** One for each state. NaN for a probability that was fitted as 0 or 1. */
  initialProb: Float64Array;
  /** [from, to]. NaN for a probability that was fitted as 0 or 1. */
  transitionProb: NDArray;
}

/** `glm` has the family. */
export function hmmErrors(
  settings: GLMHMMOptions & PenaltySettings,
  glm: Model,
  state: HmmState,
  { design, counts, inputs }: HmmData,
): HmmErrors {
  const [{ states }, { mask, ridge, groupWeights }] = [inputs, penaltyOf(settings, design, 1)];
  if (!state.info || groupWeights.some(Boolean))
    throw new ArgumentError(
      'Standard errors need weights from fit(X, y), with regularizer "Ridge" or "UnRegularized".',
    );
  const priors = priorsOf(states, settings);
  const { fault, variances } = kernels.hmmVariances({ ...inputs, model: flatten(state), mask, ridge, priors });
  throwOnFault(fault, design, counts, glm.traits.support);
  const { coef, intercept, scale, chain } = unflatten(variances.map(Math.sqrt), design.columns, positions(states));
  if ([...coef.filter((_, i) => mask[Math.floor(i / states)]), ...intercept].some(Number.isNaN)) {
    warn(
      "UNDEFINED_ERROR",
      "Some weights have NaN for an error: the fit is not at a peak of this data's likelihood, or columns are collinear, or states are alike. Use fewer states or features, or a ridge.",
    );
  }
  return {
    coef: new NDArray(coef, [design.columns, states]),
    intercept,
    scale,
    initialProb: chain.slice(0, states),
    transitionProb: new NDArray(chain.slice(states), [states, states]),
  };
}
