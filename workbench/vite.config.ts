import { defineConfig } from "vite";
import { ISOLATION_HEADERS } from "../ts/cli/isolation.js";

export default defineConfig({
  base: "./",
  server: { headers: ISOLATION_HEADERS },
  worker: { format: "es" },
  // Vite does not look into workers, and would reload the page at each package that it then met.
  optimizeDeps: { entries: ["index.html", "viewer.ts", "analyst.ts", "worker-document.ts"] },
  // The HDF5 reader is one large chunk, which loads only when an NWB file is opened.
  build: {
    outDir: "../build/demo",
    emptyOutDir: true,
    chunkSizeWarningLimit: 8000,
    license: { fileName: "licenses.md" },
    rolldownOptions: { checks: { bundlerTimings: false } },
  },
});
