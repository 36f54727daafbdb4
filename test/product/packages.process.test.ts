// Installs the package as users would, into empty folders.
import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  realpathSync,
  renameSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { gzipSync } from "node:zlib";
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from "vitest";
import { isWindows, which } from "../../scripts/workspace.js";
import { blocksIn } from "../../site/examples/blocks.js";
import { launch, runProgram } from "../support/process.js";
import { expectPagesWork, writePages } from "./pages.js";

const root = mkdtempSync(join(tmpdir(), "tetrode-"));
afterAll(() => rmSync(root, { recursive: true }), 120_000);

/** An environment whose PATH holds Node, npm, a shell and these programs alone. Windows' programs cannot be so moved. */
function environmentWith(...programs) {
  const own = Object.entries(process.env).filter(
    ([name]) => !/^(npm_(?!config_(registry|cache))|TETRODE_|FORCE_COLOR|NODE_ENV|NODE_PATH|VITEST)/.test(name),
  );
  if (isWindows) return Object.fromEntries(own);
  const folder = mkdtempSync(join(root, "bin-"));
  for (const name of ["node", "npm", "sh", ...programs]) symlinkSync(realpathSync(which(name)), join(folder, name));
  return { ...Object.fromEntries(own), PATH: folder };
}

/** The installed command, as `npx tetrode` finds it. */
const TETRODE = ["npm", "exec", "--offline", "--", "tetrode"];

async function succeed(cwd, env, program, ...args) {
  const { status, stdout, stderr } = await runProgram(program, args, { cwd, env });
  expect(status, stdout + stderr).toBe(0);
  return stdout;
}

function emptyProject(name) {
  const folder = join(root, name);
  mkdirSync(folder);
  writeFileSync(join(folder, "package.json"), '{ "type": "module" }');
  return folder;
}

const NAMES = "backend, PopulationGLM, RaisedCosineLogConv, simulateHeadDirection";
const JOB = `const counts = simulateHeadDirection({ neurons: 3, seconds: 20, seed: 1 }).spikes.count(0.01);
  const X = new RaisedCosineLogConv(3, 10).computeFeatures(counts);
  const model = new PopulationGLM({ regularizer: "Ridge" }).fit(X, counts);
  const result = [backend().name, model.fitInfo.converged, model.coef.shape].join(" ");`;
/** With what its own scripts call. */
const GIT = ["git", "basename", "sed", "uname"];
/** The queue is left out: it needs its peers, and so has a check of its own. */
const ENTRY_POINTS = Object.entries(JSON.parse(readFileSync("package.json", "utf8")).exports)
  .filter(([path, { types }]) => types && path !== "./queue")
  .map(([path]) => `tetrode${path.slice(1)}`);
const QUIET = ["--no-audit", "--no-fund", "--prefer-offline"];

describe("the tarball", () => {
  const [folder, env] = [emptyProject("tarball"), environmentWith()];
  const write = (name, text) => writeFileSync(join(folder, name), text);
  const node = (...args) => succeed(folder, env, "node", ...args);
  const tool = (path) => resolve("node_modules", path);

  beforeAll(async () => {
    const tarball = resolve("build/packed/tetrode.tgz");
    await succeed(folder, env, "npm", "install", "--ignore-scripts", ...QUIET, tarball);
    await succeed(".", process.env, "node", tool("publint/src/cli.js"), "--strict", tarball);
  }, 300_000);

  it("runs from ESM and from CommonJS, on a pool too", async () => {
    write("job.mjs", `import { ${NAMES} } from "tetrode"; ${JOB} console.log(result);`);
    write(
      "job.cjs",
      `const { ${NAMES} } = require("tetrode"); ${JOB}
      require("tetrode/io"); require("tetrode/parallel").createPool({ workers: 1 }).fit(model, X, counts).then(() => console.log(result));`,
    );
    expect([await node("job.mjs"), await node("job.cjs")]).toEqual(["native true 9,3\n", "native true 9,3\n"]);
  });

  it("runs the command line, whose report has its figures", async () => {
    expect(await succeed(folder, env, ...TETRODE, "fit", "--bin-size", "0.2")).toMatch(/16 of 16/);
    expect(readFileSync(join(folder, "simulation-fit/report.html"), "utf8").match(/<svg/g)).toHaveLength(3);
  });

  it("gives the tutorial's output, and the tutorial passes a strict type check", async () => {
    const steps = blocksIn(readFileSync("docs/tutorial.md", "utf8"));
    write("tutorial.mts", steps.map(({ code }) => code).join("\n"));
    expect(await node(tool("tsx/dist/cli.mjs"), "tutorial.mts")).toBe(steps.map(({ output = "" }) => output).join(""));
    expect(readFileSync(join(folder, "model.svg"), "utf8")).toMatch(/^<svg/);
    const options = [
      "--strict",
      "--noEmit",
      "--skipLibCheck",
      "--module",
      "nodenext",
      "--typeRoots",
      tool("@types"),
      "--types",
      "node",
    ];
    await node(tool("typescript/bin/tsc"), ...options, "tutorial.mts");
  });

  it("serves the workbench", async () => {
    const cli = join(folder, "node_modules/tetrode/dist/node/cli.js");
    const { child, match } = await launch(process.execPath, [cli, "open", "--no-browser"], /http:\S+/);
    onTestFinished(() => child.kill());
    const [script] = /assets\/[^"]+\.js/.exec(await (await fetch(match[0])).text());
    expect((await fetch(match[0] + script)).headers.get("content-type")).toMatch(/javascript/);
  });

  it("runs from strict TypeScript, whose types catch mistakes and need no skipLibCheck", async () => {
    write(
      "job.ts",
      `import { ${NAMES}, type Estimator, GridSearchCV, type TsdFrame, type LabeledArray, type TuningCurves } from "tetrode";
      import { loadModel } from "tetrode/io";
      import { createPool } from "tetrode/parallel";
      ${ENTRY_POINTS.map((name, i) => `export type * as entry${i} from "${name}";`).join("\n")}
      ${JOB}
      export const scoreOf = (fitted: Estimator | GridSearchCV): number => fitted.score(X, counts);
      export async function typed(): Promise<unknown> {
        const [pool, { spikes, angle }] = [createPool(), simulateHeadDirection()];
        const widths: Float64Array = (await pool.run("findPeaks", [1], { width: 1 })).widths;
        const curves: TuningCurves = await pool.run("computeTuningCurves", spikes, angle, { bins: 3, signal: AbortSignal.abort() });
        const filtered: TsdFrame = await pool.run("applyLowpassFilter", counts, 1);
        const rates: TsdFrame = (await pool.fit(new GridSearchCV(model, {}), X, counts)).predict(X);
        const scores: LabeledArray = await pool.run("crossValScore", model, X, counts, { perNeuron: true });
        // @ts-expect-error
        await pool.run("findPeeks", [1]);
        // @ts-expect-error
        await pool.run("computeTuningCurves", spikes, angle, { binz: 3 });
        return [widths, curves, filtered, rates, scores, (await loadModel("a.npz", PopulationGLM)).coef.shape];
      }
      console.log(result);`,
    );
    await node(
      tool("typescript/bin/tsc"),
      "--strict",
      "--noUncheckedIndexedAccess",
      "--module",
      "nodenext",
      "--target",
      "es2022",
      "job.ts",
    );
    expect(await node("job.js")).toBe("native true 9,3\n");
  });

  describe("in browsers", () => {
    beforeAll(async () => {
      writePages(folder);
      await node(tool("vite/bin/vite.js"), "build", "--base", "./");
    }, 120_000);

    it.each(["chromium", "firefox"])(
      "has threads in %s only where the page is isolated, and the same bits",
      (browser) => expectPagesWork(browser, folder),
    );

    it("takes under 350 kB on a page that is not isolated", () => {
      const size = (path) => gzipSync(readFileSync(join(folder, "node_modules/tetrode", path))).length;
      expect(size("dist/browser/tetrode.js") + size("binaries/tetrode.wasm")).toBeLessThan(350_000);
    });
  });

  it("takes its addon from a prebuilt package, and WASM where there is none", async () => {
    const platform = `${process.platform}-${process.arch}`;
    const libc = process.report.getReport().header.glibcVersionRuntime ? "-gnu" : "-musl";
    const abi = { linux: libc, win32: "-msvc" }[process.platform] ?? "";
    const prebuilt = join(folder, `node_modules/tetrode-${platform}${abi}`);
    mkdirSync(prebuilt);
    renameSync(join(folder, `node_modules/tetrode/binaries/tetrode-${platform}.node`), join(prebuilt, "index.node"));
    write("prebuilt.mjs", `import { ${NAMES} } from "tetrode"; ${JOB} console.log(result);`);
    expect(await node("prebuilt.mjs")).toBe("native true 9,3\n");
    rmSync(prebuilt, { recursive: true });
    expect(await node("prebuilt.mjs")).toBe("wasm true 9,3\n");
  });
});

it("installs from git with only Node and a C++ compiler, and says what a browser build then needs", {
  timeout: 600_000,
}, async () => {
  // A repository of the files as they are now, committed or not.
  const repository = join(root, "repository");
  const files = (
    await succeed(".", process.env, "git", "ls-files", "-z", "--cached", "--others", "--exclude-standard")
  ).split("\0");
  for (const file of files.filter(existsSync)) cpSync(file, join(repository, file));
  const identity = ["-c", "user.name=test", "-c", "user.email=test@example.invalid", "-c", "commit.gpgsign=false"];
  for (const args of [["init"], ["add", "-A"], [...identity, "commit", "-m", "Snapshot"]])
    await succeed(repository, process.env, "git", ...args);

  // Without optimization or wider instruction sets it compiles several times faster.
  const [folder, env] = [
    emptyProject("git"),
    { ...environmentWith("c++", "as", "ld", ...GIT), CXXFLAGS: "-O0 -DTETRODE_ONLY=baseline" },
  ];
  await succeed(folder, env, "npm", "install", ...QUIET, `git+${pathToFileURL(repository)}`);
  const report = await succeed(folder, env, ...TETRODE, "fit", "--bin-size", "1", "--window", "3", "--functions", "2");
  expect(report).toMatch(/native[\s\S]*16 of 16/);

  if (existsSync(join(folder, "node_modules/tetrode/binaries/tetrode.wasm"))) return expect(isWindows).toBe(true);
  const cure = /Install Emscripten and CMake, then install Tetrode again/;
  writeFileSync(
    join(folder, "index.html"),
    '<script type="module">import { findPeaks } from "tetrode"; findPeaks([]);</script>',
  );
  const bundled = await runProgram("node", [resolve("node_modules/vite/bin/vite.js"), "build"], { cwd: folder, env });
  expect([bundled.status, bundled.stderr]).toEqual([1, expect.stringMatching(cure)]);
  expect(bundled.stderr).toContain("1 error");
  expect((await runProgram("npm", [...TETRODE.slice(1), "open"], { cwd: folder, env })).stderr).toMatch(cure);
  const plain = await runProgram("node", ["node_modules/tetrode/dist/browser/tetrode.js"], { cwd: folder, env });
  expect(plain.stderr).toMatch(new RegExp(`Error: .*${cure.source}`));
});
