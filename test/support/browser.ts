import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import { extname, join } from "node:path";
import { chromium } from "playwright";
import { findProgram } from "../../scripts/tools.js";

const TYPES = { ".html": "text/html", ".js": "text/javascript", ".css": "text/css" };

/** Chromium, and a plain file server on loopback for a folder. Neither sends headers for cross-origin isolation. */
export async function browse(folder) {
  const server = createServer(({ url }, response) => {
    const path = new URL(url, "http://localhost").pathname;
    readFile(join(folder, path)).then(
      (bytes) => response.setHeader("content-type", TYPES[extname(path)] ?? "application/octet-stream").end(bytes),
      () => response.writeHead(404).end(),
    );
  });
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  const browser = await chromium.launch({ executablePath: findProgram("chromium") });
  const origin = `http://127.0.0.1:${server.address().port}`;
  return {
    /** `faults` collects uncaught errors, and any request that is not a plain download from that server. */
    async open(path, width = 1200) {
      const page = await browser.newPage({ viewport: { width, height: 800 } });
      const faults = [];
      page.on("pageerror", (error) => faults.push(error.message));
      page.on(
        "request",
        (request) => (request.method() === "GET" && request.url().includes(origin)) || faults.push(request.url()),
      );
      await page.goto(`${origin}/${path}`);
      return { page, faults };
    },
    async close() {
      await browser.close();
      server.close();
    },
  };
}
