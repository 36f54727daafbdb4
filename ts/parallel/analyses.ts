// The functions that `run` can call, and their types.
import * as analysis from "../analysis/index.js";
import { arange, argsort, linspace } from "../array/ranges.js";
import { suggest } from "../base/check.js";
import { ArgumentError } from "../base/errors.js";
import { describe } from "../base/format.js";
import {
  applyIdentifiabilityConstraints,
  applyIdentifiabilityConstraintsByBasisComponent,
  couplingFilters,
  createConvolutionalPredictor,
} from "../basis/index.js";
import { confusionMatrix } from "../classifier/index.js";
import { createFeatureMask, simulateRecurrent } from "../glm/index.js";
import * as inference from "../inference/index.js";
import type { ByFold } from "../selection/by-fold.js";
import { PREDICTIONS_BY_FOLD } from "../selection/cross-val-predict.js";
import { SCORES_BY_FOLD } from "../selection/cross-val-score.js";
import { crossValPredict, crossValScore, termImportance } from "../selection/index.js";
import { IMPORTANCE_BY_FOLD } from "../selection/term-importance.js";
import { type AnyEstimator, checkEstimator } from "../selection/trials.js";
import { columnStack, concatenate, envelope, type Lazy } from "../series/index.js";
import * as signal from "../signal/index.js";
import * as statistics from "../statistics/index.js";
import type { FileData } from "./file-data.js";

const EXPORTS = {
  ...analysis,
  ...inference,
  ...signal,
  ...statistics,
  applyIdentifiabilityConstraints,
  applyIdentifiabilityConstraintsByBasisComponent,
  arange,
  argsort,
  columnStack,
  concatenate,
  confusionMatrix,
  couplingFilters,
  createConvolutionalPredictor,
  createFeatureMask,
  crossValPredict,
  crossValScore,
  envelope,
  linspace,
  simulateRecurrent,
  termImportance,
};

/** Those that are cut into a task for each fold. */
export const BY_FOLD: Partial<Record<string, ByFold>> = {
  crossValPredict: PREDICTIONS_BY_FOLD,
  crossValScore: SCORES_BY_FOLD,
  termImportance: IMPORTANCE_BY_FOLD,
};

type Exports = typeof EXPORTS;

/** The name of a function that `tetrode` exports. */
export type AnalysisName = { [Name in keyof Exports]: Name extends Capitalize<Name> ? never : Name }[keyof Exports];

/** A function's last four overloads, as [arguments, result]. */
type Overloads<F> = F extends {
  (...args: infer A1): infer R1;
  (...args: infer A2): infer R2;
  (...args: infer A3): infer R3;
  (...args: infer A4): infer R4;
}
  ? [A1, R1] | [A2, R2] | [A3, R3] | [A4, R4]
  : never;

/**
 * A lazy series cannot be sent, so the overloads for one are left out. So are those for each neuron's scores, for which
 * `run` has its own.
 */
type Signatures<Name extends AnalysisName> = Name extends "crossValScore"
  ? [Parameters<Exports[Name]>, Float64Array]
  : Exclude<Overloads<Exports[Name]>, [unknown, Promise<unknown>]>;

/** A file may stand for an argument, and the options may hold a signal. */
type Sent<Args> = {
  [I in keyof Args]: undefined extends Args[I]
    ? (NonNullable<Args[I]> & { signal?: AbortSignal }) | Args[I]
    : Exclude<Args[I], Lazy> | FileData;
};

export type AnalysisArguments<Name extends AnalysisName> = Signatures<Name>[0] extends infer Args extends unknown[]
  ? Sent<Args>
  : never;

export type AnalysisResult<Name extends AnalysisName> = Exclude<Signatures<Name>[1], Lazy>;

export const ANALYSIS_NAMES = Object.keys(EXPORTS).filter((name) => /^[a-z]/.test(name));

/** The methods of a fitted model that `run` calls on its first argument. */
const METHOD_NAMES = ["predict", "standardErrors"] as const;

export type MethodName = (typeof METHOD_NAMES)[number];

export type MethodArguments<Method> = Overloads<Method>[0] extends infer Args extends unknown[] ? Sent<Args> : never;

export type MethodResult<Method> = Overloads<Method>[1];

export function analysisNamed(name: string): (...args: unknown[]) => unknown {
  if (METHOD_NAMES.includes(name as MethodName))
    return (model, ...args) => {
      const method: unknown = Reflect.get(checkEstimator("model", model), name);
      if (typeof method === "function") return method.apply(model, args);
      throw new ArgumentError(`A ${(model as AnyEstimator).kind} has no ${name}.`);
    };
  if (ANALYSIS_NAMES.includes(name)) return EXPORTS[name as AnalysisName] as (...args: unknown[]) => unknown;
  throw new ArgumentError(`There is no analysis named ${describe(name)}. ${suggest(String(name), ANALYSIS_NAMES)}`);
}
