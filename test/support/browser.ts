import { once } from "node:events";
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import { extname, join } from "node:path";
import { json } from "node:stream/consumers";
import { onTestFinished } from "vitest";
import { BROWSER, launchBrowser } from "./browsers.js";
import { openInFirefox } from "./firefox.js";

const TYPES = { ".html": "text/html", ".js": "text/javascript", ".css": "text/css" };

const pathOf = ({ url }) => new URL(url, "http://localhost").pathname;

function sendFile(response, path, headers) {
  readFile(path).then(
    (bytes) =>
      response
        .writeHead(200, { "content-type": TYPES[extname(path)] ?? "application/octet-stream", ...headers })
        .end(bytes),
    () => response.writeHead(404).end(),
  );
}

const OPENERS = {
  firefox: openInFirefox,
  async chromium(url) {
    const browser = await launchBrowser("chromium");
    await (await browser.newPage()).goto(url, { waitUntil: "commit" });
    return browser;
  },
};

/** Source that ends a page's turn in `tour`. */
export const leaveWith = (report) =>
  `location = await (await fetch("/report", { method: "POST", body: JSON.stringify(${report}) })).text();`;

/** Opens a folder's pages in turn, each `{ path, headers }`. It gives what each reported, and the paths that it fetched. */
export async function tour(browserName, folder, stops) {
  const visits = [];
  let [fetched, end] = [[], () => {}];
  const ended = new Promise((resolve) => (end = resolve));
  const next = () => `/${stops[visits.length].path}?${visits.length}`;
  const server = createServer(async (request, response) => {
    if (request.method === "POST") {
      visits.push({ report: await json(request), fetched });
      fetched = [];
      return visits.length < stops.length ? response.end(next()) : end();
    }
    fetched.push(pathOf(request));
    sendFile(response, join(folder, pathOf(request)), {
      "cache-control": "no-store",
      ...stops[visits.length]?.headers,
    });
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const browser = await OPENERS[browserName](`http://127.0.0.1:${server.address().port}${next()}`);
  onTestFinished(async () => {
    await browser.close();
    server.close().closeAllConnections();
  });
  await ended;
  return visits;
}

/** A browser, and a plain file server on loopback for a folder, which sends no headers but the given ones. */
export async function browse(folder, headers = {}, browserName = BROWSER, colorScheme?) {
  const server = createServer((request, response) => sendFile(response, join(folder, pathOf(request)), headers));
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  const browser = await launchBrowser(browserName, colorScheme);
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
