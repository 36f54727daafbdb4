// Cross-builds the addon from CMakeLists.txt, on Linux.
import { mkdirSync, writeFileSync } from "node:fs";
import { availableParallelism } from "node:os";
import { dirname, resolve } from "node:path";
import { requirePrograms, requireVenv } from "../tools.js";
import { outputOf, run } from "../workspace.js";
import { addonOf } from "./targets.js";

/** @returns {string} The path of Zig. */
function requireZig() {
  const python = `${requireVenv("zig", "scripts/platforms/requirements.txt")}/python`;
  return `${outputOf(python, ["-c", "import ziglang; print(ziglang.__path__[0])"])}/zig`;
}

/**
 * CMake takes a tool as one path, and Zig's are subcommands.
 * @param {string} folder
 * @param {import("./targets.js").Target} target
 * @returns {void}
 */
function writeTools(folder, { zig: triple, processor }) {
  // Zig turns off by name whatever the baseline lacks, and no pragma could then turn 512-bit registers back on.
  const cpu = processor === "x86_64" ? "baseline+evex512" : "baseline";
  const zig = requireZig().replaceAll("'", "'\\''");
  mkdirSync(folder, { recursive: true });
  for (const [name, flags] of Object.entries({ "c++": `-target ${triple} -mcpu=${cpu} -g0`, ar: "", ranlib: "" }))
    writeFileSync(`${folder}/${name}`, `#!/bin/sh\nexec '${zig}' ${name} ${flags} "$@"\n`, { mode: 0o755 });
}

/**
 * Builds `addonOf(platform)`, with every instruction set of its architecture.
 * @param {string} platform
 * @param {import("./targets.js").Target} target
 * @returns {void}
 */
export function crossBuild(platform, target) {
  requirePrograms("cmake", "make");
  const folder = dirname(addonOf(platform));
  writeTools(`${folder}/tools`, target);
  const settings = {
    CMAKE_TOOLCHAIN_FILE: resolve("scripts/platforms/zig.cmake"),
    CMAKE_BUILD_TYPE: "Release",
    CMAKE_SYSTEM_NAME: target.system,
    CMAKE_SYSTEM_PROCESSOR: target.processor,
    CMAKE_SHARED_LINKER_FLAGS: "-s",
    ZIG_TOOLS: resolve(folder, "tools"),
    TETRODE_PREBUILD: "ON",
  };
  const options = Object.entries(settings).map(([name, value]) => `-D${name}=${value}`);
  console.error(`Building for ${platform}...`);
  run("cmake", ["-S", ".", "-B", folder, "--log-level=WARNING", ...options]);
  run("cmake", ["--build", folder, "--target", "tetrode", "--parallel", String(availableParallelism())]);
}
