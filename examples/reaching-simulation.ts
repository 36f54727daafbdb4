// A hand that wanders, and neurons that each prefer a direction of its movement and echo their own spikes.
import { arange, HistoryConv, IdentityEval, NDArray, PopulationGLM, Random, simulateNetwork, TsdFrame } from "tetrode";

export interface Reaching {
  /** [time, unit] */
  counts: TsdFrame;
  /** Along x and y, in m/s. */
  velocity: TsdFrame;
}

const [NEURONS, BINS, BIN_SIZE] = [16, 4000, 0.05];

/** In the logarithm of the rate: for 1 m/s in the preferred direction, and for a spike one to three bins ago. */
const [TUNING, HISTORY] = [5, [-0.3, 0.1, 0.05]];

/** Speed itself has no effect on any neuron. */
export function simulateReaching(): Reaching {
  const random = new Random(1);
  const noise = new NDArray(
    arange(2 * BINS).map(() => 0.3 * random.normal()),
    [BINS, 2],
  );
  const times = arange(BINS).map((bin) => BIN_SIZE * bin);
  const velocity = new TsdFrame(times, noise, { columns: ["x", "y"] }).smooth(0.15);
  const units = [...arange(NEURONS)];
  const tuning = [Math.cos, Math.sin].map((part) => units.map((n) => TUNING * part((2 * Math.PI * n) / NEURONS)));
  const history = units.flatMap((sender) => HISTORY.map((weight) => units.map((n) => (n === sender ? weight : 0))));
  const truth = new PopulationGLM().withWeights({
    coef: [...tuning, ...history],
    intercept: units.map(() => -random.uniform()),
  });
  const basis = new IdentityEval().add(new HistoryConv(HISTORY.length)).setInputShape(2, NEURONS);
  return { counts: simulateNetwork(truth, basis, { inputs: velocity, seed: 1 }).activity, velocity };
}
