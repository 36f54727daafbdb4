import type { Packed } from "./messages.js";

/** One call's data, wherever workers get it from. */
export interface Dataset {
  /** Runs a task on the data. `last` says that no other will follow, so the data need not be kept. */
  submit(task: Packed, control: { signal: AbortSignal; report(share: number): void; last: boolean }): Promise<Packed>;
  release(): Promise<void>;
}

/** How tasks reach workers: all that a pool and a queue differ in. */
export interface Transport {
  /** How many workers could start a task now. */
  idle(): Promise<number>;
  /** Takes over the arrays. */
  store(data: Packed, signal: AbortSignal): Promise<Dataset>;
  close(): Promise<void>;
}
