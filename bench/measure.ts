// measure.ts ROW [SCALE]
// Checks and times one row on one backend, in a process of its own, and prints a Measurement.
// At a larger scale it prints null if the work does not fit in memory.
import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { backend, OutOfMemoryError } from "tetrode";
import { floorOf } from "./floor.js";
import { loadInputs } from "./inputs.js";
import type { Measurement, Row, Task } from "./row.js";
import { ROWS } from "./rows.js";
import { checkAgreement, medianSeconds } from "./timing.js";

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

interface Prepared {
  task: Task;
  floor: Task | undefined;
  seconds: number;
  addedBytes: number | null;
}

/** The first run's result is checked and then let go, so that it does not burden the timed ones. */
async function prepare(row: Row, scale: number): Promise<Prepared> {
  const folder = `build/bench/${row.id}`;
  const inputs = await loadInputs(row.id, folder, readdirSync(folder), scale);
  const task = await row.prepare(inputs);
  const { answer, seconds, addedBytes } = await firstRun(task);
  if (scale !== 1) return { task, floor: undefined, seconds, addedBytes };
  const result = answer();
  checkAgreement(result, inputs, row);
  const { name, threads } = backend();
  return {
    task,
    floor: name === "wasm" && threads > 1 ? floorOf(row.id, inputs, result) : undefined,
    seconds,
    addedBytes,
  };
}

const [id, scale = "1"] = process.argv.slice(2);
const { simd, threads } = backend();
try {
  const { task, floor, seconds: first, addedBytes } = await prepare(ROWS.find((row) => row.id === id)!, Number(scale));
  const seconds = await medianSeconds(task, first);
  const floorSeconds = floor && (await medianSeconds(floor, 0));
  console.log(JSON.stringify({ seconds, floorSeconds, addedBytes, simd, threads } satisfies Measurement));
} catch (error) {
  if (!(error instanceof OutOfMemoryError) || scale === "1") throw error;
  console.log("null");
}
