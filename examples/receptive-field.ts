// A visual neuron's receptive field and temporal filter, from its answer to white noise. It is always simulated.
import {
  arange,
  computeSpikeTriggeredAverage,
  GLM,
  IntervalSet,
  LabeledArray,
  NDArray,
  RaisedCosineLogConv,
  Random,
  Ts,
  TsdTensor,
  type TypedArray,
} from "tetrode";
import { plotLines, plotTuningCurves } from "tetrode/plot";
import { report, rounded } from "./support.js";

const [seconds, side, random] = [300, 7, new Random(1)];
const timeSupport = new IntervalSet(0, seconds);
const frames = arange(0, seconds, 1 / 40);
const movie = new TsdTensor(
  frames,
  { data: arange(frames.length * side * side).map(() => random.normal()), shape: [frames.length, side, side] },
  { timeSupport },
);

// The movie, projected on a field, filled forward to 1 ms bins and convolved.
const bins = new Ts([], { timeSupport }).count(0.001);
const basis = new RaisedCosineLogConv(8, 100);
const unit = (field: NDArray<TypedArray>): NDArray => field.divide(Math.sqrt(field.power(2).sum()));
const design = (field: NDArray<TypedArray>) =>
  basis.computeFeatures(bins.valueFrom(movie.toFrame().matmul(unit(field).data), { mode: "before" }));

const field = new NDArray(
  arange(side * side).map((i) => Math.exp(-(((i % side) - 2) ** 2 + (Math.floor(i / side) - 4) ** 2) / 3)),
);
const neuron = new GLM().withWeights({
  coef: [0, 0.03, 0.06, 0.06, 0.03, 0, -0.015, -0.005],
  intercept: Math.log(0.02),
});
const counts = neuron.simulate(design(field), { seed: 1 }).activity.fillna(0);
const spikes = counts.select(counts.greater(0));

const average = computeSpikeTriggeredAverage(movie, new Ts(spikes.t, { timeSupport }), 0.025, { window: [-0.025, 0] });
const estimate = NDArray.from(average.mean({ axis: 0 })).reshape([-1]);
const model = new GLM().fit(design(estimate), counts);

const [made, found] = [neuron, model].map(({ coef }) => NDArray.from(basis.kernel.matmul(coef)));
const fields = new LabeledArray(
  { data: [...unit(field).data, ...unit(estimate).data], shape: [2, side, side] },
  ["unit", "Row (px)", "Column (px)"],
  { coords: { unit: ["true", "estimated"] } },
);

await report("A visual receptive field", [
  `${counts.sum()} spikes. The cosine between the true field and the average is ${rounded([unit(field).multiply(unit(estimate)).sum()])}.`,
  plotTuningCurves(fields, { title: "The field, and the spike-triggered average", width: 480 }),
  `The filter is recovered to ${rounded([found!.subtract(made!).abs().max() / made!.max()])} of its peak.`,
  plotLines(
    arange(1, 101),
    { true: made!, fitted: found! },
    { title: "The temporal filter", xLabel: "Lag (ms)", yLabel: "Weight on the log rate" },
  ),
]);
