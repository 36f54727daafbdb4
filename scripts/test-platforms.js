// node scripts/test-platforms.js [CHECK...]
// Tests what `npm run prebuild` has packed. With no name it runs every check but "here".
import { copyFileSync, cpSync, existsSync } from "node:fs";
import { join, resolve } from "node:path";
import { BUILDERS } from "./addon.js";
import { checkBinaries } from "./platforms/binaries.js";
import { bundleSuites, install, runIn, testInstalled } from "./platforms/installed.js";
import { RUNTIMES, requireDeno, requireJupyter } from "./platforms/runtimes.js";
import { RELEASE } from "./platforms/targets.js";
import { requirePrograms } from "./tools.js";
import { commandLine, run, stop } from "./workspace.js";

/** @returns {void} The build scripts start their tools under Windows' Node, and name its cure for a missing one. */
function scriptsOnWindows() {
  const { command, env } = RUNTIMES.windows ?? stop("There is no runtime for Windows.");
  const script = `Z:${resolve("test/platforms/scripts.js")}`;
  const [, [npm]] = commandLine("npm", []);
  console.log(runIn("build", [...command(), script], { ...env, npm_execpath: `Z:${npm}` }).trim());
}

/** @returns {void} */
function jupyter() {
  const python = resolve(requireJupyter(), "python");
  const folder = install(undefined);
  console.log(runIn(folder, [python, resolve("test/platforms/notebook.py"), requireDeno()]).trim());
}

/** @returns {void} */
function firefox() {
  requirePrograms("firefox");
  run(process.execPath, ["scripts/build.js", "addon", "wasm", "dist"]);
  run("vitest", ["run", "--project", "firefox"]);
}

/** @returns {void} */
function gyp() {
  requirePrograms("compiler", "make", "python");
  const folder = install(undefined);
  const built = BUILDERS.gyp("all");
  copyFileSync(built, join(folder, `node_modules/tetrode/binaries/tetrode-${process.platform}-${process.arch}.node`));
  cpSync("build/suites", folder, { recursive: true });
  console.log(runIn(folder, [process.execPath, "suites.js"]).trim());
}

/** @type {Record<string, () => void>} */
const CHECKS = {
  binaries: checkBinaries,
  ...Object.fromEntries(Object.entries(RUNTIMES).map(([name, runtime]) => [name, () => testInstalled(runtime)])),
  "windows-scripts": scriptsOnWindows,
  jupyter,
  firefox,
  gyp,
  // For the release's runners, which are the real thing.
  here: () => testInstalled({ command: () => [process.execPath] }),
};

const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(CHECKS).filter((name) => name !== "here");
if (!names.every((name) => name in CHECKS)) stop(`Name some of: ${Object.keys(CHECKS).join(", ")}.`);
if (!existsSync(RELEASE)) stop("There is nothing to test. First run: npm run prebuild");
await bundleSuites();
for (const name of names) {
  console.log(`\n== ${name}`);
  CHECKS[name]?.();
}
