import * as T from "tetrode";
import { toBlob } from "tetrode/io";
import { createPool, fileData } from "tetrode/parallel";
import { afterAll, expect, it } from "vitest";
import { Executor } from "../../ts/parallel/executor.js";
import { restore, snapshot } from "../../ts/parallel/messages.js";
import { execute } from "../../ts/parallel/tasks.js";
import { expectRejection, warningsOf } from "../support/expect.js";
import { endless, network, underway } from "./problems.js";

const { counts, pipeline } = network(1200);
const pool = createPool({ workers: 2 });
afterAll(() => pool.close());

it.each([
  ["crossValScore", T.crossValScore, { scoring: "bits-per-spike", perNeuron: true }],
  ["crossValPredict", T.crossValPredict, {}],
  ["termImportance", T.termImportance, { by: "channel" }],
])("gives %s's own result on a pool, and counts its folds", async (name, call, own) => {
  const [seen, options] = [[], { cv: 3, ...own }];
  const found = await pool.run(name, pipeline, counts, counts, { ...options, onProgress: (now) => seen.push(now) });
  const expected = call(pipeline, counts, counts, options);
  expect([String(found), found.data]).toEqual([String(expected), expected.data]);
  expect(seen.at(-1)).toEqual({ done: 3, total: 3 });
});

it("takes the times and labels from a file that only the workers read", async () => {
  const file = fileData(new Uint8Array(await toBlob(counts, "npz").arrayBuffer()));
  const found = await pool.run("crossValPredict", pipeline, file, file, { cv: 2 });
  expect([found.t, found.columns]).toEqual([counts.t, counts.columns]);
});

it("warns once for all the folds, keeps errors, and stops in mid-fold", async () => {
  const silent = () => pool.run("crossValPredict", new T.GLM(), [[0], [1], [0], [1]], [0, 0, 0, 0], { cv: 2 });
  expect((await warningsOf(silent)).warnings.map(({ message }) => message.slice(0, 14))).toEqual(["In 2 of 2 fits"]);
  await expectRejection(pool.run("termImportance", pipeline, counts, counts, { folds: 2 }), "UNKNOWN_OPTION", /folds/);
  const { outcome, controller } = await underway((control) => pool.run("crossValScore", ...endless(), control));
  controller.abort(new Error("enough"));
  await expect(outcome).rejects.toThrow("enough");
});

it("simulates a network, and asks a GLM-HMM for its predictions and errors", async () => {
  const [fitted, options] = [pipeline.clone().fit(counts, counts), { bins: 50, seed: 1 }];
  const { basis } = fitted.namedSteps;
  expect(await pool.run("simulateNetwork", fitted, basis, options)).toEqual(T.simulateNetwork(fitted, basis, options));
  const [X, y] = [counts.selectColumns(["a"]), counts.column("b")];
  const hmm = new T.GLMHMM(1, { observationModel: "Poisson" }).fit(X, y);
  expect((await pool.run("predict", hmm, X, y)).data).toEqual(hmm.predict(X, y).data);
  expect(await pool.run("standardErrors", hmm, X, y, { onProgress() {} })).toEqual(hmm.standardErrors(X, y));
  await expectRejection(pool.run("standardErrors", fitted, X, y), "INVALID_ARGUMENT", /Pipeline has no standardErrors/);
});

it.each([
  ["all", () => true],
  ["some", ({ piece }) => piece !== "outline"],
])("scores alike if %s of a queue's workers are too old to cut by fold", async (_, isOld) => {
  const submit = (data) => (packed) => {
    const task = restore(packed);
    return execute(
      { task: snapshot(isOld(task) ? { ...task, piece: undefined } : task), data, configuration: {} },
      () => {},
    );
  };
  const transport = { store: async (data) => ({ submit: submit(data), release() {} }) };
  const found = await new Executor(transport, 1, "queue").run("crossValScore", pipeline, counts, counts, { cv: 2 });
  expect(found).toEqual(T.crossValScore(pipeline, counts, counts, { cv: 2 }));
});
