// Serves the workbench, and one file or folder for it to read.
import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { realpath, stat } from "node:fs/promises";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { basename, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { checkInteger } from "../base/check.js";
import { BackendError } from "../base/errors.js";
import { plainText } from "../base/format.js";
import { blaming } from "../io/source/source.js";
import { ISOLATION_HEADERS } from "./isolation.js";
import { listFolder, type Unserved } from "./listing.js";
import { print } from "./output.js";

export interface OpenFlags {
  browser: boolean;
  port: number;
  followLinks?: boolean;
}

const LOOPBACK = "127.0.0.1";
const APP = fileURLToPath(new URL("../../binaries/workbench", import.meta.url));
const HIGHEST_PORT = 65_535;
/** At any port, since a tunnel has its own. A page elsewhere could point its own name here, and pass for the app. */
const OWN_HOST = /^(127\.0\.0\.1|localhost|\[::1\])(:\d+)?$/i;
const MOST_NAMED = 20;

function tellOfUnserved(unserved: Unserved[]): void {
  for (const { path, problem } of unserved.slice(0, MOST_NAMED))
    console.error(plainText(`tetrode: warning: ${path} is not served. ${problem}`));
  if (unserved.length > MOST_NAMED)
    console.error(`tetrode: warning: ${unserved.length - MOST_NAMED} more are not served.`);
}

/** A request is looked up in a table that was made at the start, so no path of its own reaches the file system. */
type Routes = Map<string, { real: string; isData: boolean } | { listing: string }>;

/** Adds a file or a folder, and gives its route. No other user of this machine can guess that. */
async function addData(routes: Routes, location: string, followLinks = false): Promise<string> {
  const [real, route] = [await realpath(location), `/local-${randomUUID()}/${basename(resolve(location))}`];
  const stats = await stat(real);
  if (stats.isFile()) {
    routes.set(route, { real, isData: true });
    return route;
  }
  const { files, unserved } = await listFolder(real, followLinks);
  tellOfUnserved(unserved);
  for (const file of files) routes.set(`${route}/${file.path}`, { real: file.real, isData: true });
  const listing = [...files.map(({ path, size }) => ({ path, size })), ...unserved];
  routes.set(`${route}/`, { listing: JSON.stringify(listing) });
  return `${route}/`;
}

const encoded = (path: string): string => path.split("/").map(encodeURIComponent).join("/");

function routeOf({ url = "" }: IncomingMessage): string | undefined {
  try {
    return decodeURIComponent(url.replace(/\?.*/s, "")).replace(/^\/$/, "/index.html");
  } catch {
    return undefined;
  }
}

export async function openCommand(location: string | undefined, flags: OpenFlags): Promise<void> {
  checkInteger("--port", flags.port, 0, HIGHEST_PORT);
  if (!existsSync(APP))
    throw new BackendError(
      "The workbench needs WASM, and Tetrode was built without Emscripten. Install Emscripten and CMake, then install Tetrode again; in a checkout, run: npm run build",
    );
  const routes: Routes = new Map();
  for (const { path, real } of (await listFolder(await realpath(APP))).files)
    routes.set(`/${path}`, { real, isData: false });
  const data =
    location === undefined
      ? undefined
      : await blaming(location, () => addData(routes, location, flags.followLinks), "read");
  const { default: send } = await import("send");

  const server = createServer((request: IncomingMessage, response: ServerResponse) => {
    const route = routes.get(routeOf(request) ?? "");
    if (!OWN_HOST.test(request.headers.host ?? ""))
      return response
        .writeHead(403, { "content-type": "text/plain" })
        .end(`Open the workbench as localhost or ${LOOPBACK}.`);
    if (request.method !== "GET" && request.method !== "HEAD")
      return response.writeHead(405, { allow: "GET, HEAD" }).end();
    if (!route) return response.writeHead(404).end();
    response.setHeader("x-content-type-options", "nosniff").setHeader("cross-origin-resource-policy", "same-origin");
    for (const [name, value] of Object.entries(ISOLATION_HEADERS)) response.setHeader(name, value);
    if ("listing" in route) return response.setHeader("content-type", "application/json").end(route.listing);
    // A page among the data must not run as the app's own, nor a recording fill the browser's cache.
    if (route.isData)
      response.setHeader("content-type", "application/octet-stream").setHeader("cache-control", "no-store");
    return send(request, encodeURIComponent(route.real), { dotfiles: "allow" }).pipe(response);
  });
  await once(server.listen(flags.port, LOOPBACK), "listening");

  const origin = `http://${LOOPBACK}:${(server.address() as AddressInfo).port}`;
  const address = data === undefined ? `${origin}/` : `${origin}/#${new URLSearchParams({ url: encoded(data) })}`;
  print(address);
  if (!flags.browser) return;
  console.error("The workbench runs until Ctrl-C. If no browser opens, go to that address.");
  const { default: open } = await import("open");
  await open(address).then(
    (child) => child.on("error", () => {}),
    () => {},
  );
}
