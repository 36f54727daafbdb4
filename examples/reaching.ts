// What motor cortex encodes. PATH is a MAT-file with `spikes` as [unit, bin], `handVel` as [axis, bin] and `time`, such as
// the recording of Stevenson et al. (2011).
import {
  type ArrayInput,
  arange,
  columnStack,
  corrcoef,
  createFeatureMask,
  crossValPredict,
  crossValScore,
  HistoryConv,
  IdentityEval,
  magnitude,
  NDArray,
  PCA,
  Pipeline,
  PopulationGLM,
  phase,
  RaisedCosineLogConv,
  rayleighTest,
  simulateNetwork,
  type Tsd,
  TsdFrame,
  termImportance,
  termTest,
} from "tetrode";
import { loadMat } from "tetrode/io";
import { panels, plotHistogram, plotLines, plotScatter } from "tetrode/plot";
import { type Reaching, simulateReaching } from "./reaching-simulation.js";
import { path, publish, rounded } from "./support.js";

async function load(file: string): Promise<Reaching> {
  const { time, spikes, handVel } = await loadMat<Record<"time" | "spikes" | "handVel", NDArray>>(file);
  const velocity = new TsdFrame(time.data, handVel.transpose(), { columns: ["x", "y", "z"] });
  return { counts: new TsdFrame(time.data, spikes.transpose()), velocity: velocity.selectColumns(["x", "y"]) };
}

const { counts: all, velocity } = path ? await load(path) : simulateReaching();
const inPlane = (xy: TsdFrame): { real: Tsd; imag: Tsd } => ({ real: xy.columnAt(0), imag: xy.columnAt(1) });
const speed = magnitude(inPlane(velocity));

// Each unit that has enough spikes, on the hand's velocity, its speed and the unit's own last half second.
const counts = all.selectColumnsAt(Array.from(all.sum({ axis: 0 }), (spikes) => spikes >= 500));
const inputs = columnStack([velocity, speed, counts]);
const basis = new IdentityEval({ label: "velocity" })
  .add(new IdentityEval({ label: "speed" }))
  .add(new RaisedCosineLogConv(4, 10, { label: "history" }))
  .setInputShape(velocity, speed, counts);
const featureMask = createFeatureMask(basis, ["velocity", "speed"], { own: "history" });
const model = new Pipeline([
  ["basis", basis.toTransformer()],
  ["glm", new PopulationGLM({ featureMask, inverseLink: "softplus" })],
]);

const scoring = "bits-per-spike";
const bits = crossValScore(model, inputs, counts, { scoring, perNeuron: true }).mean({ axis: "fold" });
const added = termImportance(model, inputs, counts, { scoring }).mean({ axis: "fold" });
const { qValues } = termTest(model.fit(inputs, counts), inputs, counts, { by: "term" });

// The fit on its own spikes, beside the recording, for the busiest unit. One that runs away is NaN.
const simulated = simulateNetwork(model, basis, { inputs: { velocity, speed }, seed: 1 }).activity;
const unit = NDArray.from(simulated.mean({ axis: 0 })).nanargmax();
const lags = arange(0.05, 1.01, 0.05);
const autocorrelogram = (spikes: TsdFrame): ArrayInput => {
  const past = new HistoryConv(lags.length).computeFeatures(spikes.columnAt(unit));
  return corrcoef(columnStack([spikes.columnAt(unit), past]), { nanPolicy: "omit" })
    .isel({ row: 0 })
    .data.slice(1);
};

// The population: its first components, and the direction that it gives held-out fast movements.
const pca = new PCA(3).fit(all);
const components = pca.transform(all).smooth(0.1).slice(0, 200).withColumns(["PC 1", "PC 2", "PC 3"]);
const decoder = new PopulationGLM({ observationModel: "Gaussian", regularizer: "Ridge", regularizerStrength: 0.01 });
const decoded = crossValPredict(decoder, counts.smooth(0.1), velocity);
const fast = speed.threshold(speed.quantile(0.9)).timeSupport;
const direction = (xy: TsdFrame): Tsd => phase(inPlane(xy.restrict(fast)));
const { resultantLength } = rayleighTest(direction(decoded).subtract(direction(velocity)));

const versus = (x: string, y: string) =>
  plotScatter(added.sel({ term: x }), added.sel({ term: y }), {
    qValues: qValues.sel({ term: y }),
    xLabel: `Added by ${x} (bits/spike)`,
    yLabel: `Added by ${y} (bits/spike)`,
    yLines: 0,
  });
const figure = panels([
  plotHistogram(bits, { bins: 40, xLabel: "Held-out score (bits/spike)", yLabel: "Units" }),
  versus("history", "velocity"),
  versus("history", "speed"),
  plotLines(
    lags,
    { recorded: autocorrelogram(counts), simulated: autocorrelogram(simulated) },
    { xLabel: "Lag (s)", yLabel: `Autocorrelation of unit ${counts.columns[unit]}`, yLines: 0 },
  ),
  plotLines(components.t, components, { xLabel: "Time (s)", yLabel: "Score (spikes/bin)" }),
  plotScatter(direction(velocity), direction(decoded), {
    identity: true,
    xLabel: "Direction of the hand (rad)",
    yLabel: "Decoded direction (rad)",
  }),
]);

console.log(`${counts.columns.length} units gain a median of ${rounded([bits.median()])} bits a spike.`);
console.log(`The first components explain ${rounded(pca.explainedVarianceRatio, 6)} of the variance.`);
console.log(`The errors of the decoded direction have a resultant length of ${rounded([resultantLength])}.`);
await publish(figure, { bitsPerSpike: bits, added, q: qValues });
