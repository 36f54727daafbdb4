import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { GLM, NegativeBinomialObservations, PopulationGLM } from "tetrode";
import { save, saveModel } from "tetrode/io";
import { expect, it } from "vitest";
import { SAMPLES, X } from "../models/samples.js";
import { expectClose } from "../support/expect.js";
import { scratchFolder } from "../support/process.js";

it("writes GLMs that NeMoS loads and predicts from", async () => {
  const [y, Y] = [SAMPLES.GLM.y, SAMPLES.PopulationGLM.y];
  const parts = { b: X, a: X.power(2) };
  const models = {
    plain: new GLM().fit(X, y),
    net: new GLM({ inverseLink: "softplus", regularizer: "ElasticNet", regularizerStrength: 0.01 }).fit(X, y),
    gamma: new GLM({ observationModel: "Gamma" }).fit(
      X,
      y.map((count) => count + 1),
    ),
    gaussian: new PopulationGLM({ observationModel: "Gaussian", regularizer: "Ridge" }).fit(X, Y),
    bernoulli: new GLM({ observationModel: "Bernoulli" }).fit(
      X,
      y.map((count) => count % 2),
    ),
    masked: new PopulationGLM({
      observationModel: new NegativeBinomialObservations({ scale: 0.5 }),
      featureMask: [1, 0],
    }).fit(X, Y),
    named: new PopulationGLM().fit(parts, Y),
  };
  const folder = scratchFolder();
  await save(join(folder, "X.npy"), X);
  for (const [name, model] of Object.entries(models))
    await saveModel(join(folder, `${name}.npz`), model, { format: "nemos" });
  const { status, stderr, stdout } = spawnSync(".venv/peers/bin/python", ["test/peers/predict.py", folder], {
    encoding: "utf8",
  });
  expect(status, stderr).toBe(0);
  for (const [name, model] of Object.entries(models))
    expectClose(model.predict(name === "named" ? parts : X), JSON.parse(stdout)[name], 1e-12);
}, 120_000);
