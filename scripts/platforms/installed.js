// Installs the release's tarballs outside the checkout, as a platform's user would get them, and tests them there.
import { spawnSync } from "node:child_process";
import { closeSync, cpSync, mkdtempSync, openSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, relative, resolve, sep } from "node:path";
import { build } from "vite";
import { run, stop } from "../workspace.js";
import { RELEASE, TARGETS } from "./targets.js";

const SUITES = "build/suites";
const { version } = JSON.parse(readFileSync("package.json", "utf8"));

/** @type {Record<string, string>} */
const ENTRY_POINTS = {
  tetrode: "index.js",
  "tetrode/io": "io/index.js",
  "tetrode/parallel": "parallel/index.js",
  "tetrode/plot": "plot/index.js",
};

/**
 * Bundles the test suites, so that they need nothing that was built for this machine. What they import of the library,
 * public or not, then comes from the installed package's modules.
 * @returns {Promise<void>}
 */
export async function bundleSuites() {
  /** @type {(id: string, importer?: string) => { id: string, external: true } | undefined} */
  const resolveId = (id, importer = "") => {
    const source = id.includes("/ts/") ? relative("ts", resolve(importer, "..", id)).replaceAll(sep, "/") : undefined;
    const module = ENTRY_POINTS[id] ?? source;
    return module ? { id: `./node_modules/tetrode/dist/${module}`, external: true } : undefined;
  };
  await build({
    configFile: false,
    logLevel: "error",
    assetsInclude: ["test/oracle/files/*", "test/io/saved/*"],
    resolve: { alias: { vitest: resolve("test/platforms/vitest.ts") } },
    plugins: [{ name: "installed", enforce: "pre", resolveId }],
    ssr: { noExternal: true },
    build: {
      ssr: "test/platforms/suites.ts",
      outDir: SUITES,
      rolldownOptions: { makeAbsoluteExternalsRelative: false, output: { chunkFileNames: "[name]-[hash].js" } },
    },
  });
}

/**
 * No script may run, so no compiler can. npm chooses among the platforms' packages by their own fields.
 * @param {string | undefined} platform By default, this machine's.
 * @returns {string} A new folder, which is removed when the script ends.
 */
export function install(platform) {
  const folder = mkdtempSync(join(tmpdir(), "tetrode-"));
  process.once("exit", () => rmSync(folder, { recursive: true, force: true }));
  /** @type {(name: string) => [string, string]} */
  const tarball = (name) => [name, `file:${resolve(RELEASE, `${name}-${version}.tgz`)}`];
  const manifest = {
    type: "module",
    dependencies: Object.fromEntries([tarball("tetrode")]),
    overrides: Object.fromEntries(Object.keys(TARGETS).map((name) => tarball(`tetrode-${name}`))),
  };
  writeFileSync(join(folder, "package.json"), JSON.stringify(manifest));
  const [os, cpu, abi] = platform?.split("-") ?? [];
  const machine = platform ? [`--os=${os}`, `--cpu=${cpu}`, `--libc=${abi === "musl" ? "musl" : "glibc"}`] : [];
  const quiet = ["--no-audit", "--no-fund", "--prefer-offline", "--loglevel=error"];
  run("npm", ["install", "--ignore-scripts", "--prefix", folder, ...quiet, ...machine]);
  for (const name of ["job.js", "threads.js", "helped.js"]) cpSync(`test/platforms/${name}`, join(folder, name));
  return folder;
}

/**
 * Runs a script, and ends this one if it fails.
 * @param {string} folder
 * @param {string[]} command
 * @param {NodeJS.ProcessEnv} [env]
 * @returns {string} What it printed.
 */
export function runIn(folder, [program = "", ...args], env = {}) {
  // Windows' Node cannot use one of Linux's pipes or terminals, so all three streams are a file.
  const log = join(folder, "output.txt");
  const stream = openSync(log, "w+");
  const options = { cwd: folder, env: { ...process.env, TETRODE_BACKEND: "", ...env } };
  const { status, signal, error } = spawnSync(program, args, { ...options, stdio: [stream, stream, stream] });
  closeSync(stream);
  const output = readFileSync(log, "utf8");
  return status === 0 ? output : stop(`${output}\n${args.join(" ")} failed: ${error?.message ?? signal ?? status}`);
}

/**
 * @param {Partial<import("./runtimes.js").Runtime> & { command: () => string[] }} runtime
 * @returns {void}
 */
export function testInstalled({ platform, command, env, jobOnly, isEmulated }) {
  const [start, folder] = [command(), install(platform)];
  const size = isEmulated ? ["--bin-size", "0.1"] : [];
  const report = runIn(folder, [...start, "node_modules/tetrode/dist/node/cli.js", "fit", ...size], env);
  if (!/Backend +native.*16 of 16 neurons converged/s.test(report)) stop(`The main job went wrong:\n${report}`);
  console.log(report.slice(report.indexOf("Backend"), report.indexOf("Model")).trim());
  console.log(runIn(folder, [...start, "job.js", platform ?? ""], env).trim());
  console.log(runIn(folder, [...start, "threads.js"], env).trim());
  if (jobOnly) return;
  cpSync(SUITES, folder, { recursive: true });
  console.log(runIn(folder, [...start, "suites.js"], env).trim());
}
