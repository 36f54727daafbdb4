// Measures a row in a page, on the package's browser build.
import { readdirSync } from "node:fs";
import type { AddressInfo } from "node:net";
import { chromium } from "playwright";
import { createServer } from "vite";
import { findProgram } from "../scripts/tools.js";
import { ISOLATION_HEADERS } from "../ts/cli/isolation.js";
import type { Result } from "./results.js";
import type { Measurement } from "./row.js";

const HOST = "127.0.0.1";

export async function measureInChromium(id: string): Promise<NonNullable<Result["chromium"]>> {
  const server = await createServer({
    configFile: false,
    appType: "custom",
    logLevel: "error",
    cacheDir: "build/bench/.vite",
    optimizeDeps: { entries: ["bench/page.ts"] },
    server: { host: HOST, port: 0, watch: null, hmr: false },
  });
  for (const [path, headers] of Object.entries({ "/isolated": ISOLATION_HEADERS, "/plain": {} })) {
    server.middlewares.use(path, (_, response) =>
      response.writeHead(200, { "Content-Type": "text/html", ...headers }).end(),
    );
  }
  await server.listen();
  const browser = await chromium.launch({ executablePath: findProgram("chromium") });
  try {
    const origin = `http://${HOST}:${(server.httpServer!.address() as AddressInfo).port}`;
    const args = JSON.stringify([id, `${origin}/build/bench/${id}`, readdirSync(`build/bench/${id}`)]);
    const measureOn = async (path: string): Promise<Measurement> => {
      const page = await browser.newPage();
      await page.goto(origin + path);
      const measured: Measurement = await page.evaluate(
        `import("/bench/page.ts").then((row) => row.measure(...${args}))`,
      );
      await page.close();
      return measured;
    };
    return { version: browser.version(), isolated: await measureOn("/isolated"), plain: await measureOn("/plain") };
  } finally {
    await browser.close();
    await server.close();
  }
}
