// Position and speed in a place cell's firing. PATH is a folder with spikes.npz and position.csv.
import {
  BSplineEval,
  columnStack,
  computeTuningCurves,
  createFeatureMask,
  falseDiscoveryControl,
  GLM,
  GridSearchCV,
  MSplineEval,
  NDArray,
  Pipeline,
  PopulationGAM,
  type Tsd,
  Zero,
} from "tetrode";
import { plotLines, plotScores, plotTrace, plotTuningCurves } from "tetrode/plot";
import { linearTrack } from "./simulations.js";
import { report, rounded } from "./support.js";
import { openTrack, runsOf } from "./track.js";

const { spikes, track, velocity } = await openTrack(linearTrack);
const binSize = 0.01;

const pace = velocity.abs();
const runs = runsOf(pace);
const population = spikes.count(binSize, { epochs: runs });
const counts = population.columnAt(NDArray.from(population.sum({ axis: 0 })).argmax());
const position = track.interpolate(counts, { epochs: runs });
const speed = pace.interpolate(counts, { epochs: runs });
const inputs = columnStack([position, speed]);

const basis = new MSplineEval(10, { label: "position" })
  .add(new MSplineEval(15, { label: "speed" }))
  .setInputShape(1, 1);
const pipeline = new Pipeline([
  ["basis", basis.toTransformer()],
  ["glm", new GLM({ regularizer: "Ridge", regularizerStrength: 1e-8 })],
]);
const grid = {
  "basis.position": [new MSplineEval(10), new BSplineEval(10)],
  "basis.position.nBasisFuncs": [5, 10],
  "glm.regularizerStrength": [1e-8, 1e-6, 1e-4, 1e-2],
};
const search = new GridSearchCV(pipeline, grid, { cv: 3 }).fit(inputs, counts);

// Leaving an input out, in two ways that give the same scores.
const labels = ["position", "speed", "both"];
const swapped = new GridSearchCV(pipeline, [{ "basis.speed": [new Zero()] }, { "basis.position": [new Zero()] }, {}], {
  cv: 3,
}).fit(inputs, counts);
const masks = [["position"], ["speed"], ["position", "speed"]].map((kept) => createFeatureMask(basis, kept));
const masked = new GridSearchCV(pipeline, { "glm.featureMask": masks }, { cv: 3 }).fit(inputs, counts);

// The same question for every unit that fires enough, with no search: each term's smoothness chooses itself.
// The counts are a time series, so the p-values allow for bursts and drift.
const LEAST_SPIKES = 50;
const totals = population.sum({ axis: 0 });
const active = population.filter((_, unit) => totals[unit]! >= LEAST_SPIKES);
const smooths = new BSplineEval(20, { label: "position" }).add(new BSplineEval(8, { label: "speed" }));
const gam = new PopulationGAM(smooths).fit(inputs, active);
const [byPosition, bySpeed] = Object.values(gam.terms).map(({ edf, pValue }) => ({
  edf,
  q: falseDiscoveryControl(pValue),
}));
const verdicts = active.columns.map((unit, n) => {
  const found = Number(byPosition!.q[n]! < 0.05) + 2 * Number(bySpeed!.q[n]! < 0.05);
  const figures = [byPosition!, bySpeed!].flatMap(({ edf, q }) => [edf[n]!.toFixed(1), q[n]!.toPrecision(2)]);
  return [unit, ["neither", "position", "speed", "both"][found]!, ...figures];
});
const tally = ["position", "speed", "both", "neither"].map(
  (verdict) => `${verdicts.filter((row) => row[1] === verdict).length} ${verdict}`,
);
const busiest = NDArray.from(active.sum({ axis: 0 })).argmax();
const field = gam.curve("position", { response: true });
const inHertz = (values: NDArray): Float64Array => field.points.map((_, i) => values.at(i, busiest) / binSize);

const rates = { measured: counts.divide(binSize), model: search.predict(inputs).divide(binSize) };
function tuning(feature: Tsd, xLabel: string) {
  const curvesOf = (rate: Tsd) => computeTuningCurves(rate, feature, { bins: 30 });
  return plotTuningCurves(
    { measured: curvesOf(rates.measured), model: curvesOf(rates.model) },
    { xLabel, yLabel: "Rate (Hz)" },
  );
}

await report("Place cells", [
  `${runs.length} runs, ${counts.length} bins, ${counts.sum()} spikes.`,
  plotTrace(track, {
    epochs: runs,
    range: [track.startTime(), track.startTime() + 150],
    title: "Runs (shaded)",
    yLabel: "Position (px)",
  }),
  plotScores(search, { by: "glm.regularizerStrength", xLabel: "Ridge strength" }),
  `Position, speed and both, by empty bases: ${rounded(swapped.cvResults.meanTestScore, 5)}.`,
  `Position, speed and both, by masks: ${rounded(masked.cvResults.meanTestScore, 5)}.`,
  plotScores(masked, { labels }),
  tuning(position, "Position (px)"),
  tuning(speed, "Speed (px/s)"),
  { heading: "What each unit encodes" },
  `By a GAM, at a false-discovery rate of 5%: ${tally.join(", ")}.`,
  { table: [["unit", "encodes", "position: edf", "q", "speed: edf", "q"], ...verdicts] },
  plotLines(
    field.points,
    { GAM: inHertz(field.values), "2.5%": inHertz(field.lower), "97.5%": inHertz(field.upper) },
    { xLabel: "Position (px)", yLabel: "Rate of the busiest unit (Hz)" },
  ),
]);
