// What an object has learned from data passes through no constructor when it is loaded, so it is checked here.
import { checkShape } from "../../array/input.js";
import { NDArray } from "../../array/ndarray.js";
import { isRecord } from "../../base/check.js";
import type { Configurable } from "../../base/configurable.js";
import { FileError } from "../../base/errors.js";
import { isCount, isFlag, isText, list, maybe, record, type Test, vector } from "../../base/schema.js";
import { Component } from "../../basis/component.js";
import { BaseEstimator } from "../../estimator/estimator.js";
import type { Outcome } from "../../selection/grid-search.js";
import { GridSearchCV, Pipeline } from "../../selection/index.js";
import { isOwnTransformer } from "../../selection/pipeline.js";

function isWholeOutcome(outcome: Outcome): boolean {
  const count = outcome.cvResults?.params?.length;
  const isTable: Test = (table) => table instanceof NDArray && table.shape.length === 2 && table.shape[0] === count;
  return record({
    bestIndex: isCount,
    bestEstimator: maybe((best) => best instanceof BaseEstimator || best instanceof Pipeline),
    cvResults: record({
      params: list(count, isRecord),
      splitTestScores: isTable,
      splitTrainScores: isTable,
      meanTestScore: vector(count),
      stdTestScore: vector(count),
      meanTrainScore: vector(count),
      meanFitTime: vector(count),
      rankTestScore: (ranks) => ranks instanceof Int32Array && ranks.length === count && ranks[outcome.bestIndex] === 1,
      converged: list(count, isFlag),
      error: list(count, (error) => error === null || isText(error)),
    }),
  })(outcome);
}

/** The field that holds it. */
export function learnedField(object: Configurable): string | undefined {
  if (object instanceof BaseEstimator) return "state";
  if (isOwnTransformer(object)) return "learned";
  if (object instanceof GridSearchCV) return "outcome";
  return object instanceof Component ? "rowShape" : undefined;
}

export function checkLearned(object: Configurable, learned: unknown): unknown {
  if (object instanceof Component) return checkShape("The input shape", learned);
  const whole = isOwnTransformer(object)
    ? object.isWhole(learned)
    : isRecord(learned) &&
      (object instanceof BaseEstimator ? object.isWhole(learned) : isWholeOutcome(learned as never));
  if (whole) return learned;
  throw new FileError(`the fitted values of its ${object.kind} do not fit each other.`);
}
