// What an object has learned from data passes through no constructor when it is loaded, so it is checked here.
import { checkShape, product } from "../../array/input.js";
import { NDArray } from "../../array/ndarray.js";
import { isRecord } from "../../base/check.js";
import type { Configurable } from "../../base/configurable.js";
import { FileError } from "../../base/errors.js";
import { Component } from "../../basis/component.js";
import { TransformerBasis } from "../../basis/index.js";
import type { Fitted } from "../../glm/fitted.js";
import { Model } from "../../glm/model.js";
import type { Outcome } from "../../selection/grid-search.js";
import { GridSearchCV, Pipeline } from "../../selection/index.js";
import { MetadataTable } from "../../series/metadata-table.js";

type Test = (value: unknown) => boolean;

const isNumber: Test = (value) => typeof value === "number";
const isText: Test = (value) => typeof value === "string";
const isLabel: Test = (value) => isText(value) || isNumber(value);
const isFlag: Test = (value) => typeof value === "boolean";
const isCount: Test = (value) => Number.isInteger(value) && (value as number) >= 0;

function optional(test: Test): Test {
  return (value) => value === undefined || test(value);
}

function vector(length: number): Test {
  return (value) => value instanceof Float64Array && value.length === length;
}

function list(length: number | undefined, item: Test): Test {
  return (value) => Array.isArray(value) && value.length === (length ?? value.length) && value.every(item);
}

function record(fields: Record<string, Test>): Test {
  return (value) => isRecord(value) && Object.entries(fields).every(([name, test]) => test(value[name]));
}

function isWholeFit(fitted: Fitted, model: Model): boolean {
  const count = model.isPopulation ? fitted.intercept?.length : 1;
  const features = fitted.coef?.length / count;
  const progress = { converged: isFlag, iterations: isNumber, objective: isNumber };
  const neuron = record({
    ...progress,
    stopReason: optional(isText),
    evaluations: isNumber,
    gap: isNumber,
    runawayFeatures: optional(list(undefined, isCount)),
  });
  const whole = record({
    coef: vector(features * count),
    intercept: vector(count),
    scale: vector(count),
    rows: isCount,
    unpenalized: isFlag,
    info: optional(record({ ...progress, rowsUsed: isCount, neurons: list(count, neuron) })),
    parts: optional(list(undefined, (part) => Array.isArray(part) && isText(part[0]) && isCount(part[1]))),
    features: optional(list(features, isLabel)),
    neurons: optional(
      record({
        columns: list(count, isLabel),
        info: (info) => info instanceof MetadataTable && info.length === count,
      }),
    ),
    quadratic: optional(vector(count * (features + 1) * (features + 2))),
  });
  return (
    isCount(features) &&
    whole(fitted) &&
    !fitted.scale.some((scale) => scale < 0) &&
    (fitted.parts?.reduce((total, [, width]) => total + width, 0) ?? features) === features
  );
}

function areWholeRanges(learned: unknown, { basis }: TransformerBasis): boolean {
  const leaves = basis.leaves();
  const isWhole = (own: unknown, leaf: Component): boolean => {
    const channels = leaf.nInputs * product(leaf.channelShape());
    const mixing = "decayRates" in leaf ? vector(channels * leaf.nBasisFuncs ** 2) : (value: unknown) => !value;
    return record({ lows: vector(channels), highs: vector(channels), mixing })(own);
  };
  return (
    Array.isArray(learned) &&
    learned.length === leaves.length &&
    learned.every((own, i) => own === undefined || isWhole(own, leaves[i]!))
  );
}

function isWholeOutcome(outcome: Outcome): boolean {
  const count = outcome.cvResults?.params?.length;
  const isTable: Test = (table) => table instanceof NDArray && table.shape.length === 2 && table.shape[0] === count;
  return record({
    bestIndex: isCount,
    bestEstimator: optional((best) => best instanceof Model || best instanceof Pipeline),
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
  if (object instanceof Model) return "state";
  if (object instanceof TransformerBasis) return "learned";
  if (object instanceof GridSearchCV) return "outcome";
  return object instanceof Component ? "rowShape" : undefined;
}

export function checkLearned(object: Configurable, learned: unknown): unknown {
  if (object instanceof Component) return checkShape("The input shape", learned);
  const whole =
    object instanceof TransformerBasis
      ? areWholeRanges(learned, object)
      : isRecord(learned) &&
        (object instanceof Model ? isWholeFit(learned as never, object) : isWholeOutcome(learned as never));
  if (whole) return learned;
  throw new FileError(`the fitted values of its ${object.kind} do not fit each other.`);
}
