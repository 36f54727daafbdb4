// Place fields in each running direction, and their replay at rest. PATH is a folder with spikes.npz and position.csv.
import {
  argsort,
  computeTuningCurves,
  decodeBayes,
  detectBursts,
  falseDiscoveryControl,
  findFields,
  IntervalSet,
  LabeledArray,
  NDArray,
  Random,
  replayTest,
  shuffleTest,
  type Tsd,
} from "tetrode";
import { save } from "tetrode/io";
import { panels, plotDecoding, plotHeatmap, plotHistogram, plotRaster } from "tetrode/plot";
import { trackAndRest } from "./simulated-replay.js";
import { publish } from "./support.js";
import { openTrack, runsOf } from "./track.js";

const { spikes, track, velocity } = await openTrack(trackAndRest);
const map = { bins: 50, smooth: 10, minOccupancy: 0.2 };
const POSITION = "Position (px)";

/** The units that are tuned lap by lap in one direction, with the strongest field of each. */
function placeCells(title: string, speed: Tsd) {
  const laps = runsOf(speed);
  const { pValues } = shuffleTest(spikes, track, { ...map, within: laps, seed: 1 });
  const tuned = NDArray.from(falseDiscoveryControl(pValues)).less(0.05);
  const curves = computeTuningCurves(spikes, track, { ...map, epochs: laps }).isel({ unit: tuned });
  const fields = findFields(curves, { strongest: true });
  console.log(`${title}: ${laps.length} laps, ${fields.unit.length} place cells of ${spikes.length} units.`);
  const labels = { title, xLabel: POSITION, yLabel: "Unit", colorLabel: "Rate over its peak" };
  return { fields, figure: plotHeatmap(curves.sel({ unit: fields.unit }), { normalize: "max", ...labels }) };
}
const outward = placeCells("Outward", velocity);
const back = placeCells("Back", velocity.multiply(-1));

// One set of curves for both directions gives each burst one test.
const curves = computeTuningCurves(spikes, track, { ...map, epochs: runsOf(velocity.abs()) });
const rest = new IntervalSet(track.endTime(), spikes.timeSupport.end.at(-1)!);
const bursts = detectBursts(spikes, { epochs: rest });
const replay = replayTest(curves, spikes, bursts, { seed: 1 });
bursts.setInfo({ ...replay });

// The control deals the curves to the wrong units.
const random = new Random(1);
const dealt = curves.isel({ unit: argsort(spikes.keys().map(() => random.uniform())) });
const control = replayTest(new LabeledArray(dealt, curves.dims, { coords: curves.coords }), spikes, bursts, {
  seed: 1,
});

const below = (values: Float64Array, limit: number): number => values.filter((value) => value < limit).length;
console.log(`${bursts.length} bursts, of which ${below(replay.pValues, Infinity)} are tested.`);
console.log(`${below(replay.pValues, 0.05)} have p < 0.05, and ${below(replay.qValues, 0.05)} have q < 0.05.`);
console.log(
  `With the wrong curves, ${below(control.pValues, 0.05)} of ${below(control.pValues, Infinity)} have p < 0.05.`,
);

const best = bursts.at(NDArray.from(replay.pValues).nanargmin());
const order = findFields(curves, { strongest: true, minPeak: 0 }).unit.toReversed() as number[];
const figure = panels([
  outward.figure,
  back.figure,
  plotHistogram(
    { outward: outward.fields.width, back: back.fields.width },
    { xLabel: "Field width (px)", yLabel: "Units" },
  ),
  plotRaster(spikes.restrict(best), {
    order,
    yLabel: "Unit, by its field's centre",
    title: "The burst with the least p",
  }),
  plotDecoding(decodeBayes(curves, spikes, best, 0.02, { lastBin: "round" }), { yLabel: POSITION }),
  plotHistogram(
    { "own curves": replay.pValues, "wrong curves": control.pValues },
    { bins: 20, range: [0, 1], xLabel: "p", density: true, yLabel: "Density of bursts" },
  ),
]);
await save("replay-fields-outward.csv", outward.fields);
await save("replay-fields-back.csv", back.fields);
await publish(figure, bursts);
