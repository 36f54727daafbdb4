import { cpSync, rmSync, writeFileSync } from "node:fs";
import { availableParallelism } from "node:os";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { runNode, scratchFolder } from "../support/process.js";

const ADDON = `binaries/tetrode-${process.platform}-${process.arch}.node`;
const REPORT = `const { backend, configure, Ts } = require("tetrode");
  new Ts([1, 2]).count(1); configure({}); console.log(JSON.stringify(backend()));`;

const run = (code, env, cwd) => runNode(["--input-type=commonjs", "-e", code], env, cwd);
const report = (env) => JSON.parse(run(REPORT, env).stdout);

/** The built package, without node_modules: the core must not need any. */
function copyOfPackage() {
  const folder = scratchFolder();
  for (const part of ["package.json", "dist", "binaries"]) cpSync(part, join(folder, part), { recursive: true });
  return folder;
}

describe("choosing a backend", () => {
  it("takes the addon, on all cores", () => {
    expect(report()).toMatchObject({ name: "native", threads: availableParallelism() });
  });

  it("follows the environment", () => {
    const threads = Math.min(availableParallelism(), 64);
    expect(report({ TETRODE_BACKEND: "wasm" })).toEqual({ name: "wasm", simd: "simd128", threads });
    const simd = process.arch === "arm64" ? "neon" : "baseline";
    expect(report({ TETRODE_THREADS: "3", TETRODE_SIMD: "baseline" })).toEqual({ name: "native", simd, threads: 3 });
  });

  it("lets configure override the environment", () => {
    const code = `const t = require("tetrode"); t.configure({ backend: "native" }); console.log(t.backend().name)`;
    expect(run(code, { TETRODE_BACKEND: "wasm" }).stdout).toBe("native\n");
  });

  it.each(["TETRODE_BACKEND", "TETRODE_THREADS", "TETRODE_SIMD"])("refuses a bad %s by name", (name) => {
    expect(run(REPORT, { [name]: "fast" }).stderr).toMatch(new RegExp(`ArgumentError: ${name} .*"fast"`));
  });

  it("falls back to WASM with one warning that gives the reason", () => {
    const folder = copyOfPackage();
    writeFileSync(join(folder, ADDON), "not a library");
    const { stdout, stderr } = run(`${REPORT} configure({ threads: 1 });`, {}, folder);
    expect(JSON.parse(stdout).name).toBe("wasm");
    expect(stderr.match(/BACKEND_FALLBACK.*tetrode-.*\.node/g)).toHaveLength(1);
  });

  it.each([
    ["native", ADDON],
    ["wasm", "binaries/tetrode-threads.wasm"],
  ])("does not fall back when %s was asked for", (name, file) => {
    const folder = copyOfPackage();
    rmSync(join(folder, file));
    expect(run(REPORT, { TETRODE_BACKEND: name }, folder).stderr).toContain(`The ${name} backend cannot be loaded`);
  });

  it("loads, uses threads and unloads in several workers at once", () => {
    const work = `const { GLM } = require("tetrode");
      const x = Float64Array.from({ length: 20000 }, (_, i) => i % 2);
      console.log(new GLM().fit({ data: x, shape: [20000, 1] }, x.map((v) => v + 1)).coef[0].toFixed(4));`;
    const code = `for (let i = 0; i < 4; i++) new (require("worker_threads").Worker)(${JSON.stringify(work)}, { eval: true })`;
    expect(run(code)).toMatchObject({ status: 0, stdout: `${Math.LN2.toFixed(4)}\n`.repeat(4) });
  });
});
