import { checkOptions } from "../base/check.js";
import type { Features } from "../estimator/data.js";
import { type AnyRowOptions, pickRowOptions } from "../estimator/row-options.js";
import { toObserved } from "../estimator/rows.js";
import type { Targets } from "../estimator/targets.js";
import { type CrossValidation, checkCv, makeFolds } from "./folds.js";
import { repeatWarnings } from "./results.js";
import type { SplitOptions } from "./splitters.js";
import {
  type AnyEstimator,
  checkEstimator,
  checkScoring,
  type Estimator,
  modelOf,
  runTrials,
  type Scoring,
} from "./trials.js";

export interface CrossValScoreOptions<E = Estimator> extends SplitOptions, AnyRowOptions {
  /** Default: 5. */
  cv?: CrossValidation;
  /** Default: "log-likelihood". */
  scoring?: Scoring<E>;
}

/**
 * Fits a copy of the estimator on each fold's training rows, and scores it on the test rows.
 *
 * @param estimator A model or a `Pipeline`. It is not changed.
 * @param X What the estimator's `fit` takes: a design, or the inputs of a pipeline or a GAM, with time first.
 * @param y The observations or labels in the same rows, as [time], or [time, neuron] for a population.
 * @returns A score for each fold; higher is better. By default it is the mean log-likelihood per bin, in nats, or for a
 *   `GLMHMM` the sum.
 *
 * @example
 * crossValScore(new GLM(), [[0], [1], [0], [1]], [1, 4, 2, 5], { cv: 2 }).length; // => 2
 */
export function crossValScore<E extends AnyEstimator>(
  estimator: E,
  X: Features,
  y: Targets,
  options: CrossValScoreOptions<E> = {},
): Float64Array {
  const model = modelOf(checkEstimator("estimator", estimator));
  checkOptions("crossValScore", options, ["cv", "scoring", "groups", ...model.rowOptions]);
  const settings = { scoring: checkScoring("scoring", options.scoring ?? "log-likelihood"), returnTrainScore: false };
  const observed = toObserved(X, y, pickRowOptions(options, model.rowOptions));
  const trials = makeFolds(checkCv("cv", options.cv ?? 5), observed, options.groups, model).map((fold) => {
    const [trial] = runTrials([estimator], observed, fold, settings);
    if ("error" in trial!) throw trial.error;
    return trial!;
  });
  repeatWarnings(trials);
  return Float64Array.from(trials, ({ testScore }) => testScore);
}
