// npm run bench:servers -- [PART...]
// What a service sees of a pool. TETRODE_BACKEND picks the backend.
import { once } from "node:events";
import { monitorEventLoopDelay } from "node:perf_hooks";
import { setTimeout as sleep } from "node:timers/promises";
import { backend, NDArray, PopulationGLM, RaisedCosineLogConv } from "tetrode";
import { createPool, type Executor } from "tetrode/parallel";
import { Random } from "../ts/array/random.js";

const random = new Random(1);
const noise = (length: number): Float64Array => new Float64Array(length).map(() => random.normal());
const megabytes = (bytes: number): string => `${Math.round(bytes / 1e6)} MB`;

/** Cells tuned to a heading that drifts, at 10 Hz on average, in 5 ms bins. */
function population(rows: number, neurons: number): NDArray<Int32Array> {
  const data = new Int32Array(rows * neurons);
  for (let row = 0, heading = 0; row < rows; row++, heading += 0.03 * random.normal()) {
    for (let n = 0; n < neurons; n++)
      data[row * neurons + n] = random.poisson(0.0395 * Math.exp(Math.cos(heading - (2 * Math.PI * n) / neurons)));
  }
  return new NDArray(data, [rows, neurons]);
}

/** Keeps `width` calls pending until `count` are done. Returns the seconds taken. */
async function saturate(count: number, width: number, call: (i: number) => Promise<unknown>): Promise<number> {
  const began = performance.now();
  let next = 0;
  await Promise.all(
    Array.from({ length: width }, async (_, lane) => {
      await sleep(20 * lane); // Requests arrive one by one.
      while (next < count) await call(next++);
    }),
  );
  return (performance.now() - began) / 1000;
}

async function withPool<T>(workers: number, work: (pool: Executor) => Promise<T>): Promise<T> {
  const pool = createPool({ workers, threads: 1 });
  return work(pool).finally(() => pool.close());
}

function fitting(): (pool: Executor) => Promise<unknown> {
  const counts = population(10_000, 8);
  const X = new RaisedCosineLogConv(8, 80).computeFeatures(counts);
  return (pool) => pool.fit(new PopulationGLM({ regularizer: "Ridge", regularizerStrength: 1e-3 }), X, counts);
}

const PARTS: Record<string, () => Promise<string>> = {
  delay: () =>
    withPool(2, async (pool) => {
      const [fit, x] = [fitting(), noise(500_000)];
      const call = (i: number): Promise<unknown> =>
        i % 2 ? fit(pool) : pool.run("findPeaks", x, { prominence: 3, width: 1 });
      await saturate(8, 8, call);
      const delays = monitorEventLoopDelay({ resolution: 1 });
      delays.enable();
      await saturate(200, 8, call);
      delays.disable();
      return `p99 ${(delays.percentile(99) / 1e6).toFixed(1)} ms, longest ${(delays.max / 1e6).toFixed(1)} ms`;
    }),

  async throughput() {
    const fit = fitting();
    const rate = (workers: number): Promise<number> =>
      withPool(workers, async (pool) => {
        await saturate(4, 4, () => fit(pool));
        return 40 / (await saturate(40, 4, () => fit(pool)));
      });
    const ratios: number[] = [];
    for (let round = 0; round < 3; round++) ratios.push((await rate(2)) / (await rate(1)));
    return `two workers over one: ${ratios.map((ratio) => `${ratio.toFixed(2)}×`).join(", ")}`;
  },

  async abort() {
    const counts = population(40_000, 60);
    const X = new RaisedCosineLogConv(8, 80).computeFeatures(counts);
    const delays: number[] = [];
    for (const after of [1000, 1700, 2900]) {
      const ended = once(process, "worker").then(([thread]) => once(thread, "exit"));
      await withPool(1, async (pool) => {
        await pool.fit(new PopulationGLM(), X, counts, { signal: AbortSignal.timeout(after) }).catch(() => {});
        const aborted = performance.now();
        await ended;
        delays.push(performance.now() - aborted);
      });
    }
    return `the thread ends ${delays.map(Math.round).join(", ")} ms after the signal`;
  },

  memory: () =>
    withPool(2, async (pool) => {
      const [x, counts] = [noise(20_000), population(500, 2)];
      const X = new RaisedCosineLogConv(3, 10).computeFeatures(counts);
      const call = (i: number): Promise<unknown> =>
        i % 10 === 0
          ? pool.run("findPeaks", x, { distance: 0 }).catch(() => {})
          : i % 2
            ? pool.fit(new PopulationGLM({ regularizer: "Ridge" }), X, counts)
            : pool.run("findPeaks", x, { prominence: 1 });
      const sizes: number[] = [];
      for (let round = 0; round < 30; round++) {
        await saturate(2000, 4, call);
        sizes.push(process.memoryUsage.rss());
      }
      return `after each 2,000 tasks: ${sizes.map(megabytes).join(", ")}`;
    }),
};

const chosen = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PARTS);
for (const name of chosen) {
  const part = PARTS[name];
  if (!part) throw new Error(`No such part. There are: ${Object.keys(PARTS).join(", ")}.`);
  console.log(`${name} (${backend().name}): ${await part()}`);
}
