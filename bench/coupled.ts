// npm run bench:coupled -- [ROW...]
// Coupled fits that no peer can run, each in a process of its own. TETRODE_BACKEND picks the backend.
import { execFileSync } from "node:child_process";
import { backend, GroupLasso, PopulationGLM, RaisedCosineLogConv, simulateHeadDirection } from "tetrode";
import { certify } from "./certificate.js";

interface Row {
  neurons: number;
  seconds: number;
  binSize: number;
  functions: number;
  window: number;
  /** The share of the simulated spikes that is kept. */
  kept?: number;
  penalty?: "Lasso" | "GroupLasso";
}

const STRENGTH = 1e-3;

/** The methods page counts a fit as done this near to its optimum. */
const CLOSE = 1e-8;

const tenMinutes = (neurons: number): Row => ({ neurons, seconds: 600, binSize: 0.005, functions: 8, window: 80 });

const ROWS: Record<string, Row> = {
  ...Object.fromEntries([25, 50, 100, 200].map((neurons) => [`ridge-${neurons}`, tenMinutes(neurons)])),
  ...Object.fromEntries(
    [50, 100, 200].map((neurons) => [`lasso-${neurons}`, { ...tenMinutes(neurons), penalty: "Lasso" }]),
  ),
  ...Object.fromEntries(
    [50, 100, 200].map((neurons) => [`group-${neurons}`, { ...tenMinutes(neurons), penalty: "GroupLasso" }]),
  ),
  "coupled-300": { ...tenMinutes(300), seconds: 3600 },
  // The cells fire at 7.5 Hz on average, so two thirds of their spikes make 5 Hz.
  "coupled-831": { neurons: 831, seconds: 41 * 60, binSize: 0.001, functions: 3, window: 50, kept: 2 / 3 },
};

/** The cells of one line of the table. */
function measure({ neurons, seconds, binSize, functions, window, kept, penalty }: Row): (string | number)[] {
  const simulated = simulateHeadDirection({ neurons, seconds, seed: 1 }).spikes;
  const spikes = kept ? simulated.subsample(kept, { seed: 1 }) : simulated;

  const began = performance.now();
  const basis = new RaisedCosineLogConv(functions, window);
  const counts = spikes.countSparse(binSize);
  const X = basis.design(counts);
  const regularizer = penalty === "GroupLasso" ? GroupLasso.fromBasis(basis) : (penalty ?? "Ridge");
  const model = new PopulationGLM({ regularizer, regularizerStrength: STRENGTH }).fit(X, counts);
  const elapsed = (performance.now() - began) / 1000;
  const peak = 1024 * process.resourceUsage().maxRSS;

  const { converged, neurons: reports } = model.fitInfo;
  if (!converged) throw new Error("The fit did not converge.");
  const probed = penalty ? [] : [0, Math.floor(neurons / 3), neurons - 1];
  const bounds = probed.map((neuron) => {
    const { objective, bound } = certify(model, spikes, binSize, basis.kernel, neuron);
    const error = Math.abs(objective / reports[neuron]!.objective - 1);
    if (bound <= CLOSE && error <= CLOSE) return bound;
    throw new Error(`Neuron ${neuron} may be ${bound} above its optimum, and its objective is off by ${error}.`);
  });
  return [
    `${((8 * X.shape[0] * X.shape[1]) / 1e9).toPrecision(3)} GB`,
    `${Number(elapsed.toPrecision(3))} s`,
    `${Math.round(peak / 1e6)} MB`,
    Math.round(reports.reduce((total, { evaluations }) => total + evaluations, 0) / neurons),
    penalty ? "" : Math.max(...bounds).toExponential(0),
  ];
}

const [first, ...others] = process.argv.slice(2);
if (first === "--alone") {
  console.log(`| \`${others[0]}\` | ${measure(ROWS[others[0]!]!).join(" | ")} |`);
} else {
  const asked = (id: string): boolean =>
    first ? [first, ...others].some((name) => id.startsWith(name)) : !id.startsWith("coupled");
  const chosen = Object.keys(ROWS).filter(asked);
  if (chosen.length === 0) throw new Error(`No such row. There are: ${Object.keys(ROWS).join(", ")}.`);
  const { name, simd, threads } = backend();
  console.log(`${name}, ${simd}, ${threads} threads\n`);
  console.log("| row | design | time | peak memory | passes | proven within |\n| --- | --- | --- | --- | --- | --- |");
  for (const id of chosen) {
    execFileSync(process.execPath, [...process.execArgv, process.argv[1]!, "--alone", id], { stdio: "inherit" });
  }
}
