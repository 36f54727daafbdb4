import * as T from "tetrode";
import { describe, expect, it } from "vitest";
import { expectClose, expectError, expectWarning } from "../support/expect.js";
import { oracle } from "../support/oracle.js";

const { hidden } = await oracle("held_out");

describe.each(hidden)("a GLM-HMM of $options.observationModel observations", (given) => {
  const { states, options, X, y, rows, weights, errors, predictions } = given;
  const model = new T.GLMHMM(states, { ...options, tol: 1e-12 });

  it("has the errors of a numerical Hessian", () => {
    const found = model.fit(X, y, { ...rows, initParams: weights }).standardErrors(X, y, rows);
    for (const [name, expected] of Object.entries(errors)) expectClose(found[name], expected, 1e-4);
    expect(found.scale.every(Number.isNaN)).toBe(!errors.scale);
  });

  it("predicts each row from the rows before it", () =>
    expectClose(model.withWeights(weights).predict(X, y, rows), predictions, 1e-10));
});

const { X, y, rows, options, weights } = hidden[1];
const known = new T.GLMHMM(2, options).withWeights(weights);

it("predicts a row alike whatever its own and later observations are, even NaN at a session's ends", () => {
  const before = known.predict(X, y, rows);
  for (const row of [0, 1, 23, 24, 100, 239]) {
    for (const value of [9, Number.NaN]) {
      const changed = Float64Array.from(y).fill(value, row, row + 30);
      expect(known.predict(X, changed, rows).slice(0, row + 1)).toEqual(before.slice(0, row + 1));
    }
  }
  expect(known.predict(X, y.with(100, 9), rows)[101]).not.toBe(before[101]);
});

it("lets the chain run on after the last observation, and gives NaN only for a NaN in X", () => {
  const flip = { initialProb: [1, 0], transitionProb: new T.NDArray(Float64Array.of(0, 1, 1, 0), [2, 2]) };
  const model = new T.GLMHMM(2, { observationModel: "Gaussian" }).withWeights({
    coef: [[0, 0]],
    intercept: [3, 5],
    ...flip,
  });
  const nan = Number.NaN;
  const found = model.predict([[0], [0], [nan], [0], [0], [0]], new T.Tsd(T.arange(6), [nan, 3, 5, 3, nan, nan]));
  expect(found).toBeInstanceOf(T.Tsd);
  expectClose(found, [3, 3, nan, 3, 5, 3]);
  const pipeline = new T.Pipeline([["hmm", model]]);
  expectError(() => pipeline.predict([[0]]), "INVALID_ARGUMENT", /its own predict\(X, y\)/);
});

it("has a GLM's errors with one state, on a design that is not stored, far from 0 and masked", () => {
  const basis = new T.HistoryConv(2).add(new T.IdentityEval());
  const design = basis.design(X.data, X.add(1e6).data);
  const shared = { observationModel: "Poisson", regularizer: "UnRegularized", featureMask: [1, 0, 1] };
  const expected = new T.GLM(shared).fit(design, y).standardErrors(design, y);
  const found = new T.GLMHMM(1, shared).fit(design, y).standardErrors(design, y);
  expectClose([...found.coef.data, ...found.intercept], [...expected.coef, expected.intercept], 1e-5);
});

it("gives no error for a probability at its border, and keeps the others", () => {
  const { offset } = rows;
  const found = new T.GLMHMM(2, options).fit(X, y, { offset, initParams: weights }).standardErrors(X, y, { offset });
  expect([...found.initialProb]).toEqual([Number.NaN, Number.NaN]);
  expect([...found.coef.data, ...found.transitionProb.data].every((error) => error > 0)).toBe(true);
});

it("warns of states that cannot be told apart, and refuses weights that are not a smooth optimum", () => {
  const twins = { ...weights, coef: [[0, 0]], intercept: [0, 0], initialProb: [0.5, 0.5] };
  const model = new T.GLMHMM(2, options).fit(X, y, {
    initParams: { ...twins, transitionProb: [twins.initialProb, twins.initialProb] },
  });
  const { coef } = expectWarning(() => model.standardErrors(X, y), "UNDEFINED_ERROR", /states are alike/);
  expect(coef.data.every(Number.isNaN)).toBe(true);
  const lasso = new T.GLMHMM(1, { observationModel: "Poisson", regularizer: "Lasso" }).fit(X, y);
  for (const refused of [lasso, known])
    expectError(() => refused.standardErrors(X, y), "INVALID_ARGUMENT", /from fit\(X, y\), with regularizer "Ridge"/);
});
