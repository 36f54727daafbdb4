import type { ArrayInput } from "../array/input.js";
import type { LabeledArray } from "../array/labeled-array.js";
import { checkBoolean } from "../base/check.js";
import type { Features } from "../estimator/data.js";
import type { Targets } from "../estimator/targets.js";
import { type ByFold, type CrossValOptions, checkCrossVal, type Outline, runByFold } from "./by-fold.js";
import { labelScores, repeatWarnings } from "./results.js";
import { checkScoring, type Scorer, type Scoring } from "./scoring.js";
import { type AnyEstimator, type Estimator, runTrial, type Trial, type TrialSettings } from "./trials.js";

export interface CrossValScoreOptions<E = Estimator> extends CrossValOptions {
  /** Default: "log-likelihood". */
  scoring?: Scoring<E>;
}

export interface NeuronScoreOptions<E> extends Omit<CrossValScoreOptions<E>, "scoring"> {
  /** A function may give a score for each neuron. Default: "log-likelihood". */
  scoring?: Scoring<E> | Scorer<E, ArrayInput>;
  /** Whether each neuron is scored on its own. Default: only if `scoring` is a function that does so. */
  perNeuron?: boolean;
}

export const SCORES_BY_FOLD: ByFold<NeuronScoreOptions<never>, Outline, Trial, Float64Array | LabeledArray> = {
  plan(estimator, X, y, options = {}) {
    const { observed, outline } = checkCrossVal("crossValScore", [estimator, X, y, options], ["scoring", "perNeuron"]);
    const settings: TrialSettings = {
      scoring: checkScoring("scoring", options.scoring ?? "log-likelihood"),
      returnTrainScore: false,
      perNeuron: options.perNeuron === undefined ? "either" : checkBoolean("perNeuron", options.perNeuron),
    };
    return { outline, onFold: (fold) => runTrial(estimator, observed, fold, settings) };
  },
  join({ neurons }, trials) {
    repeatWarnings(trials);
    const rows = trials.map(({ neuronScores }) => neuronScores);
    return rows.some(Boolean)
      ? labelScores(rows, rows.length, neurons?.columns)
      : Float64Array.from(trials, ({ testScore }) => testScore);
  },
};

/**
 * Fits a copy of the estimator on each fold's training rows, and scores it on the test rows.
 *
 * @param estimator A model or a `Pipeline`. It is not changed.
 * @param X What the estimator's `fit` takes: a design, or the inputs of a pipeline or a GAM, with time first.
 * @param y The observations or labels in the same rows, as [time], or [time, neuron] for a population.
 * @returns A score for each fold; higher is better. By default it is the mean log-likelihood per bin, in nats, or for a
 *   `GLMHMM` the sum. With a score for each neuron it is [fold, neuron], labelled by the columns of `y`.
 *
 * @example
 * crossValScore(new GLM(), [[0], [1], [0], [1]], [1, 4, 2, 5], { cv: 2 }).length; // => 2
 */
export function crossValScore<E extends AnyEstimator>(
  estimator: E,
  X: Features,
  y: Targets,
  options?: CrossValScoreOptions<E> & {
    /** Whether each neuron is scored on its own. */
    perNeuron?: false;
  },
): Float64Array;
export function crossValScore<E extends AnyEstimator>(
  estimator: E,
  X: Features,
  y: Targets,
  options: NeuronScoreOptions<E> & { perNeuron: true },
): LabeledArray;
export function crossValScore<E extends AnyEstimator>(
  estimator: E,
  X: Features,
  y: Targets,
  options: NeuronScoreOptions<E> & { scoring: Scorer<E, ArrayInput> },
): LabeledArray;
export function crossValScore<E extends AnyEstimator>(
  estimator: E,
  X: Features,
  y: Targets,
  options: NeuronScoreOptions<E> & { perNeuron: boolean },
): Float64Array | LabeledArray;
// `ReturnType` and `Parameters` go by the last overload.
export function crossValScore<E extends AnyEstimator>(
  estimator: E,
  X: Features,
  y: Targets,
  options?: CrossValScoreOptions<E>,
): Float64Array;
export function crossValScore<E extends AnyEstimator>(
  estimator: E,
  X: Features,
  y: Targets,
  options: NeuronScoreOptions<E> = {},
): Float64Array | LabeledArray {
  return runByFold(SCORES_BY_FOLD, estimator, X, y, options);
}
