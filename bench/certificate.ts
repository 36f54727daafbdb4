// A proof that a coupled Poisson fit under a ridge is at its optimum, from the spike times by plain loops. It shares
// no code with the counting, the design or the solver.
//
// With the intercept at its best for each coef, the objective is strongly convex with the ridge as its modulus. So it
// lies at most |gradient|² / (2 ridge) above its minimum (Boyd and Vandenberghe 2004, chapter 9).
import type { NDArray, PopulationGLM, TsGroup } from "tetrode";

export interface Certificate {
  objective: number;
  /** An upper bound on the objective's height above its minimum, as a share of the objective. */
  bound: number;
}

/** A time this far below an edge is on it. */
const ROUNDING = 0.99e-9;

/** The spikes' support must be one epoch from 0, and `kernel` is [lag, function]. */
export function certify(
  model: PopulationGLM,
  spikes: TsGroup,
  binSize: number,
  kernel: NDArray,
  neuron: number,
): Certificate {
  const [window = 0, functions = 0] = kernel.shape;
  const length = Math.round(spikes.timeSupport.end[0]! / binSize);
  const binOf = (time: number): number => Math.min(Math.floor((time + ROUNDING) / binSize), length - 1);
  const trains = spikes.values().map(({ t }) => Int32Array.from(t, binOf));
  const coef = Float64Array.from({ length: trains.length * functions }, (_, k) => model.coef.at(k, neuron));
  const ridge = model.regularizerStrength as number;

  // A spike in bin u acts on rows u + 1 + lag. Only the rows from `window` to `length` count.
  const predictor = new Float64Array(length + window).fill(model.intercept[neuron]!);
  for (const [sender, bins] of trains.entries()) {
    const filter = new Float64Array(window);
    for (let i = 0; i < kernel.data.length; i++) {
      filter[Math.floor(i / functions)]! += kernel.data[i]! * coef[sender * functions + (i % functions)]!;
    }
    for (const bin of bins) for (let lag = 0; lag < window; lag++) predictor[bin + 1 + lag]! += filter[lag]!;
  }
  const y = new Float64Array(predictor.length);
  for (const bin of trains[neuron]!) if (bin >= window) y[bin]!++;
  const rates = predictor.map((value, row) => (row >= window && row < length ? Math.exp(value) : 0));
  const mean = (values: Float64Array): number => values.reduce((a, b) => a + b) / (length - window);
  const penalty = (ridge / 2) * coef.reduce((total, value) => total + value * value, 0);
  const objective = mean(rates.map((rate, row) => rate - y[row]! * predictor[row]!)) + penalty;

  // The best intercept makes the mean rate the mean count.
  const excess = mean(rates) / mean(y) - 1;
  const interceptGain = mean(y) * (excess - Math.log1p(excess));
  const residuals = rates.map((rate, row) => (rate / (1 + excess) - y[row]!) / (length - window));
  const gradient = coef.map((value) => ridge * value);
  for (const [sender, bins] of trains.entries()) {
    const byLag = new Float64Array(window);
    for (const bin of bins) for (let lag = 0; lag < window; lag++) byLag[lag]! += residuals[bin + 1 + lag]!;
    for (let i = 0; i < kernel.data.length; i++) {
      gradient[sender * functions + (i % functions)]! += kernel.data[i]! * byLag[Math.floor(i / functions)]!;
    }
  }
  const squared = gradient.reduce((total, value) => total + value * value, 0);
  return { objective, bound: (interceptGain + squared / (2 * ridge)) / Math.abs(objective) };
}
