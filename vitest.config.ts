import { execFileSync } from "node:child_process";
import { availableParallelism } from "node:os";
import { playwright } from "@vitest/browser-playwright";
import { defaultClientConditions, defaultServerConditions } from "vite";
import { defineConfig } from "vitest/config";
import { findProgram } from "./scripts/tools.js";
import { FEWER_COLLECTIONS } from "./scripts/workspace.js";
import { firefox } from "./test/platforms/firefox.js";
import { RETRIES_WHEN_DRIVEN } from "./test/support/firefox.js";

// Asked in another process: this one must stay free to rebuild the addon.
const addon = `./binaries/tetrode-${process.platform}-${process.arch}.node`;
const levels = execFileSync(process.execPath, ["-p", `require("${addon}").simdLevels.join()`], { encoding: "utf8" })
  .trim()
  .split(",");

// *.test.ts needs only the library, and runs on every build. *.node.test.ts also needs Node, and runs on
// both backends. *.process.test.ts starts processes of its own, and runs once. *.peers.test.ts needs Python.
const portable = { include: ["test/**/*.test.ts"], exclude: ["**/*.node.test.ts", "**/*.{process,peers}.test.ts"] };
const inNode = { include: portable.include, exclude: ["**/*.{process,peers}.test.ts"] };

// These folders add no kernel of their own, so the CPU's best level and WASM are enough for them.
const byLevel = {
  ...portable,
  exclude: [
    ...portable.exclude,
    "test/{io,plot,parallel,selection}/**",
    "test/models/estimators.test.ts",
    "test/examples.test.ts",
    // Its kernels have no vectors.
    "test/analysis/clock.test.ts",
  ],
};

// The tests that reach kernels, for scripts/check-kernels.js.
const served = {
  include: ["test/{analysis,array,awkward,backend,basis,glm,inference,models,series,signal}/*.test.ts"],
  exclude: [
    "test/models/estimators.test.ts",
    "test/{analysis,glm,inference,signal}/*.node.test.ts",
    "test/backend/*.process.test.ts",
  ],
  setupFiles: ["test/support/served.ts"],
  testTimeout: 1_200_000,
  env: { TETRODE_BACKEND: "native", TETRODE_SIMD: process.env.TETRODE_SERVED_SIMD },
};

function project(name: string, test: object) {
  return { extends: true, test: { name, ...test } };
}

/** Some projects run only when they are asked for. */
const isNamed = (name: string): boolean => process.argv[process.argv.indexOf(name) - 1] === "--project";

/** Long simulations that only exercise the kernels. Node runs them on WASM, and compares the two modules' bits. */
const SAME_AS_IN_NODE = [
  "test/glm/{wide,design,penalties}.test.ts",
  "test/analysis/clock.test.ts",
  "test/inference/{term-test,synapses}.test.ts",
];

function inBrowser(name: string, provider: unknown) {
  const instances = [{ browser: name, name }];
  return project(`in ${name}`, {
    ...portable,
    exclude: [...portable.exclude, ...(name === "chromium" ? SAME_AS_IN_NODE : [])],
    browser: {
      enabled: true,
      headless: true,
      api: { host: "127.0.0.1" },
      screenshotFailures: false,
      instances,
      provider,
    },
  });
}

export default defineConfig({
  resolve: { conditions: ["tetrode-source", ...defaultClientConditions] },
  ssr: { resolve: { conditions: ["tetrode-source", ...defaultServerConditions] } },
  assetsInclude: ["test/oracle/files/*", "test/io/saved/*"],
  optimizeDeps: {
    include: [
      "@observablehq/plot",
      "@resvg/resvg-wasm",
      "fontkit",
      "pdfkit",
      "acorn",
      "sucrase",
      "fast-check",
      "fflate",
      "h5wasm",
      "papaparse",
      "pickleparser",
      "zarrita",
      "numcodecs/blosc",
      "numcodecs/lz4",
      "numcodecs/zstd",
      "hyparquet/src/index.js",
      "hyparquet/src/thrift.js",
      "hyparquet-compressors",
    ],
  },
  test: {
    setupFiles: ["test/support/setup.ts"],
    isolate: false,
    execArgv: [FEWER_COLLECTIONS],
    maxWorkers: availableParallelism(),
    testTimeout: 120_000,
    projects: [
      ...levels.map((simd) =>
        project(simd, {
          ...(simd === levels.at(-1) ? inNode : byLevel),
          env: { TETRODE_BACKEND: "native", TETRODE_SIMD: simd },
        }),
      ),
      project("wasm", { ...inNode, env: { TETRODE_BACKEND: "wasm" } }),
      project("process", { include: ["test/**/*.process.test.ts"] }),
      project("workbench-firefox", {
        // The other files check the analyses' numbers, which both browsers get from the same WASM.
        include: [`test/workbench/${isNamed("workbench-firefox") ? "*" : "{app,opening,viewing}"}.process.test.ts`],
        env: { TETRODE_BROWSER: "firefox", TETRODE_THEME: "dark" },
        retry: RETRIES_WHEN_DRIVEN,
      }),
      ...(isNamed("peers") ? [project("peers", { include: ["test/**/*.peers.test.ts"] })] : []),
      ...(process.env.TETRODE_SERVED ? [project("served", served)] : []),
      inBrowser("chromium", playwright({ launchOptions: { executablePath: findProgram("chromium") } })),
      ...(isNamed("firefox") ? [inBrowser("firefox", firefox())] : []),
    ],
  },
});
