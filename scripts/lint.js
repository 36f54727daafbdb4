// node scripts/lint.js [--fix]
// Lints and format-checks the TypeScript, C++ and Python, tests included. --fix only reformats.
import { execFile } from "node:child_process";
import { dirname, join } from "node:path";
import { promisify } from "node:util";
import { requireLinters } from "./tools.js";
import { filesUnder, inParallel, run, stop, unitsOf } from "./workspace.js";

const bin = requireLinters();
const cpp = ["native", "wasm", "bench/native", "test/native"]
  .flatMap(filesUnder)
  .filter((file) => /\.[ch]pp$/.test(file));

/** @returns {Promise<void>} */
async function clangTidy() {
  const napi = ["node_modules/node-addon-api", join(dirname(process.execPath), "../include/node")];
  const flags = [
    "-std=c++20",
    "-Inative",
    "-Wall",
    "-Wextra",
    "-DNAPI_CPP_EXCEPTIONS",
    ...napi.flatMap((path) => ["-isystem", path]),
  ];
  // The WASM entry point asserts a 32-bit layout, so only Emscripten can parse it; its warnings are errors there.
  const sources = cpp.filter((file) => file.endsWith(".cpp") && !file.startsWith("wasm/"));
  const programs = sources.filter((file) => file.startsWith("test/"));
  const queue = [...unitsOf(sources.filter((file) => !programs.includes(file))), ...programs];
  /** @type {string[]} */
  const reports = [];
  await inParallel(queue, (file) =>
    promisify(execFile)(`${bin}/clang-tidy`, ["--quiet", file, "--", ...flags]).catch((error) =>
      reports.push(error.stdout || error.message),
    ),
  );
  if (reports.length > 0) stop(reports.join("\n"));
}

if (process.argv.includes("--fix")) {
  run(`${bin}/clang-format`, ["-i", ...cpp]);
  run(`${bin}/ruff`, ["format", "--quiet"]);
  run(`${bin}/ruff`, ["check", "--quiet", "--fix"]);
  run("biome", ["check", "--write"]);
} else {
  run("biome", ["ci", "--error-on-warnings"]);
  run(`${bin}/ruff`, ["check", "--quiet"]);
  run(`${bin}/ruff`, ["format", "--check", "--quiet"]);
  run(`${bin}/clang-format`, ["--dry-run", "--Werror", ...cpp]);
  await clangTidy();
}
