// Prints the C++ sources or the flags of the named groups, one a line. CMakeLists.txt and binding.gyp both ask.
// With --units, the sources of each folder come as one file.
import { filesUnder, unitsByFolder } from "./workspace.js";

/** @type {Record<string, string[]>} */
export const groups = {
  // Compiled once per instruction set.
  kernels: filesUnder("native/kernels").filter((file) => file.endsWith(".cpp")),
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
  console.log((process.argv.includes("--units") ? unitsByFolder(lines) : lines).join("\n"));
}
