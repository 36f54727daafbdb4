// Transients, a Gamma GLM and template decoding on fluorescence. PATH is a Suite2p folder, taken to be at 10 Hz.
// Decoding needs a known feature, so it always runs on the simulation.
import {
  arange,
  columnStack,
  computeTuningCurves,
  decodeTemplate,
  GLM,
  IntervalSet,
  NDArray,
  RaisedCosineLogConv,
  TsdFrame,
} from "tetrode";
import { loadNpy } from "tetrode/io";
import { plotDecoding, plotRaster, plotTrace, plotTuningCurves } from "tetrode/plot";
import { imaging } from "./simulations.js";
import { path, report, rounded } from "./support.js";

async function load(folder: string): Promise<TsdFrame> {
  const [all, verdicts] = [await loadNpy(`${folder}/F.npy`), await loadNpy(`${folder}/iscell.npy`)];
  const regions = new TsdFrame(
    arange(all.shape[1]!).map((frame) => frame / 10),
    all.transpose(),
  );
  return regions.selectColumnsAt(NDArray.from(verdicts.matmul([1, 0])).greater(0));
}

const simulated = imaging();
const raw = path ? await load(path) : simulated.traces;
const traces = raw.divide(raw.mean({ axis: 0 }));
const transients = traces.divide(traces.std({ axis: 0 })).findPeaks({ prominence: 4, distance: 10 });

const cell = traces.columnAt(0);
const X = new RaisedCosineLogConv(3, 10).computeFeatures(traces.selectColumnsAt(arange(1, traces.shape[1])));
const model = new GLM({
  observationModel: "Gamma",
  inverseLink: "softplus",
  regularizer: "Ridge",
  regularizerStrength: 0.01,
}).fit(X, cell);

const [first, second] = [new IntervalSet(0, 300), new IntervalSet(300, 600)];
const curvesIn = (epochs: IntervalSet) =>
  computeTuningCurves(simulated.traces, simulated.angle, { epochs, bins: 36, range: [[0, 2 * Math.PI]] });
const metrics = ["euclidean", "cityblock", "chebyshev", "cosine", "correlation"] as const;
const decodings = metrics.map((metric) => decodeTemplate(curvesIn(first), simulated.traces, second, 0.1, { metric }));
const errors = decodings.map(({ decoded }) => {
  const apart = decoded.subtract(simulated.angle.interpolate(decoded));
  return apart.map((angle) => Math.acos(Math.cos(angle))).mean();
});

await report("Calcium imaging", [
  `${transients.toTsd().length} transients in ${transients.length} cells.`,
  plotTrace(traces, { range: [0, 200], title: "Fluorescence over its mean", yLabel: "Cell (each on its own scale)" }),
  plotRaster(transients, { range: [0, 200], title: "Transients", yLabel: "Cell" }),
  `The others explain ${rounded([model.score(X, cell, { scoreType: "pseudo-r2-Cohen" })])} of the first cell's deviance.`,
  plotTrace(columnStack([cell, model.predict(X)], { columns: ["measured", "Gamma GLM"] }), {
    range: [0, 100],
    yLabel: "Fluorescence over its mean",
  }),
  plotTuningCurves(
    { "first half": curvesIn(first), "second half": curvesIn(second) },
    { title: "Simulated tuning", xLabel: "Heading (rad)", yLabel: "Fluorescence" },
  ),
  `Mean angular error (rad) with ${metrics.join(", ")}: ${rounded(errors)}.`,
  plotDecoding(decodings[0]!, {
    truth: simulated.angle,
    range: [300, 400],
    title: "Euclidean template decoding",
    yLabel: "Heading (rad)",
  }),
]);
