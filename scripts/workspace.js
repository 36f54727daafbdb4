// What the scripts share. They run before `npm install`, so they use Node's own modules only.
import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { availableParallelism } from "node:os";
import { delimiter, dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));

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

/**
 * Writes a file for each folder that includes its C++ sources: the standard headers take longer than they do.
 * @param {string[]} sources
 * @returns {string[]}
 */
export function unitsByFolder(sources) {
  mkdirSync("build/units", { recursive: true });
  return [...new Set(sources.map(dirname))].map((folder) => {
    const unit = `build/units/${folder.replaceAll("/", "-")}.cpp`;
    const own = sources.filter((file) => dirname(file) === folder);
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

/**
 * Where a program is on the PATH.
 * @param {string} program
 * @returns {string | undefined}
 */
export function which(program) {
  return (process.env.PATH ?? "")
    .split(delimiter)
    .flatMap((folder) => [join(folder, program), join(folder, `${program}.exe`)])
    .find((path) => existsSync(path));
}

/**
 * Runs a command, and says whether it succeeded. Its output goes to stderr, so that stdout is left to
 * the job that the user asked for.
 * @param {string} command
 * @param {string[]} args
 * @param {NodeJS.ProcessEnv} [env]
 * @returns {boolean}
 */
export function attempt(command, args, env = {}) {
  const path = [join(process.cwd(), "node_modules/.bin"), process.env.PATH].join(delimiter);
  const options = { env: { ...process.env, PATH: path, ...env } };
  return spawnSync(command, args, { ...options, stdio: ["ignore", 2, 2] }).status === 0;
}

/**
 * Runs a command, and ends the script if it fails.
 * @param {string} command
 * @param {string[]} args
 * @param {NodeJS.ProcessEnv} [env]
 * @returns {void}
 */
export function run(command, args, env) {
  if (!attempt(command, args, env)) stop(`This command failed: ${command} ${args.join(" ")}`);
}

/**
 * @param {string} message
 * @returns {never}
 */
export function stop(message) {
  console.error(message);
  process.exit(1);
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
