import { defineConfig } from "vite";

export default defineConfig({
  base: "./",
  worker: { format: "es" },
  // The HDF5 reader is one large chunk, which loads only when an NWB file is opened.
  build: {
    outDir: "../build/demo",
    emptyOutDir: true,
    chunkSizeWarningLimit: 8000,
    license: { fileName: "licenses.md" },
    rolldownOptions: { checks: { bundlerTimings: false } },
  },
});
