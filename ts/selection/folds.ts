// From the option `cv` to folds.
import { type ArrayInput, toVector } from "../array/input.js";
import { checkInteger, invalid, isRecord } from "../base/check.js";
import { ArgumentError, ShapeError } from "../base/errors.js";
import type { BaseEstimator } from "../estimator/estimator.js";
import { countRows, type Observed } from "../estimator/rows.js";
import { type Fold, GroupKFold, KFold, type SplitOptions, Splitter } from "./splitters.js";
import { StratifiedKFold } from "./stratified.js";

/**
 * A splitter, the folds themselves, or their number. That means `KFold`, but `StratifiedKFold` for a `ClassifierGLM`, and
 * `GroupKFold` over a `GLMHMM`'s sessions.
 */
export type CrossValidation = number | Splitter | readonly { train: ArrayInput; test: ArrayInput }[];

export function checkCv(name: string, cv: unknown): number | Splitter | Fold[] {
  if (typeof cv === "number") return checkInteger(name, cv, 2);
  if (cv instanceof Splitter) return cv.clone();
  if (!Array.isArray(cv) || cv.length === 0 || !cv.every(isRecord))
    throw invalid(name, "a number of folds, a splitter, or a list of { train, test }", cv);
  const rowsOf = (given: unknown): Int32Array => {
    const rows = Int32Array.from(toVector("A fold's rows", given as ArrayInput), (row) =>
      checkInteger("A fold's row", row, 0),
    ).sort();
    if (rows.length > 0 && rows.every((row, i) => row !== rows[i - 1])) return rows;
    throw new ArgumentError("Each train and test must list at least one row, and none twice.");
  };
  return cv.map(({ train, test }) => ({ train: rowsOf(train), test: rowsOf(test) }));
}

export function makeFolds(
  cv: ReturnType<typeof checkCv>,
  { X, y, rows: options }: Observed,
  groups: SplitOptions["groups"],
  model: BaseEstimator | undefined,
): Fold[] {
  if (!Array.isArray(cv)) {
    const folding = model?.folding(X, y, options);
    const sessions = typeof folding === "object" ? folding.groups : undefined;
    const Usual = sessions ? GroupKFold : folding === "classes" ? StratifiedKFold : KFold;
    const splitter = typeof cv === "number" ? new Usual(cv) : cv;
    return splitter.split(X, y, { groups: splitter instanceof GroupKFold ? (groups ?? sessions) : groups });
  }
  const rows = countRows(X, y);
  const last = cv.reduce((most, { train, test }) => Math.max(most, train.at(-1)!, test.at(-1)!), 0);
  if (last < rows) return cv;
  throw new ShapeError(`A fold names a row beyond the ${rows} of X: row ${last}.`);
}
