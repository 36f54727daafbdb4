// A small problem for each estimator. The first value of each grid is the one that `make` has.
import * as T from "tetrode";
import { matrix, Random, vector } from "../support/draw.js";

const random = new Random(1);
export const X = matrix(120, 2, () => random.uniform());
const counts = matrix(120, 3, (i) => random.poisson(Math.exp(1 + X.at(i, 0) + (Math.floor(i / 15) % 2))));
const y = vector(120, (i) => counts.at(i, 0));
const labels = counts.toArray().map((row) => row.map((count) => (count < 6 ? "few" : count < 12 ? "some" : "many")));
const rows = { offset: vector(120, () => random.uniform() / 5), sampleWeight: vector(120, (i) => 1 + (i % 3)) };
const ridge = { regularizer: "Ridge", regularizerStrength: 0.1 };
const strengths = { regularizerStrength: [0.1, 1] };
const basis = new T.BSplineEval(5, { label: "a" }).add(new T.BSplineEval(5));
const sizes = { "basis.a.nBasisFuncs": [5, 6] };

export const SAMPLES = {
  GLM: { make: () => new T.GLM(ridge), y, rows, grid: strengths },
  PopulationGLM: { make: () => new T.PopulationGLM(ridge), y: counts, rows, grid: strengths },
  ClassifierGLM: { make: () => new T.ClassifierGLM(ridge), y: labels.map(([own]) => own), rows, grid: strengths },
  ClassifierPopulationGLM: { make: () => new T.ClassifierPopulationGLM(ridge), y: labels, rows, grid: strengths },
  GLMHMM: {
    make: () => new T.GLMHMM(2, { observationModel: "Poisson", restarts: 3 }),
    y,
    rows: { offset: rows.offset, sessionStarts: [0, 30, 60, 90] },
    grid: { nStates: [2, 1] },
  },
  GAM: { make: () => new T.GAM(basis), y, rows, grid: sizes },
  PopulationGAM: { make: () => new T.PopulationGAM(basis), y: counts, rows, grid: sizes },
};
