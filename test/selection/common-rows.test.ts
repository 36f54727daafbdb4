import { BSplineEval, GLM, GridSearchCV, HistoryConv, Pipeline, Tsd, TsdFrame, Zero } from "tetrode";
import { createPool } from "tetrode/parallel";
import { describe, expect, it, onTestFinished } from "vitest";
import { matrix, vector } from "../support/draw.js";
import { expectClose, expectWarning } from "../support/expect.js";

const y = vector(400, (i) => (i < 30 ? 12 : (7 * i) % 3));
const X = matrix(400, 1, (t) => y[t]);
const windows = { "basis.windowSize": [5, 30] };

/** Under this ridge every candidate predicts the mean of its training rows. */
const searchOver = (basis, grid, options = {}) =>
  new GridSearchCV(
    new Pipeline([
      ["basis", basis.toTransformer().setInputShape(1)],
      ["glm", new GLM({ regularizer: "Ridge", regularizerStrength: 1e9 })],
    ]),
    grid,
    { cv: 2, returnTrainScore: true, ...options },
  );

const mean = (values) => values.reduce((a, b) => a + b) / values.length;
const logLikelihood = (train, test) =>
  mean(test.map((count) => count * Math.log(mean(train)) - mean(train) - (count === 2 ? Math.LN2 : 0)));
const [early, late] = [y.slice(30, 200), y.slice(230)];
const tests = [logLikelihood(late, early), logLikelihood(early, late)];
const trains = [logLikelihood(late, late), logLikelihood(early, early)];

function expectCommonRows({ cvResults }) {
  expectClose(cvResults.splitTestScores, [tests, tests], 1e-7);
  expectClose(cvResults.splitTrainScores, [trains, trains], 1e-7);
}

describe("a search whose candidates leave out different rows", () => {
  it("fits and scores them all on the rows that each can use", () => {
    expectCommonRows(searchOver(new HistoryConv(5), windows).fit(X, y));
    const t = vector(400, (i) => i);
    expectCommonRows(searchOver(new HistoryConv(5), windows).fit(new TsdFrame(t, X), new Tsd(t, y)));
    expectCommonRows(searchOver(new HistoryConv(5), { basis: [new Zero(), new HistoryConv(30)] }).fit(X, y));
  });

  it("does so on a pool", async () => {
    const pool = createPool({ workers: 2 });
    onTestFinished(() => pool.close());
    expectCommonRows(await pool.fit(searchOver(new HistoryConv(5), windows), X, y));
  });

  it("does so for bounds", () => {
    const position = matrix(400, 1, (t) => (t % 200 < 30 ? 2 : (t % 10) / 10));
    expectCommonRows(
      searchOver(new BSplineEval(4), {
        "basis.bounds": [
          [0, 1],
          [0, 3],
        ],
      }).fit(position, y),
    );
  });

  it("shows a scoring function the same rows", () => {
    const scoring = (estimator, rows, observed) => estimator.score(rows, observed);
    expectCommonRows(searchOver(new HistoryConv(5), windows, { scoring }).fit(X, y));
    const predicted = (estimator, rows) => estimator.predict(rows).filter(Number.isFinite).length;
    expectClose(
      searchOver(new HistoryConv(5), windows, { scoring: predicted }).fit(X, y).cvResults.meanTestScore,
      [170, 170],
    );
  });

  it("loses no rows to a candidate that has none", () => {
    const search = searchOver(new HistoryConv(5), { "basis.windowSize": [30, 250] });
    expectWarning(() => search.fit(X, y), "CANDIDATE_FAILED");
    expectClose(search.cvResults.splitTestScores.toArray()[0], tests, 1e-7);
  });

  it("refits the best on all the rows that it can use", () => {
    const scoring = (estimator) => -estimator.getParams()["basis.windowSize"];
    const { bestEstimator } = searchOver(new HistoryConv(5), windows, { scoring }).fit(X, y);
    expect(bestEstimator.model.fitInfo.rowsUsed).toBe(395);
  });
});
