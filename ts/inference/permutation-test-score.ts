import { type ArrayInput, product, toDense } from "../array/input.js";
import { toResult } from "../array/ndarray.js";
import { takeRows } from "../array/rows.js";
import { reportProgress, underControl, withinProgress } from "../backend/progress.js";
import { checkOptions } from "../base/check.js";
import { checkControl } from "../base/control.js";
import { allocate } from "../base/dtype.js";
import { DataError } from "../base/errors.js";
import { collectWarnings, warn } from "../base/warnings.js";
import type { Features } from "../estimator/data.js";
import { pickRowOptions, ROW_OPTIONS } from "../estimator/row-options.js";
import { countRows, type Observed, seriesIn, toObserved } from "../estimator/rows.js";
import { type ClassLabel, isLabelList, type Targets } from "../estimator/targets.js";
import { checkCv, makeFolds } from "../selection/folds.js";
import { type CrossValScoreOptions, type Fold, GroupKFold, Pipeline, StratifiedKFold } from "../selection/index.js";
import { repeatWarnings } from "../selection/results.js";
import { checkScoring } from "../selection/scoring.js";
import { numberGroups } from "../selection/splitters.js";
import {
  type AnyEstimator,
  checkEstimator,
  type Estimator,
  modelOf,
  runTrials,
  type Sides,
  type Trial,
} from "../selection/trials.js";
import { SparseCounts } from "../series/index.js";
import { isValued } from "../series/kinds.js";
import {
  hasSessions,
  NULL_LABEL_OPTIONS,
  type NullLabelOptions,
  NullLabels,
  readLabels,
  type ShuffleKind,
} from "./null-labels.js";
import { layoutOf } from "./row-layout.js";

export interface PermutationTestScoreOptions<E = Estimator> extends CrossValScoreOptions<E>, NullLabelOptions {
  /** How many null labelings to draw. Where fewer shifts exist, each is used once. Default: 100. */
  permutations?: number;
}

export interface PermutationTestScore {
  /** The held-out score, averaged over the folds with equal weights. */
  score: number;
  /** The same under each null labeling. It is NaN where a fold could not be fitted or scored. */
  nullScores: Float64Array;
  /** (1 + null scores that are as high) / (1 + null scores). A NaN counts as one, and so does a shift that changes little. */
  pValue: number;
  /** The null that was used. */
  shuffle: ShuffleKind;
}

const USUAL_PERMUTATIONS = 100;

/** Numbers are packed once, where each labeling would do it again. */
const toPool = (labels: readonly (ClassLabel | undefined)[]): Targets =>
  labels.some((label) => typeof label === "number") ? Float64Array.from(labels, Number) : labels;

/** `like`, with the rows of `pool` at `sources`. A series keeps its times. */
function withRowsOf(like: Targets, pool: Targets, sources: Int32Array): Targets {
  if (isLabelList(pool) && !isValued(like)) return Array.from(sources, (row) => pool[row]) as Targets;
  const { data, shape } = toDense("y", pool as ArrayInput);
  const moved = takeRows(data, product(shape.slice(1)), sources);
  return isValued(like) ? like.withRows(like, moved) : toResult({ data: moved, shape: shape.with(0, sources.length) });
}

/** Gives the rows under each null labeling in turn. `pool` has y, and after it any other sessions' labels. */
function relabeler({ X, y, rows }: Observed, pool: Targets, nulls: NullLabels): () => Observed {
  // An offset or a weight describes its observation, as a bin's duration does a count, and so goes where that goes.
  const carried = ROW_OPTIONS.flatMap((name) => {
    const values = rows[name];
    return typeof values === "object" && nulls.canCarry(toDense(name, values)) ? [[name, values] as const] : [];
  });
  return () => {
    const sources = nulls.next();
    const moved = Object.fromEntries(carried.map(([name, values]) => [name, withRowsOf(values, values, sources)]));
    return { X, y: withRowsOf(y, pool, sources), rows: { ...rows, ...moved } };
  };
}

/**
 * Tests whether an estimator predicts held-out rows better than it would if `y` had nothing to do with `X`. The whole
 * cross-validation is run again under each null labeling. By default these keep any order that `y` has.
 *
 * Offsets and weights move with `y`. With `groups`, `y` moves within each group; but if each group has one label, as the
 * bins of a trial do, the groups trade their labels whole.
 *
 * @param estimator A model or a `Pipeline`. It is not changed.
 * @param X What the estimator's `fit` takes, with the rows in the order in which they happened.
 * @param y The observations or labels in the same rows, as [time], or [time, neuron] for a population.
 * @returns The mean held-out score, the same under each null labeling, and a one-sided p-value.
 *
 * @example
 * const sides = [..."LRRLRLLRLRRLLRLR"];
 * const counts = sides.map((side, trial) => [side === "L" ? 9 + (trial % 3) : trial % 3]);
 * const model = new ClassifierGLM();
 * const { score, pValue } = permutationTestScore(model, counts, sides, { scoring: "accuracy", permutations: 19, seed: 1 });
 * [score, pValue]; // => [1, 0.05]
 */
export function permutationTestScore<E extends AnyEstimator>(
  estimator: E,
  X: Features,
  y: Targets,
  options: PermutationTestScoreOptions<E> = {},
): PermutationTestScore {
  const model = modelOf(checkEstimator("estimator", estimator));
  checkOptions("permutationTestScore", options, [
    "cv",
    "scoring",
    "groups",
    ...NULL_LABEL_OPTIONS,
    ...model.rowOptions,
  ]);
  checkControl(options);
  const settings = { scoring: checkScoring("scoring", options.scoring ?? "log-likelihood"), returnTrainScore: false };
  const cv = checkCv("cv", options.cv ?? 5);
  const observed = toObserved(
    X,
    y instanceof SparseCounts ? y.toFrame() : y,
    pickRowOptions(options, model.rowOptions),
  );
  const rows = countRows(observed.X, observed.y);

  // Groups always bound the null. Folds keep them whole only where they would in crossValScore.
  const folding = model.folding(observed.X, observed.y, observed.rows);
  const sessions = typeof folding === "object" ? folding.groups : undefined;
  const grouped = cv instanceof GroupKFold || (typeof cv === "number" && sessions !== undefined);
  const foldsFor = (data: Observed): Fold[] => makeFolds(cv, data, grouped ? options.groups : undefined, model);
  const folds = foldsFor(observed);
  const groups =
    grouped || options.groups !== undefined
      ? numberGroups(rows, options.groups ?? sessions, seriesIn(X, y))
      : undefined;

  const replaced = hasSessions(options.shuffle);
  const read = replaced || folding === "classes" ? readLabels("y", observed.y, rows, options) : undefined;
  const pool = replaced ? toPool(read!.labels) : observed.y;
  const nulls = new NullLabels(rows, { ...layoutOf(observed, read?.codes), groups }, options, USUAL_PERMUTATIONS);
  const relabel = relabeler(observed, pool, nulls);

  // A fold's designs serve every labeling, unless the folds go by y, or a step might learn from it.
  const stratified = cv instanceof StratifiedKFold || (typeof cv === "number" && folding === "classes");
  const blind = !(estimator instanceof Pipeline) || estimator.ignoresTargets;
  const designs = blind && !stratified ? new Map<Fold, Sides>() : undefined;
  const trials: Trial[] = [];
  const meanScore = (data: Observed, own: readonly Fold[], isNull: boolean): number =>
    own.reduce((total, fold, f) => {
      const [trial] = withinProgress(f, own.length, () =>
        runTrials([estimator], data, fold, settings, undefined, designs),
      );
      // A null labeling may leave a fold with one class, though the observed one does not.
      if ("error" in trial! && !(isNull && trial.error instanceof DataError)) throw trial.error;
      trials.push(trial!);
      return total + trial!.testScore;
    }, 0) / own.length;

  const scores = allocate(Float64Array, 1 + nulls.count);
  underControl(options, () => {
    for (let i = 0; i < scores.length; i++) {
      const data = i > 0 ? relabel() : observed;
      const own = i > 0 && stratified ? collectWarnings([], () => foldsFor(data)) : folds;
      scores[i] = withinProgress(i, scores.length, () => meanScore(data, own, i > 0));
      reportProgress((i + 1) / scores.length);
    }
  });
  repeatWarnings(trials);
  const failed = trials.filter((trial) => "error" in trial);
  if (failed.length > 0) {
    warn(
      "CANDIDATE_FAILED",
      `${failed.length} fits to null labels failed, and count against the effect. The first reason: ${(failed[0]!.error as Error).message}`,
    );
  }
  nulls.conclude();
  const [score, nullScores] = [scores[0]!, scores.slice(1)];
  return { score, nullScores, pValue: nulls.pValue(score, nullScores), shuffle: nulls.kind };
}
