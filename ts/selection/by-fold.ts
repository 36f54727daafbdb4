// A cross-validation as a task for each fold. The tasks run one after another here, or side by side on an executor.
import { reportProgress, underControl, withinProgress } from "../backend/progress.js";
import { checkOptions } from "../base/check.js";
import { type Control, checkControl, type Progress } from "../base/control.js";
import { timesOf } from "../basis/samples.js";
import { type Features, frameOf } from "../estimator/data.js";
import type { Fitted } from "../estimator/fitted.js";
import { type AnyRowOptions, pickRowOptions } from "../estimator/row-options.js";
import { type Observed, toObserved } from "../estimator/rows.js";
import type { Targets } from "../estimator/targets.js";
import { type CrossValidation, checkCv, makeFolds } from "./folds.js";
import type { Fold, SplitOptions } from "./splitters.js";
import { type AnyEstimator, checkEstimator, modelOf } from "./trials.js";

/** What every cross-validation takes. Its progress counts the folds. */
export interface CrossValOptions extends SplitOptions, AnyRowOptions, Control {
  /** A number of folds, a splitter, or the folds themselves. Default: 5. */
  cv?: CrossValidation;
}

/** What the result needs of the data, beside the folds' pieces. */
export interface Outline {
  folds: Fold[];
  /** The labels of `y`, if it has any. */
  neurons: Fitted["neurons"];
}

/** Outlines and pieces are data, which a worker can send back. */
export interface ByFold<Options = never, Own extends Outline = Outline, Piece = unknown, Result = unknown> {
  /** Checks the arguments. */
  plan(
    estimator: AnyEstimator,
    X: Features,
    y: Targets,
    options?: Options,
  ): { outline(): Own; onFold(fold: Fold): Piece };
  join(outline: Own, pieces: Piece[]): Result;
}

/** Checks the arguments that all share. `own` names the caller's other options. */
export function checkCrossVal<Options extends CrossValOptions>(
  caller: string,
  [estimator, X, y, options]: [AnyEstimator, Features, Targets, Options],
  own: readonly (keyof Options & string)[],
): { observed: Observed; outline(): Outline } {
  const model = modelOf(checkEstimator("estimator", estimator));
  checkOptions(caller, options, ["cv", ...own, "groups", "signal", "onProgress", ...model.rowOptions]);
  checkControl(options);
  const observed = toObserved(X, y, pickRowOptions(options, model.rowOptions));
  const frame = frameOf({ series: timesOf(y) });
  return {
    observed,
    outline: () => ({
      folds: makeFolds(checkCv("cv", options.cv ?? 5), observed, options.groups, model),
      neurons: frame && { columns: frame.columns, info: frame.info },
    }),
  };
}

export function runByFold<Options extends Control, Own extends Outline, Piece, Result>(
  { plan, join }: ByFold<Options, Own, Piece, Result>,
  ...args: [AnyEstimator, Features, Targets, Options]
): Result {
  const [work, { signal, onProgress }] = [plan(...args), args[3]];
  const outline = work.outline();
  const total = outline.folds.length;
  let reached = 0;
  // Each of a fold's kernels counts from 0.
  const advance = ({ done }: Progress): void => {
    if (done > reached) onProgress!({ done: done * total, total });
    reached = Math.max(reached, done);
  };
  const pieces = underControl({ signal, onProgress: onProgress && advance }, () =>
    outline.folds.map((fold, f) => {
      const piece = withinProgress(f, total, () => work.onFold(fold));
      reportProgress((f + 1) / total);
      return piece;
    }),
  );
  return join(outline, pieces);
}
