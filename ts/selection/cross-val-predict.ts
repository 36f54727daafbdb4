import { type ArrayInput, product, toDense } from "../array/input.js";
import { type NDArray, toResult } from "../array/ndarray.js";
import { joinArrays, takeRowsOrNaN } from "../array/rows.js";
import { checkChoice } from "../base/check.js";
import { ArgumentError } from "../base/errors.js";
import { collectWarnings, type TetrodeWarning } from "../base/warnings.js";
import { Classifier, type ProbaOptions } from "../classifier/classifier.js";
import type { Features, TimedFeatures } from "../estimator/data.js";
import { WHOLE } from "../estimator/estimator.js";
import { byColumn } from "../estimator/results.js";
import { countRows, seriesIn } from "../estimator/rows.js";
import type { Targets } from "../estimator/targets.js";
import { GLMHMM } from "../hmm/index.js";
import { type Label, type SparseCounts, Ts, type Tsd, type TsdFrame, type ValuedSeries } from "../series/index.js";
import { wrapValues } from "../series/wrap.js";
import { type ByFold, type CrossValOptions, checkCrossVal, type Outline, runByFold } from "./by-fold.js";
import { type FinalOf, methodOf, type Pipeline } from "./pipeline.js";
import { repeatWarnings } from "./results.js";
import { type AnyEstimator, modelOf, prepare } from "./trials.js";

/** The methods of a model that `crossValPredict` can call. */
export type PredictMethod = "predict" | "predictProba";

export interface CrossValPredictOptions<Method extends PredictMethod = PredictMethod>
  extends CrossValOptions,
    Pick<ProbaOptions, "returnType"> {
  /** "predictProba" gives a classifier's probabilities, as `returnType` says. Default: "predict". */
  method?: Method;
}

/** What a method of this estimator gives for all the rows: a series if `Data` may be one. */
export type HeldOut<E, Data, Method extends PredictMethod = "predict"> = ((
  E extends Pipeline<infer Steps>
    ? FinalOf<Steps>
    : E
) extends Record<Method, { (...args: never): infer Timed; (...args: never): infer Plain }>
  ? [Timed, Plain]
  : [Tsd | TsdFrame, Float64Array | NDArray])[[Extract<Data, TimedFeatures | ValuedSeries | SparseCounts>] extends [
  never,
]
  ? 1
  : 0];

interface Rows extends Outline {
  /** Each row's place among the folds' test rows, end to end, or -1. */
  places: Int32Array;
  times: Ts | undefined;
}

interface Predicted {
  /** Numbers, or a list of labels that are not numbers. */
  values: unknown;
  /** The labels of the columns, if those are classes. */
  classes?: Label[];
  warnings: TetrodeWarning[];
}

function placesOf({ folds }: Outline, rows: number): Int32Array {
  const places = new Int32Array(rows).fill(-1);
  let next = 0;
  for (const { test } of folds) {
    for (const row of test) {
      if (places[row]! >= 0)
        throw new ArgumentError(`Row ${row} is tested in two folds of cv, and can have only one prediction.`);
      places[row] = next++;
    }
  }
  return places;
}

export const PREDICTIONS_BY_FOLD: ByFold<CrossValPredictOptions, Rows, Predicted> = {
  plan(estimator, X, y, options = {}) {
    const own = options?.method === "predictProba" ? (["method", "returnType"] as const) : (["method"] as const);
    const { observed, outline } = checkCrossVal("crossValPredict", [estimator, X, y, options], own);
    const method = checkChoice("method", options.method ?? "predict", ["predict", "predictProba"] as const);
    methodOf(modelOf(estimator), method);
    return {
      outline() {
        const [common, series] = [outline(), seriesIn(X, y)];
        return { ...common, places: placesOf(common, countRows(observed.X)), times: series && Ts.of(series) };
      },
      onFold(fold) {
        const warnings: TetrodeWarning[] = [];
        return collectWarnings(warnings, () => {
          const [{ train, test }, model] = [prepare(estimator, observed, fold), modelOf(estimator).clone()];
          const request = {
            rows: train.rows,
            start: undefined,
            share: WHOLE,
            scoredOnly: true,
            allTargets: observed.y,
          };
          model.accept(model.solve(train.design, train.y, request));
          if (model instanceof Classifier && method === "predictProba") {
            const values = methodOf(model, method)(test.design, { ...test.rows, returnType: options.returnType });
            const classes = model.classes.map((label) => (typeof label === "number" ? label : String(label)));
            return { values, classes, warnings };
          }
          const values =
            model instanceof GLMHMM
              ? model.predict(test.design, test.y as ArrayInput, test.rows)
              : methodOf(model, method)(test.design, test.rows);
          return { values, warnings };
        });
      },
    };
  },
  join({ places, times, neurons }, pieces) {
    repeatWarnings(pieces);
    const [{ values: first, classes }] = pieces as [Predicted];
    if (Array.isArray(first)) {
      const labels = pieces.flatMap(({ values }) => values as unknown[]);
      return Array.from(
        places,
        (place) => labels[place] ?? (Array.isArray(first[0]) ? first[0].map(() => null) : null),
      );
    }
    const parts = pieces.map(({ values }) => toDense("A prediction", values as ArrayInput));
    const shape = parts[0]!.shape.with(0, places.length);
    const tested = joinArrays(
      Float64Array,
      parts.map(({ data }) => data as Float64Array),
    );
    const data = takeRowsOrNaN(tested, product(shape.slice(1)), places) as Float64Array;
    if (!times) return toResult({ data, shape });
    return shape.length === 2
      ? byColumn(data, { series: times }, shape[1]!, classes ? { columns: classes } : neurons)
      : wrapValues(times, { data, shape });
  },
};

/**
 * Predicts each row by a copy of the estimator that was fitted without that row's fold.
 *
 * @param estimator A model or a `Pipeline`. It is not changed. A `GLMHMM` predicts from the earlier rows of `y` too.
 * @param X What the estimator's `fit` takes: a design, or the inputs of a pipeline or a GAM, with time first.
 * @param y The observations or labels in the same rows, as [time], or [time, neuron] for a population.
 * @returns What the model's `predict` gives, with every row in its place: numbers as a series if `X` or `y` is one. A row
 *   that no fold tests, or whose design has a NaN, is NaN, or null among labels. A row in two test sets is an error.
 *
 * @example
 * crossValPredict(new GLM(), [[0], [1], [0], [1]], [1, 4, 2, 5], { cv: 2 }).map(Math.round); // => [2, 5, 1, 4]
 */
export function crossValPredict<
  E extends AnyEstimator,
  X extends Features,
  Y extends Targets,
  Method extends PredictMethod = "predict",
>(estimator: E, X: X, y: Y, options: CrossValPredictOptions<Method> = {}): HeldOut<E, X | Y, Method> {
  return runByFold(PREDICTIONS_BY_FOLD, estimator, X, y, options) as HeldOut<E, X | Y, Method>;
}
