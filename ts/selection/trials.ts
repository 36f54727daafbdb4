// Fits and scores estimators on one fold.
import type { ArrayInput } from "../array/input.js";
import { checkChoice, invalid } from "../base/check.js";
import { collectWarnings, type TetrodeWarning } from "../base/warnings.js";
import type { Features } from "../glm/data.js";
import type { Fitted } from "../glm/fitted.js";
import { Model } from "../glm/model.js";
import { SCORE_TYPES, type ScoreType } from "../glm/score.js";
import { blankRows, incompleteRows, type LeftOut } from "./common-rows.js";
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
  /** The rows that some design of the search leaves out. */
  leftOut?: LeftOut;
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
  leftOut?: Uint8Array;
}

/** A fold's rows and their designs. `front` is a copy of a pipeline, with its transformers fitted. */
function prepare(
  estimator: Estimator,
  X: Features,
  y: ArrayInput,
  fold: Fold,
): { front?: Pipeline; train: Side; test: Side } {
  const front = estimator instanceof Pipeline ? estimator.clone() : undefined;
  const side = (rows: Int32Array, design: (X: Features, y: ArrayInput) => Features | undefined): Side => {
    const own = { X: selectRows(X, rows), y: selectRows(y, rows) };
    return { ...own, design: design(own.X, own.y) ?? own.X };
  };
  const train = side(fold.train, (rows, observed) => front?.fitTransformers(rows, observed));
  return { front, train, test: side(fold.test, (rows) => front?.cheapestDesign(rows)) };
}

/** The rows of a fold that an estimator's design leaves out. One that cannot be used takes no rows from the others. */
export function rowsLeftOut(estimator: Estimator, X: Features, y: ArrayInput, fold: Fold): LeftOut | undefined {
  try {
    const sides = collectWarnings([], () => prepare(estimator, X, y, fold));
    const [train, test] = [incompleteRows(sides.train.design), incompleteRows(sides.test.design)];
    const usable = train.length === fold.train.length && test.length === fold.test.length;
    return usable && train.includes(0) && test.includes(0) ? { train, test } : undefined;
  } catch {
    // Its trials meet the same error and warnings, and report them.
    return undefined;
  }
}

/** The fitted pipeline that a scoring function gets. It predicts NaN in the scored rows that are left out. */
function scoredPipeline(front: Pipeline, model: Model, { X: scored, design, leftOut }: Side): Pipeline {
  const pipeline = new Pipeline(
    front.steps.map(([name, step], i): Step => [name, i + 1 < front.steps.length ? step : model]),
  );
  if (!leftOut) return pipeline;
  const blanking = (method: (X: Features) => Features) => (X: Features) =>
    X === scored ? blankRows(design, leftOut) : method.call(pipeline, X);
  return Object.assign(pipeline, {
    transform: blanking(pipeline.transform),
    cheapestDesign: blanking(pipeline.cheapestDesign),
  });
}

/** The estimators must have the same transformers, whose design is computed once. They are not changed. */
export function runTrials(
  estimators: readonly Estimator[],
  X: Features,
  y: ArrayInput,
  fold: Fold,
  { scoring, returnTrainScore, leftOut }: TrialSettings,
  onTrial?: () => void,
): Trial[] {
  const shared: TetrodeWarning[] = [];
  const without = (side: Side, rows: Uint8Array | undefined): Side => ({
    ...side,
    y: blankRows(side.y, rows),
    leftOut: rows,
  });
  let front: Pipeline | undefined;
  let [train, test]: Side[] = [];
  let failure: Trial | undefined;
  try {
    const sides = collectWarnings(shared, () => prepare(estimators[0]!, X, y, fold));
    [front, train, test] = [sides.front, without(sides.train, leftOut?.train), without(sides.test, leftOut?.test)];
  } catch (error) {
    failure = failedTrial(error);
  }

  const scoreOn = (model: Model, side: Side): number => {
    if (typeof scoring === "string") return model.score(side.design, side.y, { scoreType: scoring });
    const score = scoring(front ? scoredPipeline(front, model, side) : model, side.X, side.y);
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
