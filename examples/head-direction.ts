// Tuning, spike history, coupling and decoding in a head-direction network (Peyrache et al. 2015).
// PATH is a folder with wake-counts.npz, rem-counts.npz and angle.npz, in 10 ms bins.
import {
  arange,
  argsort,
  computeTuningCurves,
  decodeBayes,
  fitCoupling,
  GLM,
  HistoryConv,
  IntervalSet,
  RaisedCosineLogConv,
  Tsd,
  TsdFrame,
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

const { model, filters, pairs } = fitCoupling(wake, basis, { strengths: [0.1] });
const { history, glm } = model.namedSteps;
const qValues = pairs!.qValues.data.filter((q) => q >= 0);
// A fifth of these five minutes is held out.
const early = fitCoupling(wake.slice(0, 30_000), basis, { cv: 2, testPairs: false });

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
  `The design is ${wake.length} × ${history.nOutputFeatures}, and coef splits into ${history.basis.splitByFeature(glm.coef, { axis: 0 }).history?.shape.join(" × ")}.`,
  `Optima at ridge 0.1: ${rounded(
    glm.fitInfo.neurons.map(({ objective }) => objective),
    10,
  )}.`,
  plotCoupling(filters, { order, binSize, title: "Coupling, by preferred angle" }),
  `In ${qValues.filter((q) => q < 0.05).length} of ${qValues.length} pairs, one neuron predicts the other at q < 0.05. Shared tuning is enough for that.`,
  `On the first four minutes, cross-validation picks the strength ${early.strength}.`,
  plotScores({ cvResults: early.cvResults! }, { xLabel: "Ridge strength" }),
  plotDecoding(decode(wake), { truth: angle, title: "Decoding in wake", yLabel }),
  plotDecoding(decode(rem), { title: "Decoding in REM sleep", yLabel }),
]);
