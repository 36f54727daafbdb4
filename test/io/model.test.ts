import { strToU8, unzipSync, zipSync } from "fflate";
import {
  BSplineEval,
  CustomBasis,
  GLM,
  GridSearchCV,
  GroupLasso,
  HistoryConv,
  KFold,
  OrthExponentialEval,
  Pipeline,
  PopulationGLM,
  TetrodeError,
  TsdFrame,
} from "tetrode";
import { loadModel, modelToBlob, toBlob } from "tetrode/io";
import { describe, expect, it } from "vitest";
import { MODEL_CODECS } from "../../ts/io/records/models.js";
import { vector } from "../support/draw.js";
import { expectClose, expectError, expectRejection, warningsOf } from "../support/expect.js";
import { peerFile } from "../support/files.js";
import { oracle } from "../support/oracle.js";
import { library, toBasis, toModel } from "../support/specs.js";
import versionOne from "./saved/model-v1.npz?inline";

const [models, bases] = [await oracle("models"), await oracle("bases")];
const [{ X, ...data }] = models.data;
const again = (model) => loadModel(modelToBlob(model));

describe("a saved model", () => {
  it("can be of every class that has parameters, but for CustomBasis", () => {
    const classes = Object.keys(library).filter(
      (name) => library[name].prototype?.getParams && !["Basis", "CustomBasis"].includes(name),
    );
    expect(MODEL_CODECS.map(({ type }) => type)).toEqual(expect.arrayContaining(classes));
  });

  it("keeps every basis, with its input shapes", async () => {
    for (const { spec, inputs } of [...bases.features, { spec: ["Category", [["b", "a"]]], inputs: [["a", "b"]] }]) {
      const basis = toBasis(spec);
      const features = basis.computeFeatures(...inputs);
      const loaded = await again(basis);
      expect([loaded.label, loaded.nOutputFeatures]).toEqual([basis.label, basis.nOutputFeatures]);
      expectClose(loaded.computeFeatures(...inputs), features);
    }
  });

  it("keeps every family and penalty, with its fit", async () => {
    for (const { options } of models.fit.filter(({ single }) => !single)) {
      const y = data[options.observationModel];
      const model = toModel(options).fit(X, y);
      const loaded = await again(model);
      expect([loaded.fitInfo, loaded.score(X, y)]).toEqual([model.fitInfo, model.score(X, y)]);
      expectClose(loaded.clone().fit(X, y).coef, model.coef);
    }
  });

  it("keeps a search, its pipeline's ranges, and the neurons' labels", async () => {
    const t = vector(120, (i) => i);
    const counts = new TsdFrame(t, data.Poisson, { columns: ["a", 7], metadata: { depth: [1.5, Number.NaN] } });
    const basis = new BSplineEval(4, { label: "x" })
      .add(new OrthExponentialEval(2, [1, 5]))
      .add(new HistoryConv(2))
      .setInputShape(2, 1, 2);
    const pipeline = new Pipeline([
      ["basis", basis.toTransformer()],
      ["glm", new PopulationGLM({ regularizer: GroupLasso.fromBasis(basis), regularizerStrength: 0.01 })],
    ]);
    const search = new GridSearchCV(
      pipeline,
      { "basis.x": [new BSplineEval(4, { order: 3 })] },
      { cv: new KFold(2), onProgress() {} },
    ).fit(X, counts);
    const loaded = await loadModel(modelToBlob(search), GridSearchCV);
    const part = new TsdFrame(t, X).slice(5, 12);
    expectClose([loaded.predict(part), loaded.bestScore], [search.predict(part), search.bestScore]);
    expect([loaded.predict(part).columns, loaded.predict(part).getInfo("depth")]).toEqual([
      ["a", 7],
      [1.5, Number.NaN],
    ]);
  });

  it("goes on with its updates, or stays unfitted", async () => {
    const model = new PopulationGLM().update(X, data.Poisson);
    expectClose((await again(model)).update(X, data.Gamma).coef, model.update(X, data.Gamma).coef);
    const unfitted = await again(new GLM({ tol: 1e-5 }));
    expect(String(unfitted)).toMatch(/not fitted/);
  });

  it("of format version 1 opens whole", async () => {
    const search = await loadModel(await (await fetch(versionOne)).blob(), GridSearchCV);
    // It was fitted to the rates (2, 1) at place 0 and (8, 4) at place 10, which are log-linear between.
    const rates = search.predict(
      new TsdFrame(
        [0, 1],
        [
          [5, 0],
          [99, 0],
        ],
      ),
    );
    expectClose(rates, [4, 2, 8, 4], 1e-6);
    expect([rates.columns, rates.getInfo("depth"), search.bestParams, search.cv.nSplits]).toEqual([
      ["a", 7],
      [1.5, Number.NaN],
      { "glm.tol": 1e-14 },
      2,
    ]);
  });

  it("gives a result or a TetrodeError when any one value in it is changed", async () => {
    const entries = unzipSync(new Uint8Array(await (await fetch(versionOne)).arrayBuffer()));
    const manifest = new TextDecoder().decode(entries["tetrode_model.npy"].slice(128));
    const values = [
      ...manifest.matchAll(/\{"type":"(array|undefined)"[^}]*\}|(?<=[,:[])(-?\d[\d.e-]*|true|false|null)(?=[,\]}])/g),
    ];
    expect(values.length).toBeGreaterThan(50);
    for (const [i, { 0: text, index }] of values.entries()) {
      const other = ["null", "-1", '"x"', '{"type":"array","value":0}', '{"type":"list","value":[]}'][i % 5];
      const npy = await toBlob(
        strToU8(manifest.slice(0, index) + other + manifest.slice(index + text.length)),
        "npy",
      ).arrayBuffer();
      const using = loadModel(zipSync({ ...entries, "tetrode_model.npy": new Uint8Array(npy) })).then((search) => [
        String(search),
        search.bestScore,
        search.predict(new TsdFrame([0], [[5, 0]])),
      ]);
      await using.catch((error) =>
        expect(error, manifest.slice(index - 60, index) + other).toBeInstanceOf(TetrodeError),
      );
    }
  });

  it("holds no code", () => {
    expectError(
      () => modelToBlob(new CustomBasis([(x) => x]).add(new HistoryConv(2))),
      "INVALID_ARGUMENT",
      /never code.*CustomBasis/,
    );
    expectError(
      () => modelToBlob(new GridSearchCV(new GLM(), {}, { scoring: () => 0 })),
      "INVALID_ARGUMENT",
      /a function in "scoring"/,
    );
  });

  it("is refused if it is newer, damaged or something else", async () => {
    const entries = unzipSync(new Uint8Array(await modelToBlob(new GLM().fit([[0], [1]], [1, 2])).arrayBuffer()));
    const manifest = new TextDecoder().decode(entries["tetrode_model.npy"].slice(128));
    const edited = async (from, to) => {
      const npy = await toBlob(strToU8(manifest.replace(from, to)), "npy").arrayBuffer();
      return loadModel(zipSync({ ...entries, "tetrode_model.npy": new Uint8Array(npy) }));
    };
    await expectRejection(edited('"version":1', '"version":2'), "FILE_INVALID", /version 2.*Upgrade/);
    await expectRejection(edited('"GLM"', '"Function"'), "FILE_INVALID", /"Function", which is unknown/);
    await expectRejection(edited('"Poisson"', '"Cauchy"'), "FILE_INVALID", /observationModel/);
    await expectRejection(edited('{"type":"array","value":0}', "3"), "FILE_INVALID", /GLM do not fit/);
    await expectRejection(loadModel(await peerFile("tsd.npz")), "FILE_WRONG_TYPE", /use loadFile/);
    await expectRejection(loadModel(modelToBlob(new GLM()), Pipeline), "FILE_WRONG_TYPE", /a GLM, not the Pipeline/);
  });
});

it.each(models.saved)(
  "NeMoS's saved model $name predicts and scores as it does there",
  async ({ name, y, rates, score }) => {
    const { result: model, warnings } = await warningsOf(async () => loadModel(await peerFile(`nemos-${name}.npz`)));
    expect(warnings.map(({ code }) => code)).toEqual(name === "grouped" ? ["METADATA_DROPPED"] : []);
    const design = (rows) =>
      name === "named" ? { b: rows.map((row) => row.slice(0, 2)), a: rows.map((row) => row.slice(2)) } : rows;
    expectClose(model.predict(design(X.toArray().slice(0, 5))), rates, 1e-13);
    expectClose(model.score(design(X.toArray()), y), score, 1e-12);
    if (name === "net")
      expect(model.getParams()).toMatchObject({
        regularizerStrength: 0.04,
        l1Ratio: 0.3,
        "observationModel.scale": 0.3,
      });
  },
);

it("makes blobs of a list by map, which passes each model's position too", async () => {
  const loaded = await Promise.all([new GLM(), new PopulationGLM()].map(modelToBlob).map((blob) => loadModel(blob)));
  expect(loaded).toEqual([new GLM(), new PopulationGLM()]);
});
