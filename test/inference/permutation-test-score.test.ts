import * as T from "tetrode";
import { describe, expect, it } from "vitest";
import { expectClose, expectError, expectWarning, quietly, withWarnings } from "../support/expect.js";
import { oracle } from "../support/oracle.js";
import { drifting, inBlocks, shareBelow } from "./drift.js";

const { ClassifierGLM, crossValScore, GLM, permutationTestScore, Random } = T;
const peer = await oracle("trials");
const [{ X, groups, strength }] = peer.design;
const RIDGE = { regularizer: "Ridge", regularizerStrength: strength };
const [classes, spikes] = [peer.scores[0].y, peer.scores.at(-1).y];
const ROWS = spikes.length;
const t = T.arange(ROWS);
const mean = (values) => values.reduce((a, b) => a + b) / values.length;
const rolled = (values, step) => [...values.slice(-step), ...values.slice(0, -step)];

/** The y of each labeling, the observed one first, as a scoring function sees it on folds that are in order. */
function labelingsOf(estimator, y, options) {
  const seen = [];
  const scoring = (_fitted, _X, own) => seen.push(...(own.data ?? own));
  permutationTestScore(estimator, X, y, { cv: new T.KFold(2), permutations: 5, seed: 1, scoring, ...options });
  return Array.from({ length: seen.length / ROWS }, (_, i) => seen.slice(i * ROWS, (i + 1) * ROWS));
}

describe("permutationTestScore", () => {
  it.each(peer.scores)("is scikit-learn's for a $kind, by $scoring, with groups for: $grouping", (known) => {
    const model =
      known.kind === "GLM" ? new GLM({ ...RIDGE, tol: 1e-14 }) : new ClassifierGLM({ ...RIDGE, tol: 1e-14 });
    const result = permutationTestScore(model, X, known.y, {
      cv: known.grouping === "folds" ? new T.GroupKFold(3) : 3,
      groups: known.grouping === "none" ? undefined : groups,
      scoring: known.scoring,
      shuffle: "permute",
      permutations: known.nullScores.length,
      seed: 5,
    });
    expectClose([result.score, result.nullScores], [known.score, known.nullScores], 1e-7);
    expect(result.pValue).toBe(known.pValue);
  });

  const basis = () => new T.BSplineEval(4).add(new T.HistoryConv(2));
  const pipeline = new T.Pipeline([
    ["basis", basis().toTransformer().setInputShape(1, 1)],
    ["glm", new GLM(RIDGE)],
  ]);
  const [exposure, weights] = [t.map((i) => (i % 4) / 4), t.map((i) => 1 + (i % 3))];

  it("scores each shift of a series as crossValScore does, with offsets and weights in tow", () => {
    const frame = new T.TsdFrame(t, X);
    const options = { cv: 2, offset: exposure, sampleWeight: weights };
    const { score, nullScores, shuffle } = permutationTestScore(pipeline, frame, new T.Tsd(t, spikes), {
      ...options,
      shuffle: "shift",
    });
    expect([score, nullScores.length, shuffle]).toEqual([
      mean(crossValScore(pipeline, frame, spikes, options)),
      ROWS - 1,
      "shift",
    ]);
    for (const step of [1, 17, ROWS - 1]) {
      const moved = { cv: 2, offset: rolled(exposure, step), sampleWeight: rolled(weights, step) };
      expect(nullScores[step - 1]).toBe(mean(crossValScore(pipeline, frame, rolled(spikes, step), moved)));
    }
  });

  it("fits a step that learns from y anew for each labeling", () => {
    const seen = new Set();
    const step = { fit: (_, y) => seen.add(String(y.data ?? y)), clone: () => step, transform: (values) => values };
    permutationTestScore(
      new T.Pipeline([
        ["own", step],
        ["glm", new GLM(RIDGE)],
      ]),
      X,
      spikes,
      // Two shifts of half the rows may be the same, and with this seed none are.
      { cv: 2, permutations: 4, seed: 1 },
    );
    expect(seen.size).toBe(2 * 5);
  });

  it.each([
    ["GAM", () => new T.GAM(new T.BSplineEval(5)), X.toArray().map(([first]) => first), spikes],
    [
      "PopulationGLM",
      () => new T.PopulationGLM(RIDGE),
      X,
      T.SparseCounts.from(new T.TsdFrame(t, T.columnStack([spikes, classes]))),
    ],
    [
      "ClassifierPopulationGLM",
      () => new T.ClassifierPopulationGLM(),
      X,
      [...classes].map((k) => ["abc"[k], "abc"[2 - k]]),
    ],
    ["GLMHMM", () => new T.GLMHMM(2, { ...RIDGE, seed: 1, restarts: 1, maxIter: 3 }), X, classes.map(Math.sign)],
  ])("takes a %s", (_, make, inputs, y) => {
    const { score, nullScores } = quietly(() =>
      permutationTestScore(make(), inputs, y, { cv: 2, permutations: 2, seed: 1 }),
    );
    expect(score).toBe(mean(quietly(() => crossValScore(make(), inputs, y, { cv: 2 }))));
    expect([...nullScores].map((other) => Number.isFinite(other) && other !== score)).toEqual([true, true]);
  });

  it("leaves rows without an observation or a weight in their places", () => {
    const [y, sampleWeight] = [t.with(3, Number.NaN), t.map((i) => Number(i !== 8))];
    for (const own of labelingsOf(new GLM(RIDGE), y, { sampleWeight })) {
      expect([own[3], own[8]]).toEqual([Number.NaN, 8]);
      expect(Float64Array.from(own).sort()).toEqual(y.toSorted());
    }
  });

  it("shifts within groups, each by a step of its own", () => {
    const [, ...shifted] = labelingsOf(new GLM(RIDGE), t, { groups: t.map((i) => Math.floor(i / 30)) });
    for (const own of shifted)
      expect(own).toEqual([...t].map((i) => (i < 30 ? (own[0] + i) % 30 : 30 + ((own[30] + i) % 30))));
    expect(shifted.some((own) => own[0] !== own[30] - 30)).toBe(true);
  });

  it("trades the labels of trials whole, where each trial has one", () => {
    const trials = t.map((i) => Math.floor(i / 3));
    const y = [...trials].map((trial) => "ab"[classes[trial] % 2]);
    const [observed, ...others] = labelingsOf(new ClassifierGLM(), y, { groups: trials });
    for (const own of others) {
      expect(own).toEqual([...trials].map((trial) => own[3 * trial]));
      expect(own).not.toEqual(observed);
      expect(own.toSorted()).toEqual(y.toSorted());
    }
  });

  it("keeps a weight for each class with its class, when trials trade them", () => {
    const trials = t.map((i) => Math.floor(i / 3));
    const y = trials.map((trial) => classes[trial]);
    const scoring = (_fitted, _X, own, { sampleWeight }) =>
      mean((own.data ?? own).map((k, i) => (sampleWeight.data ?? sampleWeight)[i] - k));
    const options = { cv: 2, groups: trials, sampleWeight: y.map((k) => k + 1), scoring, permutations: 3, seed: 1 };
    expectClose(permutationTestScore(new ClassifierGLM(), X, y, options).nullScores, [1, 1, 1]);
  });

  it("scores other sessions' labels, and says when they are too few", () => {
    const names = (values) => [...values].map((k) => "abc"[k]);
    for (const as of [names, (values) => [...values]]) {
      const shuffle = [as(rolled(classes, 5)), as(classes.toReversed())];
      const test = () => permutationTestScore(new ClassifierGLM(), X, as(classes), { shuffle });
      const { nullScores } = expectWarning(test, "TOO_FEW_SHUFFLES", /below 0.33/);
      expectClose(
        nullScores,
        shuffle.map((y) => mean(crossValScore(new ClassifierGLM(), X, y))),
      );
    }
  });

  it("holds its level on blocks under drift, where permuting does not", () => {
    const random = new Random(2);
    const sessions = Array.from({ length: 25 }, () => [
      drifting(120, 8, random),
      inBlocks(120, () => 12 + 24 * random.uniform()),
    ]);
    const options = {
      cv: [{ train: T.arange(0, 120, 2), test: T.arange(1, 120, 2) }],
      scoring: "accuracy",
      permutations: 20,
    };
    const pValuesOf = (shuffle) =>
      sessions.map(
        ([counts, y], seed) =>
          permutationTestScore(new ClassifierGLM(RIDGE), counts, y, { ...options, shuffle, seed }).pValue,
      );
    expect(
      shareBelow(
        quietly(() => pValuesOf("auto")),
        0.05,
      ),
    ).toBeLessThanOrEqual(0.08);
    const { result, warnings } = withWarnings(() => pValuesOf("permute"));
    expect(shareBelow(result, 0.05)).toBeGreaterThan(0.25);
    expect(warnings.map(({ code }) => code)).toEqual(Array(25).fill("LABELS_IN_BLOCKS"));
  });

  it("does not take a ramp for the effect of two halves that are in X", () => {
    const random = new Random(1);
    const [half, y] = [[...t].map((i) => [i < 30]), t.map((i) => random.poisson(2 + i))];
    const cv = new T.KFold(2, { shuffle: true, seed: 1 });
    const { pValue } = expectWarning(() => permutationTestScore(new GLM(RIDGE), half, y, { cv }), "TOO_FEW_SHUFFLES");
    expect(pValue).toBeGreaterThan(0.1);
  });

  it("counts a null labeling that cannot be fitted against the effect, and throws if the observed one cannot", () => {
    const y = [...t].map((i) => i === 20 || i === 40);
    const test = (labels) =>
      permutationTestScore(new ClassifierGLM(), X, labels, { cv: new T.KFold(2), shuffle: "shift" });
    const { nullScores, pValue } = expectWarning(() => test(y), "CANDIDATE_FAILED", /only one class/);
    // Both rare rows are in one half after 10 of each 30 shifts.
    expect(nullScores.filter(Number.isNaN).length).toBe(20);
    expect(pValue).toBeGreaterThanOrEqual(21 / 60);
    expectError(() => test(rolled(y, 15)), "INVALID_DATA", /only one class/);
  });

  it("reports progress that only grows, and stops when it is told to", () => {
    const shares = [];
    permutationTestScore(new GLM(), X, spikes, { permutations: 3, onProgress: ({ done }) => shares.push(done) });
    expect([shares, shares.at(-1)]).toEqual([shares.toSorted((a, b) => a - b), 1]);
    const controller = new AbortController();
    const onProgress = ({ done }) => done > 0.1 && controller.abort(new Error("enough"));
    expect(() => permutationTestScore(new GLM(), X, spikes, { signal: controller.signal, onProgress })).toThrow(
      "enough",
    );
  });
});

describe("shuffled folds", () => {
  const frame = new T.TsdFrame(t, X);
  const shuffled = (Splitter) => new Splitter(3, { shuffle: true, seed: 1 });
  const cv = shuffled(T.KFold);
  const sparse = T.SparseCounts.from(new T.TsdFrame(t, T.columnStack([spikes, classes])));

  it.each([
    ["split", () => cv.split(frame)],
    ["split, by the times of y", () => shuffled(T.StratifiedKFold).split(X, new T.Tsd(t, classes))],
    ["split, of sparse counts", () => cv.split(sparse)],
    ["split, of a design", () => cv.split(new T.HistoryConv(2).design(frame))],
    ["crossValScore", () => crossValScore(new GLM(), frame, spikes, { cv })],
    ["a search", () => new T.GridSearchCV(new GLM(RIDGE), { regularizerStrength: [1, 2] }, { cv }).fit(frame, spikes)],
    [
      "permutationTestScore",
      () =>
        permutationTestScore(new ClassifierGLM(), frame, classes, { cv: shuffled(T.StratifiedKFold), permutations: 3 }),
    ],
  ])("warn once that they leak in %s", (_, call) => {
    expectWarning(call, "FOLDS_LEAK", /consecutive folds.*GroupKFold/);
  });

  it("do not warn for rows without times, or for whole groups", () => {
    const { warnings } = withWarnings(() => [
      cv.split(X),
      shuffled(T.GroupKFold).split(frame, spikes, { groups }),
      new T.KFold().split(frame),
    ]);
    expect(warnings).toEqual([]);
  });
});
