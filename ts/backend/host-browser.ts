import type { Host } from "./engine.js";
import { wasmEngine } from "./wasm.js";

async function compile(): Promise<WebAssembly.Module> {
  const response = await fetch(new URL("../../binaries/tetrode.wasm", import.meta.url));
  if (!response.ok) throw new Error(`${response.url} gave status ${response.status}`);
  // Not compileStreaming, which refuses servers that do not know WASM's media type.
  return WebAssembly.compile(await response.arrayBuffer());
}

// A failure waits for the first computation, where the page can catch it; an import cannot be caught.
const [compiled] = await Promise.allSettled([compile()]);

export const host: Host = {
  backends: ["wasm"],
  cores: navigator.hardwareConcurrency || 1,
  memory: Infinity,
  environment: () => undefined,
  load(name) {
    if (name === "native") throw new Error("browsers cannot load native addons");
    if (compiled.status === "rejected") throw compiled.reason;
    return wasmEngine(compiled.value);
  },
};
