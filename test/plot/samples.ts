// One figure of each kind, on a small simulation. Each takes the options that all figures have.
import * as Plot from "@observablehq/plot";
import * as T from "tetrode";
import * as P from "tetrode/plot";
import { matrix, noise, vector } from "../support/draw.js";

const { spikes, angle } = T.simulateHeadDirection({ neurons: 3, seconds: 30, seed: 1 });
const curves = T.computeTuningCurves(spikes, angle, { bins: 8 });
const plane = new T.TsdFrame(
  angle.t,
  matrix(3000, 2, (t, k) => Math.sin(t * (k + 1))),
);
const searchOf = (grid) =>
  new T.GridSearchCV(new T.GLM({ regularizer: "Ridge" }), grid, { cv: 2 }).fit([[0], [1], [0], [1]], [1, 8, 2, 9]);
const [search, choice] = [searchOf({ regularizerStrength: [0.01, 1] }), searchOf({ regularizer: ["Ridge", "Lasso"] })];
const x = noise(300);
const regions = ["Entorhinal cortex", "Dentate gyrus", "CA3", "CA1", "Subiculum", "Amygdala"];
const rows = Array.from(x.subarray(0, 60), (value, i) => ({
  value,
  time: i % 10,
  region: regions[i % 6],
  side: i < 30 ? "left" : "right",
}));

/** By name: the call, and words that it writes. */
export const FIGURES = {
  trace: [
    (options) => P.plotTrace(x, { ...options, peaks: T.findPeaks(x, { width: 1 }), envelope: T.envelope(x) }),
    "Sample",
  ],
  stack: [
    (options) => P.plotTrace(spikes.count(1), { ...options, stack: true, epochs: new T.IntervalSet(3, 9) }),
    "Time (s)",
  ],
  lines: [(options) => P.plotLines([0, 1], { a: [1, 2] }, options), "Value"],
  bands: [
    (options) =>
      P.plotLines(
        [0, 1e6],
        { a: [1e-5, 2e-5] },
        {
          ...options,
          bands: {
            null: [
              [0, 0],
              [1e-5, 1e-5],
            ],
          },
          pValues: [1, 0],
        },
      ),
    "p ≤ 0.05",
  ],
  raster: [(options) => P.plotRaster(spikes, options), "Unit"],
  perievent: [
    (options) => P.plotPerievent(T.computePerievent(spikes.unit(0), new T.Ts([5, 9]), 1), { ...options, smooth: 0.05 }),
    "Rate (Hz), mean ± SEM",
  ],
  tuning: [(options) => P.plotTuningCurves({ a: curves, b: curves }, options), "Rate (Hz)"],
  polar: [(options) => P.plotTuningCurves(curves, { ...options, polar: true }), "Feature 0 (rad)"],
  map: [(options) => P.plotTuningCurves(T.computeTuningCurves(spikes, plane), options), "Feature 1"],
  correlogram: [(options) => P.plotCorrelogram(T.computeAutocorrelogram(spikes, 0.01, 0.1), options), "Lag (s)"],
  decoding: [
    (options) => P.plotDecoding(T.decodeBayes(curves, spikes, spikes.timeSupport, 0.5), { ...options, truth: angle }),
    "true value",
  ],
  basis: [(options) => P.plotBasis(new T.BSplineEval(5).add(new T.RaisedCosineLogConv(3, 9)), options), "(samples)"],
  coupling: [(options) => P.plotCoupling({ data: x, shape: [5, 12, 5] }, options), "Sending neuron"],
  connectivity: [(options) => P.plotConnectivity({ a: { data: x, shape: [15, 20] } }, options), "Sending neuron"],
  rescaling: [(options) => P.plotTimeRescaling({ quantiles: vector(50, (i) => (i / 50) ** 2) }, options), "beyond it"],
  scores: [(options) => P.plotScores(search, options), "regularizerStrength"],
  candidates: [(options) => P.plotScores(choice, options), "regularizer Lasso"],
  scatter: [
    (options) =>
      P.plotScatter(x.subarray(0, 60), x.subarray(60, 120), {
        ...options,
        groups: rows.map(({ region }) => region),
        identity: true,
      }),
    "Subiculum",
  ],
  histogram: [(options) => P.plotHistogram({ wake: x, sleep: x.map(Math.abs) }, options), "Count"],
  heatmap: [
    (options) =>
      P.plotHeatmap(
        new T.LabeledArray({ data: x, shape: [50, 6] }, ["trial", "region"], { coords: { region: regions } }),
        options,
      ),
    "Subiculum",
  ],
  marks: [
    (options) =>
      P.plotMarks({
        ...options,
        color: { legend: true },
        marks: [Plot.dot(rows, { x: "time", y: "value", fill: "region", fx: "side" })],
      }),
    "Subiculum",
  ],
};
