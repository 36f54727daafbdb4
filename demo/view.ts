// The raster and the trace, with its peaks.
import type { Tsd, TsdFrame } from "tetrode";
import { toBlob } from "tetrode/io";
import { plotRaster, plotTrace } from "tetrode/plot";
import { attempt, button, byId, download, figureWidth, input, on, say, select, short } from "./page.js";
import type { Recording } from "./recording.js";

const CONDITIONS = ["height", "prominence", "distance", "width"];

let recording: Recording | undefined;
let shown: { name: string; signal: Tsd; peaks?: TsdFrame } | undefined;

function visibleRange(): [number, number] | undefined {
  const { start = [], end = [] } = (recording?.spikes ?? shown?.signal)?.timeSupport ?? {};
  if (start.length === 0) return undefined;
  const whole = end.at(-1)! - start[0]!;
  const length = whole / 2 ** input("zoom").valueAsNumber;
  const from = start[0]! + input("position").valueAsNumber * (whole - length);
  return [from, from + length];
}

function draw(): void {
  const options = { range: visibleRange(), width: figureWidth() };
  byId("raster").replaceChildren(...(recording?.spikes ? [plotRaster(recording.spikes, options)] : []));
  byId("trace").replaceChildren(
    shown
      ? plotTrace(shown.signal, { ...options, peaks: shown.peaks?.columnAt(0), title: shown.name })
      : "There is no signal to show.",
  );
}

function detect(): void {
  const values = CONDITIONS.map((name) => [name, input(name).valueAsNumber] as const);
  for (const [name, value] of values)
    say(`${name}-value`, `${short(value)}${name === "distance" || name === "width" ? " samples" : ""}`);
  if (shown) shown.peaks = shown.signal.findPeaks({ ...Object.fromEntries(values), returnProp: true });
  say("peak-count", shown ? `${shown.peaks?.length} peaks in the whole signal` : "");
  button("save-peaks").disabled = !shown;
  draw();
}

async function chooseSignal(): Promise<void> {
  const source = (): Recording["signals"][number] | undefined => recording?.signals[select("signal").selectedIndex];
  const chosen = source();
  shown = undefined;
  try {
    const signal = await chosen?.read();
    if (!chosen || !signal?.length || chosen !== source()) return;
    shown = { name: chosen.name, signal };
    const [low, high] = [signal.nanmin(), signal.nanmax()];
    Object.assign(input("height"), { min: low, max: high, value: low });
    Object.assign(input("prominence"), { min: 0, max: high - low, value: (high - low) / 4 });
  } finally {
    detect();
  }
}

export function showView(next: Recording): Promise<void> {
  recording = next;
  input("position").value = "0";
  select("signal").replaceChildren(...next.signals.map(({ name }) => new Option(name)));
  return chooseSignal();
}

on("signal", "change", chooseSignal);
for (const id of ["position", "zoom"]) on(id, "input", draw);
for (const id of CONDITIONS) on(id, "input", detect);
on("save-peaks", "click", () => shown?.peaks && download("peaks.csv", toBlob(shown.peaks, "csv")));
addEventListener("resize", () => attempt(draw));
