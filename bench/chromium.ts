// Measures a row in a page, on the package's browser build.
import { readdirSync } from "node:fs";
import type { AddressInfo } from "node:net";
import { chromium } from "playwright";
import { createServer } from "vite";
import { findProgram } from "../scripts/tools.js";
import type { Measurement } from "./row.js";

const HOST = "127.0.0.1";

export async function measureInChromium(id: string): Promise<Measurement & { version: string }> {
  const server = await createServer({
    configFile: false,
    appType: "custom",
    logLevel: "error",
    cacheDir: "build/bench/.vite",
    optimizeDeps: { entries: ["bench/page.ts"] },
    server: { host: HOST, port: 0, watch: null, hmr: false },
  });
  server.middlewares.use("/blank", (_request, response) => response.setHeader("Content-Type", "text/html").end());
  await server.listen();
  const browser = await chromium.launch({ executablePath: findProgram("chromium") });
  try {
    const origin = `http://${HOST}:${(server.httpServer!.address() as AddressInfo).port}`;
    const page = await browser.newPage();
    await page.goto(`${origin}/blank`);
    const args = JSON.stringify([id, `${origin}/build/bench/${id}`, readdirSync(`build/bench/${id}`)]);
    const measured: Measurement = await page.evaluate(
      `import("/bench/page.ts").then((row) => row.measure(...${args}))`,
    );
    return { ...measured, version: browser.version() };
  } finally {
    await browser.close();
    await server.close();
  }
}
