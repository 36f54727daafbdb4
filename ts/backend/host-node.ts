import { existsSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { availableParallelism, totalmem } from "node:os";
import { fileURLToPath } from "node:url";
import type { Host } from "./engine.js";
import { type Addon, nativeEngine } from "./native.js";
import { wasmEngine } from "./wasm.js";

const binary = (name: string): string => fileURLToPath(new URL(`../../binaries/${name}`, import.meta.url));

/** The suffixes that @napi-rs/cli gives the prebuilt packages. On musl the "gnu" one does not load, and WASM takes over. */
const ABI: Partial<Record<NodeJS.Platform, string>> = { linux: "-gnu", win32: "-msvc" };

/** The addon that was built here, or else this platform's prebuilt package. */
function loadAddon(): Addon {
  const require = createRequire(import.meta.url);
  const platform = `${process.platform}-${process.arch}`;
  const built = binary(`tetrode-${platform}.node`);
  const prebuilt = `tetrode-${platform}${ABI[process.platform] ?? ""}`;
  try {
    return require(existsSync(built) ? built : prebuilt) as Addon;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== "MODULE_NOT_FOUND") throw error;
    throw new Error(`there is no ${built}, and no package ${prebuilt}`);
  }
}

export const host: Host = {
  backends: ["native", "wasm"],
  cores: availableParallelism(),
  memory: Math.min(totalmem(), process.constrainedMemory() || Infinity),
  environment: (name) => process.env[name],
  load(name) {
    if (name === "wasm") return wasmEngine(new WebAssembly.Module(readFileSync(binary("tetrode.wasm"))));
    return nativeEngine(loadAddon());
  },
};
