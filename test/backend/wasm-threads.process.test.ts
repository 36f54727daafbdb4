// Each case runs in a process of its own, which must end by itself: helpers may not keep it alive.
import { expect, it } from "vitest";
import { watchHelpers } from "../platforms/helped.js";
import { runNode } from "../support/process.js";

/** Runs `body` on three threads. `hooks` may replace the module's imports, and `mostPages` limits its memory. */
function onThreads(body, { mostPages = 2 ** 16 } = {}) {
  const script = `
    import { Worker } from "node:worker_threads";
    import { setTimeout as sleep } from "node:timers/promises";
    const { summoned, isHelped } = (${watchHelpers})(Worker);
    const [memories, hooks] = [[], {}];
    WebAssembly.Memory = class extends WebAssembly.Memory {
      constructor(limits) {
        super({ ...limits, maximum: ${mostPages} });
        memories.push(new WeakRef(this));
      }
    };
    WebAssembly.Instance = class extends WebAssembly.Instance {
      constructor(module, imports) {
        const deliver = (...piece) => (hooks.deliver?.(), imports.tetrode.deliver(...piece));
        super(module, { ...imports, tetrode: { ...imports.tetrode, deliver } });
      }
    };
    const T = await import("tetrode");
    const x = T.arange(1e5).map((i) => i / 1e5);
    const splines = () => new T.BSplineEval(10).computeFeatures(x).data;
    const isSame = (a, b) => Buffer.from(a.buffer).equals(Buffer.from(b.buffer));
    const codeOf = (work) => { try { work(); return "none"; } catch (error) { return error.code ?? error.message; } };
    const threadsOf = ({ workers }) => workers.map((worker) => worker.workers.length);
    const result = await (async () => { ${body} })();
    console.log(JSON.stringify(result));`;
  const env = { TETRODE_BACKEND: "wasm", TETRODE_THREADS: "3" };
  const { status, stdout, stderr } = runNode(["--expose-gc", "--input-type=module", "-e", script], env);
  expect([status, stderr]).toEqual([0, ""]);
  return JSON.parse(stdout);
}

it("starts no helper for a short call, and has helpers join a program that never yields", () => {
  const result = onThreads(`
    T.findPeaks([0, 1, 0]);
    const early = summoned.length;
    const first = splines();
    return [early, isHelped(splines), summoned.length, isSame(first, splines())];`);
  expect(result).toEqual([0, true, 2, true]);
});

it("uses no CPU while it is idle", () => {
  // A helper that spun would never leave a tenth of a second nearly free, however long the compiler works on.
  const isIdle = onThreads(`
    isHelped(splines);
    for (let tries = 0; tries < 100; tries++) {
      const before = process.cpuUsage();
      await sleep(100);
      const { user, system } = process.cpuUsage(before);
      if (user + system < 2000) return true;
    }`);
  expect(isIdle).toBe(true);
});

it("keeps its heap and its helpers when the caller fails in the middle of a loop", () => {
  const result = onThreads(`
    const first = splines();
    isHelped(splines);
    const codes = new Set();
    for (let round = 0; round < 200; round++) {
      let left = round % 40;
      hooks.deliver = () => { if (left-- === 0) throw new Error("stop"); };
      codes.add(codeOf(splines));
    }
    hooks.deliver = undefined;
    const megabytes = memories[0].deref().buffer.byteLength / 1e6;
    return [[...codes], isSame(first, splines()), isHelped(splines), memories.length, summoned.length, megabytes < 20];`);
  expect(result).toEqual([["KERNEL_FAILED"], true, true, 1, 2, true]);
});

it("reports a lack of memory on any thread, and then has all of its heap again", () => {
  // The tasks themselves take the memory for these peaks, a block at a time.
  const result = onThreads(
    `const saw = (length) => new Float64Array(length + 1).map((_, i) => i % 2);
    const [small, large] = [saw(2e5), saw(2e6)];
    const widths = (signal) => T.findPeaks(signal, { width: 0 }).widths;
    isHelped(() => widths(small));
    const rounds = Array.from({ length: 12 }, () => [codeOf(() => widths(large)), widths(small).length].join());
    return [[...new Set(rounds)], isHelped(() => widths(small)), memories.length];`,
    { mostPages: 600 },
  );
  expect(result).toEqual([["OUT_OF_MEMORY,100000"], true, 1]);
});

it("goes on after a cancelled fit, and lets a listener call kernels", () => {
  const result = onThreads(`
    const counts = T.simulateHeadDirection({ neurons: 6, seconds: 200, seed: 1 }).spikes.count(0.01);
    const X = new T.RaisedCosineLogConv(3, 10).computeFeatures(counts);
    const fit = (options) => new T.PopulationGLM({ regularizer: "Ridge" }).fit(X, counts, options).coef.data;
    const [first, basis] = [fit(), splines()];
    isHelped(fit);
    const cancelled = codeOf(() => fit({ onProgress() { throw new Error("cancelled"); } }));
    const nested = new Set();
    const watched = fit({ onProgress: () => nested.add(isSame(basis, splines())) });
    return [cancelled, [...nested], isSame(first, watched), isSame(first, fit()), summoned.length];`);
  expect(result).toEqual(["cancelled", [true], true, true, 2]);
});

it("replaces the heap and the helpers after a trap", () => {
  const result = onThreads(`
    const first = splines();
    isHelped(splines);
    hooks.deliver = () => { throw new WebAssembly.RuntimeError("trap"); };
    const code = codeOf(splines);
    hooks.deliver = undefined;
    summoned.length = 0;
    const isRight = isHelped(splines) && isSame(first, splines());
    while (threadsOf(process.report.getReport()).length > 2) await sleep(10);
    return [code, isRight, memories.length];`);
  expect(result).toEqual(["KERNEL_FAILED", true, 2]);
});

it("gives a pool's workers their share of the threads", () => {
  const helpers = onThreads(`
    const { createPool } = await import("tetrode/parallel");
    const signal = new Float64Array(1e6).map((_, i) => i % 3);
    const counts = [];
    for (const threads of [1, 2]) {
      const pool = createPool({ workers: 2, threads });
      await Promise.all([0, 1].map(() => pool.run("findPeaks", signal, { width: 0 })));
      counts.push(threadsOf(process.report.getReport()));
      await pool.close();
    }
    return counts;`);
  expect(helpers).toEqual([
    [0, 0],
    [1, 1],
  ]);
});
