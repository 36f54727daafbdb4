import type { ArrayInput } from "../array/input.js";
import type { LabeledArray } from "../array/labeled-array.js";
import { withinProgress } from "../backend/progress.js";
import type { Features } from "../estimator/data.js";
import { isLabelList, type Targets } from "../estimator/targets.js";
import type { Label } from "../series/index.js";
import { type ByFold, type CrossValOptions, checkCrossVal, type Outline, runByFold } from "./by-fold.js";
import { labelScores, repeatWarnings } from "./results.js";
import { checkScoring, type Scorer, type Scoring } from "./scoring.js";
import type { Fold } from "./splitters.js";
import { type AnyEstimator, type Estimator, rowsLeftOut, runTrial, type Sides, type Trial } from "./trials.js";
import { type TermOptions, withoutEachTerm } from "./without-terms.js";

export interface TermImportanceOptions<E = Estimator> extends CrossValOptions, TermOptions {
  /** As in `crossValScore`. For a population, a function must give a score for each neuron. Default: "log-likelihood". */
  scoring?: Scoring<E> | Scorer<E, ArrayInput>;
}

const hasSeveralNeurons = (y: Targets): boolean =>
  isLabelList(y) ? Array.isArray(y[0]) : ((y as { shape?: number[] }).shape?.[1] ?? 1) > 1;

/** A fold's piece has the whole model's trial, and then one without each term. */
export const IMPORTANCE_BY_FOLD: ByFold<
  TermImportanceOptions<never>,
  Outline & { terms: Label[] },
  Trial[],
  LabeledArray
> = {
  plan(estimator, X, y, options = {}) {
    const own = ["scoring", "basis", "by"] as const;
    const { observed, outline } = checkCrossVal("termImportance", [estimator, X, y, options], own);
    const settings = {
      scoring: checkScoring("scoring", options.scoring ?? "log-likelihood"),
      returnTrainScore: false,
      perNeuron: hasSeveralNeurons(observed.y) || ("either" as const),
    };
    const { terms, without, sameDesign } = withoutEachTerm(estimator, observed.X, options);
    return {
      outline: () => ({ ...outline(), terms }),
      onFold(fold) {
        const leftOut = sameDesign ? undefined : rowsLeftOut(estimator, observed, fold);
        const designs = sameDesign ? new Map<Fold, Sides>() : undefined;
        return [undefined, ...terms].map((_, i) =>
          withinProgress(i, terms.length + 1, () =>
            runTrial(i > 0 ? without(i - 1) : estimator, observed, fold, { ...settings, leftOut }, designs),
          ),
        );
      },
    };
  },
  join({ terms, neurons }, pieces) {
    repeatWarnings(pieces.flat());
    const lost = pieces.flatMap((trials) => {
      const [whole, ...others] = trials.map(
        ({ neuronScores, testScore }) => neuronScores ?? Float64Array.of(testScore),
      );
      return others.map((scores) => scores.map((score, n) => whole![n]! - score));
    });
    return labelScores(lost, pieces.length, neurons?.columns, terms);
  },
};

/**
 * Measures what each term adds to the others: the held-out score that is lost when the model is fitted again without it.
 * Every fit of a fold is on the same rows, and is scored on the same rows.
 *
 * @param estimator A `Pipeline` or a GAM, whose terms are those of its basis; or a model, whose terms are the named parts
 *   of `X`, or else its columns. It is not changed.
 * @param X What the estimator's `fit` takes: a design, or the inputs of a pipeline or a GAM, with time first.
 * @param y The observations or labels in the same rows, as [time], or [time, neuron] for a population.
 * @returns [fold, term, neuron], in the units of `scoring`, and above 0 where a term helps. A model of one neuron has one.
 *
 * @example
 * const X = { cue: [0, 1, 0, 1, 0, 1, 0, 1], side: [0, 0, 1, 1, 0, 0, 1, 1] };
 * const lost = termImportance(new GLM(), X, [1, 9, 2, 8, 2, 8, 1, 9], { cv: 2 });
 * lost.coords.term; // => ["cue", "side"]
 * lost.at(0, 0, 0) > 1; // => true
 */
export function termImportance<E extends AnyEstimator>(
  estimator: E,
  X: Features,
  y: Targets,
  options: TermImportanceOptions<E> = {},
): LabeledArray {
  return runByFold(IMPORTANCE_BY_FOLD, estimator, X, y, options);
}
