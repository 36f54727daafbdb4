// Serves the built site with its headers, which `vitepress preview` cannot send.
import { defineConfig } from "vite";
import { ISOLATION_HEADERS } from "../ts/cli/isolation.js";

export default defineConfig({
  appType: "mpa",
  base: process.env.TETRODE_SITE_BASE ?? "/",
  build: { outDir: "build/site" },
  preview: { headers: ISOLATION_HEADERS },
});
