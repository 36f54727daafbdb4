import {
  BSplineEval,
  GLM,
  type GLMOptions,
  GridSearchCV,
  PopulationGLM,
  RaisedCosineLogConv,
  simulateHeadDirection,
} from "tetrode";
import { type Row, timed } from "../row.js";

const basis = new RaisedCosineLogConv(8, 80);
const ridge = (regularizerStrength: number): GLMOptions => ({ regularizer: "Ridge", regularizerStrength });

function population(id: string, target: number, options: GLMOptions): Row {
  return {
    id,
    target,
    needsRecordings: true,
    prepare(inputs) {
      const counts = inputs("counts");
      const X = basis.computeFeatures(counts);
      return timed(
        () => new PopulationGLM(options).fit(X, counts).fitInfo,
        ({ neurons }) => [0, 7, 16].map((neuron) => neurons[neuron]!.objective),
      );
    },
  };
}

function single(strength: number): Row {
  return {
    id: `glm-single-${strength}`,
    target: 5,
    needsRecordings: true,
    prepare(inputs) {
      const counts = inputs("counts");
      const X = basis.computeFeatures(counts);
      const y = counts.data.filter((_, i) => i % counts.shape[1]! === 7);
      return timed(() => [new GLM(ridge(strength)).fit(X, y).fitInfo.objective]);
    },
  };
}

export const rows: Row[] = [
  population("glm-population-0.1", 20, ridge(0.1)),
  population("glm-population-0.0001", 20, ridge(1e-4)),
  single(0.1),
  single(1e-4),
  population("glm-lasso", 10, { regularizer: "Lasso", regularizerStrength: 1e-3 }),
  {
    id: "coupled-100",
    target: 150,
    prepare({ scale }) {
      const { spikes } = simulateHeadDirection({ neurons: 100, seconds: 600 * scale, seed: 1 });
      return timed(
        () => {
          const counts = spikes.countSparse(0.005);
          return new PopulationGLM(ridge(1e-3)).fit(basis.design(counts), counts).fitInfo;
        },
        ({ neurons }) => [0, 7].map((neuron) => neurons[neuron]!.objective),
      );
    },
  },
  {
    id: "grid-search",
    target: 30,
    needsRecordings: true,
    // A held-out score moves with the weights, and so with the root of the objective's error.
    tolerance: 1e-5,
    prepare(inputs) {
      const [counts, grid] = [inputs("counts"), { regularizerStrength: inputs("strengths").data }];
      const X = basis.computeFeatures(counts);
      return timed(
        () =>
          new GridSearchCV(new PopulationGLM({ regularizer: "Ridge" }), grid, { refit: false }).fit(X, counts)
            .cvResults,
        ({ splitTestScores }) => [2, 5].map((candidate) => splitTestScores.at(candidate, 0)),
      );
    },
  },
  {
    id: "spline",
    target: 8,
    prepare(inputs) {
      const x = inputs("x");
      return timed(() => new BSplineEval(10, { bounds: [0, 1] }).computeFeatures(x).data);
    },
  },
  {
    id: "convolve-counts",
    target: 10,
    needsRecordings: true,
    prepare(inputs) {
      const counts = inputs("counts");
      return timed(() => basis.computeFeatures(counts).data);
    },
  },
];
