import fc from "fast-check";
import * as T from "tetrode";
import { clone, GLM, GridSearchCV, LabeledArray, NDArray, PCA, Pipeline, StandardScaler, TsdFrame } from "tetrode";
import { loadModel, modelToBlob } from "tetrode/io";
import { createPool } from "tetrode/parallel";
import { describe, expect, it } from "vitest";
import { matrix, noise } from "../support/draw.js";
import { expectClose, expectError, expectRejection, expectWithin, quietly } from "../support/expect.js";
import { oracle } from "../support/oracle.js";

const answers = await oracle("everyday");
const [{ X, y, ...peer }] = answers.folds;
const frame = new TsdFrame(T.arange(0, 60), X, { columns: [..."abcde"], metadata: { depth: [1, 2, 3, 4, 5] } });

describe("StandardScaler", () => {
  it("equals scikit-learn's, with NaN, a constant column, large means and one row", () => {
    for (const { X, options, members, Z } of answers.scaler) {
      const scaler = new StandardScaler(options).fit(X);
      // Values near 1e6 are stored to 1e-10.
      for (const [name, value] of Object.entries(members)) expectClose(scaler[name], value, 1e-9, { floor: 1 });
      expectWithin(scaler.transform(X).data.subarray(0, Z.data.length), Z.data, 1e-9);
      expectClose(scaler.inverseTransform(scaler.transform(X)), X, 1e-14, { floor: 1 });
    }
  });

  it("keeps a frame's times, columns and metadata", () => {
    for (const given of [frame, T.SparseCounts.from(frame)])
      expect(new StandardScaler().fitTransform(given)).toEqual(frame.zscore({ axis: 0 }));
  });

  it("takes named parts in the order of the fit", () => {
    const [a, b] = [frame.column("a"), frame.selectColumns(["b", "c"])];
    const scaler = new StandardScaler().fit({ a, b });
    expect(scaler.transform({ b, a }).data).toEqual(frame.selectColumns([..."abc"]).zscore({ axis: 0 }).data);
  });
});

describe("PCA", () => {
  it("equals scikit-learn's, signs included", () => {
    for (const { X, count, whiten, members, Z, back } of answers.pca) {
      const pca = new PCA(count, { whiten }).fit(X);
      const tolerance = X.max() > 1e6 ? 1e-9 : 1e-11;
      for (const [name, value] of Object.entries(members)) expectClose(pca[name], value, tolerance, { floor: 1 });
      expectWithin(pca.transform(X).data.subarray(0, Z.data.length), Z.data, tolerance);
      expectClose(pca.inverseTransform(Z), back, tolerance, { floor: 1 });
    }
  });

  it("gives orthonormal axes with uncorrelated scores, for any shape and rank", () => {
    const size = (max) => fc.integer({ min: 2, max });
    const property = fc.property(
      size(45),
      size(45),
      size(45),
      fc.constantFrom(1e-100, 1, 1e100),
      (rows, columns, rank, unit) => {
        const data = new NDArray(noise(rows * rank, 1), [rows, rank])
          .matmul(new NDArray(noise(rank * columns, 2), [rank, columns]))
          .multiply(unit);
        const pca = new PCA().fit(data);
        const [count, variances, scores] = [Math.min(rows, columns), pca.explainedVariance, pca.transform(data)];
        const diagonal = (entry) => matrix(count, count, (i, j) => (i === j ? entry(i) : 0));
        expectWithin(
          pca.components.matmul(pca.components.transpose()),
          diagonal(() => 1),
          1e-13,
        );
        expectWithin(
          scores
            .transpose()
            .matmul(scores)
            .divide(rows - 1),
          diagonal((i) => variances[i]),
          1e-13 * variances[0],
        );
        expectWithin(pca.inverseTransform(scores), data, 1e-9 * unit);
      },
    );
    fc.assert(property, { seed: 1, numRuns: 40 });
  });

  it("finds both axes of a ring, whose variances are equal, over several chunks of rows", () => {
    const ring = matrix(700, 300, (i, j) => Math.cos(2 * Math.PI * (i / 700 - j / 300)));
    expectWithin(new PCA(3).fit(ring).explainedVarianceRatio, [0.5, 0.5, 0], 1e-13);
  });

  it("finds eigenvectors of a covariance that is large enough to be shared among tasks", () => {
    const data = new NDArray(noise(301 * 310), [301, 310]);
    const pca = new PCA(2).fit(data);
    const images = pca.transform(data).transpose().matmul(data).divide(300);
    expectWithin(images, pca.components.multiply(new NDArray(pca.explainedVariance, [2, 1])), 1e-13);
  });

  it("makes the first of two equal loadings positive", () => {
    const { components } = new PCA().fit(frame.selectColumns(["a", "c"]).zscore({ axis: 0 }));
    expectClose([components.at(0, 0), components.at(1, 0)], [Math.SQRT1_2, Math.SQRT1_2], 1e-13);
  });

  it("fits without a convolution's first rows, and gives them NaN", () => {
    const design = new T.HistoryConv(3).computeFeatures(frame.column("a"));
    const scores = new PCA(2).fitTransform(design);
    expect([scores.t, scores.columns]).toEqual([frame.t, [0, 1]]);
    expect(scores.slice(0, 3).data.every(Number.isNaN)).toBe(true);
    expect(scores.slice(3).data).toEqual(new PCA(2).fitTransform(design.slice(3)).data);
  });

  it("keeps the rows' labels", () => {
    const trials = new LabeledArray(X, ["trial", "unit"], { coords: { trial: y, unit: [..."abcde"] } });
    expect(new PCA(2).fitTransform(trials).coords).toEqual({ trial: y, component: [0, 1] });
    expect(new StandardScaler().fitTransform(trials).coords).toEqual(trials.coords);
  });

  it("does not whiten what has no variance", () => {
    expect(
      new PCA(1, { whiten: true })
        .fitTransform([
          [3, 1],
          [3, 1],
        ])
        .toArray(),
    ).toEqual([[0], [0]]);
  });

  it("names what is wrong", () => {
    expectError(() => new PCA(1.5), "INVALID_ARGUMENT", /nComponents must be a whole number/);
    expectError(() => new PCA(6).fit(X), "INVALID_DATA", /5 columns, which are too few for PCA\(nComponents: 6/);
    expectError(
      () =>
        new PCA().fit([
          [1, 2],
          [NaN, 3],
        ]),
      "INVALID_DATA",
      /1 rows without NaN/,
    );
    for (const step of [new PCA(), new StandardScaler()]) {
      expectError(() => step.transform(X), "NOT_FITTED", /call fit/);
      expectError(() => step.fit([[1], [Infinity]]), "INVALID_DATA", /infinite/);
      expectError(() => step.fit(frame.slice(0, 0)), "INVALID_DATA", /empty/);
      expectError(() => step.fit(X).transform([[1]]), "SHAPE_MISMATCH", /1 columns, but .* needs 5/);
    }
  });
});

describe("as steps of a pipeline", () => {
  const before = (model) =>
    new Pipeline([
      ["scaler", new StandardScaler()],
      ["pca", new PCA(2)],
      ["glm", model],
    ]);
  const pipeline = () => before(new GLM({ regularizer: "Ridge", regularizerStrength: 0.5, tol: 1e-14 }));
  const grid = { "glm.regularizerStrength": [0.5, 2], "pca.nComponents": [1, 2, 4], "scaler.withStd": [true, false] };
  const search = () => new GridSearchCV(pipeline(), grid, { cv: 3 });
  const FIT = 1e-6;

  it("are fitted on each fold's training rows alone, even if they come fitted on all", () => {
    for (const own of [pipeline(), pipeline().fit(X, y)])
      expectClose(T.crossValScore(own, X, y, { cv: 3 }), peer.scores, FIT);
    // So a leak would show, in every fold.
    expect(Math.min(...peer.leaked.map((score, i) => Math.abs(score / peer.scores[i] - 1)))).toBeGreaterThan(
      1000 * FIT,
    );
  });

  it("leak nothing through the designs that a search's candidates share", () => {
    const fitted = search().fit(X, y);
    expectClose(fitted.cvResults.meanTestScore, peer.searched, FIT);
    expectClose(fitted.predict(X).subarray(0, 5), peer.rates, FIT);
  });

  it("leak nothing through the designs that null labelings share", () => {
    const test = quietly(() => T.permutationTestScore(pipeline(), X, y, { cv: 3, shuffle: peer.others }));
    expectClose([test.score, ...test.nullScores], [new NDArray(peer.scores).mean(), ...peer.nullScores], FIT);
  });

  it("are fitted anew for each labeling if a subclass may look at y", () => {
    let fits = 0;
    class Supervised extends PCA {
      fit(rows) {
        fits++;
        return super.fit(rows);
      }
    }
    const own = pipeline().setParams({ pca: new Supervised(2) });
    quietly(() => T.permutationTestScore(own, X, y, { cv: 3, shuffle: peer.others }));
    expect(fits).toBe(3 * 4);
  });

  it("serve a classifier", () => {
    const sides = Array.from(y, (count) => (count > 1 ? "high" : "low"));
    const design = new PCA(2).fitTransform(new StandardScaler().fitTransform(X));
    expect(before(new T.ClassifierGLM()).fit(X, sides).predict(X)).toEqual(
      new T.ClassifierGLM().fit(design, sides).predict(design),
    );
  });

  it("keep their fit when the model refuses a new one, and lose it in a clone or with a new parameter", () => {
    const own = pipeline().fit(X, y);
    const rates = own.predict(X);
    expect(() => own.fit(X.power(2), y.subarray(1))).toThrow(/rows/);
    expect(own.predict(X)).toEqual(rates);
    expectError(() => clone(own).transform(X), "NOT_FITTED", /StandardScaler/);
    expectError(() => own.setParams({ "pca.nComponents": 3 }).predict(X), "NOT_FITTED", /fit/);
  });

  it("are saved with the model, and checked when loaded", async () => {
    const own = pipeline().fit(X, y);
    expect((await loadModel(modelToBlob(own))).predict(X)).toEqual(own.predict(X));
    const pca = new PCA().fit(X);
    expect((await loadModel(modelToBlob(pca), PCA)).components).toEqual(pca.components);
    pca.learned.axes = pca.learned.axes.subarray(1);
    await expectRejection(loadModel(modelToBlob(pca)), "FILE_INVALID", /do not fit each other/);
  });

  it("go to a pool, as the functions do", async () => {
    const pool = createPool({ workers: 1 });
    try {
      const fitted = await pool.fit(search(), X, y);
      expectClose(fitted.cvResults.meanTestScore, peer.searched, FIT);
      expectClose(fitted.predict(X).subarray(0, 5), peer.rates, FIT);
      expect(await pool.run("corrcoef", frame)).toEqual(T.corrcoef(frame));
      expect(await pool.run("bootstrap", y, { seed: 1 })).toEqual(T.bootstrap(y, { seed: 1 }));
    } finally {
      await pool.close();
    }
  });
});
