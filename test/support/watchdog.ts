// A test's own timeout cannot end a loop that never yields. Another thread can, and says what was running.
import { Worker } from "node:worker_threads";
import { afterAll } from "vitest";

const WATCH = `
  const { workerData: { beats, text, seconds } } = require("node:worker_threads");
  for (let last = -1; last !== beats[0] || !text[0]; Atomics.wait(beats, 1, 0, 1000 * seconds)) last = beats[0];
  require("node:fs").writeSync(2, "This hangs: " + Buffer.from(text).toString().split("\\0")[0] + "\\n");
  process.kill(process.pid, "SIGKILL");`;

/** Returns a function to call with a label before each step. A step that takes minutes ends the process. */
export function watchdog(seconds = Number(process.env.TETRODE_PATIENCE ?? 60)) {
  const [beats, text] = [new Int32Array(new SharedArrayBuffer(8)), Buffer.from(new SharedArrayBuffer(512))];
  const worker = new Worker(WATCH, { eval: true, workerData: { beats, text, seconds } });
  afterAll(() => worker.terminate());
  return (label) => {
    text.fill(0).write(label);
    Atomics.add(beats, 0, 1);
  };
}
