import { Random } from "../array/random.js";
import { IntervalSet, TsdFrame } from "../series/index.js";

export interface Simulation {
  neurons: number;
  seconds: number;
  binSize: number;
  seed: number;
}

/** Counts of head-direction cells, evenly spread in preferred angle, while the head turns at random. */
export function simulateHeadDirection({ neurons, seconds, binSize, seed }: Simulation): TsdFrame {
  const random = new Random(seed);
  const bins = Math.round(seconds / binSize);
  const peakRates = Array.from({ length: neurons }, () => 20 + 40 * random.uniform());
  const counts = new Int32Array(bins * neurons);
  // Angular velocity forgets itself in half a second, and is typically 1.5 rad/s.
  const memory = Math.exp(-binSize / 0.5);
  let velocity = 0;
  let heading = 0;
  for (let bin = 0; bin < bins; bin++) {
    velocity = memory * velocity + 1.5 * Math.sqrt(1 - memory ** 2) * random.normal();
    heading += velocity * binSize;
    for (const [neuron, peak] of peakRates.entries()) {
      const tuning = Math.exp(5 * (Math.cos(heading - (2 * Math.PI * neuron) / neurons) - 1));
      counts[bin * neurons + neuron] = random.poisson((0.2 + peak * tuning) * binSize);
    }
  }
  const t = Float64Array.from({ length: bins }, (_, bin) => (bin + 0.5) * binSize);
  return new TsdFrame(t, { data: counts, shape: [bins, neurons] }, { timeSupport: new IntervalSet(0, bins * binSize) });
}
