import { existsSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { availableParallelism, totalmem } from "node:os";
import { fileURLToPath } from "node:url";
import type { Host } from "./engine.js";
import { type Addon, nativeEngine } from "./native.js";
import { wasmEngine } from "./wasm.js";
import type { StartHelper } from "./wasm-helpers.js";

const require = createRequire(import.meta.url);

const binary = (name: string): string => fileURLToPath(new URL(`../../binaries/${name}`, import.meta.url));

/** Whether this process runs on musl, whose loader is also its C library. A machine may have both. */
function isOnMusl(): boolean {
  try {
    return /\/ld-musl-|-musl\/libc\.so/.test(readFileSync("/proc/self/maps", "latin1"));
  } catch {
    return existsSync("/etc/alpine-release");
  }
}

/** The suffix that @napi-rs/cli gives this platform's prebuilt package. */
function abi(): string {
  if (process.platform === "linux") return isOnMusl() ? "-musl" : "-gnu";
  return process.platform === "win32" ? "-msvc" : "";
}

/** The addon that was built here, or else this platform's prebuilt package. */
function loadAddon(): Addon {
  const platform = `${process.platform}-${process.arch}`;
  const built = binary(`tetrode-${platform}.node`);
  const prebuilt = `tetrode-${platform}${abi()}`;
  try {
    return require(existsSync(built) ? built : prebuilt) as Addon;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== "MODULE_NOT_FOUND") throw error;
    throw new Error(`there is no ${built}, and no package ${prebuilt}`);
  }
}

const startHelper: StartHelper = (source, summons) => {
  const { Worker } = require("node:worker_threads") as typeof import("node:worker_threads");
  const program = `require("node:worker_threads").parentPort.once("message", (data) => (${source})(data, () => {}))`;
  // It must not inherit the program's loaders and preloaded modules.
  const worker = new Worker(program, { eval: true, execArgv: [], env: {} });
  // One that fails to start is not waited for.
  worker.on("error", () => undefined).postMessage(summons);
  worker.unref();
  return { started: Promise.resolve(true), stop: () => void worker.terminate() };
};

export const host: Host = {
  backends: ["native", "wasm"],
  cores: availableParallelism(),
  memory: Math.min(totalmem(), process.constrainedMemory() || Infinity),
  environment: (name) => process.env[name],
  load(name) {
    if (name === "native") return nativeEngine(loadAddon());
    return wasmEngine({ module: new WebAssembly.Module(readFileSync(binary("tetrode-threads.wasm"))), startHelper });
  },
};
