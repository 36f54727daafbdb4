// Fits and scores estimators on one fold.
import type { ArrayInput } from "../array/input.js";
import { checkChoice, invalid } from "../base/check.js";
import { collectWarnings, type TetrodeWarning } from "../base/warnings.js";
import type { Features } from "../glm/data.js";
import type { Fitted } from "../glm/fitted.js";
import { Model } from "../glm/model.js";
import { SCORE_TYPES, type ScoreType } from "../glm/score.js";
import { groupPositions } from "./fingerprint.js";
import { Pipeline, type Step } from "./pipeline.js";
import { selectRows } from "./rows.js";
import type { Fold } from "./splitters.js";

/** What can be fitted and scored. */
export type Estimator = Model | Pipeline;

/** A type of score, or a function of the fitted estimator and the rows to score. Higher is better. */
export type Scoring<E = Estimator> = ScoreType | ((estimator: E, X: Features, y: ArrayInput) => number);

export function checkEstimator(name: string, value: unknown): Estimator {
  if (value instanceof Model || value instanceof Pipeline) return value;
  throw invalid(name, "a GLM, a PopulationGLM or a Pipeline", value);
}

export const checkScoring = (name: string, value: unknown): Scoring =>
  typeof value === "function" ? (value as Scoring) : checkChoice(name, value, SCORE_TYPES);

export const modelOf = (estimator: Estimator): Model => (estimator instanceof Pipeline ? estimator.model : estimator);

/** One estimator on one fold. */
export interface Trial {
  testScore: number;
  trainScore: number;
  /** Seconds spent on the model's own fit. */
  fitTime: number;
  converged: boolean;
  error?: unknown;
  warnings: TetrodeWarning[];
}

export interface TrialSettings {
  scoring: Scoring;
  returnTrainScore: boolean;
}

export const failedTrial = (error: unknown): Trial => ({
  testScore: Number.NaN,
  trainScore: Number.NaN,
  fitTime: 0,
  converged: false,
  error,
  warnings: [],
});

/** Models that differ in strength alone, strongest first, so that each fit can start from the one before. */
function chainsOf(models: readonly Model[]): number[][] {
  const strength = (i: number): number =>
    typeof models[i]!.regularizerStrength === "number" ? models[i]!.regularizerStrength : 0;
  const chains = groupPositions(models, ({ kind, params }) => [kind, { ...params, regularizerStrength: 0 }]);
  return chains.map((chain) => chain.sort((a, b) => strength(b) - strength(a)));
}

interface Side {
  X: Features;
  y: ArrayInput;
  design: Features;
}

/** The estimators must have the same transformers, whose design is computed once. They are not changed. */
export function runTrials(
  estimators: readonly Estimator[],
  X: Features,
  y: ArrayInput,
  fold: Fold,
  { scoring, returnTrainScore }: TrialSettings,
  onTrial?: () => void,
): Trial[] {
  const front = estimators[0] instanceof Pipeline ? estimators[0].clone() : undefined;
  const shared: TetrodeWarning[] = [];
  const side = (rows: Int32Array, design: (X: Features, y: ArrayInput) => Features | undefined): Side => {
    const own = { X: selectRows(X, rows), y: selectRows(y, rows) };
    return { ...own, design: collectWarnings(shared, () => design(own.X, own.y)) ?? own.X };
  };
  let [train, test]: Side[] = [];
  let failure: Trial | undefined;
  try {
    train = side(fold.train, (rows, observed) => front?.fitTransformers(rows, observed));
    test = side(fold.test, (rows) => front?.transform(rows));
  } catch (error) {
    failure = failedTrial(error);
  }

  const scoreOn = (model: Model, { X: rows, y: observed, design }: Side): number => {
    if (typeof scoring === "string") return model.score(design, observed, { scoreType: scoring });
    const steps = front?.steps.map(([name, step], i): Step => [name, i + 1 < front.steps.length ? step : model]);
    const score = scoring(steps ? new Pipeline(steps) : model, rows, observed);
    if (typeof score === "number") return score;
    throw invalid("The result of scoring", "a number", score);
  };

  const trials: Trial[] = [];
  const models = estimators.map((estimator) => modelOf(estimator));
  for (const chain of chainsOf(models)) {
    let start: Fitted | undefined;
    for (const i of chain) {
      const warnings = [...shared];
      try {
        trials[i] =
          failure ??
          collectWarnings(warnings, () => {
            const began = performance.now();
            const model = models[i]!.clone().fitFrom(train!.design, train!.y, start);
            const fitTime = (performance.now() - began) / 1000;
            start = model.state;
            const trainScore = returnTrainScore ? scoreOn(model, train!) : Number.NaN;
            const converged = model.fitInfo.neurons.every(
              ({ stopReason }) => stopReason === "converged" || stopReason === "silent",
            );
            return { testScore: scoreOn(model, test!), trainScore, fitTime, converged, warnings };
          });
      } catch (error) {
        trials[i] = failedTrial(error);
      }
      onTrial?.();
    }
  }
  return trials;
}
