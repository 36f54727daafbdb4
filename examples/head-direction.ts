// Tuning, spike history, coupling and decoding in a head-direction network (Peyrache et al. 2015).
// PATH is a folder with wake-counts.npz, rem-counts.npz and angle.npz, in 10 ms bins.
import {
  arange,
  argsort,
  computeTuningCurves,
  couplingFilters,
  decodeBayes,
  falseDiscoveryControl,
  GLM,
  GridSearchCV,
  HistoryConv,
  IntervalSet,
  PopulationGLM,
  RaisedCosineLogConv,
  Tsd,
  TsdFrame,
  termTest,
} from "tetrode";
import { loadFolder } from "tetrode/io";
import { plotBasis, plotCoupling, plotDecoding, plotLines, plotScores, plotTuningCurves } from "tetrode/plot";
import { headDirection } from "./simulations.js";
import { path, report, rounded } from "./support.js";

async function load(location: string): Promise<ReturnType<typeof headDirection>> {
  const folder = await loadFolder(location);
  return {
    wake: await folder.get("wake-counts", TsdFrame),
    rem: await folder.get("rem-counts", TsdFrame),
    angle: await folder.get("angle", Tsd),
  };
}

const { wake, rem, angle } = path ? await load(path) : headDirection();
const binSize = 0.01;

const curves = computeTuningCurves(wake.divide(binSize), angle, {
  bins: 61,
  range: [[0, 2 * Math.PI]],
  featureNames: ["Heading"],
});
const order = argsort(curves.idxmax("Heading").map(Number));

// One neuron's history filter in each half: 80 free weights, or 8 raised cosines.
const basis = new RaisedCosineLogConv(8, 80, { label: "history" });
const [cell, middle] = [wake.columnAt(7), Math.floor(wake.length / 2)];
const filterOf = (own: HistoryConv | RaisedCosineLogConv, half: Tsd) =>
  own.kernel.matmul(new GLM().fit(own.computeFeatures(half), half).coef);
const halves = (own: HistoryConv | RaisedCosineLogConv, title: string) =>
  plotLines(
    arange(1, 81).map((lag) => lag * binSize),
    { "first half": filterOf(own, cell.slice(0, middle)), "second half": filterOf(own, cell.slice(middle)) },
    { title, xLabel: "Lag (s)", yLabel: "Weight on the log rate" },
  );
const histories = [
  halves(new HistoryConv(80), "Neuron 7 on its raw history"),
  halves(basis, "Neuron 7 on 8 raised cosines"),
];

const X = basis.computeFeatures(wake);
const model = new PopulationGLM({ regularizer: "Ridge", regularizerStrength: 0.1 }).fit(X, wake);
const search = new GridSearchCV(model, { regularizerStrength: [1e-4, 1e-3, 1e-2, 0.1] }, { cv: 2, refit: false });
search.fit(X.slice(0, 30_000), wake.slice(0, 30_000));

// A neuron's own history is no pair.
const neurons = wake.shape[1]!;
const pairs = falseDiscoveryControl(
  termTest(model, X, wake, { basis }).pValues.data.filter((_, i) => i % (neurons + 1)),
);

const minute = new IntervalSet(0, 60);
const decode = (counts: TsdFrame) => decodeBayes(curves, counts, minute, binSize, { slidingWindowSize: 20 });
const yLabel = "Heading (rad)";

await report("A head-direction network", [
  plotTuningCurves(curves.isel({ unit: order }), {
    polar: true,
    title: "Tuning, by preferred angle",
    yLabel: "Rate (Hz), from the centre",
  }),
  plotBasis(basis, { title: "The history basis" }),
  ...histories,
  `The design is ${X.shape.join(" × ")}, and coef splits into ${basis.splitByFeature(model.coef, { axis: 0 }).history?.shape.join(" × ")}.`,
  `Optima at ridge 0.1: ${rounded(
    model.fitInfo.neurons.map(({ objective }) => objective),
    10,
  )}.`,
  plotCoupling(couplingFilters(basis, model.coef), { order, binSize, title: "Coupling, by preferred angle" }),
  `In ${pairs.filter((q) => q < 0.05).length} of ${pairs.length} pairs, one neuron predicts the other at q < 0.05. Shared tuning is enough for that.`,
  `On the first five minutes, cross-validation picks the strength ${search.bestParams.regularizerStrength}.`,
  plotScores(search, { xLabel: "Ridge strength" }),
  plotDecoding(decode(wake), { truth: angle, title: "Decoding in wake", yLabel }),
  plotDecoding(decode(rem), { title: "Decoding in REM sleep", yLabel }),
]);
