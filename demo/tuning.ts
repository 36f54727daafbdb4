import { computeTuningCurves, type TuningCurves } from "tetrode";
import { toBlob } from "tetrode/io";
import { plotTuningCurves } from "tetrode/plot";
import { button, byId, download, figureWidth, input, on, select } from "./page.js";
import type { Recording } from "./recording.js";

let recording: Recording | undefined;
let curves: TuningCurves | undefined;

export function showTuning(next: Recording): void {
  [recording, curves] = [next, undefined];
  select("feature").replaceChildren(...next.signals.map(({ name }) => new Option(name)));
  select("feature").selectedIndex = next.signals.length - 1;
  button("tune").disabled = !(next.spikes ?? next.counts) || next.signals.length === 0;
  button("save-curves").disabled = true;
  byId("curves").replaceChildren(button("tune").disabled ? "Tuning curves need spikes or counts, and a signal." : "");
}

on("tune", "click", async () => {
  const [data, feature] = [recording?.spikes ?? recording?.counts, recording?.signals[select("feature").selectedIndex]];
  if (!data || !feature) return;
  const polar = input("polar").checked;
  curves = computeTuningCurves(data, await feature.read(), {
    bins: input("bins").valueAsNumber,
    range: polar ? [[0, 2 * Math.PI]] : undefined,
  });
  byId("curves").replaceChildren(plotTuningCurves(curves, { polar, xLabel: feature.name, width: figureWidth() }));
  button("save-curves").disabled = false;
});
on("save-curves", "click", () => curves && download("tuning-curves.npy", toBlob(curves, "npy")));
