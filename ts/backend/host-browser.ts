import { messageOf } from "../base/errors.js";
import { warn } from "../base/warnings.js";
import { type Engine, type Host, POOL_WORKER } from "./engine.js";
import { wasmEngine } from "./wasm.js";
import type { StartHelper } from "./wasm-helpers.js";

/** Chosen: the import waits for these to start. Any others start once a loop has asked and the program has yielded. */
const EARLY_THREADS = 8;

/** A browser that has too many workers makes a new one wait. It is then left to join when it can. */
const LONGEST_START_MS = 2000;

const cores = navigator.hardwareConcurrency || 1;

async function compile(url: URL): Promise<WebAssembly.Module> {
  const response = await fetch(url);
  if (!response.ok) throw new Error(`${response.url} gave status ${response.status}`);
  // Not compileStreaming, which refuses servers that do not know WASM's media type.
  return WebAssembly.compile(await response.arrayBuffer());
}

let script: string | undefined;

const startHelper: StartHelper = (source, summons) => {
  const program = `onmessage = ({ data }) => (${source})(data, () => postMessage(0))`;
  script ??= URL.createObjectURL(new Blob([program], { type: "text/javascript" }));
  const worker = new Worker(script);
  worker.postMessage(summons);
  return {
    started: new Promise((resolve) => {
      worker.onmessage = () => resolve(true);
      setTimeout(resolve, LONGEST_START_MS, true);
      worker.onerror = (event) => {
        event.preventDefault();
        resolve(false);
      };
    }),
    stop: () => worker.terminate(),
  };
};

async function threadedEngine(): Promise<Engine> {
  const module = await compile(new URL("../../binaries/tetrode-threads.wasm", import.meta.url));
  const engine = wasmEngine({ module, startHelper }, EARLY_THREADS);
  // A pool's worker is told its share of the cores with its first task.
  engine.configure("simd128", self.name === POOL_WORKER ? 1 : cores);
  if (await engine.prepare()) return engine;
  throw new Error('its workers did not start; a Content-Security-Policy needs "worker-src blob:"');
}

let whyOneThread: string | undefined;

async function bestEngine(): Promise<Engine> {
  // Only such a page or worker has shared memory.
  if (globalThis.crossOriginIsolated) {
    try {
      return await threadedEngine();
    } catch (error) {
      whyOneThread = messageOf(error);
    }
  }
  return wasmEngine({ module: await compile(new URL("../../binaries/tetrode.wasm", import.meta.url)) });
}

// A failure waits for the first computation, where the page can catch it; an import cannot be caught.
const [loaded] = await Promise.allSettled([bestEngine()]);

export const host: Host = {
  backends: ["wasm"],
  cores,
  memory: Infinity,
  environment: () => undefined,
  load(name) {
    if (name === "native") throw new Error("browsers cannot load native addons");
    if (loaded.status === "rejected") throw loaded.reason;
    if (whyOneThread)
      warn("BACKEND_FALLBACK", `WASM runs on one thread, as the threaded module failed: ${whyOneThread}.`);
    return loaded.value;
  },
};
