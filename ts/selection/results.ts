// Sums up the trials of a search or a cross-validation.
import { LabeledArray } from "../array/labeled-array.js";
import { NDArray } from "../array/ndarray.js";
import { joinArrays, positions } from "../array/rows.js";
import type { Params } from "../base/configurable.js";
import { messageOf, ShapeError } from "../base/errors.js";
import { warn } from "../base/warnings.js";
import type { Label } from "../series/index.js";
import { groupPositions } from "./fingerprint.js";
import type { Trial } from "./trials.js";

/** One entry for each candidate, in scikit-learn's order. */
export interface CvResults {
  params: Params[];
  /** [candidate, fold]; NaN where a fit failed. */
  splitTestScores: NDArray;
  meanTestScore: Float64Array;
  stdTestScore: Float64Array;
  /** 1 for the best. Ties share a rank, and NaN comes last. */
  rankTestScore: Int32Array;
  /** NaN without `returnTrainScore`. */
  splitTrainScores: NDArray;
  meanTrainScore: Float64Array;
  /** In seconds, without the shared design. */
  meanFitTime: Float64Array;
  /** Whether it converged on every fold. */
  converged: boolean[];
  /** Why it failed, or null. */
  error: (string | null)[];
}

/** Gives each kind of warning once, however many fits gave it. */
export function repeatWarnings(trials: readonly Pick<Trial, "warnings">[]): void {
  const all = trials.flatMap(({ warnings }) => warnings);
  for (const [first = 0] of groupPositions(all, ({ code }) => code)) {
    const { code, message } = all[first]!;
    const count = trials.filter(({ warnings }) => warnings.some((warning) => warning.code === code)).length;
    warn(code, `In ${count} of ${trials.length} fits, the first of which says: ${message}`);
  }
}

/** [fold, neuron], or with `terms` [fold, term, neuron], from the neurons' scores in that order. */
export function labelScores(
  rows: readonly (Float64Array | undefined)[],
  folds: number,
  named: readonly Label[] | undefined,
  terms?: readonly Label[],
): LabeledArray {
  const lengths = new Set(rows.map((row) => row?.length ?? "a number"));
  if (lengths.size > 1)
    throw new ShapeError(`scoring must give as many scores on every fold; got ${[...lengths].join(", and then ")}.`);
  const neuron = named?.length === rows[0]!.length ? named : positions(rows[0]!.length);
  const coords = { fold: positions(folds), ...(terms && { term: terms }), neuron };
  const shape = Object.values(coords).map(({ length }) => length);
  return new LabeledArray({ data: joinArrays(Float64Array, rows as Float64Array[]), shape }, Object.keys(coords), {
    coords,
  });
}

const mean = (values: readonly number[]): number => values.reduce((a, b) => a + b) / values.length;

/** `trials` are by candidate and then by fold. */
export function tabulateTrials(params: Params[], trials: readonly (readonly Trial[])[]): CvResults {
  const field = (name: "testScore" | "trainScore" | "fitTime"): number[][] =>
    trials.map((folds) => folds.map((trial) => trial[name]));
  const table = (rows: number[][]): NDArray =>
    new NDArray(Float64Array.from(rows.flat()), [rows.length, rows[0]!.length]);
  const scores = field("testScore");
  const means = Float64Array.from(scores, mean);
  return {
    params,
    splitTestScores: table(scores),
    meanTestScore: means,
    stdTestScore: means.map((center, i) => Math.sqrt(mean(scores[i]!.map((score) => (score - center) ** 2)))),
    rankTestScore: Int32Array.from(
      means,
      (own) => 1 + means.filter((other) => other > own || (Number.isNaN(own) && !Number.isNaN(other))).length,
    ),
    splitTrainScores: table(field("trainScore")),
    meanTrainScore: Float64Array.from(field("trainScore"), mean),
    meanFitTime: Float64Array.from(field("fitTime"), mean),
    converged: trials.map((folds) => folds.every(({ converged }) => converged)),
    error: trials.map(
      (folds) => folds.filter((trial) => "error" in trial).map(({ error }) => messageOf(error))[0] ?? null,
    ),
  };
}
