import { arange, ClassifierGLM, GridSearchCV, KFold, permutationTestScore, Random, TsdFrame, trialTest } from "tetrode";
import { createPool } from "tetrode/parallel";
import { afterAll, expect, it } from "vitest";
import { expectClose, warningsOf } from "../support/expect.js";

const random = new Random(1);
const labels = Array.from({ length: 40 }, () => (random.uniform() < 0.5 ? "left" : "right"));
const counts = new TsdFrame(
  arange(40),
  labels.map((side) => [random.poisson(side === "left" ? 6 : 3), random.poisson(4)]),
);
const pool = createPool({ workers: 1 });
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

it("warns once of shuffled folds in a search on a pool", async () => {
  const cv = new KFold(2, { shuffle: true, seed: 1 });
  const search = new GridSearchCV(new ClassifierGLM(), { regularizerStrength: [1, 2] }, { cv });
  const { warnings } = await warningsOf(() => pool.fit(search, counts, labels));
  expect(warnings.map(({ code }) => code)).toEqual(["FOLDS_LEAK"]);
});
