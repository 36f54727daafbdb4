// Peaks and envelopes of an electrocardiogram. PATH is an NPY file at 360 Hz, in mV.
import { envelope, findPeaks } from "tetrode";
import { loadNpy } from "tetrode/io";
import { plotTrace } from "tetrode/plot";
import { heartbeat } from "./simulations.js";
import { path, report, rounded } from "./support.js";

const ecg = path ? await loadNpy(path) : heartbeat();
const x = ecg.data.subarray(17000, 18000);
const found = findPeaks(x, { prominence: 1, width: 20 });

const methods = [
  { method: "analytic" },
  { method: "rms", window: 150 },
  { method: "peak", distance: 100 },
  { method: "linear", cutoff: 3, fs: 360 },
] as const;
const yLabel = "Voltage (mV)";

await report("Peaks and envelopes", [
  `The signal has ${findPeaks(ecg).peaks.length} maxima, ${findPeaks(ecg, { prominence: 1 }).peaks.length} with prominence 1.`,
  `Peaks at ${rounded(found.peaks)}; prominences ${rounded(found.prominences)}; widths ${rounded(found.widths, 8)}.`,
  plotTrace(x, { peaks: found, title: "Samples 17,000 to 18,000", yLabel }),
  ...methods.map((options) =>
    plotTrace(x, { envelope: envelope(x, options), title: `Envelope: ${options.method}`, yLabel }),
  ),
]);
