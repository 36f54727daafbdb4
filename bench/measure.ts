// measure.ts ROW [SCALE]
// Checks and times one row on one backend, in a process of its own, and prints a Measurement.
// At a larger scale it prints null if the work does not fit in memory.
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { backend, OutOfMemoryError } from "tetrode";
import { Bench } from "tinybench";
import { loadInputs } from "./inputs.js";
import type { Measurement, Row, Task } from "./row.js";
import { ROWS } from "./rows.js";

function resident(field: string): number {
  return 1024 * Number(new RegExp(`${field}:\\s*(\\d+)`).exec(readFileSync("/proc/self/status", "utf8"))?.[1]);
}

/** Runs the task once, and says how much it added to the process's peak memory. */
async function firstRun(
  task: Task,
): Promise<{ answer: () => ArrayLike<number>; seconds: number; addedBytes: number | null }> {
  const canTell = existsSync("/proc/self/clear_refs");
  globalThis.gc?.();
  await sleep(200); // Buffers are freed on another thread.
  if (canTell) writeFileSync("/proc/self/clear_refs", "5");
  const [before, start] = [canTell ? resident("VmRSS") : 0, performance.now()];
  const answer = await task();
  return {
    answer,
    seconds: (performance.now() - start) / 1000,
    addedBytes: canTell ? resident("VmHWM") - before : null,
  };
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

/** Work that takes longer than this is timed once, since warming up no longer matters to it. */
const LONG_SECONDS = 10;

async function medianSeconds(task: Task): Promise<number> {
  const bench = new Bench({ time: 1500, iterations: 5, warmupTime: 200, warmupIterations: 1, throws: true });
  const [timed] = await bench.add("task", async () => void (await task())).run();
  if (timed?.result.state !== "completed") throw new Error("The task did not complete.");
  return timed.result.latency.p50 / 1000;
}

/** The first run's result is checked and then let go, so that it does not burden the timed ones. */
async function prepare(row: Row, scale: number): Promise<{ task: Task; seconds: number; addedBytes: number | null }> {
  const inputs = await loadInputs(row.id, scale);
  const task = await row.prepare(inputs);
  const { answer, seconds, addedBytes } = await firstRun(task);
  if (scale === 1) checkAgreement(answer(), inputs("expected").data, row.tolerance ?? 1e-10);
  return { task, seconds, addedBytes };
}

const [id, scale = "1"] = process.argv.slice(2);
const { simd } = backend();
try {
  const { task, seconds: first, addedBytes } = await prepare(ROWS.find((row) => row.id === id)!, Number(scale));
  const seconds = first > LONG_SECONDS ? first : await medianSeconds(task);
  console.log(JSON.stringify({ seconds, addedBytes, simd } satisfies Measurement));
} catch (error) {
  if (!(error instanceof OutOfMemoryError) || scale === "1") throw error;
  console.log("null");
}
