import type { Packed } from "./messages.js";
import type { Order } from "./tasks.js";

/** A platform's worker threads. `#threads` resolves to Node's or the browser's. */
export interface Threads {
  /** There is always an idle thread for it. It takes over the order's arrays, and rejects if the thread is lost. */
  run(order: Order, signal: AbortSignal): Promise<Packed>;
  close(): Promise<void>;
}

/** What a worker posts while it works. */
export interface News {
  id: number;
  share: number;
}

export type StartThreads = (count: number, onNews: (news: News) => void) => Threads;
