// node scripts/prebuild.js [PLATFORM...]
// Cross-builds the addons, and packs a release: a package for each platform, and the main one, which lists those as
// optional dependencies and holds no addon itself.
import { copyFileSync, cpSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { resolve } from "node:path";
import { crossBuild } from "./platforms/cross.js";
import { addonOf, RELEASE, TARGETS } from "./platforms/targets.js";
import { run, stop } from "./workspace.js";

const LAYOUT = "build/npm";
const MAIN_FILES = [
  "dist",
  "binaries/tetrode.wasm",
  "binaries/tetrode-threads.wasm",
  "binaries/hdf5-filters",
  "binaries/workbench",
  "README.md",
  "LICENSE",
];

/**
 * npm also runs a script of this name before `npm run build`, and only its own command line tells the two apart.
 * @param {number} pid
 * @returns {boolean} Whether this process, or one that started it, was given the word "prebuild".
 */
function wasAskedFor(pid) {
  const words = readFileSync(`/proc/${pid}/cmdline`, "utf8").split(/[\0 ]/);
  if (words.includes("prebuild") || words.includes("build")) return words.includes("prebuild");
  const parent = Number(/^PPid:\s*(\d+)/m.exec(readFileSync(`/proc/${pid}/status`, "utf8"))?.[1]);
  return parent > 0 && wasAskedFor(parent);
}

if (process.platform !== "linux") console.error("Other platforms' addons are built on Linux alone.");
if (process.platform !== "linux" || (process.env.npm_lifecycle_event === "prebuild" && !wasAskedFor(process.ppid)))
  process.exit(0);

run(process.execPath, ["scripts/build.js", "wasm", "dist", "workbench"]);
const platforms = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(TARGETS);
for (const platform of platforms)
  crossBuild(platform, TARGETS[platform] ?? stop(`Name some of: ${Object.keys(TARGETS).join(", ")}.`));

for (const folder of [LAYOUT, RELEASE]) rmSync(folder, { recursive: true, force: true });
run("napi", ["create-npm-dirs", "--npm-dir", LAYOUT]);
for (const platform of platforms) {
  copyFileSync(addonOf(platform), `${LAYOUT}/${platform}/tetrode.${platform}.node`);
  copyFileSync("LICENSE", `${LAYOUT}/${platform}/LICENSE`);
}

for (const path of MAIN_FILES) cpSync(path, `${LAYOUT}/main/${path}`, { recursive: true });
const { scripts, devDependencies, overrides, ...manifest } = JSON.parse(readFileSync("package.json", "utf8"));
const optionalDependencies = Object.fromEntries(platforms.map((platform) => [`tetrode-${platform}`, manifest.version]));
writeFileSync(`${LAYOUT}/main/package.json`, JSON.stringify({ ...manifest, optionalDependencies }, null, 2));

mkdirSync(RELEASE);
const folders = ["main", ...platforms].map((folder) => resolve(LAYOUT, folder));
run("npm", ["pack", "--silent", "--pack-destination", RELEASE, ...folders]);
