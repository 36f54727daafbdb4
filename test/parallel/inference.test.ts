import {
  arange,
  BSplineEval,
  ClassifierGLM,
  countTrials,
  decodeOverTime,
  GridSearchCV,
  KFold,
  PopulationGAM,
  permutationTestScore,
  Random,
  Ts,
  TsdFrame,
  termTest,
  trialTest,
} from "tetrode";
import { loadModel, modelToBlob } from "tetrode/io";
import { createPool } from "tetrode/parallel";
import { afterAll, expect, it } from "vitest";
import { expectClose, warningsOf } from "../support/expect.js";

const random = new Random(1);
const labels = Array.from({ length: 40 }, () => (random.uniform() < 0.5 ? "left" : "right"));
const counts = new TsdFrame(
  arange(40),
  labels.map((side) => [random.poisson(side === "left" ? 6 : 3), random.poisson(4)]),
);
const pool = createPool({ workers: 2 });
afterAll(() => pool.close());

it("runs the tests of labels on a pool, with their progress", async () => {
  const [shares, options] = [[], { permutations: 9, seed: 1 }];
  const onProgress = ({ done }) => shares.push(done);
  const found = await pool.run("permutationTestScore", new ClassifierGLM(), counts, labels, { ...options, onProgress });
  expect(found).toEqual(permutationTestScore(new ClassifierGLM(), counts, labels, options));
  expect([shares.length > 1, shares.at(-1)]).toEqual([true, 1]);
  expectClose(
    (await pool.run("trialTest", counts, labels, options)).pValues,
    trialTest(counts, labels, options).pValues,
  );
});

it("counts trials and decodes them on a pool", async () => {
  const spikes = new Ts(
    arange(0, 40, 0.01).filter((time) => random.uniform() < (labels[Math.floor(time)] === "left" ? 0.3 : 0.1)),
  );
  const units = new Map([[4, spikes]]);
  const trials = await pool.run("countTrials", units, arange(40), [0, 1], 0.5, { step: 0.25 });
  expect(trials).toEqual(countTrials(units, arange(40), [0, 1], 0.5, { step: 0.25 }));
  const [shares, options] = [[], { cv: new KFold(4), permutations: 9, seed: 1 }];
  const found = await pool.run("decodeOverTime", trials, labels, {
    ...options,
    onProgress: ({ done }) => shares.push(done),
  });
  expect(found).toEqual(decodeOverTime(trials, labels, options));
  expect(shares.at(-1)).toBe(1);
});

it("gives a GAM the block test when workers share its neurons, and keeps that when it is saved", async () => {
  const x = arange(600).map(() => random.uniform());
  const y = new TsdFrame(
    arange(600),
    Array.from(x, (value) => [1 + value, 1, 2].map((rate) => random.poisson(rate))),
  );
  const gam = await pool.fit(new PopulationGAM(new BSplineEval(5, { label: "x" })), x, y);
  expect(gam.terms.x.pValue).toEqual(termTest(gam, x, y).pValues.data);
  expect(gam.terms.x.pValue).toEqual((await pool.run("termTest", gam, x, y)).pValues.data);
  expect((await loadModel(modelToBlob(gam))).terms).toEqual(gam.terms);
});

it("warns once of shuffled folds in a search on a pool", async () => {
  const cv = new KFold(2, { shuffle: true, seed: 1 });
  const search = new GridSearchCV(new ClassifierGLM(), { regularizerStrength: [1, 2] }, { cv });
  const { warnings } = await warningsOf(() => pool.fit(search, counts, labels));
  expect(warnings.map(({ code }) => code)).toEqual(["FOLDS_LEAK"]);
});
