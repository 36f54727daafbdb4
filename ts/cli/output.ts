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

/** Draws on standard error, and only if that is a terminal. */
function showProgress(label: string, { done, total }: Progress): void {
  if (!process.stderr.isTTY) return;
  const filled = Math.round((24 * done) / total);
  process.stderr.write(`\r\x1b[K${label} [${"#".repeat(filled).padEnd(24, ".")}] ${Math.round((100 * done) / total)}%`);
}

/** Runs work that may take long under a bar, which is gone afterwards. */
export async function withProgress<T>(
  label: string,
  work: (report: (progress: Progress) => void) => T | Promise<T>,
): Promise<T> {
  showProgress(label, { done: 0, total: 1 });
  try {
    return await work((progress) => showProgress(label, progress));
  } finally {
    clearProgress();
  }
}
