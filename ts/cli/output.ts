import type { Progress } from "../base/control.js";
import { plainText } from "../base/format.js";

/** Names come from files, and must not move the terminal's cursor. */
export const print = (...lines: string[]): void =>
  console.log(
    lines
      .flatMap((text) => text.split("\n"))
      .map(plainText)
      .join("\n"),
  );

/** NaN and the infinities become null. */
export function printJson(value: unknown): void {
  const plain = (_key: string, item: unknown): unknown =>
    ArrayBuffer.isView(item) ? Array.from(item as Float64Array) : typeof item === "bigint" ? String(item) : item;
  console.log(JSON.stringify(value, plain));
}

export function clearProgress(): void {
  if (process.stderr.isTTY) process.stderr.write("\r\x1b[K");
}

const BAR_WIDTH = 24;

/** Chosen: the time left is a guess until so much has passed, in seconds and in share of the work. */
const EARLIEST_ESTIMATE = { seconds: 1, share: 0.02 };

function formatDuration(seconds: number): string {
  const minutes = Math.round(seconds / 60);
  if (seconds < 90) return `${Math.ceil(seconds)} s`;
  return minutes < 90 ? `${minutes} min` : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

/** The time left assumes that the rest goes at the pace of the `seconds` so far. */
export function progressLine(label: string, { done, total }: Progress, seconds: number): string {
  const share = done / total;
  const bar = "#".repeat(Math.round(BAR_WIDTH * share)).padEnd(BAR_WIDTH, ".");
  const known = seconds >= EARLIEST_ESTIMATE.seconds && share >= EARLIEST_ESTIMATE.share && share < 1;
  const left = known ? `, about ${formatDuration((seconds * (1 - share)) / share)} left` : "";
  return `${label} [${bar}] ${Math.round(100 * share)}%${left}`;
}

/** Runs work that may take long under a bar, which is gone afterwards. It is on standard error, if that is a terminal. */
export async function withProgress<T>(
  label: string,
  work: (report: (progress: Progress) => void) => T | Promise<T>,
): Promise<T> {
  const began = performance.now();
  const show = (progress: Progress): void => {
    if (!process.stderr.isTTY) return;
    process.stderr.write(`\r\x1b[K${progressLine(label, progress, (performance.now() - began) / 1000)}`);
  };
  show({ done: 0, total: 1 });
  try {
    return await work(show);
  } finally {
    clearProgress();
  }
}
