import { host } from "#backend-host";
import { startThreads } from "#threads";
import { backend } from "../backend/select.js";
import { checkInteger, checkOptions } from "../base/check.js";
import { ExecutorError, messageOf } from "../base/errors.js";
import type { Access } from "../io/source/access.js";
import { Executor } from "./executor.js";
import { copyGently } from "./messages.js";
import type { Transport } from "./transport.js";

export interface PoolOptions {
  /** Default: one for each core. */
  workers?: number;
  /** The kernels' threads in each worker. Default: the cores over the workers, and at least 1. */
  threads?: number;
  /** How many calls may wait, beyond one for each worker. Each holds a copy of its data. Default: 1024. */
  maxQueue?: number;
}

export const DEFAULT_MAX_QUEUE = 1024;

/** Hands out a fixed number of turns, first come first served. */
class Turns {
  private readonly waiting = new Set<() => void>();

  constructor(public free: number) {}

  take(signal: AbortSignal): Promise<void> {
    signal.throwIfAborted();
    if (this.free > 0) return Promise.resolve(void this.free--);
    return new Promise((resolve, reject) => {
      const leave = (): void => void (this.waiting.delete(begin) && reject(signal.reason));
      const begin = (): void => resolve(signal.removeEventListener("abort", leave));
      this.waiting.add(begin);
      signal.addEventListener("abort", leave);
    });
  }

  give(): void {
    const [next] = this.waiting;
    if (next && this.waiting.delete(next)) next();
    else this.free++;
  }
}

/** Worker threads on the caller's backend. A task's data are copied only when its turn comes. */
export function threadTransport(
  options: PoolOptions,
  access?: Access,
): Transport & { workers: number; threads: number } {
  const workers = checkInteger("workers", options.workers ?? host.cores, 1, 1024);
  const threads = checkInteger("threads", options.threads ?? Math.max(1, Math.floor(host.cores / workers)), 1, 1024);
  const { name, simd } = backend();
  const configuration = { backend: name, simd, threads };
  const turns = new Turns(workers);
  const listeners = new Map<number, (share: number) => void>();
  const pool = startThreads(workers, ({ id, share }) => listeners.get(id)?.(share));
  let orders = 0;
  return {
    workers,
    threads,
    idle: async () => turns.free,
    close: () => pool.close(),
    store: async (data) => ({
      release: async () => {},
      async submit(task, { signal, report, last }) {
        await turns.take(signal);
        const id = orders++;
        listeners.set(id, report);
        try {
          const own = last ? data : await copyGently(data);
          signal.throwIfAborted();
          return await pool.run({ id, task, data: own, configuration, access }, signal).catch((cause) => {
            signal.throwIfAborted();
            throw new ExecutorError(
              `The worker died during this task (${messageOf(cause)}). Other tasks go on.`,
              "WORKER_DIED",
              { cause },
            );
          });
        } finally {
          listeners.delete(id);
          turns.give();
        }
      },
    }),
  };
}

/**
 * Starts a pool of worker threads in Node, or of Web Workers in a browser.
 *
 * @returns An executor for `fit` and `run`. Its `close` lets the workers go.
 */
export function createPool(options: PoolOptions = {}): Executor {
  checkOptions("createPool", options, ["workers", "threads", "maxQueue"]);
  const maxQueue = checkInteger("maxQueue", options.maxQueue ?? DEFAULT_MAX_QUEUE, 0);
  const transport = threadTransport(options);
  return new Executor(
    transport,
    transport.workers + maxQueue,
    `pool of ${transport.workers} × ${transport.threads} threads`,
  );
}
