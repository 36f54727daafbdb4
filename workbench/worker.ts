// It must listen before the library has awaited its WASM, or the first message is lost. So the roles load on demand.
import { expose, proxy } from "comlink";

const roles = {
  viewer: async () => proxy({ ...(await import("./viewer.js")) }),
  async analyst() {
    // tetrode/plot takes the document as it loads, and a bundler may reorder static imports.
    await import("./worker-document.js");
    return proxy({ ...(await import("./analyst.js")) });
  },
};

export type Roles = typeof roles;

expose(roles);
