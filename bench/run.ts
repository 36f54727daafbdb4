// What the commands that print tables share.
import { execFileSync } from "node:child_process";
import { availableParallelism, cpus } from "node:os";
import { build } from "rolldown";
import type { Measurement } from "./row.js";
import { ROWS } from "./rows.js";

export const machine = (): string =>
  `${cpus()[0]?.model.trim()}, ${availableParallelism()} cores, Node ${process.versions.node}`;

/** The settings of each engine that a row runs on. "narrow" is the limit of "wasmAlone": the addon at its width. */
const ENGINES = {
  native: { TETRODE_BACKEND: "native" },
  nativeAlone: { TETRODE_BACKEND: "native", TETRODE_THREADS: "1" },
  narrow: { TETRODE_BACKEND: "native", TETRODE_SIMD: "baseline", TETRODE_THREADS: "1" },
  wasm: { TETRODE_BACKEND: "wasm" },
  wasmAlone: { TETRODE_BACKEND: "wasm", TETRODE_THREADS: "1" },
};

/** The rows whose ids start with one of the names, or all. */
export function chooseRows(names: readonly string[]): typeof ROWS {
  const chosen = ROWS.filter(({ id }) => names.length === 0 || names.some((name) => id.startsWith(name)));
  if (chosen.length > 0) return chosen;
  throw new Error(`No such row. There are: ${ROWS.map(({ id }) => id).join(", ")}.`);
}

// It runs as plain JavaScript, as a user's program does. A TypeScript loader would add its own heap to each
// collection of garbage, and every large output sets one off.
const MEASURE = "build/bench/measure.js";
await build({
  input: "bench/measure.ts",
  platform: "node",
  external: [/^tetrode/, "tinybench"],
  output: { file: MEASURE },
});

/** Null if the work does not fit in memory at that scale. */
export function measureOurs(id: string, engine: keyof typeof ENGINES, scale = 1): Measurement | null {
  const env = { ...process.env, ...ENGINES[engine] };
  const args = ["--expose-gc", MEASURE, id, String(scale)];
  return JSON.parse(execFileSync(process.execPath, args, { env, encoding: "utf8", stdio: ["ignore", "pipe", 2] }));
}
