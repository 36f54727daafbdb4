// An example's `console`.
import { tableOf } from "./text.js";

export type Level = "log" | "warning" | "error";

/** The methods that are not replaced here write to the browser's own console. */
export function consoleFor(print: (level: Level, values: unknown[]) => void): Console {
  const printer =
    (level: Level) =>
    (...values: unknown[]): void =>
      print(level, values);
  const [log, warn, error] = [printer("log"), printer("warning"), printer("error")];
  const starts = new Map<string, number>();
  return {
    ...console,
    log,
    info: log,
    debug: log,
    warn,
    error,
    dir: (value: unknown): void => log(value),
    table: (rows: unknown, columns?: readonly string[]): void => log(tableOf(rows, columns) ?? rows),
    assert(isTrue?: unknown, ...values: unknown[]): void {
      if (!isTrue) error("Assertion failed.", ...values);
    },
    time(label = "default"): void {
      starts.set(label, performance.now());
    },
    timeEnd(label = "default"): void {
      const start = starts.get(label);
      if (start === undefined) warn(`There is no timer called ${label}. Start one with console.time.`);
      else log(`${label}: ${(performance.now() - start).toFixed(1)} ms`);
      starts.delete(label);
    },
  };
}
