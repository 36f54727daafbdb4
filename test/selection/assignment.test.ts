import * as T from "tetrode";
import { loadModel, modelToBlob } from "tetrode/io";
import { describe, expect, it } from "vitest";
import { expectError } from "../support/expect.js";

const ridge = () => new T.GLM({ regularizer: "Ridge" });
const [X, y] = [
  [[0], [1], [0], [1]],
  [1, 8, 2, 9],
];

describe("assigning a parameter", () => {
  it.each([
    ["regularizerStrength", 100, ridge()],
    ["maxIter", 7, new T.PopulationGLM()],
    ["inverseLink", "softplus", new T.GLM()],
    ["scale", 3, new T.NegativeBinomialObservations()],
    ["nBasisFuncs", 9, new T.BSplineEval(5)],
    ["windowSize", 12, new T.RaisedCosineLogConv(4, 20)],
    ["label", "both", new T.Zero().add(new T.IdentityEval())],
    ["learnBounds", false, new T.BSplineEval(5).toTransformer()],
    ["nSplits", 3, new T.KFold(5)],
    ["cv", 3, new T.GridSearchCV(ridge(), { regularizerStrength: [1] })],
  ])("is setParams, for %s", async (name, value, object) => {
    object[name] = value;
    for (const copy of [object, object.clone(), await loadModel(await modelToBlob(object))])
      expect([copy[name], copy.getParams()[name]]).toEqual([value, value]);
    expectError(() => Object.assign(object, { [name]: -1 }), "INVALID_ARGUMENT", new RegExp(name));
    expect(object[name]).toBe(value);
  });

  it("changes what is computed, and no other object", () => {
    const model = ridge();
    const earlier = model.clone();
    model.regularizerStrength = 100;
    expect(model.fit(X, y).coef).toEqual(ridge().setParams({ regularizerStrength: 100 }).fit(X, y).coef);
    expect(earlier.regularizerStrength).toBe(1);
    model.observationModel = "Gaussian";
    expectError(() => model.coef, "NOT_FITTED", /fit/);

    const basis = new T.BSplineEval(5);
    basis.nBasisFuncs = 6;
    expect(basis.computeFeatures([0, 1, 2]).shape).toEqual([3, 6]);
    const pipeline = new T.Pipeline([["glm", model]]);
    pipeline.steps = [["other", earlier]];
    expect(pipeline.getParams()["other.regularizerStrength"]).toBe(1);
  });
});

describe("an array of the wrong length", () => {
  it("is named with its length, whatever its kind", () => {
    const bounded = (bounds) => () => new T.BSplineEval(5, { bounds });
    expectError(bounded(new Float64Array(3)), "INVALID_ARGUMENT", /two .* Float64Array of length 3/);
    expectError(bounded(new T.NDArray(new Float64Array(3), [3])), "INVALID_ARGUMENT", /two .* of shape \[3\]/);
    expectError(() => ridge().withWeights({ coef: [1], intercept: [1, 2] }), "SHAPE_MISMATCH", /1 for a GLM; got 2/);
  });
});
