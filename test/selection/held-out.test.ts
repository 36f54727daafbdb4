import * as T from "tetrode";
import { describe, expect, it } from "vitest";
import { expectClose, expectError, expectWarning, expectWithin, quietly } from "../support/expect.js";
import { oracle } from "../support/oracle.js";

const answers = await oracle("held_out");
const [{ X, y, labels, rates, predicted, proba }] = answers.predictions;
const ridge = { regularizer: "Ridge", regularizerStrength: 0.1 };
const times = T.arange(60);
const frame = new T.TsdFrame(times, y, { columns: [7, 3], metadata: { area: ["a", "b"] } });
const first = frame.columnAt(0);
const terms = (cue = new T.IdentityEval({ label: "cue" })) =>
  cue.add(new T.HistoryConv(3, { label: "past" })).setInputShape(1, 1);
const piped = (model, basis = terms()) =>
  new T.Pipeline([
    ["basis", basis.toTransformer()],
    ["model", model],
  ]);

describe("bits per spike", () => {
  const scoreType = "bits-per-spike";

  it.each(answers.bits)("of a $family model are statsmodels' gain over a constant", ({ family, X, y, rows, bits }) => {
    const model = new T.GLM({ observationModel: family }).fit(X, y, rows);
    expectClose(model.score(X, y, { scoreType, ...rows }), bits, 1e-8);
  });

  it("are 1 for a model that knows in which half of the bins all the spikes are", () => {
    const model = new T.GLM().withWeights({ coef: [-99], intercept: Math.log(3) });
    expectClose(model.score([[0], [1], [0], [1]], [2, 0, 4, 0], { scoreType }), 1, 1e-12);
  });

  it("weigh a population's neurons by their spikes, and are NaN for a neuron that has none", () => {
    const model = new T.PopulationGLM().withWeights({ coef: [[-99, 0, 0]], intercept: [Math.log(3), 0, -Math.LN2] });
    const [design, counts] = [
      [[0], [1]],
      new T.TsdFrame([0, 1], new T.NDArray(Float64Array.of(3, 1, 0, 0, 1, 0), [2, 3])),
    ];
    const each = () => model.score(design, counts, { scoreType, perNeuron: true });
    expectWithin(expectWarning(each, "UNDEFINED_SCORE", /neuron 2 have no spikes/), [1, 0, Number.NaN], 1e-12);
    // The first gains 3 bits, and the last loses the one spike that it expects, in nats.
    expectClose(model.score(design, counts, { scoreType }), (3 - 1 / Math.LN2) / 5, 1e-12);
  });

  it("are the same in folds, searches, pipelines and GAMs", () => {
    const options = { cv: 2, scoring: scoreType };
    const byHand = (model, X, y) => model.score(X, y, { scoreType, perNeuron: true });
    for (const model of [new T.PopulationGLM(), piped(new T.PopulationGLM()), new T.PopulationGAM(terms())]) {
      const scores = T.crossValScore(model, X, y, { ...options, perNeuron: true });
      expect(scores.dims).toEqual(["fold", "neuron"]);
      expectClose(scores, T.crossValScore(model, X, y, { cv: 2, scoring: byHand }), 1e-5);
    }
    const search = new T.GridSearchCV(new T.GLM(), {}, options).fit(X, first);
    expectClose(search.cvResults.splitTestScores, T.crossValScore(new T.GLM(), X, first, options), 1e-12);
  });

  it("are refused where there are no spikes to count", () => {
    const gaussian = new T.GLM({ observationModel: "Gaussian" }).fit(X, first);
    expectError(() => gaussian.score(X, first, { scoreType }), "INVALID_ARGUMENT", /needs counts.*Gaussian/);
    const classify = () => T.crossValScore(new T.ClassifierGLM(), X, labels, { scoring: scoreType });
    expectError(classify, "INVALID_ARGUMENT", /cannot be "bits-per-spike".*accuracy/);
  });
});

describe("crossValPredict", () => {
  const cv = new T.KFold(3, { shuffle: true, seed: 4 });

  it("gives scikit-learn's rates, labels and probabilities, in the order of the rows", () => {
    expectClose(T.crossValPredict(new T.PopulationGLM(ridge), X, y, { cv }), rates, 1e-5);
    const classifier = new T.ClassifierGLM(ridge);
    expectClose(T.crossValPredict(classifier, X, labels, { cv }), predicted);
    const options = { cv, method: "predictProba", returnType: "proba" };
    expectWithin(T.crossValPredict(classifier, X, labels, options), proba, 1e-5);
    const named = (codes) => Array.from(codes, (code) => "abc"[code]);
    expect(T.crossValPredict(classifier, X, named(labels), { cv })).toEqual(named(predicted));
  });

  it("gives a series its times, epochs and labels, with NaN where a fold's history is not whole", () => {
    const inputs = new T.TsdFrame(times, X, { timeSupport: new T.IntervalSet([0, 9.5], [9.25, 60]) });
    const found = T.crossValPredict(piped(new T.PopulationGLM(ridge)), inputs, frame.restrict(inputs.timeSupport), {
      cv: 2,
    });
    expect([found.t, found.columns, found.metadata]).toEqual([inputs.t, frame.columns, frame.metadata]);
    expect(found.timeSupport).toEqual(inputs.timeSupport);
    expect([...times].filter((row) => Number.isNaN(found.at(row, 1)))).toEqual([0, 1, 2, 10, 11, 12, 30, 31, 32]);
    const later = piped(new T.PopulationGLM(ridge)).fit(inputs.slice(0, 30), frame.slice(0, 30));
    expectClose(found.slice(30), later.predict(inputs.slice(30)), 1e-12);
    expect(T.crossValPredict(new T.GLM(), X, first)).toBeInstanceOf(T.Tsd);
    const sides = Array.from(labels, (label) => label > 0);
    const chances = T.crossValPredict(new T.ClassifierGLM(), inputs, sides, { method: "predictProba" });
    expect(chances.columns).toEqual(["false", "true"]);
  });

  it("predicts a row whose y is missing, and none that no fold tests", () => {
    const holed = Float64Array.from(first.data).fill(Number.NaN, 50, 51);
    const split = { cv: new T.TimeSeriesSplit(2) };
    const found = T.crossValPredict(new T.GLM(), X, holed, split);
    expect(Array.from(found, Number.isNaN)).toEqual(Array.from(times, (row) => row < 20));
    const pairs = Array.from(labels, (label) => ["abc"[label], "bca"[label]]);
    const named = T.crossValPredict(new T.ClassifierPopulationGLM(), X, pairs, split);
    expect([named[19], named[20].map((label) => typeof label)]).toEqual([
      [null, null],
      ["string", "string"],
    ]);
  });

  it("cuts offsets with the rows", () => {
    const found = T.crossValPredict(new T.GLM(), [[0], [0], [0], [0]], [2, 4, 6, 12], {
      cv: 2,
      offset: [1, 2, 1, 2].map(Math.log),
    });
    expectClose(found, [6, 12, 2, 4], 1e-6);
  });

  it("predicts each session of a GLM-HMM from the other sessions' fit and its own past", () => {
    const model = new T.GLMHMM(2, { observationModel: "Poisson", restarts: 1 });
    const [inputs, options] = [new T.TsdFrame(times, X), { cv: 2, sessionStarts: [0, 30] }];
    const expected = quietly(() => model.clone().fit(inputs.slice(0, 30), first.slice(0, 30)));
    const found = quietly(() => T.crossValPredict(model, inputs, first, options));
    expectClose(found.slice(30), expected.predict(inputs.slice(30), first.slice(30)), 1e-12);
  });

  it("names what is wrong", () => {
    const run = (options) => () => T.crossValPredict(new T.GLM(), X, first, options);
    const fold = { train: [0, 1, 2, 3], test: [8, 9] };
    expectError(run({ cv: [fold, fold] }), "INVALID_ARGUMENT", /Row 8 is tested in two folds/);
    expectError(run({ method: "predictProba" }), "INVALID_ARGUMENT", /GLM has no predictProba/);
    expectError(run({ returnType: "proba" }), "UNKNOWN_OPTION", /returnType/);
  });
});

describe("termImportance", () => {
  const [{ lost }] = answers.importance;

  it("is what scikit-learn loses without each term, on the rows that the whole model can use", () => {
    const found = T.termImportance(piped(new T.PopulationGLM(ridge)), X, frame, { cv: 2 });
    expect([found.dims, [...found.coords.term], [...found.coords.neuron]]).toEqual([
      ["fold", "term", "neuron"],
      ["cue", "past"],
      [7, 3],
    ]);
    expectWithin(found, lost, 1e-5);
  });

  it("takes the terms of a design from its parts, its columns or a basis", () => {
    const basis = terms();
    const design = basis.computeFeatures(...[0, 1].map((k) => times.map((row) => X.at(row, k))));
    const run = (X, options) => T.termImportance(new T.GLM(ridge), X, first, { cv: 2, ...options });
    const byParts = run(basis.splitByFeature(design));
    expect([byParts.shape, [...byParts.coords.term]]).toEqual([
      [2, 2, 1],
      ["cue", "past"],
    ]);
    expectWithin(run(design, { basis }), byParts, 1e-9);
    expectWithin(run(design).isel({ term: 0 }), byParts.sel({ term: "cue" }), 1e-9);
    expectError(() => run(X, { basis }), "SHAPE_MISMATCH", /4 features, but X has 2/);
  });

  it("keeps the model's own mask, and goes by channel", () => {
    const basis = new T.HistoryConv(2, { label: "past" }).setInputShape(2);
    const featureMask = T.createFeatureMask(basis, [], { own: "past" });
    expect(featureMask.data).toEqual(Uint8Array.of(1, 0, 1, 0, 0, 1, 0, 1));
    const found = T.termImportance(piped(new T.PopulationGLM({ featureMask }), basis), y, y, { cv: 2, by: "channel" });
    expect([...found.coords.term]).toEqual(["past[0]", "past[1]"]);
    expectWithin([found.at(0, 0, 1), found.at(0, 1, 0)], [0, 0], 1e-6);
    const alone = T.termImportance(
      piped(new T.GLM(), basis.clone().setInputShape(1)),
      new T.NDArray(first.data, [60, 1]),
      first.data,
      { cv: 2 },
    );
    expectWithin(found.isel({ term: 0, neuron: 0 }), alone.data, 1e-5);
  });

  it("takes a term out of a GAM as a search's empty basis does", () => {
    const gam = new T.GAM(terms(new T.BSplineEval(5, { label: "cue" })));
    const grids = [{}, { "basis.cue": [new T.Zero()] }, { "basis.past": [new T.Zero()] }];
    const scores = new T.GridSearchCV(gam, grids, { cv: 2, refit: false }).fit(X, first).cvResults.splitTestScores;
    const expected = [0, 1].map((fold) => [1, 2].map((term) => scores.at(0, fold) - scores.at(term, fold)));
    expectWithin(T.termImportance(gam, X, first, { cv: 2 }), expected, 1e-9);
  });

  it("leaves a constant, of 0 bits at best, when a GAM's only term is a product", () => {
    const gam = new T.GAM(new T.BSplineEval(4).multiply(new T.BSplineEval(4)));
    const options = { cv: [{ train: times, test: times }], scoring: "bits-per-spike" };
    const whole = quietly(() => T.crossValScore(gam, X, first, options));
    expectClose(
      quietly(() => T.termImportance(gam, X, first, options)),
      whole,
      1e-8,
    );
  });

  it("works for a classifier and a GLM-HMM", () => {
    const without = (model, y, options) => {
      const [whole, rest] = [model, model.clone().setParams({ featureMask: [0, 1] })].map((own) =>
        T.crossValScore(own, X, y, options),
      );
      const found = T.termImportance(model, X, y, options).isel({ term: 0 });
      expectWithin(
        found,
        whole.map((score, fold) => score - rest[fold]),
        1e-12,
      );
    };
    without(new T.ClassifierGLM(ridge), labels, { cv: 2, scoring: "accuracy" });
    without(new T.GLMHMM(1, { observationModel: "Poisson" }), first, { cv: 2 });
  });
});

it.each([T.crossValScore, T.crossValPredict, T.termImportance].map((call) => [call.name, call]))(
  "%s counts its folds, and can be stopped",
  (_, call) => {
    const [seen, controller] = [[], new AbortController()];
    call(new T.GLM(), X, first, { cv: 3, onProgress: (progress) => seen.push(progress) });
    expect(seen.at(-1)).toEqual({ done: 3, total: 3 });
    expect(seen.every(({ done }, i) => done > (seen[i - 1]?.done ?? 0))).toBe(true);
    const options = { signal: controller.signal, onProgress: () => controller.abort(new Error("enough")) };
    expect(() => call(new T.GLM(), X, first, options)).toThrow("enough");
  },
);
