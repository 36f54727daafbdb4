// Plain Newton's method and simulated data, which share no code with the kernels.
import { RaisedCosineLogConv } from "tetrode";
import { matrix, Random, vector } from "../support/draw.js";

/** Rows with a leading 1, without those that hold a NaN. */
function usedRows(X, y) {
  const rows = X.toArray().map((row, i) => ({ z: [1, ...row], y: y[i] }));
  return rows.filter((row) => ![row.y, ...row.z].some(Number.isNaN));
}

const dot = (a, b) => a.reduce((total, value, i) => total + value * b[i], 0);

function objectiveOn(rows, weights, ridge) {
  const loss = rows.reduce((total, { z, y }) => total + Math.exp(dot(z, weights)) - y * dot(z, weights), 0);
  return loss / rows.length + (ridge > 0 ? (ridge / 2) * dot(weights.slice(1), weights.slice(1)) : 0);
}

export const objectiveOf = (model, X, y, ridge = 0) =>
  objectiveOn(usedRows(X, y), [model.intercept, ...model.coef], ridge);

/** Gauss-Jordan elimination on [matrix | vector]. */
function solve(system) {
  for (const [i, pivot] of system.entries()) {
    for (const row of system.filter((other) => other !== pivot)) {
      const factor = row[i] / pivot[i];
      for (let j = 0; j < row.length; j++) row[j] -= factor * pivot[j];
    }
  }
  return system.map((row, i) => row.at(-1) / row[i]);
}

export function optimum(X, y, ridge = 0) {
  const rows = usedRows(X, y);
  let weights = rows[0].z.map(() => 0);
  weights[0] = Math.log(rows.reduce((total, row) => total + row.y, 0) / rows.length);
  for (let iteration = 0; iteration < 80; iteration++) {
    const penalty = (i) => (i > 0 ? ridge : 0);
    const system = weights.map((w, i) => [
      ...weights.map((_, j) => (i === j ? penalty(i) + 1e-20 : 0)),
      penalty(i) * w,
    ]);
    for (const { z, y: count } of rows) {
      const rate = Math.exp(dot(z, weights));
      for (let i = 0; i < z.length; i++) {
        for (let j = 0; j < z.length; j++) system[i][j] += (rate * z[i] * z[j]) / rows.length;
        system[i][z.length] += ((rate - count) * z[i]) / rows.length;
      }
    }
    const gradient = system.map((row) => row.at(-1));
    const step = solve(system);
    const before = objectiveOn(rows, weights, ridge);
    if (dot(step, gradient) < 1e-13 * Math.abs(before)) return before;
    let length = 1;
    const moved = () => weights.map((w, i) => w - length * step[i]);
    while (!(objectiveOn(rows, moved(), ridge) <= before)) length /= 2;
    weights = moved();
  }
  throw new Error("The reference fit did not converge.");
}

export function simulate({ rows = 3000, features = 4, level = 0, density = 1, seed = 1 } = {}) {
  const random = new Random(seed);
  const X = matrix(rows, features, () => (random.uniform() < density ? random.normal() : 0));
  const coef = Array.from({ length: features }, () => (0.8 * random.normal()) / Math.sqrt(features));
  const y = Float64Array.from(X.toArray(), (row) => random.poisson(Math.exp(level + dot(row, coef))));
  return { X, y };
}

/** Bursting neurons and their history, a design with patches of zeros. */
export function simulateCoupled(rows, neurons) {
  const random = new Random(2);
  const counts = matrix(rows, neurons, (t, n) => random.poisson(Math.sin(t / 150 + n) > 0.7 ? 0.4 : 0.004));
  const column = (n) => vector(rows, (t) => counts.data[t * neurons + n]);
  return { counts, column, X: new RaisedCosineLogConv(3, 20).computeFeatures(counts) };
}
