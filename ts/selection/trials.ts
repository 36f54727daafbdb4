// Fits and scores estimators on one fold.
import { type ArrayInput, toFloat64, toVector } from "../array/input.js";
import { invalid } from "../base/check.js";
import { collectWarnings, type TetrodeWarning } from "../base/warnings.js";
import type { Features } from "../estimator/data.js";
import { BaseEstimator, WHOLE } from "../estimator/estimator.js";
import type { FitInfo } from "../estimator/fit-info.js";
import { rowTermsOf } from "../estimator/row-options.js";
import { countRows, isUnexpanded, type Observed, partsOf, selectRows } from "../estimator/rows.js";
import type { Targets } from "../estimator/targets.js";
import type { Model } from "../glm/model.js";
import { blankRows, incompleteRows, type LeftOut } from "./common-rows.js";
import { groupPositions } from "./fingerprint.js";
import { type AnyStep, Pipeline } from "./pipeline.js";
import { callScorer, type Scoring } from "./scoring.js";
import type { Fold } from "./splitters.js";

/** A GLM, or a pipeline that ends in one. */
export type Estimator = Model | Pipeline;

/** What can be fitted and scored. */
export type AnyEstimator = BaseEstimator | Pipeline<readonly AnyStep[]>;

export function checkEstimator(name: string, value: unknown): AnyEstimator {
  if (value instanceof BaseEstimator || value instanceof Pipeline) return value;
  throw invalid(name, "a model, such as a GLM, or a Pipeline", value);
}

export const modelOf = (estimator: AnyEstimator): BaseEstimator =>
  estimator instanceof Pipeline ? estimator.model : estimator;

/** One estimator on one fold. */
export interface Trial {
  testScore: number;
  /** The test score of each neuron, if the scoring gave those. `testScore` is then NaN. */
  neuronScores?: Float64Array;
  trainScore: number;
  /** Seconds spent on the model's own fit. */
  fitTime: number;
  converged: boolean;
  error?: unknown;
  warnings: TetrodeWarning[];
}

export interface TrialSettings {
  scoring: Scoring<AnyEstimator>;
  returnTrainScore: boolean;
  /** Whether a score is one for each neuron. With "either", that is up to the scoring function. Default: false. */
  perNeuron?: boolean | "either";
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
function chainsOf(models: readonly BaseEstimator[]): number[][] {
  const strength = (i: number): number => {
    const { regularizerStrength } = models[i]!.params;
    return typeof regularizerStrength === "number" ? regularizerStrength : 0;
  };
  const chains = groupPositions(models, ({ kind, params }) => [kind, { ...params, regularizerStrength: 0 }]);
  return chains.map((chain) => chain.sort((a, b) => strength(b) - strength(a)));
}

interface Solved {
  state: object;
  fitTime: number;
}

/** Fits that are made together share the time by their passes. */
function timed(solve: () => { info?: FitInfo }[]): Solved[] {
  const began = performance.now();
  const states = solve();
  const passes = states.map(({ info }) => info?.neurons.reduce((sum, { evaluations }) => sum + evaluations, 1) ?? 1);
  const each = (performance.now() - began) / 1000 / passes.reduce((sum, count) => sum + count);
  return states.map((state, i) => ({ state, fitTime: each * passes[i]! }));
}

interface Side extends Observed {
  design: Features;
  leftOut?: Uint8Array;
}

type Front = Pipeline<readonly AnyStep[]>;

/** A fold's rows and their designs. `front` is a copy of a pipeline, with its transformers fitted. */
export interface Sides {
  front?: Front;
  train: Side;
  test: Side;
}

/** A fold's sides as all the rows, with a weight of 0 for those of the other side. */
function weighSides({ X, y, rows: options }: Observed, fold: Fold): Sides {
  const length = countRows(X);
  const { weights } = rowTermsOf({ sampleWeight: options.sampleWeight }, { rows: length, series: undefined }, 1);
  const side = (rows: Int32Array): Side => {
    const sampleWeight = new Float64Array(length);
    for (const row of rows) sampleWeight[row]! += weights?.[row] ?? 1;
    return { X, y, rows: { ...options, sampleWeight }, design: X };
  };
  return { train: side(fold.train), test: side(fold.test) };
}

/** `earlier` has the same fold of the same X, whose designs are kept. */
export function prepare(
  estimator: AnyEstimator,
  { X, y, rows: options }: Observed,
  fold: Fold,
  earlier?: Sides,
): Sides {
  const targets = (rows: Int32Array): Omit<Observed, "X"> => ({
    y: selectRows(y, rows),
    rows: modelOf(estimator).selectRowOptions(options, rows, X, y),
  });
  if (earlier) {
    const { front, train, test } = earlier;
    return { front, train: { ...train, ...targets(fold.train) }, test: { ...test, ...targets(fold.test) } };
  }
  const front = estimator instanceof Pipeline ? estimator.clone() : undefined;
  const side = (rows: Int32Array, design: (X: Features, y: Targets) => Features | undefined): Side => {
    const own = { X: selectRows(X, rows), ...targets(rows) };
    return { ...own, design: design(own.X, own.y) ?? own.X };
  };
  const train = side(fold.train, (rows, observed) => front?.fitTransformers(rows, observed));
  return { front, train, test: side(fold.test, (rows) => front?.cheapestDesign(rows)) };
}

/** The rows of a fold that an estimator's design leaves out. One that cannot be used takes no rows from the others. */
export function rowsLeftOut(estimator: AnyEstimator, observed: Observed, fold: Fold): LeftOut | undefined {
  try {
    const [train, test] = collectWarnings([], () => {
      const sides = prepare(estimator, observed, fold);
      const own = modelOf(estimator)
        .ownTransformer()
        ?.fit(sides.train.design as ArrayInput);
      const flags = ({ design }: Side): Uint8Array =>
        incompleteRows(own?.cheapestDesign(design as ArrayInput) ?? design);
      return [flags(sides.train), flags(sides.test)] as const;
    });
    const usable = train.length === fold.train.length && test.length === fold.test.length;
    return usable && train.includes(0) && test.includes(0) ? { train, test } : undefined;
  } catch {
    // Its trials meet the same error and warnings, and report them.
    return undefined;
  }
}

/** The fitted pipeline that a scoring function gets. It predicts NaN in the scored rows that are left out. */
function scoredPipeline(front: Front, model: BaseEstimator, { X: scored, design, leftOut }: Side): Front {
  const pipeline = new Pipeline(
    front.steps.map(([name, step], i): AnyStep => [name, i + 1 < front.steps.length ? step : model]),
  );
  if (!leftOut) return pipeline;
  const blanking = (method: (X: Features) => Features) => (X: Features) =>
    X === scored ? blankRows(design, leftOut) : method.call(pipeline, X);
  return Object.assign(pipeline, {
    transform: blanking(pipeline.transform),
    cheapestDesign: blanking(pipeline.cheapestDesign),
  });
}

function checkScore(score: unknown, perNeuron: boolean | "either"): number | Float64Array {
  const name = "The result of scoring";
  if (typeof score === "number" && perNeuron !== true) return score;
  // A copy, as a scorer may fill the same array for each fold.
  if (typeof score === "object" && perNeuron) return toFloat64(toVector(name, score as ArrayInput)).slice();
  const each = "a score for each neuron";
  throw invalid(
    name,
    perNeuron === true ? `${each}, with perNeuron` : perNeuron ? `a number, or ${each}` : "a number",
    score,
  );
}

/**
 * The estimators must have the same transformers, whose design is computed once. They are not changed. `designs` keeps
 * each fold's for later calls that differ only in y.
 */
export function runTrials(
  estimators: readonly AnyEstimator[],
  observed: Observed,
  fold: Fold,
  { scoring, returnTrainScore, leftOut, perNeuron = false }: TrialSettings,
  onTrial?: () => void,
  designs?: Map<Fold, Sides>,
): Trial[] {
  const shared: TetrodeWarning[] = [];
  const without = (side: Side, rows: Uint8Array | undefined): Side => ({
    ...side,
    y: blankRows(side.y, rows),
    leftOut: rows,
  });
  let front: Front | undefined;
  let [train, test]: Side[] = [];
  let failure: Trial | undefined;
  try {
    const [first] = estimators as [AnyEstimator];
    // A user's scorer and a transformer get the fold's own rows, and a `Design` gives those without a copy.
    const stored = !partsOf(observed.X).some(isUnexpanded);
    const inPlace = first instanceof BaseEstimator && first.skipsRowsInPlace && typeof scoring === "string" && stored;
    const sides = collectWarnings(shared, () =>
      inPlace && !leftOut ? weighSides(observed, fold) : prepare(first, observed, fold, designs?.get(fold)),
    );
    designs?.set(fold, sides);
    [front, train, test] = [sides.front, without(sides.train, leftOut?.train), without(sides.test, leftOut?.test)];
  } catch (error) {
    failure = failedTrial(error);
  }

  const scoreOn = (model: BaseEstimator, side: Side): number | Float64Array => {
    if (typeof scoring === "string") {
      const options = { scoreType: scoring, ...side.rows, ...(perNeuron === true && { perNeuron }) };
      return model.score(side.design, side.y, options);
    }
    const fitted = front ? scoredPipeline(front, model, side) : model;
    return checkScore(callScorer(scoring, fitted, side.X, side.y, side.rows), perNeuron);
  };

  const trials: Trial[] = [];
  const models = estimators.map((estimator) => modelOf(estimator));
  for (const chain of chainsOf(models)) {
    let start: unknown;
    let solved: Solved[] = [];
    for (const [position, i] of chain.entries()) {
      const warnings = [...shared];
      try {
        trials[i] =
          failure ??
          collectWarnings(warnings, () => {
            const model = models[i]!.clone();
            const request = {
              rows: train!.rows,
              start,
              share: WHOLE,
              scoredOnly: typeof scoring === "string",
              allTargets: observed.y,
            };
            const weaker = chain.slice(position + 1).map((later) => models[later]!);
            if (solved.length === 0) solved = timed(() => model.solvePath(weaker, train!.design, train!.y, request));
            const { state, fitTime } = solved.shift()!;
            model.accept(state);
            start = model.isConvex ? model.state : undefined;
            const trainScore = returnTrainScore ? (scoreOn(model, train!) as number) : Number.NaN;
            const converged = model.fitInfo.neurons.every(
              ({ stopReason }) => stopReason === "converged" || stopReason === "silent",
            );
            const score = scoreOn(model, test!);
            const tested =
              typeof score === "number" ? { testScore: score } : { testScore: Number.NaN, neuronScores: score };
            return { ...tested, trainScore, fitTime, converged, warnings };
          });
      } catch (error) {
        trials[i] = failedTrial(error);
      }
      onTrial?.();
    }
  }
  return trials;
}

/** The trial of one estimator, whose failure is thrown. */
export function runTrial(
  estimator: AnyEstimator,
  observed: Observed,
  fold: Fold,
  settings: TrialSettings,
  designs?: Map<Fold, Sides>,
): Trial {
  const [trial] = runTrials([estimator], observed, fold, settings, undefined, designs) as [Trial];
  if ("error" in trial) throw trial.error;
  return trial;
}
