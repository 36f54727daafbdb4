// npm run bench:small
// What a call on 100 samples costs. Each is timed in a process of its own.
import { execFileSync } from "node:child_process";
import * as T from "tetrode";
import { Bench } from "tinybench";

const TARGET_MICROSECONDS = 5;
const BATCH = 1000;

const random = new T.Random(1);
const x = Float64Array.from({ length: 100 }, () => random.normal());
const [t, taps, sos, array] = [T.arange(100), x.slice(0, 9), T.butter(4, 0.2), new T.NDArray(x)];
const [series, epochs, splines] = [
  new T.Tsd(t, x),
  new T.IntervalSet([10, 50], [30, 80]),
  new T.BSplineEval(10, { bounds: [-4, 4] }),
];

const CALLS: Record<string, () => unknown> = {
  "`new Float64Array(100)`, for scale": () => new Float64Array(100),
  "`findPeaks`": () => T.findPeaks(x),
  "`findPeaks`, by distance": () => T.findPeaks(x, { distance: 5 }),
  "`findPeaks`, by prominence": () => T.findPeaks(x, { prominence: 3 }),
  "`findPeaks`, by prominence and width": () => T.findPeaks(x, { prominence: 3, width: 1 }),
  "`convolve`": () => T.convolve(x, taps),
  "`envelope`, RMS": () => T.envelope(x, { method: "rms", window: 10 }),
  "`sosfilt`": () => T.sosfilt(sos, x),
  "`rfft`": () => T.rfft(x),
  "`mean`": () => array.mean(),
  "`add`": () => array.add(1),
  "`new Tsd`": () => new T.Tsd(t, x),
  "`restrict`": () => series.restrict(epochs),
  "`count`": () => series.count(10),
  "`computeFeatures`, 10 B-splines": () => splines.computeFeatures(x),
};

/** The median over batches, which hold their share of the garbage collection. */
function microseconds(call: () => unknown): number {
  const bench = new Bench({ time: 700, warmupTime: 500, throws: true });
  const [timed] = bench
    .add("batch", () => {
      for (let i = 0; i < BATCH; i++) call();
    })
    .runSync();
  if (timed?.result.state !== "completed") throw new Error("The call did not complete.");
  return (1000 * timed.result.latency.p50) / BATCH;
}

function cell(name: string, backend: string): string {
  const env = { ...process.env, TETRODE_BACKEND: backend };
  const cost = Number(execFileSync(process.execPath, [...process.execArgv, "bench/small.ts", name], { env }));
  return `${cost.toFixed(1)}${cost < TARGET_MICROSECONDS ? "" : " **missed**"}`;
}

const [, , only] = process.argv;
if (only) {
  console.log(microseconds(CALLS[only]!));
} else {
  console.log("| call | native, µs | WASM, µs |\n| --- | --- | --- |");
  for (const name of Object.keys(CALLS)) console.log(`| ${name} | ${cell(name, "native")} | ${cell(name, "wasm")} |`);
}
