// How a row is checked and timed, in Node and in a page alike.
import { Bench } from "tinybench";
import type { Inputs, Row, Task } from "./row.js";

/** Work that takes longer than this is timed once, since warming up no longer matters to it. */
const LONG_SECONDS = 5;

/** Work that takes longer than this is warm after the run that checks it, and is timed three times. */
const SLOW_SECONDS = 0.5;

export function checkAgreement(result: ArrayLike<number>, inputs: Inputs, { tolerance = 1e-10 }: Row): void {
  const expected = inputs("expected").data;
  if (result.length !== expected.length) throw new Error(`${result.length} values; the peer has ${expected.length}.`);
  let largest = 0;
  for (let i = 0; i < expected.length; i++) largest = Math.max(largest, Math.abs(expected[i]!) || 0);
  for (let i = 0; i < expected.length; i++) {
    if (!Object.is(result[i], expected[i]) && !(Math.abs(result[i]! - expected[i]!) <= tolerance * largest)) {
      throw new Error(`Value ${i} is ${result[i]}; the peer has ${expected[i]}.`);
    }
  }
}

/** `first` is the time of the run that was checked. */
export async function medianSeconds(task: Task, first: number): Promise<number> {
  if (first > LONG_SECONDS) return first;
  const runs = first > SLOW_SECONDS ? { iterations: 3, warmup: false } : { iterations: 5, warmupIterations: 1 };
  const bench = new Bench({ time: 1000, warmupTime: 200, throws: true, ...runs });
  const [timed] = await bench.add("task", async () => void (await task()), { async: true }).run();
  if (timed?.result.state !== "completed") throw new Error("The task did not complete.");
  return timed.result.latency.p50 / 1000;
}
