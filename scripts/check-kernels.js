// node scripts/check-kernels.js [--build-only] CHECK... [-- TEST...]
// Runs the kernels' tests on builds that Node cannot load, through test/native/serve.cpp. Building needs no npm package.
import { spawnSync } from "node:child_process";
import { availableParallelism } from "node:os";
import { requirePrograms, requireSanitizers } from "./tools.js";
import { run, stop, which } from "./workspace.js";

/**
 * @param {string} name Of its folder under build/.
 * @param {string} target
 * @param {Record<string, string>} settings
 * @returns {string} The program.
 */
function build(name, target, settings) {
  requirePrograms("compiler", "cmake", "make");
  const options = Object.entries(settings).map(([key, value]) => `-D${key}=${value}`);
  run("cmake", ["-S", ".", "-B", `build/${name}`, "-DTETRODE_ONLY=baseline", "--log-level=WARNING", ...options]);
  run("cmake", ["--build", `build/${name}`, "--target", target, "--parallel", String(availableParallelism())]);
  return `build/${name}/${target}`;
}

/**
 * GCC 12's sanitizers can fail to start where addresses are randomized widely, as recent kernels do.
 * @param {string} program
 * @returns {[string, ...string[]]}
 */
function unrandomized(program) {
  return spawnSync("setarch", ["-R", "true"]).status === 0 ? ["setarch", "-R", program] : [program];
}

const split = [...process.argv, "--"].indexOf("--");
const BUILD_ONLY = "--build-only";
const isBuildOnly = process.argv.includes(BUILD_ONLY);

/**
 * @param {string[]} command What starts the kernels' process.
 * @param {string} simd What that must report.
 * @returns {void}
 */
function testServed(command, simd = process.arch === "arm64" ? "neon" : "baseline") {
  if (isBuildOnly) return;
  run("vitest", ["run", "--project", "served", ...process.argv.slice(split + 1)], {
    TETRODE_SERVED: JSON.stringify(command),
    TETRODE_SERVED_SIMD: simd,
    // The addon's `new` is `malloc`, and reports a refusal itself.
    ASAN_OPTIONS: "allocator_may_return_null=1:alloc_dealloc_mismatch=0",
    TSAN_OPTIONS: "allocator_may_return_null=1",
    UBSAN_OPTIONS: "print_stacktrace=1",
  });
}

/**
 * Clang builds this in two thirds of GCC's time, and also finds arithmetic on null pointers.
 * @type {(settings?: Record<string, string>) => Record<string, string>}
 */
const memory = (settings) => ({
  CMAKE_CXX_COMPILER: requireSanitizers(),
  TETRODE_SANITIZE: "address,undefined,float-cast-overflow",
  ...settings,
});

/** @type {Record<string, () => void>} */
const CHECKS = {
  memory: () => testServed(unrandomized(build("clang-memory", "serve_kernels", memory()))),
  // AVX-512's loop shapes, without its instructions.
  wide: () => testServed(unrandomized(build("clang-wide", "serve_kernels", memory({ TETRODE_BASELINE_LANES: "8" })))),
  pool: () => {
    const [program, ...args] = unrandomized(build("threads", "thread_pool_test", { TETRODE_SANITIZE: "thread" }));
    if (!isBuildOnly) run(program, args);
  },
  threads: () => testServed(unrandomized(build("threads", "serve_kernels", { TETRODE_SANITIZE: "thread" }))),
  arm64: () => {
    requirePrograms("aarch64-linux-gnu-g++", "qemu-aarch64");
    const program = build("arm64", "serve_kernels", {
      CMAKE_BUILD_TYPE: "Release",
      CMAKE_SYSTEM_NAME: "Linux",
      CMAKE_SYSTEM_PROCESSOR: "aarch64",
      CMAKE_CXX_COMPILER: String(which("aarch64-linux-gnu-g++")),
    });
    testServed(["qemu-aarch64", "-L", "/usr/aarch64-linux-gnu", program], "neon");
  },
};

const names = process.argv.slice(2, split).filter((name) => name !== BUILD_ONLY);
if (names.length === 0 || !names.every((name) => name in CHECKS))
  stop(`Name some of: ${Object.keys(CHECKS).join(", ")}.`);
for (const name of names) CHECKS[name]?.();
