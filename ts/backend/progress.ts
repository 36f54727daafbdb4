let listener: ((share: number) => void) | undefined;

/** What kernels call. The addon also calls it with NaN, to learn whether its thread is being stopped. */
export function reportProgress(share: number): void {
  if (!Number.isNaN(share)) listener?.(share);
}

/** Runs `work`, and tells `next` what share of each long kernel in it is done. `next` must call no kernel. */
export function watchProgress<T>(next: (share: number) => void, work: () => T): T {
  const previous = listener;
  listener = next;
  try {
    return work();
  } finally {
    listener = previous;
  }
}
