import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { availableParallelism } from "node:os";
import { fileURLToPath } from "node:url";
import type { Host } from "./engine.js";
import { type Addon, nativeEngine } from "./native.js";
import { wasmEngine } from "./wasm.js";

const binary = (name: string): string => fileURLToPath(new URL(`../../binaries/${name}`, import.meta.url));

export const host: Host = {
  backends: ["native", "wasm"],
  cores: availableParallelism(),
  environment: (name) => process.env[name],
  load(name) {
    if (name === "wasm") return wasmEngine(new WebAssembly.Module(readFileSync(binary("tetrode.wasm"))));
    const require = createRequire(import.meta.url);
    return nativeEngine(require(binary(`tetrode-${process.platform}-${process.arch}.node`)) as Addon);
  },
};
