import { execFile, spawn, spawnSync } from "node:child_process";
import { mkdtempSync, realpathSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { onTestFinished } from "vitest";
import { commandLine } from "../../scripts/workspace.js";

/** Runs Node without the Tetrode settings of this process. */
export function runNode(args, env = {}, cwd = ".") {
  const clean = { TETRODE_BACKEND: "", TETRODE_SIMD: "", TETRODE_THREADS: "" };
  return spawnSync(process.execPath, args, {
    cwd,
    env: { ...process.env, ...clean, ...env },
    encoding: "utf8",
    timeout: 100_000,
  });
}

/** The same without blocking, so that tests can run side by side. */
export function runProgram(program, args, options = {}) {
  return new Promise((resolve) =>
    execFile(...commandLine(program, args), { maxBuffer: 2 ** 26, ...options }, (error, stdout, stderr) =>
      resolve({ status: error ? (error.code ?? error.signal) : 0, stdout, stderr }),
    ),
  );
}

/** Starts a program, and waits until it prints what shows that it is ready. The caller must kill it. */
export function launch(program, args, ready, env = {}) {
  const child = spawn(program, args, { env: { ...process.env, ...env } });
  const exited = new Promise((resolve) => child.once("exit", (code, signal) => resolve(code ?? signal)));
  return new Promise((resolve, reject) => {
    let output = "";
    const listen = (text) => {
      output += text;
      const match = ready.exec(output);
      if (match) resolve({ child, exited, match });
    };
    child.stdout.on("data", listen);
    child.stderr.on("data", listen);
    child.once("error", reject);
    exited.then(() => reject(new Error(`${program} ended early: ${output}`)));
  });
}

/** A folder that lasts as long as the test. */
export function scratchFolder() {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), "tetrode-")));
  onTestFinished(() => rmSync(folder, { recursive: true, maxRetries: 10 }));
  return folder;
}
