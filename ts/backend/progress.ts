import type { Control } from "../base/control.js";

let listener: ((share: number) => void) | undefined;

let reporting = false;

/** Whether a kernel is under way, and waits for its listener. */
export const isWithinKernel = (): boolean => reporting;

/** What kernels call. The addon also calls it with NaN, to learn whether its thread is being stopped. */
export function reportProgress(share: number): void {
  if (Number.isNaN(share) || reporting) return;
  reporting = true;
  try {
    listener?.(share);
  } finally {
    reporting = false;
  }
}

/** Runs `work`, and tells `next` what share of each long kernel in it is done. */
export function watchProgress<T>(next: (share: number) => void, work: () => T): T {
  const previous = listener;
  listener = next;
  try {
    return work();
  } finally {
    listener = previous;
  }
}

/** Runs one of several equal parts of some work, whose progress is then that of the whole. */
export function withinProgress<T>(part: number, parts: number, work: () => T): T {
  const outer = listener;
  return outer ? watchProgress((share) => outer((part + share) / parts), work) : work();
}

/** Runs synchronous work, whose progress goes to 1. It ends with the signal's reason, or with the listener's error. */
export function underControl<T>({ signal, onProgress }: Control, work: () => T): T {
  signal?.throwIfAborted();
  if (!signal && !onProgress) return work();
  const thrown: unknown[] = [];
  const report = (done: number): void => {
    try {
      onProgress?.({ done, total: 1 });
      signal?.throwIfAborted();
    } catch (error) {
      thrown.push(error);
      throw error;
    }
  };
  try {
    return watchProgress(report, work);
  } catch (error) {
    // A backend wraps whatever unwinds through a kernel.
    throw thrown.length > 0 ? thrown[0] : error;
  }
}
