// Bundles the editor, with its worker and the library, among the files that VitePress copies as they are.
// VitePress's own Vite is an older and much slower one, and would bundle them twice: for the page and for the server.
import { defineConfig } from "vite";

export default defineConfig({
  base: "./",
  logLevel: "warn",
  worker: { format: "es" },
  build: {
    outDir: "../../build/site-pages/public/editor",
    emptyOutDir: true,
    chunkSizeWarningLimit: 1000,
    reportCompressedSize: false,
    rolldownOptions: {
      input: "site/examples/page.ts",
      preserveEntrySignatures: "strict",
      output: { entryFileNames: "page-[hash].js" },
      checks: { bundlerTimings: false },
    },
  },
});
