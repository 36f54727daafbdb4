// measure.ts ROW FOLDER
// Checks and times one row on one backend, in a process of its own, and prints a Measurement.
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { backend, NDArray } from "tetrode";
import { Bench } from "tinybench";
import { Npz } from "../ts/io/numpy/npz.js";
import { withSource } from "../ts/io/source/source.js";
import type { Measurement, Task } from "./row.js";
import { ROWS } from "./rows.js";

function resident(field: string): number {
  return 1024 * Number(new RegExp(`${field}:\\s*(\\d+)`).exec(readFileSync("/proc/self/status", "utf8"))?.[1]);
}

/** Runs the task once, and says how much it added to the process's peak memory. */
async function firstRun(task: Task): Promise<{ result: ArrayLike<number>; addedBytes: number | null }> {
  if (!existsSync("/proc/self/clear_refs")) return { result: (await task())(), addedBytes: null };
  globalThis.gc?.();
  await sleep(200); // Buffers are freed on another thread.
  writeFileSync("/proc/self/clear_refs", "5");
  const before = resident("VmRSS");
  const finish = await task();
  const addedBytes = resident("VmHWM") - before;
  return { result: finish(), addedBytes };
}

function checkAgreement(result: ArrayLike<number>, expected: ArrayLike<number>, tolerance: number): void {
  if (result.length !== expected.length) throw new Error(`${result.length} values; the peer has ${expected.length}.`);
  let largest = 0;
  for (let i = 0; i < expected.length; i++) largest = Math.max(largest, Math.abs(expected[i]!) || 0);
  for (let i = 0; i < expected.length; i++) {
    if (!Object.is(result[i], expected[i]) && !(Math.abs(result[i]! - expected[i]!) <= tolerance * largest)) {
      throw new Error(`Value ${i} is ${result[i]}; the peer has ${expected[i]}.`);
    }
  }
}

const [id, folder] = process.argv.slice(2);
const row = ROWS.find((candidate) => candidate.id === id)!;
const arrays = await withSource(`${folder}/arrays.npz`, Npz.read);
const { simd } = backend();
const task = await row.prepare((name) => {
  const { data, shape } = arrays.numbers(name);
  return new NDArray(data.slice(), shape);
});

const { result, addedBytes } = await firstRun(task);
checkAgreement(result, arrays.numbers("expected").data, row.tolerance ?? 1e-10);

const bench = new Bench({ time: 1500, iterations: 5, warmupTime: 200, warmupIterations: 1, throws: true });
const [timed] = await bench.add(row.id, async () => void (await task())).run();
if (timed?.result.state !== "completed") throw new Error(`${id} did not complete.`);
console.log(JSON.stringify({ seconds: timed.result.latency.p50 / 1000, addedBytes, simd } satisfies Measurement));
