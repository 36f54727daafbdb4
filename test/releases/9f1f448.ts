// A program written for release 9f1f448. It stands for users' programs: add to it, and never change what it does.
import assert from "node:assert/strict";
import {
  type ArrayInput,
  BSplineEval,
  type CrossValScoreOptions,
  crossValScore,
  type Estimator,
  type Features,
  GLM,
  GridSearchCV,
  IntervalSet,
  jitterTimestamps,
  LabeledArray,
  type MathResults,
  type Model,
  NDArray,
  Pipeline,
  PopulationGLM,
  type Reduced,
  type ReduceOptions,
  resampleTimestamps,
  type ScoreOptions,
  type ScoreType,
  type Scoring,
  type Step,
  shiftTimestamps,
  shuffleTsIntervals,
  Ts,
  TsdFrame,
  TsGroup,
  type TypedArray,
} from "tetrode";
import { loadModel, loadNpy, modelToBlob, toBlob } from "tetrode/io";
import { createPool } from "tetrode/parallel";
import { near } from "./near.js";

const X = [[0], [1], [0], [1]];
const y = [1, 4, 2, 5];
const counts = y.map((count) => [count, 2 * count]);
const model = new GLM().fit(X, y);
const population = new PopulationGLM().fit(X, counts);
const pipeline = new Pipeline([
  ["basis", new BSplineEval(2, { order: 2, bounds: [0, 1] }).toTransformer().setInputShape(1)],
  ["glm", new GLM({ regularizer: "Ridge", regularizerStrength: 1e-9 })],
]).fit(X, y);
const search = new GridSearchCV(new GLM(), { tol: [1e-12] }, { cv: 2 }).fit(X, y);

// Methods as callbacks. The predictions are the means of y where X is 0, and where it is 1.
const designs = [[[0]], [[1]]];
const predictions: Float64Array[][] = [
  designs.map(model.predict, model),
  designs.map(model.predict.bind(model)),
  Array.from(designs, model.predict, model),
  designs.map(pipeline.predict, pipeline),
  designs.map(search.predict, search),
];
for (const rates of predictions)
  near(
    rates.map(([rate]) => rate),
    [1.5, 4.5],
  );
const both: NDArray[] = designs.map(population.predict, population);
near(
  both.flatMap(({ data }) => [...data]),
  [1.5, 3, 4.5, 9],
);
near(model.predict(new TsdFrame([0, 1], [[0], [1]])).data, [1.5, 4.5]);
const predictWith = (fitted: GLM | typeof pipeline): Float64Array => fitted.predict([[1]]);
near(predictWith(pipeline), [4.5]);

const arrays: NDArray<TypedArray>[] = await Promise.all([toBlob(y, "npy")].map(loadNpy));
near(arrays[0].data, y);
const [blob] = [model].map(modelToBlob);
near((await loadModel(blob, GLM)).predict([[1]]), [4.5]);

// Scorers of the user's own. Each fold's rates are the other fold's counts, and its score their Poisson likelihood.
const folds = [
  (Math.log(2) - 2 + 4 * Math.log(5) - 5 - Math.log(24)) / 2,
  (-1 - Math.log(2) + 5 * Math.log(4) - 4 - Math.log(120)) / 2,
];
const doubled = folds.map((score) => 2 * score);
near(crossValScore(new GLM(), X, y, { cv: 2, scoring: (m, X, y, k = 2) => k * m.score(X, y) }), doubled);
const scaled = (m: GLM, X: Features, y: ArrayInput, k = 2): number => k * m.score(X, y);
const scorers: Scoring<GLM>[] = [
  scaled,
  (m, X, y, k?: number) => (k ?? 2) * m.score(X, y),
  (m, X, y, scoreType?: ScoreType) => 2 * m.score(X, y, { scoreType }),
  (m, X, y, halve = false) => (halve ? 0.5 : 2) * m.score(X, y),
  (m, X, y, settings = { k: 2 }) => settings.k * m.score(X, y),
  (m, X, y, ...factors: number[]) => factors.reduce((a, b) => a * b, 2 * m.score(X, y)),
  (...all: Parameters<typeof scaled>) => scaled(...all),
];
for (const scoring of scorers) {
  const options: CrossValScoreOptions<GLM> = { cv: 2, scoring };
  const scores: ReturnType<typeof crossValScore> = crossValScore(new GLM(), X, y, options);
  near(scores, doubled);
  const own = new GridSearchCV(new GLM(), { tol: [1e-12] }, { cv: 2, scoring }).fit(X, y);
  near(own.cvResults.splitTestScores.data, doubled);
  near(
    [own.score(X, y), typeof scoring === "function" ? scoring(model, X, y) : 0],
    Array(2).fill(2 * model.score(X, y)),
  );
}

const parsed: Float64Array = crossValScore(new GLM(), X, y, JSON.parse('{ "cv": 2 }'));
near(parsed, folds);

// Functions that take any estimator.
const scoreOf = (fitted: Estimator | GridSearchCV, options: ScoreOptions) => fitted.score(X, y, options);
const searchScore = <E extends Estimator>(own: GridSearchCV<E>): number =>
  own.score(X, y, { scoreType: "log-likelihood" });
const lastOf = <Steps extends readonly Step[]>(own: Pipeline<Steps>): Model => own.model;
near([scoreOf(search, {}) as number, searchScore(search)], Array(2).fill(model.score(X, y)));
assert.equal(lastOf(pipeline).inverseLink, "exp");

// A subclass with the overloads of this release.
class Doubled extends GLM {
  override score(X: Features, y: ArrayInput, options: ScoreOptions & { perNeuron: true }): Float64Array;
  override score(X: Features, y: ArrayInput, options?: ScoreOptions & { perNeuron?: false }): number;
  override score(X: Features, y: ArrayInput, options: ScoreOptions): number | Float64Array;
  override score(X: Features, y: ArrayInput): number | Float64Array {
    return 2 * super.score(X, y);
  }
}
near([new Doubled().fit(X, y).score(X, y)], [2 * model.score(X, y)]);

// Statistics of labelled arrays: by position, on a union with a series, and in a subclass.
interface Results extends MathResults {
  overFirst: number | TypedArray | NDArray<TypedArray>;
  overOther: TypedArray | NDArray<TypedArray>;
}
class Lenient extends LabeledArray {
  override mean<Axis extends number | undefined = undefined>(options?: ReduceOptions<Axis>): Reduced<Results, Axis> {
    return this.nanmean(options);
  }
}
const table = new Lenient([[1, 3, Number.NaN]], ["unit", "trial"]);
near(table.mean({ axis: 1 }) as TypedArray, [2]);
let twice = table.multiply(2);
twice = new NDArray(twice.data.subarray(0, 2));
const summed: (LabeledArray | TsdFrame)[] = [table, new TsdFrame([0], [twice.data])];
near(
  summed.map((own) => own.nansum()),
  [4, 8],
);

// Surrogates of a group whose members may be of any kind.
const group: TsGroup = new TsGroup([new Ts([1, 2, 4])], { timeSupport: new IntervalSet(0, 10) });
const shifted: TsGroup<Ts> = shiftTimestamps(group, { minShift: 1, maxShift: 1 });
near(shifted.unit(0).t, [2, 3, 5]);
const unit: Ts = shiftTimestamps(group.unit(0), { minShift: 1, maxShift: 1 });
near(unit.t, [2, 3, 5]);
const others: TsGroup<Ts>[] = [jitterTimestamps(group, 0.1), resampleTimestamps(group), shuffleTsIntervals(group)];
for (const other of others) assert.equal(other.unit(0).length, 3);

const pool = createPool({ workers: 1 });
const pooled: Float64Array = await pool.run("crossValScore", new GLM(), X, y, { cv: 2 });
near(pooled, folds);
await pool.close();
