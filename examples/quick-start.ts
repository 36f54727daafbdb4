// Units, epochs, metadata and correlograms. PATH is a NeuroSuite folder, with sleep for 600 s and then wake.
import { computeCrosscorrelogram, IntervalSet } from "tetrode";
import { loadNeurosuite } from "tetrode/io";
import { plotCorrelogram, plotRaster } from "tetrode/plot";
import { shanks } from "./simulations.js";
import { path, report, rounded } from "./support.js";

const spikes = path ? await loadNeurosuite(path) : shanks();
const [sleep, wake] = [new IntervalSet(0, 600), new IntervalSet(600, 1200)];

const firstShank = spikes.groupby("group", { getGroup: 1 }).slice(0, 5);
const asleep = computeCrosscorrelogram(firstShank, 0.005, 0.4, { epochs: sleep });
const awake = computeCrosscorrelogram(firstShank, 0.02, 4, { epochs: wake });
const yLabel = "Rate over its mean";

await report("Quick start", [
  `${spikes.length} units. Unit 0 has ${spikes.unit(0).length} spikes, the first at ${spikes.unit(0).startTime()} s.`,
  `Rates (Hz): ${rounded(spikes.rates, 5)}.`,
  `In wake: ${rounded(spikes.restrict(wake).rates, 5)}.`,
  plotRaster(spikes, { range: [580, 620], epochs: sleep, colorBy: "group", title: "From sleep (shaded) to wake" }),
  plotCorrelogram(asleep, { title: "Cross-correlograms in sleep", yLabel }),
  plotCorrelogram(awake, { title: "Cross-correlograms in wake", yLabel }),
]);
