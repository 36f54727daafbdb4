import * as T from "tetrode";
import { describe, expect, it } from "vitest";
import { expectClose, expectError, expectWarning } from "../support/expect.js";

const BINS = 400;
const random = new T.Random(1);
const speed = T.arange(BINS).map(() => random.uniform());
const small = (...shape) =>
  new T.NDArray(
    new Float64Array(shape.reduce((a, b) => a * b)).map(() => 0.4 * random.uniform() - 0.3),
    shape,
  );
const [spline, past] = [new T.BSplineEval(4, { label: "speed" }), new T.RaisedCosineLogConv(3, 6, { label: "past" })];
const population = (basis, neurons, options) =>
  new T.PopulationGLM(options).withWeights({ coef: small(basis.nOutputFeatures, neurons), intercept: small(neurons) });

/** The rates must be what the model predicts from the spikes that were drawn, wherever it has a whole window. */
function expectConsistent({ rates }, predicted, known) {
  const [ours, theirs] = [rates.data ?? rates, predicted.data ?? predicted];
  const whole = (_, i) => !Number.isNaN(theirs[i]);
  expect(theirs.filter(whole)).toHaveLength(known);
  expectClose(ours.filter(whole), theirs.filter(whole), 1e-11);
}

describe("the rates follow from the simulation's own spikes", () => {
  it.each(["Poisson", "NegativeBinomial", "Bernoulli"])("in a coupled %s population", (observationModel) => {
    const basis = past.add(spline).add(new T.HistoryConv(2)).setInputShape(3, 1, 3);
    const model = population(basis, 3, { observationModel });
    const found = T.simulateNetwork(model, basis, { inputs: { speed }, seed: 1 });
    expectConsistent(
      found,
      model.predict(basis.computeFeatures(found.activity, speed, found.activity)),
      3 * (BINS - 6),
    );
    expect(T.simulateNetwork(model, basis, { inputs: speed, bins: BINS, seed: 1 })).toEqual(found);
    // The same means and seed give the same draws as a model without feedback.
    const link = observationModel === "Bernoulli" ? (p) => Math.log(p / (1 - p)) : Math.log;
    const plain = new T.PopulationGLM({ observationModel }).withWeights({ coef: [[0, 0, 0]], intercept: [0, 0, 0] });
    const offset = new T.NDArray(found.rates.data.map(link), [BINS, 3]);
    expect(plain.simulate(new T.NDArray(speed, [BINS, 1]), { offset, seed: 1 }).activity).toEqual(found.activity);
  });

  it("in one neuron with a filtered stimulus and an offset", () => {
    const basis = new T.HistoryConv(9, { label: "stimulus" }).add(past).setInputShape(1, 1);
    const model = new T.GLM({ inverseLink: "softplus" }).withWeights({ coef: small(12), intercept: 1 });
    const found = T.simulateNetwork(model, basis, { inputs: { stimulus: speed }, offset: speed, seed: 1 });
    expect(Array.from(found.activity.slice(8, 10), Number.isNaN)).toEqual([true, false]);
    const silent = found.activity.map((count) => count || 0);
    expectConsistent(found, model.predict(basis.computeFeatures(speed, silent), { offset: speed }), BINS - 9);
  });

  it("where each neuron has a term of its own", () => {
    const basis = new T.HistoryConv(2).add(new T.HistoryConv(4)).setInputShape(1, 1);
    const model = population(basis, 2);
    const found = T.simulateNetwork(model, basis, { bins: BINS, seed: 1 });
    const columns = [0, 1].map((n) => T.arange(BINS).map((row) => found.activity.at(row, n)));
    expectConsistent(found, model.predict(basis.computeFeatures(...columns)), 2 * (BINS - 4));
  });

  it("in a pipeline or a GAM, on the range that it learned, with labels, and from silence in each epoch", () => {
    const basis = spline.add(past).setInputShape(1, 2);
    const input = new T.Tsd(T.arange(BINS), speed);
    const drawn = T.simulateNetwork(population(basis, 2), basis, { inputs: input, seed: 1 }).activity;
    const counts = drawn.withColumns(["a", "b"]);
    const featureMask = T.createFeatureMask(basis, ["speed"], { own: "past" });
    const pipeline = new T.Pipeline([
      ["basis", basis.toTransformer()],
      ["glm", new T.PopulationGLM({ featureMask })],
    ]);
    const slower = input.multiply(0.5).restrict(new T.IntervalSet([0, 200], [99, 299]));
    for (const model of [pipeline, new T.PopulationGAM(basis)]) {
      model.fit(T.columnStack([input, counts]), counts);
      const found = T.simulateNetwork(model, basis, { inputs: { speed: slower }, seed: 2 });
      expect([found.activity.t, found.activity.columns]).toEqual([slower.t, ["a", "b"]]);
      expectConsistent(found, model.predict(T.columnStack([slower, found.activity])), 2 * (200 - 12));
      const later = T.simulateNetwork(model, basis, { inputs: slower.slice(100), seed: 3 });
      expect(later.rates.at(0, 1)).toBe(found.rates.at(100, 1));
    }
  });
});

describe("a rate that runs away", () => {
  const basis = new T.HistoryConv(1, { label: "past" }).add(new T.IdentityEval({ label: "push" })).setInputShape(3, 1);
  // The push starts neuron 1, which excites itself and drives neuron 2. Neuron 0 is on its own.
  const coef = new T.NDArray(Float64Array.of(-1, 0, 0, 0, 1, 1e-3, 0, 0, 0, 0, 55, 0), [4, 3]);
  const model = new T.PopulationGLM().withWeights({ coef, intercept: [0, -50, 0] });

  it("is named with its time, and is NaN from there with all that it drives, until the next epoch", () => {
    const timeSupport = new T.IntervalSet([10, 12.75], [12.5, 14]);
    const push = new T.Tsd(T.arange(10, 14, 0.5), [0, 1, 0, 0, 0, 0, 0, 0], { timeSupport });
    const run = () => T.simulateNetwork(model, basis, { inputs: push, seed: 1 });
    const { activity, rates } = expectWarning(run, "RUNAWAY", /away: neuron 1 at 11 s \([^)]*\)\. /);
    const lost = (values, n) => Array.from(values.columnAt(n).data, (value) => Number(Number.isNaN(value))).join("");
    for (const values of [activity, rates])
      expect([0, 1, 2].map((n) => lost(values, n))).toEqual(["00000000", "00111100", "00011100"]);
  });

  it("is also one that its own feedback holds at a ceiling", () => {
    const own = new T.HistoryConv(1).setInputShape(1);
    const bernoulli = (coef, intercept) =>
      new T.GLM({ observationModel: "Bernoulli" }).withWeights({ coef, intercept });
    const run = (model) => T.simulateNetwork(model, own, { bins: BINS, seed: 1 });
    expectWarning(() => run(bernoulli([30], -1)), "RUNAWAY", /neuron 0 at bin 1\d\d \(1 spikes/);
    expect(run(bernoulli([0], 30)).activity.every((count) => count === 1)).toBe(true);
  });
});

it("names what is wrong", () => {
  const basis = spline.add(past).setInputShape(1, 2);
  const model = population(basis, 2);
  const run =
    (options, used = basis, fitted = model) =>
    () =>
      T.simulateNetwork(fitted, used, options);
  expectError(run({ bins: 5 }), "INVALID_ARGUMENT", /inputs is needed, to drive "speed"/);
  expectError(run({ inputs: { sped: speed } }), "INVALID_ARGUMENT", /"sped".*speed/);
  expectError(run({ inputs: small(5, 2) }), "SHAPE_MISMATCH", /2 columns.*"speed".*take 1/);
  expectError(run({ inputs: speed, bins: 5 }), "SHAPE_MISMATCH", /400 rows, and bins is 5/);
  expectError(run({ inputs: { speed, past: small(BINS, 2) } }), "SHAPE_MISMATCH", /Conv term of their own/);
  expectError(run({ bins: 5 }, past.clone().setInputShape(2)), "SHAPE_MISMATCH", /10 features/);
  const peeking = basis.clone().setParams({ "past.shift": false });
  expectError(run({ inputs: speed }, peeking), "INVALID_ARGUMENT", /"past", whose window is not wholly before/);
  const gaussian = population(basis, 2, { observationModel: "Gaussian" });
  expectError(run({ inputs: speed }, basis, gaussian), "INVALID_ARGUMENT", /family of counts/);
  expectError(run({ inputs: speed }, basis, new T.GLM()), "NOT_FITTED", /simulateNetwork/);
  const alone = past.clone().setInputShape(2);
  expectError(run({}, alone, population(alone, 2)), "INVALID_ARGUMENT", /bins/);
});
