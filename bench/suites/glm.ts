import { GLM, type GLMOptions, PopulationGLM, RaisedCosineLogConv } from "tetrode";
import { type Row, timed } from "../row.js";

const basis = new RaisedCosineLogConv(8, 80);
const ridge = (regularizerStrength: number): GLMOptions => ({ regularizer: "Ridge", regularizerStrength });

function population(strength: number): Row {
  return {
    id: `glm-population-${strength}`,
    target: 20,
    needsRecordings: true,
    prepare(inputs) {
      const counts = inputs("counts");
      const X = basis.computeFeatures(counts);
      return timed(
        () => new PopulationGLM(ridge(strength)).fit(X, counts).fitInfo,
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
  population(0.1),
  population(1e-4),
  single(0.1),
  single(1e-4),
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
