// Prints the C++ sources or the flags of the named groups, one a line. CMakeLists.txt and binding.gyp both ask.
// With --units, the sources come joined in a few files.
import { join } from "node:path/posix";
import { filesUnder, unitsOf } from "./workspace.js";

/** @type {(...paths: string[]) => string[]} The sources at or below these paths. One that is missing is an error. */
const kernels = (...paths) =>
  paths.flatMap((path) => filesUnder(join("native/kernels", path))).filter((file) => file.endsWith(".cpp"));

/** @type {Record<string, string[]>} */
export const groups = {
  // Compiled once per instruction set.
  kernels: kernels(""),
  models: kernels("models"),
  // Compiled once, for the addon and for WASM.
  common: ["native/binding/any_array.cpp"],
  // Compiled once, for native builds only.
  runtime: ["native/binding/kernel_error.cpp", "native/simd/dispatch.cpp", "native/simd/thread_pool.cpp"],
  // Those of CMakeLists.txt, which gives their reasons, for the builds without CMake.
  flags: [
    "-std=c++20",
    "-O3",
    "-fPIC",
    "-ffp-contract=off",
    "-fno-tree-slp-vectorize",
    "-fno-math-errno",
    "-fvisibility=hidden",
    "-Wno-psabi",
  ],
};

if (process.argv[1]?.endsWith("sources.js")) {
  const lines = process.argv.slice(2).flatMap((group) => groups[group] ?? []);
  console.log((process.argv.includes("--units") ? unitsOf(lines) : lines).join("\n"));
}
