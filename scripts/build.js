// node scripts/build.js TARGET...
// Installs and builds whatever the targets need that is missing or stale.
import { mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { availableParallelism } from "node:os";
import { addon, buildWithCMake, canBuildAddon, KERNEL_INPUTS } from "./addon.js";
import { translateEnums } from "./kernel-enums.js";
import { translateTable } from "./kernel-table.js";
import { orderFunctions } from "./order-functions.js";
import { installCommand, packageManager } from "./programs.js";
import { findProgram, requireLinters, requirePeers, requirePrograms, requireSanitizers } from "./tools.js";
import { isWindows, outputOf, publish, run, stop, whenStale } from "./workspace.js";

/** @type {import("./programs.js").Program[]} */
const WASM_TOOLS = ["emscripten", "cmake", "make"];

/** @returns {void} */
function packages() {
  const step = { name: "packages", inputs: ["package-lock.json"], output: "node_modules/typescript" };
  whenStale(step, () => run("npm", ["ci", "--ignore-scripts", "--include=dev", "--no-audit", "--no-fund"]));
}

/** @returns {void} */
function wasm() {
  const output = "binaries/tetrode.wasm";
  whenStale({ name: "wasm", inputs: [...KERNEL_INPUTS, "wasm", "scripts/order-functions.js"], output }, () => {
    requirePrograms(...WASM_TOOLS);
    const release = ["-DCMAKE_BUILD_TYPE=Release", "-DCMAKE_CXX_FLAGS_RELEASE=-DNDEBUG"];
    run("emcmake", ["cmake", "-S", ".", "-B", "build/wasm", ...release]);
    run("cmake", ["--build", "build/wasm", "--parallel", String(availableParallelism())]);
    orderFunctions("build/wasm/tetrode.wasm", "build/wasm/ordered.wasm");
    publish("build/wasm/tetrode-threads.wasm", "binaries/tetrode-threads.wasm");
    publish("build/wasm/ordered.wasm", output);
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

/**
 * What `saveFigure` loads. They are copied so that one URL finds them in Node and through any bundler, and so that
 * users install four of the font package's eight files.
 * @returns {void}
 */
function figureAssets() {
  const [fonts, to] = ["node_modules/@expo-google-fonts/arimo", "binaries/figures"];
  const styles = { Regular: "400Regular", Italic: "400Regular_Italic", Bold: "700Bold", BoldItalic: "700Bold_Italic" };
  whenStale({ name: "figure-assets", inputs: ["package-lock.json", "scripts/build.js"], output: to }, () => {
    publish("node_modules/@resvg/resvg-wasm/index_bg.wasm", `${to}/resvg.wasm`);
    for (const [style, name] of Object.entries(styles))
      publish(`${fonts}/${name}/Arimo_${name}.ttf`, `${to}/Arimo-${style}.ttf`);
    publish(`${fonts}/LICENSE_FONT`, `${to}/Arimo-LICENSE`);
    writeFileSync(
      `${to}/resvg-LICENSE`,
      "resvg.wasm is that of the npm package @resvg/resvg-wasm, unchanged, under the Mozilla Public License 2.0.\nIts source is at https://github.com/yisibl/resvg-js.\n",
    );
  });
}

/**
 * Makes the browser's entry points say why they cannot work. A bundler passes over a missing asset, so the page would
 * fail only when it is opened; it stops at a missing import, and prints its name.
 * @returns {void}
 */
function explainMissingWasm() {
  const message =
    "Tetrode was installed without Emscripten, so it has no WASM for browsers. Install Emscripten and CMake, then install Tetrode again";
  writeFileSync("dist/backend/host-browser.js", `export { host } from "./ ${message}";\n`);
  writeFileSync(
    "dist/browser/tetrode.js",
    `import "data:text/javascript,throw new Error('${message}.')";\n${readFileSync("dist/browser/tetrode.js", "utf8")}`,
  );
}

/**
 * @param {{ withoutWasm?: boolean }} [options]
 * @returns {void}
 */
function dist({ withoutWasm = false } = {}) {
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
  figureAssets();
  const inputs = ["ts", "tsconfig.json", "tsconfig.build.json", "scripts/bundle.js"];
  whenStale({ name: "dist", inputs, output: "dist/index.js", variant: withoutWasm ? "without WASM" : "" }, () => {
    rmSync("dist", { recursive: true, force: true });
    // `npm run typecheck` does the checking, which would double this step.
    run("tsc", ["-p", "tsconfig.build.json", "--noCheck"]);
    run(process.execPath, ["scripts/bundle.js"]);
    if (withoutWasm) explainMissingWasm();
  });
}

/** @returns {void} The app that `tetrode open` serves. It needs the WASM and dist/. */
function workbench() {
  const output = "binaries/workbench";
  const inputs = ["workbench", "ts", "binaries/tetrode.wasm", "binaries/tetrode-threads.wasm", "package-lock.json"];
  whenStale({ name: "workbench", inputs, output }, () =>
    run("vite", ["build", "workbench", "--logLevel", "warn", "--outDir", `../${output}`]),
  );
}

/** @returns {void} The tarball that users get, and its contents in build/packed/package, for the tests. */
function packed() {
  const folder = "build/packed";
  whenStale({ name: "packed", inputs: ["dist", "binaries", "package.json"], output: `${folder}/package` }, () => {
    rmSync(folder, { recursive: true, force: true });
    mkdirSync(folder, { recursive: true });
    const name = outputOf("npm", ["pack", "--silent", "--ignore-scripts", "--pack-destination", folder]);
    renameSync(`${folder}/${name}`, `${folder}/tetrode.tgz`);
    run("tar", ["-xzf", "tetrode.tgz"], {}, folder);
  });
}

/** @returns {void} An install from git builds what this machine has the tools for, and installs none. */
function install() {
  const canBuildWasm = WASM_TOOLS.every(findProgram);
  if (!canBuildAddon() && !canBuildWasm) {
    const cure = installCommand(isWindows ? ["compiler", "cmake"] : ["compiler"], packageManager());
    stop(`Building Tetrode needs a C++ compiler, or Emscripten. ${cure}`);
  }
  if (canBuildAddon()) addon();
  if (canBuildWasm) wasm();
  dist({ withoutWasm: !canBuildWasm });
  if (canBuildWasm) workbench();
}

/** @type {Record<string, () => unknown>} */
const TARGETS = {
  addon,
  wasm,
  dist,
  workbench,
  peers: requirePeers,
  linters: requireLinters,
  sanitizers: requireSanitizers,
  packed,
  chromium: () => requirePrograms("chromium"),
  firefox: () => requirePrograms("firefox"),
  // Redis has no build for Windows, where the queue's tests are skipped.
  redis: () => isWindows || requirePrograms("redis-server"),
  install,
  // What `npm start` will run on. Emscripten is needed only if WASM is asked for.
  backend: () => (process.env.TETRODE_BACKEND === "wasm" ? wasm() : addon({ forThisCpu: !process.env.TETRODE_SIMD })),
  "native-bench": () => {
    requirePrograms("compiler", "cmake");
    buildWithCMake("bench_native", "all");
  },
};

// npm has just installed the packages itself when it runs "prepare".
if (process.env.npm_lifecycle_event !== "prepare") packages();
for (const name of process.argv.slice(2)) {
  (TARGETS[name] ?? stop(`Unknown target "${name}". There are: ${Object.keys(TARGETS).join(", ")}.`))();
}
