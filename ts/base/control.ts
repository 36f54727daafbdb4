import { invalid } from "./check.js";

/** `done` grows to `total`, and need not be whole. */
export interface Progress {
  done: number;
  total: number;
}

/** How a caller follows and stops work that it awaits. */
export interface Control {
  /** Stops the work, which then rejects with the signal's reason. */
  signal?: AbortSignal;
  /** Called as the work advances, with how much of it is done. */
  onProgress?: (progress: Progress) => void;
}

export function checkControl({ signal, onProgress }: Control): void {
  if (signal !== undefined && !(signal instanceof AbortSignal)) throw invalid("signal", "an AbortSignal", signal);
  if (onProgress !== undefined && typeof onProgress !== "function")
    throw invalid("onProgress", "a function", onProgress);
}

/** Lets timers and events run. */
export const breathe = (): Promise<void> => new Promise((resolve) => (globalThis.setImmediate ?? setTimeout)(resolve));
