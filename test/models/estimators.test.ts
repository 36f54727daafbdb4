// What every estimator must do. One that is in the table of saved classes and not in SAMPLES fails here.
import * as T from "tetrode";
import { loadModel, modelToBlob } from "tetrode/io";
import { createPool } from "tetrode/parallel";
import { afterAll, describe, expect, it } from "vitest";
import { BaseEstimator } from "../../ts/estimator/estimator.js";
import { POSITIONAL } from "../../ts/io/records/models.js";
import { expectClose, expectError, expectRejection, expectWarning } from "../support/expect.js";
import { blobOf } from "../support/oracle.js";
import { SAMPLES, X } from "./samples.js";

const pool = createPool({ workers: 2 });
afterAll(() => pool.close());

it("has a sample of every estimator, and a line in the table for each that is exported", () => {
  const exported = Object.entries(T).flatMap(([name, value]) =>
    value.prototype instanceof BaseEstimator ? [name] : [],
  );
  expect(Object.keys(SAMPLES).sort()).toEqual(exported.sort());
  expect(Object.keys(POSITIONAL)).toEqual(expect.arrayContaining(exported));
});

describe.each(Object.entries(SAMPLES))("%s", (kind, { make, y, rows, grid }) => {
  const fitted = () => make().fit(X, y, rows);
  const scoreOf = (model) => model.score(X, y, rows);

  it("refuses use before a fit, unknown options and rows that do not match", () => {
    expectError(() => scoreOf(make()), "NOT_FITTED", /fit/);
    expectError(() => make().fit(X, y, { ofset: 0 }), "UNKNOWN_OPTION", /offset/);
    expectError(() => make().fit(X.toArray().slice(1), y), "SHAPE_MISMATCH", /119/);
  });

  it("clones its parameters without its fit, and prints", () => {
    const [model, copy] = [fitted(), fitted().clone()];
    expect([`${copy}`.endsWith("not fitted"), `${model}`.startsWith(kind), model.fitInfo.converged]).toEqual([
      true,
      true,
      true,
    ]);
    expect(scoreOf(copy.setParams(model.getParams({ deep: false })).fit(X, y, rows))).toBe(scoreOf(model));
  });

  it("reports progress, and keeps its fit when the next is stopped", () => {
    const [model, controller] = [fitted(), new AbortController()];
    expect(() =>
      model.fit(X, y, { signal: controller.signal, onProgress: () => controller.abort(new Error("enough")) }),
    ).toThrow("enough");
    expect(scoreOf(model)).toBe(scoreOf(fitted()));
  });

  it("is saved and loaded, but not with a damaged state", async () => {
    const model = fitted();
    const loaded = await loadModel(modelToBlob(model), model.constructor);
    expect([scoreOf(loaded), loaded.fitInfo, `${loaded}`]).toEqual([scoreOf(model), model.fitInfo, `${model}`]);
    for (const field of Object.keys(model.state).filter((name) => typeof model.state[name] === "object")) {
      const damaged = Object.assign(make(), { state: { ...model.state, [field]: 7 } });
      await expectRejection(loadModel(modelToBlob(damaged)), "FILE_INVALID", /do not fit each other/);
    }
  });

  it("ends a pipeline, in a search, here and on a pool", async () => {
    const front = new T.IdentityEval().toTransformer().setInputShape(2);
    const paths = Object.fromEntries(Object.entries(grid).map(([path, values]) => [`model.${path}`, values]));
    const search = new T.GridSearchCV(
      new T.Pipeline([
        ["front", front],
        ["model", make()],
      ]),
      paths,
      { cv: 2 },
    );
    const remote = await pool.fit(search, X, y, rows);
    const { splitTestScores } = search.fit(X, y, rows).cvResults;
    expectClose(splitTestScores.data.slice(0, 2), T.crossValScore(make(), X, y, { cv: 2, ...rows }), 1e-5);
    expectClose(remote.cvResults.splitTestScores, splitTestScores, 1e-9);
    expectClose(scoreOf(await loadModel(modelToBlob(remote))), scoreOf(search), 1e-9);
  });

  it("is fitted in shares on a pool", async () => {
    const remote = await pool.fit(make(), X, y, rows);
    expectClose([scoreOf(remote), remote.fitInfo.objective], [scoreOf(fitted()), fitted().fitInfo.objective], 1e-9);
  });
});

it("writes a GLM in NeMoS's layout, and says what that cannot hold", async () => {
  const { make, y } = SAMPLES.PopulationGLM;
  const model = make()
    .setParams({ featureMask: [1, 0] })
    .fit(X, y);
  const loaded = await loadModel(modelToBlob(model, { format: "nemos" }), T.PopulationGLM);
  expect([loaded.predict(X), loaded.regularizerStrength]).toEqual([model.predict(X), 0.1]);
  expectWarning(
    () => modelToBlob(model.setParams({ regularizer: "GroupLasso" }), { format: "nemos" }),
    "METADATA_DROPPED",
    /penalty/,
  );
  expectError(() => modelToBlob(SAMPLES.GAM.make(), { format: "nemos" }), "INVALID_ARGUMENT", /a GLM or/);
});

it.each(
  Object.entries(import.meta.glob("../io/saved/[CGP]*-v1.npz", { query: "?inline", import: "default", eager: true })),
)("opens %s, which has its sample's fit", async (_, address) => {
  const model = await loadModel(blobOf(address.split(",")[1]));
  const { make, y, rows } = SAMPLES[model.constructor.name];
  expectClose(model.score(X, y, rows), make().fit(X, y, rows).score(X, y, rows), 1e-6);
  for (const { pValue, modelPValue } of Object.values(model.terms ?? {})) expect(modelPValue).toEqual(pValue);
});
