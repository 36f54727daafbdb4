import type { ArrayInput } from "../array/input.js";
import { checkOptions } from "../base/check.js";
import type { Features } from "../glm/data.js";
import { repeatWarnings } from "./results.js";
import { packed } from "./rows.js";
import { type CrossValidation, checkCv, makeFolds, type SplitOptions } from "./splitters.js";
import { checkEstimator, checkScoring, type Estimator, runTrials, type Scoring } from "./trials.js";

export interface CrossValScoreOptions<E = Estimator> extends SplitOptions {
  /** Default: 5. */
  cv?: CrossValidation;
  /** Default: "log-likelihood". */
  scoring?: Scoring<E>;
}

/**
 * The score on each fold's test rows, of a copy of the estimator that was fitted on its training rows.
 *
 * @example
 * crossValScore(new GLM(), [[0], [1], [0], [1]], [1, 4, 2, 5], { cv: 2 }).length; // => 2
 */
export function crossValScore<E extends Estimator>(
  estimator: E,
  X: Features,
  y: ArrayInput,
  options: CrossValScoreOptions<E> = {},
): Float64Array {
  checkOptions("crossValScore", options, ["cv", "scoring", "groups"]);
  const settings = { scoring: checkScoring("scoring", options.scoring ?? "log-likelihood"), returnTrainScore: false };
  const [inputs, observed] = [packed("X", X), packed("y", y)];
  const trials = makeFolds(checkCv("cv", options.cv ?? 5), inputs, observed, { groups: options.groups }).map((fold) => {
    const [trial] = runTrials([checkEstimator("estimator", estimator)], inputs, observed, fold, settings);
    if ("error" in trial!) throw trial.error;
    return trial!;
  });
  repeatWarnings(trials);
  return Float64Array.from(trials, ({ testScore }) => testScore);
}
