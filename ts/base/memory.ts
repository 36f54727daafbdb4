// An operating system may grant more memory than it has, and end the process when that is used. So sizes are
// checked first, against what the backend's host reports.
import { OutOfMemoryError } from "./errors.js";
import { formatBytes } from "./format.js";

let limit = Infinity;

export const memoryLimit = (): number => limit;

export function setMemoryLimit(bytes: number): void {
  limit = bytes;
}

/** Refuses work that would hold more bytes at once than there are. `what` starts the message. */
export function checkMemory(what: string, bytes: number): void {
  if (bytes <= limit) return;
  throw new OutOfMemoryError(`${what} needs ${formatBytes(bytes)}, and there are ${formatBytes(limit)} of memory.`);
}

/** Runs work that may lack memory, and then adds the way round to the error. */
export function withCure<T>(cure: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw error instanceof OutOfMemoryError ? new OutOfMemoryError(`${error.message} ${cure}`) : error;
  }
}

/** JavaScript's own heap is smaller than the memory, and to fill it ends the process. */
const MOST_IN_LISTS = 2 ** 30;

/** The same for plain arrays and objects. */
export function checkListMemory(what: string, bytes: number): void {
  checkMemory(what, bytes);
  if (bytes <= MOST_IN_LISTS) return;
  throw new OutOfMemoryError(`${what} needs ${formatBytes(bytes)} in plain arrays, and the limit is 1 GiB.`);
}
