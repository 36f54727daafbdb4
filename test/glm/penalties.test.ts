import fc from "fast-check";
import {
  BSplineEval,
  createFeatureMask,
  GLM,
  GroupLasso,
  HistoryConv,
  NDArray,
  PopulationGLM,
  RaisedCosineLogConv,
  Ridge,
  Tsd,
  TsdFrame,
  Zero,
} from "tetrode";
import { describe, expect, it } from "vitest";
import { matrix, noise, Random, vector } from "../support/draw.js";
import { expectClose, expectError, expectWarning } from "../support/expect.js";
import { objectiveOf, optimum, simulate, simulateCoupled } from "./reference.js";

/**
 * How far a Poisson fit's objective can be above its minimum, by weak duality: the residuals, centred and shrunk
 * until each group's correlation with them is within its weight, are a feasible point of the dual problem.
 */
function dualityGap(model, X, y, groups, weightOf) {
  const rates = model.predict(X);
  const rows = [...rates.keys()].filter((t) => !Number.isNaN(rates[t]));
  const mean = (term) => rows.reduce((total, t) => total + term(t), 0) / rows.length;
  const balance = mean((t) => y[t]) / mean((t) => rates[t]);
  const residual = rates.map((rate, t) => balance * rate - y[t]);
  const width = X.shape[1];
  const pulls = groups.map(
    (group) => Math.hypot(...group.map((k) => mean((t) => X.data[t * width + k] * residual[t]))) / weightOf(group),
  );
  const dual = mean((t) => {
    const fitted = y[t] + residual[t] / Math.max(1, ...pulls);
    return fitted > 0 ? fitted - fitted * Math.log(fitted) : 0;
  });
  const penalty = groups.reduce(
    (total, group) => total + weightOf(group) * Math.hypot(...group.map((k) => model.coef[k])),
    0,
  );
  const primal = mean((t) => rates[t] - y[t] * Math.log(rates[t])) + penalty;
  expectClose(model.fitInfo.objective, primal, 1e-11);
  for (const [g, group] of groups.entries())
    if (pulls[g] < 0.99) expect(group.map((k) => model.coef[k] === 0)).not.toContain(false);
  return primal - dual;
}

/** Smooth overlapping histories, and splines that add up to the intercept. */
function correlated(seed) {
  const random = new Random(seed);
  const place = vector(2500, (t) => Math.sin(t / 40));
  const y = place.map((value) => random.poisson(0.3 * Math.exp(1.5 * value)));
  const others = matrix(2500, 3, (t, n) => (n < 2 ? random.poisson(0.2) : y[t]));
  const basis = new RaisedCosineLogConv(8, 12, { width: 3 }).add(new BSplineEval(8));
  return { X: basis.computeFeatures(others, place), y, basis };
}

describe("a sparse penalty", () => {
  const strengths = fc.constantFrom(1e-5, 1e-4, 1e-3, 1e-2, 0.1, 10);
  const runs = (size) =>
    Array.from({ length: 32 / size }, (_, g) => Array.from({ length: size }, (_, i) => g * size + i));

  it.each([
    ["Lasso", 1],
    ["GroupLasso", 8],
  ])("%s closes its duality gap on a correlated design, with exact zeros", (name, size) => {
    const property = fc.property(fc.nat(), strengths, (seed, regularizerStrength) => {
      const { X, y, basis } = correlated(seed);
      const regularizer = size === 1 ? name : GroupLasso.fromBasis(basis);
      const model = new GLM({ regularizer, regularizerStrength }).fit(X, y);
      // The dual point is only as near to its optimum as the weights are: the root of the objective's distance.
      const tight = new GLM({ regularizer, regularizerStrength, tol: 1e-20 }).fit(X, y);
      expect(dualityGap(tight, X, y, runs(size), () => regularizerStrength * Math.sqrt(size))).toBeLessThan(1e-8);
      expectClose(model.fitInfo.objective, tight.fitInfo.objective, 1e-10);
    });
    fc.assert(property, { numRuns: 12 });
  });

  it("copes with more features than rows, and with duplicates", () => {
    const base = noise(20 * 16);
    const X = matrix(20, 32, (t, k) => base[t * 16 + (k % 16)] * (k < 24 ? 1 : 1 + t / 20));
    const y = vector(20, (t) => t % 4);
    expect(
      dualityGap(
        new GLM({ regularizer: "Lasso", regularizerStrength: 1e-3, tol: 1e-20 }).fit(X, y),
        X,
        y,
        runs(1),
        () => 1e-3,
      ),
    ).toBeLessThan(1e-8);
  });

  it("gives each neuron of a population its own fit", () => {
    const { X, counts, column } = simulateCoupled(4000, 5);
    const mask = matrix(5, 15, (g, k) => Number(Math.floor(k / 3) === g));
    for (const regularizer of ["ElasticNet", new GroupLasso({ mask })]) {
      const options = { regularizer, regularizerStrength: 1e-3 };
      expectClose(
        new PopulationGLM(options)
          .fit(X, counts)
          .coef.toArray()
          .map((row) => row[3]),
        new GLM(options).fit(X, column(3)).coef,
      );
    }
  });

  it("fits a group across neurons around a silent one", () => {
    const { X, y } = simulate();
    const regularizer = new GroupLasso({
      mask: [
        [
          [1, 1],
          [1, 1],
          [0, 0],
          [0, 0],
        ],
      ],
    });
    const both = expectWarning(
      () =>
        new PopulationGLM({ regularizer, regularizerStrength: 0.01 }).fit(
          X,
          matrix(3000, 2, (t, n) => n * y[t]),
        ),
      "SILENT_NEURON",
    );
    const alone = new GLM({
      regularizer: new GroupLasso({ mask: [[1, 1, 0, 0]] }),
      regularizerStrength: 0.01 * Math.SQRT2,
    }).fit(X, y);
    expectClose(
      both.coef,
      [...alone.coef].map((weight) => [0, weight]),
      1e-6,
    );
  });

  it("refuses masks and strengths of the wrong shape", () => {
    const fit = (options) => () =>
      new PopulationGLM(options).fit(
        [
          [0, 1, 2],
          [1, 1, 0],
        ],
        [
          [1, 2],
          [3, 4],
        ],
      );
    expectError(
      fit({
        featureMask: [
          [1, 1, 1],
          [1, 1, 1],
        ],
      }),
      "SHAPE_MISMATCH",
      /featureMask must be \[3\].*or \[3, 2\].*got shape \[2, 3\]/,
    );
    expectError(fit({ featureMask: [1, 2, 1] }), "INVALID_ARGUMENT", /0 or 1; got 2/);
    expectError(fit({ regularizer: "Lasso", regularizerStrength: [1, 2] }), "SHAPE_MISMATCH", /one for each feature/);
    expectError(
      fit({ regularizer: new GroupLasso({ mask: [[1, 1]] }) }),
      "SHAPE_MISMATCH",
      /must be \[1, 3\] or \[1, 3, 2\]/,
    );
    expectError(
      fit({ regularizer: "GroupLasso", regularizerStrength: [1, 2] }),
      "SHAPE_MISMATCH",
      /each of the 1 groups/,
    );
    expectError(
      () =>
        new GroupLasso({
          mask: [
            [1, 1],
            [0, 1],
          ],
        }),
      "SHAPE_MISMATCH",
      /feature 1 in two groups/,
    );
    expectWarning(() => new GLM({ regularizer: "Lasso", l1Ratio: 0.2 }), "OPTION_IGNORED", /ElasticNet/);
  });
});

describe("features", () => {
  const { X, y } = simulate();
  const columns = (...ks) => matrix(3000, ks.length, (t, i) => X.at(t, ks[i]));

  it("under a mask give the fit of the others alone", () => {
    const basis = new HistoryConv(1, { label: "a" }).add(new HistoryConv(3, { label: "b" })).setInputShape(1, 1);
    const featureMask = createFeatureMask(basis, [["b"], []]);
    const model = new PopulationGLM({ featureMask }).fit(
      X,
      matrix(3000, 2, (t) => y[t]),
    );
    expectClose(model.fitInfo.neurons[0].objective, optimum(columns(1, 2, 3), y), 1e-11);
    expectClose(
      model.coef.data.filter((_, i) => !featureMask.data[i]),
      [0, 0, 0, 0, 0],
    );
  });

  it("may be none, which leaves the mean", () => {
    const none = new Zero().computeFeatures([1, 2, 3]);
    const model = new GLM({ regularizer: "Lasso" }).fit(none, [1, 2, 6]);
    expectClose(
      [model.coef, model.predict(none), model.standardErrors(none, [1, 2, 6]).intercept],
      [3, 3, 3, 1 / 3],
      1e-12,
    );
  });

  it("may come by name, in any order after the fit, with a strength, a mask or a group each", () => {
    const t = vector(3000, (i) => i);
    const parts = { speed: new Tsd(t, columns(0).data), place: new TsdFrame(t, columns(1, 2, 3)) };
    const model = new GLM({ regularizer: new Ridge(), regularizerStrength: { place: [1, 2, 3], speed: 0.1 } }).fit(
      parts,
      y,
    );
    const flat = new GLM({ regularizer: "Ridge", regularizerStrength: [0.1, 1, 2, 3] }).fit(X, y);
    expectClose([model.coefByName.speed, model.coefByName.place], flat.coef);
    expectClose(model.predict({ place: parts.place, speed: parts.speed }).data, flat.predict(X));
    expect(
      new GLM({ featureMask: { speed: true, place: false } }).fit(parts, y).coef.map(Math.sign).map(Math.abs),
    ).toEqual(Float64Array.of(1, 0, 0, 0));
    const grouped = new GLM({ regularizer: "GroupLasso", regularizerStrength: { speed: 9, place: 1e-3 } }).fit(
      parts,
      y,
    );
    expect([...grouped.coef].map(Boolean)).toEqual([false, true, true, true]);
    expectError(() => model.predict({ speed: parts.speed }), "SHAPE_MISMATCH", /fitted on "speed", "place"/);
    expectError(
      () => model.predict({ speed: parts.place, place: parts.speed }),
      "SHAPE_MISMATCH",
      /X.speed has 3 features/,
    );
  });
});

describe("a start", () => {
  const { X, y } = simulate();

  it("from the optimum takes no step, and one from far away does no harm", () => {
    const model = new GLM({ warmStart: true }).fit(X, y);
    expect(model.fit(X, y).fitInfo.iterations).toBe(0);
    expectClose(model.setParams({ regularizer: "Ridge" }).fit(X, y).fitInfo.objective, optimum(X, y, 1), 1e-11);
    const far = new GLM().fit(X, y, { initParams: { coef: [500, 0, 0, 0], intercept: 0 } });
    expectClose(far.fitInfo.objective, optimum(X, y), 1e-11);
  });

  it("is dropped with the link that it belongs to", () => {
    expectError(() => new GLM().fit(X, y).setParams({ inverseLink: "softplus" }).predict(X), "NOT_FITTED", /call fit/);
  });
});

describe("update", () => {
  const batch = (values, first, size) => {
    const width = values.shape?.[1] ?? 1;
    const data = (values.data ?? values).subarray(first * width, (first + size) * width);
    return values.shape ? new NDArray(data, [size, width]) : data;
  };
  function train(model, X, y, size, passes) {
    for (let pass = 0; pass < passes; pass++)
      for (let first = 0; first < X.shape[0]; first += size) model.update(batch(X, first, size), batch(y, first, size));
    return model;
  }

  // Sampling alone moves a mean log-likelihood by parameters / (2 * rows), the yardstick for "near".
  it("comes within the sampling error of the optimum in one pass over sparse spikes, and nearer in ten", () => {
    const { X, column } = simulateCoupled(6000, 4);
    const excess = (passes) =>
      objectiveOf(
        train(new GLM({ regularizer: "Ridge", regularizerStrength: 1e-4 }), X, column(1), 200, passes),
        X,
        column(1),
        1e-4,
      ) - optimum(X, column(1), 1e-4);
    const [one, ten] = [excess(1), excess(10)];
    expect(one).toBeLessThan(13 / 12_000);
    expect(ten).toBeLessThan(one / 10);
  });

  it.each(["Gaussian", "Gamma", "NegativeBinomial"])(
    "approaches the %s fit, with its zeros and scale",
    (observationModel) => {
      const { X, y } = simulate({ level: 1 });
      const observed = matrix(3000, 2, (t, n) => 1 + (n === 0 ? y[t] : (t * t) % 7));
      const options = { observationModel, inverseLink: "softplus", regularizer: "Lasso", regularizerStrength: 0.05 };
      const [online, whole] = [
        train(new PopulationGLM(options), X, observed, 300, 20),
        new PopulationGLM(options).fit(X, observed),
      ];
      expectClose(online.coef, whole.coef, 0.01);
      expect([...online.coef.data].map(Boolean)).toEqual([...whole.coef.data].map(Boolean));
      expectClose(online.scale, whole.scale, 0.01);
    },
  );

  it.each(["Poisson", "Bernoulli", "NegativeBinomial"])(
    "brings a %s fit as near one row at a time, and by batches in which a feature is constant",
    (observationModel) => {
      for (const [seed, size] of [20, 1, 1, 1, 1, 1, 1, 1].entries()) {
        const random = new Random(seed);
        const levels = vector(50, () => random.normal());
        const X = matrix(1000, 2, (t, k) => (k === 0 ? random.normal() : levels[Math.floor(t / 20)]));
        const counts = vector(1000, (t) =>
          random.poisson(Math.exp(0.3 * X.data[2 * t] - 0.4 * X.data[2 * t + 1] - 0.5)),
        );
        const y = observationModel === "Bernoulli" ? counts.map(Math.sign) : counts;
        const online = train(new GLM({ observationModel }), X, y, size, 1);
        expect(new GLM({ observationModel }).fit(X, y).score(X, y) - online.score(X, y)).toBeLessThan(3 / 2000);
      }
    },
  );

  it("goes on from a fit without forgetting it", () => {
    const { X, y } = simulate();
    const options = { regularizer: "Ridge", regularizerStrength: 0.1 };
    const model = new GLM(options)
      .fit(batch(X, 0, 2700), batch(y, 0, 2700))
      .update(batch(X, 2700, 300), batch(y, 2700, 300));
    expect(objectiveOf(model, X, y, 0.1) - optimum(X, y, 0.1)).toBeLessThan(0.01 * (5 / 6000));
    expectError(() => model.fitInfo, "NOT_FITTED", /no fitInfo/);
  });
});
