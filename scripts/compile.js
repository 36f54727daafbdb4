// node scripts/compile.js OUTPUT
// Builds the addon with a C++ compiler alone, where there is no CMake and node-gyp lacks make or Python. The flags are
// those of CMakeLists.txt, and CXXFLAGS adds to them.
import { execFile } from "node:child_process";
import { mkdirSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { promisify } from "node:util";
import { groups } from "./sources.js";
import { inParallel, run, stop, unitsByFolder } from "./workspace.js";

const [, , output = ""] = process.argv;
const flags = [
  ...["-std=c++20", "-O3", "-fPIC", "-ffp-contract=off", "-fno-math-errno", "-fvisibility=hidden", "-Wno-psabi"],
  ...["-Inative", "-Inode_modules/node-addon-api", "-Inode_modules/node-api-headers/include"],
  ...["-DNAPI_VERSION=8", "-DNAPI_CPP_EXCEPTIONS"],
  ...(process.env.CXXFLAGS ?? "").split(" ").filter(Boolean),
];

const kernels = unitsByFolder(groups.kernels ?? []);
const once = unitsByFolder(["native/addon/addon.cpp", ...(groups.common ?? []), ...(groups.runtime ?? [])]);
const levels =
  process.arch === "x64" && !flags.includes("-DTETRODE_BASELINE_ONLY") ? ["BASELINE", "AVX2", "AVX512"] : ["BASELINE"];
const units = levels.flatMap((level) =>
  [...kernels, ...(level === "BASELINE" ? once : [])].map((source) => ({
    source,
    level,
    object: join(dirname(output), `${basename(source)}.${level}.o`),
  })),
);

mkdirSync(dirname(output), { recursive: true });
await inParallel(units, ({ source, level, object }) =>
  promisify(execFile)("c++", [...flags, `-DTETRODE_${level}`, "-c", source, "-o", object]).catch((error) =>
    stop(error.message),
  ),
);
const linking = process.platform === "darwin" ? ["-bundle", "-undefined", "dynamic_lookup"] : ["-shared", "-pthread"];
run("c++", [...linking, ...units.map(({ object }) => object), "-o", output]);
