// What a fitted estimator is scored by, and how a user's own scorer is called.
import type { ArrayInput } from "../array/input.js";
import { checkChoice } from "../base/check.js";
import type { Features } from "../estimator/data.js";
import { COUNT_SCORE_TYPES, type ScoreType } from "../estimator/results.js";
import type { AnyRowOptions } from "../estimator/row-options.js";
import type { Targets } from "../estimator/targets.js";
import type { AnyEstimator, Estimator } from "./trials.js";

/**
 * A function of the fitted estimator, the rows to score, and their offsets, weights or sessions. Those options are an
 * `AnyRowOptions`, but a scorer may have a fourth parameter of its own in their place.
 */
// biome-ignore lint/suspicious/noExplicitAny: no other type both fits every fourth parameter and lets callers omit it.
export type Scorer<E, Result> = (estimator: E, X: Features, y: ArrayInput, options?: any) => Result;

/** A type of score, or a function that gives one. Higher is better. "accuracy" is for classifiers. */
export type Scoring<E = Estimator> = ScoreType | "accuracy" | Scorer<E, number>;

export const checkScoring = (name: string, value: unknown): Scoring<AnyEstimator> =>
  typeof value === "function"
    ? (value as Scoring<AnyEstimator>)
    : checkChoice(name, value, [...COUNT_SCORE_TYPES, "accuracy"] as const);

/** The estimator, X and y. A function's `length` stops at its first default. */
const REQUIRED_PARAMETERS = 3;

/**
 * A fourth parameter may be the scorer's own, as in `(model, X, y, k = 2)`. So empty options never replace a default,
 * and a scorer that takes the options for a number or for text is called again without them.
 */
export function callScorer<E, Result>(
  scorer: Scorer<E, Result>,
  estimator: E,
  X: Features,
  y: Targets,
  rows: AnyRowOptions,
): Result {
  const call = (...options: [AnyRowOptions?]): Result => scorer(estimator, X, y as ArrayInput, ...options);
  if (scorer.length === REQUIRED_PARAMETERS && Object.keys(rows).length === 0) return call();
  let mistaken = false;
  const options = Object.defineProperty({ ...rows }, Symbol.toPrimitive, {
    value(): string {
      mistaken = true;
      return String(rows);
    },
  });
  try {
    const result = call(options);
    if (!mistaken) return result;
  } catch (error) {
    if (!mistaken) throw error;
  }
  return call();
}
