import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { onTestFinished } from "vitest";

/** Runs Node without the Tetrode settings of this process. */
export function runNode(args, env = {}, cwd = ".") {
  const clean = { TETRODE_BACKEND: "", TETRODE_SIMD: "", TETRODE_THREADS: "" };
  return spawnSync(process.execPath, args, { cwd, env: { ...process.env, ...clean, ...env }, encoding: "utf8" });
}

/** A folder that lasts as long as the test. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), "tetrode-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  return folder;
}
