import {
  BSplineEval,
  designChunks,
  GLM,
  GroupLasso,
  HistoryConv,
  IntervalSet,
  PopulationGLM,
  RaisedCosineLogConv,
  rowChunks,
  TsdFrame,
} from "tetrode";
import { loadNpySeries, toBlob } from "tetrode/io";
import { describe, expect, it } from "vitest";
import { vector } from "../support/draw.js";
import { expectClose, expectError, expectRejection, warningsOf } from "../support/expect.js";
import { optimum, simulate, simulateCoupled } from "./reference.js";

const { counts: values, X: history } = simulateCoupled(4000, 3);
const t = vector(4000, (i) => i);
const counts = new TsdFrame(t, values, {
  timeSupport: new IntervalSet([0, 1510], [1509.5, 4000]),
  columns: ["a", "b", "c"],
});
const angle = t.map(Math.sin);
const basis = new RaisedCosineLogConv(3, 20)
  .add(new BSplineEval(4, { bounds: [-1, 1] }))
  .add(new HistoryConv(2, { predictorCausality: "anti-causal" }));
const inputs = [counts, angle, t.map(Math.cos)];

describe("a fit in chunks", () => {
  const spanning = new GroupLasso({ mask: { data: new Uint8Array(45).fill(1, 0, 9), shape: [1, 15, 3] } });
  it.each([
    { regularizer: "Ridge" },
    { regularizer: "Lasso", featureMask: vector(15, (k) => Number(k !== 2)) },
    { regularizer: spanning },
    { regularizer: "Ridge", observationModel: "Gaussian", solver: "Newton" },
    { regularizer: "ElasticNet", solver: "ProximalGradient", regularizerStrength: 0.05 },
  ])("reaches the optimum of the whole design, across epochs, in case %#", async (options) => {
    const model = new PopulationGLM({ regularizerStrength: 1e-3, ...options });
    const X = basis.computeFeatures(...inputs);
    const whole = model.clone().fit(X, counts);
    await model.fitChunks(designChunks(basis, inputs, counts, { size: 1500 }));
    expect(model.fitInfo).toMatchObject({ converged: true, rowsUsed: 4000 - 2 * 22 });
    expectClose(model.fitInfo.objective, whole.fitInfo.objective, 1e-11);
    expectClose([model.predict(X), model.scale], [whole.predict(X), whole.scale], 1e-5);
    expect(model.predict(X).columns).toEqual(["a", "b", "c"]);
  });

  it("reads lazy counts and lazy designs, in chunks that may hold no usable row", async () => {
    const lazy = (array) => loadNpySeries(toBlob(array, "npy"), { fs: 1 });
    const whole = new PopulationGLM().fit(history, values).fitInfo.objective;
    const fromCounts = designChunks(new RaisedCosineLogConv(3, 20), [await lazy(values)], await lazy(values), {
      size: 999,
    });
    expectClose((await new PopulationGLM().fitChunks(fromCounts)).fitInfo.objective, whole, 1e-11);
    const { X, y } = simulate({ rows: 60 });
    y.fill(Number.NaN, 0, 25);
    const seen = [];
    const model = await new GLM().fitChunks(rowChunks(await lazy(X), y, { size: 10 }), {
      onProgress: ({ done }) => seen.push(done),
    });
    expectClose(model.fitInfo.objective, optimum(X, y), 1e-11);
    expect([seen.toSorted((a, b) => a - b), seen.at(-1)]).toEqual([seen, 1]);
  });

  it("names a silent neuron, a bad row, and chunks that change", async () => {
    const chunk = (y) => ({ X: [[0], [1]], y });
    const { warnings } = await warningsOf(() => new GLM().fitChunks(() => [chunk([0, 0])]));
    expect(warnings.map(({ code }) => code)).toEqual(["SILENT_NEURON"]);
    await expectRejection(
      new GLM().fitChunks(() => [chunk([1, 2]), chunk([1, -2])]),
      "INVALID_DATA",
      /y is -2 at row 3/,
    );
    const once = [chunk([1, 2])].values();
    await expectRejection(
      new GLM().fitChunks(() => once),
      "INVALID_DATA",
      /2 rows at first and 0 later/,
    );
    await expectRejection(
      new GLM().fitChunks(() => [chunk([1, 2]), { X: [[1, 2]], y: [1] }]),
      "SHAPE_MISMATCH",
      /row 2 has 2 features/,
    );
    await expectRejection(
      new GLM().fitChunks(() => []),
      "INVALID_DATA",
      /no row/,
    );
    await expect(new GLM().fitChunks(() => [chunk([1, 2])], { signal: AbortSignal.abort() })).rejects.toMatchObject({
      name: "AbortError",
    });
    expectError(() => designChunks(new BSplineEval(4), [angle], angle), "INVALID_ARGUMENT", /Give it bounds/);
    expectError(() => designChunks(null, angle, angle), "INVALID_ARGUMENT", /^basis must be/);
  });
});
