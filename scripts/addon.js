// Builds the addon for this machine, with the first tool that it has.
import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { availableParallelism } from "node:os";
import { dirname, join } from "node:path";
import { findProgram, requirePrograms } from "./tools.js";
import { isFresh, isWindows, publish, run, whenStale } from "./workspace.js";

export const KERNEL_INPUTS = ["native", "CMakeLists.txt", "scripts/sources.js"];
const JOBS = String(availableParallelism());

/** The widest of our instruction sets first, each with the compiler's macros for what it needs. */
const LEVEL_MACROS = {
  avx512: ["AVX512F", "AVX512DQ", "AVX512VL", "AVX512BW"],
  avx2: ["AVX2", "FMA", "BMI2", "LZCNT"],
  baseline: [],
};

/** @returns {string | undefined} The widest instruction set that this CPU has, if the compiler can tell. */
function levelOfCpu() {
  const args = ["-march=native", "-dM", "-E", "-x", "c++", "-"];
  const { status, stdout } = spawnSync("c++", args, { input: "", encoding: "utf8" });
  if (status !== 0) return undefined;
  return Object.entries(LEVEL_MACROS).find(([, macros]) => macros.every((name) => stdout.includes(`__${name}__`)))?.[0];
}

/** @returns {boolean} In CI, code that this CPU cannot run needs only to compile. Optimizing it takes over a minute. */
const sketchesAvx512 = () => Boolean(process.env.TETRODE_CI) && levelOfCpu() === "avx2";

/**
 * @param {string} target
 * @param {string} only An instruction set, or "all".
 * @returns {void}
 */
export function buildWithCMake(target, only) {
  const options = ["--out", "build/native", "--log-level", "error", `--CDTETRODE_ONLY=${only}`];
  options.push(`--CDTETRODE_SKETCH_AVX512=${sketchesAvx512() ? "ON" : "OFF"}`);
  run("cmake-js", ["configure", ...options, ...(isWindows ? ["--toolset", "ClangCL"] : [])]);
  run("cmake", ["--build", "build/native", "--config", "Release", "--target", target, "--parallel", JOBS]);
}

/** @typedef {(only: string) => string} Builder Takes an instruction set or "all", and gives the addon's path. */

/** @type {Record<"cmake" | "gyp" | "compiler", Builder>} */
export const BUILDERS = {
  cmake(only) {
    buildWithCMake("tetrode", only);
    return "build/native/Release/tetrode.node";
  },
  gyp() {
    // Without --nodedir, node-gyp downloads headers that most installations already have.
    const prefix = dirname(dirname(process.execPath));
    const headers = existsSync(join(prefix, "include/node/node_api.h")) ? [`--nodedir=${prefix}`] : [];
    run("node-gyp", ["configure", "build", "--silent", "--jobs", JOBS, ...headers]);
    return "build/Release/tetrode.node";
  },
  // Both of the others need make, and node-gyp needs Python too. A slim container often has neither.
  compiler(only) {
    run(process.execPath, ["scripts/compile.js", "build/direct/tetrode.node", only]);
    return "build/direct/tetrode.node";
  },
};

/** @returns {boolean} Whether the addon can be built without installing anything. */
export const canBuildAddon = () => Boolean(findProgram("compiler") && (!isWindows || findProgram("cmake")));

/** @type {(only: string) => Builder} */
function chooseBuilder(only) {
  if (isWindows || (findProgram("cmake") && findProgram("make"))) return BUILDERS.cmake;
  return only === "all" && findProgram("make") && findProgram("python") ? BUILDERS.gyp : BUILDERS.compiler;
}

/**
 * @param {{ forThisCpu?: boolean }} [options] With one instruction set, it compiles in a third of the time.
 * @returns {void}
 */
export function addon({ forThisCpu = false } = {}) {
  const output = `binaries/tetrode-${process.platform}-${process.arch}.node`;
  const step = { name: "addon", inputs: [...KERNEL_INPUTS, "binding.gyp"], output };
  if (isFresh(step)) return;
  if (isWindows) requirePrograms("compiler", "cmake");
  else requirePrograms("compiler");
  const only = (forThisCpu && levelOfCpu()) || "all";
  const variant = only !== "all" ? only : sketchesAvx512() ? "AVX-512 unoptimized" : "";
  whenStale({ ...step, variant }, () => publish(chooseBuilder(only)(only), output));
}
