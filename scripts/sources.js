// Prints the C++ sources of the named groups, one a line. CMakeLists.txt and binding.gyp both ask.
import { filesUnder } from "./workspace.js";

/** @type {Record<string, string[]>} */
export const groups = {
  // Compiled once per instruction set.
  kernels: filesUnder("native/kernels").filter((file) => file.endsWith(".cpp")),
  // Compiled once, for the addon and for WASM.
  common: ["native/binding/any_array.cpp"],
  // Compiled once, for native builds only.
  runtime: ["native/binding/kernel_error.cpp", "native/simd/dispatch.cpp", "native/simd/thread_pool.cpp"],
};

if (process.argv[1]?.endsWith("sources.js"))
  console.log(
    process.argv
      .slice(2)
      .flatMap((group) => groups[group] ?? [])
      .join("\n"),
  );
