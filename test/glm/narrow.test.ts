import * as T from "tetrode";
import { createPool } from "tetrode/parallel";
import { expect, it } from "vitest";
import { matrix } from "../support/draw.js";
import { expectClose, expectError, expectWarning, OF_LARGEST, quietly } from "../support/expect.js";

// Each neuron keeps 5 of 129 columns, so that it is fitted alone.
const [ROWS, NEURONS] = [400, 32];
const random = new T.Random(1);
const speed = T.arange(ROWS).map(() => random.normal());
const counts = matrix(ROWS, NEURONS, (row) => random.poisson(Math.exp(speed[row] / 3)));
const basis = new T.IdentityEval({ label: "speed" }).add(new T.HistoryConv(4, { label: "past" }));
const X = basis.computeFeatures(speed, counts);
const featureMask = T.createFeatureMask(basis, ["speed"], { own: "past" });
const columnOf = (values, n) => T.arange(ROWS).map((row) => values.at(row, n));

it("gives each neuron its own GLM's fit and test, on the rows that the whole population can use", () => {
  const y = matrix(ROWS, NEURONS, (row, n) => (row === 50 && n === 9 ? Number.NaN : counts.at(row, n)));
  const offset = matrix(ROWS, NEURONS, (row, n) => (row === 60 && n === 8 ? Number.NaN : (row % (n + 2)) / 50));
  const sampleWeight = T.arange(ROWS).map((row) => 1 + (row % 3));
  const settings = { regularizer: "Ridge", regularizerStrength: 0.01 };
  const model = new T.PopulationGLM({ ...settings, featureMask });
  model.fit(basis.design(speed, counts), y, { offset, sampleWeight });
  const tests = quietly(() => T.termTest(model, X, y, { basis, by: "term", blocks: 8, offset, sampleWeight }));
  expect(model.fitInfo.rowsUsed).toBe(ROWS - 6);
  for (const n of [0, 31]) {
    const own = basis.clone();
    const design = own.computeFeatures(speed, columnOf(counts, n));
    const observed = columnOf(counts, n).with(50, Number.NaN).with(60, Number.NaN);
    const rows = { offset: columnOf(offset, n), sampleWeight };
    const alone = new T.GLM(settings).fit(design, observed, rows);
    const weights = T.arange(129).map((k) => model.coef.at(k, n));
    expectClose([...weights.filter(Boolean), model.intercept[n]], [...alone.coef, alone.intercept], 1e-9);
    const expected = quietly(() => T.termTest(alone, design, observed, { basis: own, blocks: 8, ...rows }));
    expectClose(tests.pValues.isel({ neuron: n }).data, expected.pValues.data, 1e-9);
  }
});

it("agrees with the fit on the whole design, from a start and on a pool too", async () => {
  // With one neuron that keeps every column, all are fitted together.
  const fuller = matrix(129, NEURONS, (k, n) => (n === 0 ? 1 : featureMask.at(k, n)));
  const [alone, together] = [featureMask, fuller].map((mask) =>
    new T.PopulationGLM({ regularizer: "Ridge", regularizerStrength: 0.1, featureMask: mask }).fit(X, counts),
  );
  expectClose(alone.intercept.slice(1), together.intercept.slice(1), 1e-4, OF_LARGEST);
  const initParams = { coef: alone.coef, intercept: alone.intercept };
  expect(alone.clone().fit(X, counts, { initParams }).fitInfo.iterations).toBeLessThan(alone.fitInfo.iterations);
  const pool = createPool({ workers: 2 });
  const shared = await pool.fit(alone, X, counts).finally(() => pool.close());
  expect([shared.coef, shared.fitInfo]).toEqual([alone.coef, alone.fitInfo]);
});

it("names the population's own neurons and features in errors and warnings", () => {
  const model = new T.PopulationGLM({ featureMask });
  const changed = (change) => matrix(ROWS, NEURONS, (row, n) => (n === 7 ? change(row) : counts.at(row, n)));
  const negative = changed((row) => (row === 20 ? -1 : 1));
  expectError(() => model.fit(X, negative), "INVALID_DATA", /row 20.*7/);
  const refractory = changed((row) => (X.at(row, 30) > 0 ? 0 : counts.at(row, 7)));
  expectWarning(() => model.fit(X, refractory), "NO_FINITE_OPTIMUM", /neuron 7.*feature 30/);
});
