import {
  BSplineEval,
  GLM,
  GridSearchCV,
  IntervalSet,
  Pipeline,
  PopulationGLM,
  RaisedCosineLogConv,
  TsdFrame,
} from "tetrode";
import { expect } from "vitest";
import { simulateCoupled } from "../glm/reference.js";
import { matrix, noise, vector } from "../support/draw.js";
import { expectClose } from "../support/expect.js";

export function network(rows = 3000) {
  const { counts: values } = simulateCoupled(rows, 3);
  const timeSupport = new IntervalSet([0, 1000], [999.5, rows]);
  const counts = new TsdFrame(
    vector(rows, (t) => t),
    values,
    { timeSupport, columns: ["a", "b", "c"], metadata: { depth: [1, 2, 3] } },
  );
  const basis = new RaisedCosineLogConv(3, 20).toTransformer().setInputShape(3);
  const pipeline = new Pipeline([
    ["basis", basis],
    ["glm", new PopulationGLM({ regularizer: "Ridge" })],
  ]);
  const search = () =>
    new GridSearchCV(pipeline, { "basis.nBasisFuncs": [3, 4], "glm.regularizerStrength": [1e-4, 1e-2] }, { cv: 3 });
  return { counts, pipeline, search };
}

export function expectSameSearch(found, inline, X) {
  expectClose(found.cvResults.splitTestScores, inline.cvResults.splitTestScores);
  expect(found.bestParams).toEqual(inline.bestParams);
  expectClose(found.predict(X), inline.predict(X));
}

/** A fit that would go on for hours, in one call of one kernel. */
export function endless() {
  const X = new BSplineEval(40).computeFeatures(noise(20_000));
  return [
    new GLM({ solver: "GradientDescent", tol: 1e-300, maxIter: 2 ** 31 - 1 }),
    X,
    matrix(20_000, 1, (t) => t % 3).data,
  ];
}

/** Calls `start({ signal, onProgress })`, and resolves once that has made progress. */
export function underway(start) {
  const controller = new AbortController();
  return new Promise((resolve, reject) => {
    const outcome = start({ signal: controller.signal, onProgress: () => resolve({ outcome, controller }) });
    outcome.catch(reject);
  });
}
