// node scripts/compile.js OUTPUT [INSTRUCTION_SET]
// Builds the addon with a C++ compiler alone, where there is no CMake and node-gyp lacks make or Python.
// CXXFLAGS adds to the flags.
import { execFile } from "node:child_process";
import { mkdirSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { promisify } from "node:util";
import { groups } from "./sources.js";
import { inParallel, run, stop, unitsOf } from "./workspace.js";

const [, , output = "", chosen = "all"] = process.argv;
const flags = [
  ...(groups.flags ?? []),
  ...["-Inative", "-Inode_modules/node-addon-api", "-Inode_modules/node-api-headers/include"],
  ...["-DNAPI_VERSION=8", "-DNAPI_CPP_EXCEPTIONS"],
  ...(chosen === "all" ? [] : [`-DTETRODE_ONLY=${chosen}`]),
  ...(process.env.CXXFLAGS ?? "").split(" ").filter(Boolean),
];

const kernels = unitsOf(groups.kernels ?? []);
const once = unitsOf(["native/addon/addon.cpp", ...(groups.common ?? []), ...(groups.runtime ?? [])]);
const only = flags.findLast((flag) => flag.startsWith("-DTETRODE_ONLY="))?.split("=")[1];
const levels = only ? [only.toUpperCase()] : ["BASELINE", ...(process.arch === "x64" ? ["AVX2", "AVX512"] : [])];
const units = levels.flatMap((level) =>
  [...kernels, ...(level === levels[0] ? once : [])].map((source) => ({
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
