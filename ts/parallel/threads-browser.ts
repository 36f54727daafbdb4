// Buffers are transferred, never shared, so a page needs no cross-origin isolation.
import type { POOL_WORKER } from "../backend/engine.js";
import { buffersOf, type Packed } from "./messages.js";
import type { News, StartThreads } from "./threads.js";

/** What a worker posts: that it listens, how far it is, or its reply. */
export type Posted = "ready" | News | Packed;

// Bundlers read these options, so they must be literal.
const startWorker = (): Worker =>
  new Worker(new URL("./worker-browser.js", import.meta.url), {
    type: "module",
    name: "tetrode-pool" satisfies typeof POOL_WORKER,
  });

export const startThreads: StartThreads = (_count, onNews) => {
  const idle: Worker[] = [];
  return {
    run: (order, signal) =>
      new Promise((resolve, reject) => {
        const waiting = idle.pop();
        const worker = waiting ?? startWorker();
        const post = (): void => worker.postMessage(order, buffersOf(order.task, order.data));
        const leave = (): void => {
          signal.removeEventListener("abort", stop);
          Object.assign(worker, { onmessage: null, onerror: null, onmessageerror: null });
        };
        const stop = (event: Event): void => {
          event.preventDefault();
          leave();
          worker.terminate();
          reject(new Error((event as ErrorEvent).message ?? "its script did not load"));
        };
        signal.addEventListener("abort", stop);
        worker.onerror = stop;
        worker.onmessageerror = stop;
        worker.onmessage = ({ data }: MessageEvent<Posted>) => {
          if (data === "ready") return post();
          if ("share" in data) return onNews(data);
          leave();
          idle.push(worker);
          resolve(data);
        };
        if (waiting) post();
      }),
    async close() {
      for (const worker of idle.splice(0)) worker.terminate();
    },
  };
};
