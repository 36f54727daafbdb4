import { once } from "node:events";
import { availableParallelism } from "node:os";
import { configure } from "tetrode";
import { createPool } from "tetrode/parallel";
import { expect, it, onTestFinished } from "vitest";
import { expectClose, expectRejection } from "../support/expect.js";
import { runNode } from "../support/process.js";
import { endless, underway } from "./problems.js";

/** A pool, and the threads that it starts. */
function watchedPool(options) {
  const threads = [];
  const add = (thread) => threads.push(thread);
  process.on("worker", add);
  const pool = createPool(options);
  onTestFinished(async () => {
    process.off("worker", add);
    configure({ backend: "auto" });
    await pool.close({ force: true });
  });
  return { pool, threads };
}

it.each([
  ["native", 1],
  ["native", 2],
  ["wasm", 1],
])("ends the thread of an aborted %s fit on %i threads", async (backend, count) => {
  configure({ backend });
  const { pool, threads } = watchedPool({ workers: 1, threads: count });
  const { outcome, controller } = await underway((control) => pool.fit(...endless(), control));
  const ended = once(threads[0], "exit");
  controller.abort();
  await expect(outcome).rejects.toMatchObject({ name: "AbortError" });
  await ended;
});

it("fails only the task of a worker that dies", async () => {
  const { pool, threads } = watchedPool({ workers: 2 });
  const running = [
    await underway((control) => pool.fit(...endless(), control)),
    await underway((control) => pool.fit(...endless(), control)),
  ];
  const waiting = pool.run("arange", 2);
  await threads[0].terminate();
  await expectRejection(Promise.race(running.map(({ outcome }) => outcome)), "WORKER_DIED", /Other tasks go on/);
  expectClose(await waiting, [0, 1]);
  expect(pool.pending).toBe(1);
});

it("shares the cores among its workers, and does not keep a process alive", () => {
  const script = `const { createPool } = await import("tetrode/parallel");
    const pools = [createPool(), createPool({ workers: 1 })];
    console.log(pools.join(), await pools[1].run("argsort", [2, 1]).then(String));`;
  const { stdout, status } = runNode(["--input-type=module", "-e", script]);
  const cores = availableParallelism();
  expect([status, stdout]).toEqual([
    0,
    expect.stringMatching(new RegExp(`${cores} × 1 threads.*1 × ${cores} threads.* 1,0`)),
  ]);
});

it("loads and unloads the addon in many workers at once, whenever they are stopped", () => {
  const script = `const { Worker } = require("node:worker_threads");
    const body = \`const addon = require("./binaries/tetrode-${process.platform}-${process.arch}.node");
      const { parentPort } = require("node:worker_threads");
      const kernel = addon.kernelNames.split(" ").indexOf("join_columns");
      const parts = [new Float64Array(50000), new Float64Array(50000)];
      const mailbox = new Float64Array(64);
      for (let i = 0; ; i++) {
        if (i % 5 === 0) addon.configure(0, 3, Infinity);
        mailbox.set([9, 2, 10, 0, 8, 50000]); // A list of two: the first reference, and a number.
        if (addon.call(kernel, mailbox, [parts], (_, length) => new Float64Array(length), () => {})) process.exit(9);
        if (i === 0) parentPort.postMessage(0);
      }\`;
    const one = (i) => new Promise((resolve, reject) => {
      const worker = new Worker(body, { eval: true }).on("error", reject).on("exit", resolve);
      worker.once(i % 2 ? "online" : "message", () => setTimeout(() => worker.terminate(), i));
    });
    (async () => {
      const codes = [];
      for (let round = 0; round < 4; round++) codes.push(...(await Promise.all(Array.from({ length: 12 }, (_, i) => one(i)))));
      console.log(codes.filter((code) => code !== 9).length);
    })();`;
  expect(runNode(["-e", script])).toMatchObject({ status: 0, stdout: "48\n", stderr: "" });
});
