// node scripts/build.js TARGET...
// Installs and builds whatever the targets need that is missing or stale.
import { spawnSync } from "node:child_process";
import { copyFileSync, existsSync, mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { availableParallelism } from "node:os";
import { dirname, join } from "node:path";
import { translateEnums } from "./kernel-enums.js";
import { translateTable } from "./kernel-table.js";
import { requireLinters, requirePeers, requirePrograms } from "./tools.js";
import { isFresh, run, stop, whenStale, which } from "./workspace.js";

const JOBS = String(availableParallelism());
const KERNEL_INPUTS = ["native", "CMakeLists.txt", "scripts/sources.js"];

/**
 * Puts a binary in place by renaming, so that a process that has the old one loaded keeps running.
 * @param {string} built
 * @param {string} output
 * @returns {void}
 */
function publish(built, output) {
  mkdirSync(dirname(output), { recursive: true });
  copyFileSync(built, `${output}.new`);
  renameSync(`${output}.new`, output);
}

/** @returns {void} */
function packages() {
  const step = { name: "packages", inputs: ["package-lock.json"], output: "node_modules/typescript" };
  whenStale(step, () => run("npm", ["ci", "--ignore-scripts", "--include=dev", "--no-audit", "--no-fund"]));
}

/** The widest of our instruction sets first, each with the compiler's macros for what it needs. */
const LEVEL_MACROS = {
  avx512: ["AVX512F", "AVX512DQ", "AVX512VL", "AVX512BW"],
  avx2: ["AVX2", "FMA", "BMI2", "LZCNT"],
  baseline: [],
};

/** @returns {string | undefined} The widest instruction set that this CPU has. */
function levelOfCpu() {
  const { stdout } = spawnSync("c++", ["-march=native", "-dM", "-E", "-x", "c++", "-"], {
    input: "",
    encoding: "utf8",
  });
  return Object.entries(LEVEL_MACROS).find(([, macros]) => macros.every((name) => stdout.includes(`__${name}__`)))?.[0];
}

/** @type {(only: string) => void} */
const configure = (only) =>
  run("cmake-js", ["configure", "--out", "build/native", "--log-level", "error", `--CDTETRODE_ONLY=${only}`]);

/**
 * @param {{ forThisCpu?: boolean }} [options] With one instruction set, it compiles in a third of the time.
 * @returns {void}
 */
function addon({ forThisCpu = false } = {}) {
  const output = `binaries/tetrode-${process.platform}-${process.arch}.node`;
  const step = { name: "addon", inputs: [...KERNEL_INPUTS, "binding.gyp"], output };
  if (isFresh(step)) return;
  requirePrograms({ "c++": "g++" });
  const only = (forThisCpu && levelOfCpu()) || "all";
  whenStale({ ...step, variant: only === "all" ? "" : only }, () => {
    if (which("cmake") && which("make")) {
      configure(only);
      run("cmake", ["--build", "build/native", "--target", "tetrode", "--parallel", JOBS]);
      publish("build/native/Release/tetrode.node", output);
    } else if (only === "all" && which("make") && which("python3")) {
      // Without --nodedir, node-gyp downloads headers that most installations already have.
      const prefix = dirname(dirname(process.execPath));
      const headers = existsSync(join(prefix, "include/node/node_api.h")) ? [`--nodedir=${prefix}`] : [];
      run("node-gyp", ["configure", "build", "--silent", "--jobs", JOBS, ...headers]);
      publish("build/Release/tetrode.node", output);
    } else {
      run(process.execPath, ["scripts/compile.js", "build/direct/tetrode.node", only]);
      publish("build/direct/tetrode.node", output);
    }
  });
}

/** @returns {void} */
function wasm() {
  const output = "binaries/tetrode.wasm";
  whenStale({ name: "wasm", inputs: [...KERNEL_INPUTS, "wasm"], output }, () => {
    requirePrograms({ emcmake: "emscripten", cmake: "cmake", make: "make" });
    run("emcmake", [
      "cmake",
      "-S",
      ".",
      "-B",
      "build/wasm",
      "-DCMAKE_BUILD_TYPE=Release",
      "-DCMAKE_CXX_FLAGS_RELEASE=-O2 -DNDEBUG",
    ]);
    run("cmake", ["--build", "build/wasm", "--parallel", JOBS]);
    publish("build/wasm/tetrode.wasm", output);
  });
}

/**
 * The package ships these itself: h5wasm-plugins declares an older h5wasm as its peer, which would fail users' installs.
 * @returns {void}
 */
function hdf5Filters() {
  const [from, to] = ["node_modules/h5wasm-plugins", "binaries/hdf5-filters"];
  whenStale({ name: "hdf5-filters", inputs: ["package-lock.json", "scripts/build.js"], output: to }, () => {
    for (const name of ["blosc", "lz4", "lzf", "zstd"]) publish(`${from}/plugins/libH5Z${name}.so`, `${to}/${name}.so`);
    for (const name of ["COPYING", "LICENSE"]) publish(`${from}/${name}`, `${to}/${name}`);
  });
}

/** @returns {void} */
function dist() {
  const table = "native/kernels/table.inc";
  const types = "ts/backend/table.generated.ts";
  whenStale({ name: "kernel-types", inputs: [table, "scripts/kernel-table.js"], output: types }, () =>
    writeFileSync(types, translateTable(readFileSync(table, "utf8"))),
  );
  const [enums, lists] = ["native/kernels/enums.hpp", "ts/base/enums.generated.ts"];
  whenStale({ name: "kernel-enums", inputs: [enums, "scripts/kernel-enums.js"], output: lists }, () =>
    writeFileSync(lists, translateEnums(readFileSync(enums, "utf8"))),
  );
  hdf5Filters();
  const inputs = ["ts", "tsconfig.json", "tsconfig.build.json", "scripts/bundle.js"];
  whenStale({ name: "dist", inputs, output: "dist/index.js" }, () => {
    rmSync("dist", { recursive: true, force: true });
    // `npm run typecheck` does the checking, which would double this step.
    run("tsc", ["-p", "tsconfig.build.json", "--noCheck"]);
    run(process.execPath, ["scripts/bundle.js"]);
  });
}

/** @type {Record<string, () => unknown>} */
const TARGETS = {
  addon,
  wasm,
  dist,
  peers: requirePeers,
  linters: requireLinters,
  chromium: () => process.env.CHROMIUM ?? requirePrograms({ chromium: "chromium" }),
  redis: () => requirePrograms({ "redis-server": "redis-server" }),
  // An install from git builds what this machine has the tools for, and installs none.
  install: () => {
    if (!which("c++") && !which("emcmake")) stop("Building Tetrode needs a C++ compiler, as `c++`, or Emscripten.");
    if (which("c++")) addon();
    if (which("emcmake") && which("cmake") && which("make")) wasm();
    dist();
  },
  // What `npm start` will run on. Emscripten is needed only if WASM is asked for.
  backend: () => (process.env.TETRODE_BACKEND === "wasm" ? wasm() : addon({ forThisCpu: !process.env.TETRODE_SIMD })),
  "native-bench": () => {
    requirePrograms({ cmake: "cmake" });
    configure("all");
    run("cmake", ["--build", "build/native", "--target", "bench_native", "--parallel", JOBS]);
  },
};

// npm has just installed the packages itself when it runs "prepare".
if (process.env.npm_lifecycle_event !== "prepare") packages();
for (const name of process.argv.slice(2)) {
  (TARGETS[name] ?? stop(`Unknown target "${name}". There are: ${Object.keys(TARGETS).join(", ")}.`))();
}
