// What the scripts share. They run before `npm install`, so they use Node's own modules only.
import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import {
  copyFileSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { availableParallelism } from "node:os";
import { basename, delimiter, dirname, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));

export const isWindows = process.platform === "win32";

/**
 * The files at or below a path, sorted.
 * @param {string} path
 * @returns {string[]}
 */
export function filesUnder(path) {
  if (!statSync(path).isDirectory()) return [path];
  return readdirSync(path)
    .sort()
    .flatMap((name) => filesUnder(`${path}/${name}`));
}

/** @type {(file: string) => string} The models' kernels, the other kernels, or a folder. CMakeLists.txt does the same. */
const unitOf = (file) => /^native\/kernels(\/models)?/.exec(file)?.[0] ?? dirname(file);

/**
 * Writes a few files that include the C++ sources: the standard headers take longer than most sources do.
 * @param {string[]} sources
 * @returns {string[]}
 */
export function unitsOf(sources) {
  mkdirSync("build/units", { recursive: true });
  return [...new Set(sources.map(unitOf))].map((folder) => {
    const unit = `build/units/${folder.replaceAll("/", "-")}.cpp`;
    const own = sources.filter((file) => unitOf(file) === folder);
    writeFileSync(
      unit,
      own.map((file) => `#include "../../${file}"  // NOLINT(bugprone-suspicious-include)\n`).join(""),
    );
    return unit;
  });
}

/**
 * Works through the items, one for each core at a time.
 * @template T
 * @param {T[]} items
 * @param {(item: T) => Promise<unknown>} work
 * @returns {Promise<void>}
 */
export async function inParallel(items, work) {
  const left = items.values();
  const lane = async () => {
    for (const item of left) await work(item);
  };
  await Promise.all(Array.from({ length: availableParallelism() }, lane));
}

/** Emscripten has a shell script beside each of its batch files, so on Windows a bare name will not do. */
const EXTENSIONS = isWindows ? [".exe", ".bat", ".cmd"] : [""];

/**
 * Where a program is on the PATH.
 * @param {string} program
 * @returns {string | undefined}
 */
export function which(program) {
  return (process.env.PATH ?? "")
    .split(delimiter)
    .flatMap((folder) => EXTENSIONS.map((extension) => join(folder, program + extension)))
    .find((path) => existsSync(path));
}

/** @type {Record<string, string>} The script behind each command that a package gives. */
const PACKAGED = {
  biome: "@biomejs/biome/bin/biome",
  "cmake-js": "cmake-js/bin/cmake-js",
  napi: "@napi-rs/cli/dist/cli.js",
  "node-gyp": "node-gyp/bin/node-gyp.js",
  tsc: "typescript/bin/tsc",
  vitepress: "vitepress/bin/vitepress.js",
  vite: "vite/bin/vite.js",
  vitest: "vitest/vitest.mjs",
};

/** Tuned on tsc and the tests, which take a tenth less CPU time with a young generation four times Node 20's. */
export const FEWER_COLLECTIONS = "--max-semi-space-size=64";

/** @returns {string} The script behind `npm`: the one that started this, or the one that came with Node. */
function npmScript() {
  const bundled = join(dirname(process.execPath), isWindows ? "" : "../lib", "node_modules/npm/bin/npm-cli.js");
  const found = [process.env.npm_execpath, bundled].find(
    (path) => path && basename(path) === "npm-cli.js" && existsSync(path),
  );
  return found ?? which("npm") ?? stop("This needs npm.");
}

/**
 * The program and arguments that run a command without a shell. On Windows, npm and the packages' commands are batch
 * files, which only a shell starts, so their scripts are given to Node.
 * @param {string} command
 * @param {string[]} args
 * @returns {[string, string[]]}
 */
export function commandLine(command, args) {
  const packaged = PACKAGED[command];
  if (packaged) return [process.execPath, [FEWER_COLLECTIONS, resolve("node_modules", packaged), ...args]];
  if (command === "npm") return [process.execPath, [npmScript(), ...args]];
  return /[.](bat|cmd)$/.test(which(command) ?? "") ? ["cmd.exe", ["/d", "/c", command, ...args]] : [command, args];
}

/**
 * Runs a command, and says whether it succeeded. Its output goes to stderr, so that stdout is left to
 * the job that the user asked for.
 * @param {string} command
 * @param {string[]} args
 * @param {NodeJS.ProcessEnv} [env]
 * @param {string} [cwd]
 * @returns {boolean}
 */
export function attempt(command, args, env = {}, cwd = ".") {
  const options = { cwd, env: { ...process.env, ...env } };
  const { status, error } = spawnSync(...commandLine(command, args), { ...options, stdio: ["ignore", 2, 2] });
  if (error) console.error(error.message);
  return status === 0;
}

/**
 * What a command prints. The script ends if it fails.
 * @param {string} command
 * @param {string[]} args
 * @returns {string}
 */
export function outputOf(command, args) {
  const { status, stdout, stderr } = spawnSync(...commandLine(command, args), {
    encoding: "utf8",
    maxBuffer: Infinity,
  });
  return status === 0 ? stdout.trim() : stop(`${stderr ?? ""}This command failed: ${command} ${args.join(" ")}`);
}

/**
 * Runs a command, and ends the script if it fails.
 * @param {string} command
 * @param {string[]} args
 * @param {NodeJS.ProcessEnv} [env]
 * @param {string} [cwd]
 * @returns {void}
 */
export function run(command, args, env, cwd) {
  if (!attempt(command, args, env, cwd)) stop(`This command failed: ${command} ${args.join(" ")}`);
}

/**
 * @param {string} message
 * @returns {never}
 */
export function stop(message) {
  console.error(message);
  process.exit(1);
}

/**
 * Puts a binary in place by renaming, so that a process that has the old one loaded keeps running.
 * @param {string} built
 * @param {string} output
 * @returns {void}
 */
export function publish(built, output) {
  mkdirSync(dirname(output), { recursive: true });
  copyFileSync(built, `${output}.new`);
  // Windows will not replace a loaded library, but lets it be moved away.
  if (isWindows && existsSync(output)) renameSync(output, `build/${basename(output)}.${process.pid}.old`);
  renameSync(`${output}.new`, output);
}

/** @typedef {{ name: string, inputs: string[], output: string, variant?: string }} Step */

/** @type {(step: Step) => string} */
function digestOf({ inputs, variant = "" }) {
  const hash = createHash("sha256").update(variant);
  for (const file of inputs.flatMap(filesUnder)) hash.update(file).update(readFileSync(file));
  return hash.digest("hex");
}

/**
 * Whether `output` exists, and was made in this variant from the present contents of `inputs`.
 * @param {Step} step
 * @returns {boolean}
 */
export function isFresh(step) {
  const stamp = `build/stamps/${step.name}`;
  return existsSync(step.output) && existsSync(stamp) && readFileSync(stamp, "utf8") === digestOf(step);
}

/**
 * Calls `make` unless the step is fresh.
 * @param {Step} step
 * @param {() => void} make
 * @returns {void}
 */
export function whenStale(step, make) {
  if (isFresh(step)) return;
  const [stamp, digest] = [`build/stamps/${step.name}`, digestOf(step)];
  console.error(`Preparing ${step.name}...`);
  rmSync(stamp, { force: true });
  make();
  mkdirSync("build/stamps", { recursive: true });
  writeFileSync(stamp, digest);
}
