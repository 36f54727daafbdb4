import { mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { request } from "node:http";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { expect, it } from "vitest";
import { runNode, scratchFolder } from "../support/process.js";
import { served } from "../support/workbench.js";

/** Unlike `fetch`, it sends the path and the Host header as they are given. */
async function serve(location) {
  const { port, hostname, hash } = new URL(await served(location));
  const ask = (path, options = {}) =>
    new Promise((resolve, reject) =>
      request({ host: hostname, port, path, ...options }, async (response) =>
        resolve({ status: response.statusCode, body: await text(response), type: response.headers["content-type"] }),
      )
        .on("error", reject)
        .end(),
    );
  return { ask, hostname, port, data: new URLSearchParams(hash.slice(1)).get("url") };
}

function lab() {
  const root = scratchFolder();
  mkdirSync(join(root, "rat #1/day"), { recursive: true });
  for (const path of ["secret.txt", "rat #1/day/100% µ.html", "rat #1/.zarray", "rat #1/.env"])
    writeFileSync(join(root, path), "0123456789");
  symlinkSync(root, join(root, "rat #1/up"), "junction");
  if (process.platform !== "win32") symlinkSync(join(root, "secret.txt"), join(root, "rat #1/link.txt"));
  return root;
}

it("isolates the app, so that it has threads", async () => {
  const { port } = await serve(lab());
  const { headers } = await fetch(`http://127.0.0.1:${port}/`, { method: "HEAD" });
  expect(["opener", "embedder"].map((policy) => headers.get(`cross-origin-${policy}-policy`))).toEqual([
    "same-origin",
    "require-corp",
  ]);
});

it("serves the app and one file, by ranges, on loopback", async () => {
  const { ask, data, hostname } = await serve(join(lab(), "rat #1/day/100% µ.html"));
  expect([hostname, (await ask("/")).body]).toEqual(["127.0.0.1", expect.stringContaining("<title>Tetrode")]);
  expect(await ask(data, { headers: { range: "bytes=2-4" } })).toEqual({
    status: 206,
    body: "234",
    type: "application/octet-stream",
  });
  expect((await ask(data, { headers: { range: "bytes=20-" } })).status).toBe(416);
  expect((await ask(data, { method: "PUT" })).status).toBe(405);
  for (const path of [
    data.replace(/[^/]*$/, ""),
    `${data}/../../.zarray`,
    "/../../package.json",
    "/%2e%2e/tetrode.wasm",
    "/%",
  ])
    expect([path, (await ask(path)).status]).toEqual([path, 404]);
});

it("lists and serves a folder, but not what its links lead to outside, nor hidden files", async () => {
  const { ask, data } = await serve(join(lab(), "rat #1"));
  expect(JSON.parse((await ask(data)).body)).toEqual([
    { path: ".zarray", size: 10 },
    { path: "day/100% µ.html", size: 10 },
  ]);
  expect((await ask(`${data}day/${encodeURIComponent("100% µ.html")}`)).body).toBe("0123456789");
  for (const path of ["link.txt", "up/secret.txt", "../secret.txt", "..%2fsecret.txt", ".env"])
    expect([path, (await ask(data + path)).status]).toEqual([path, 404]);
});

it("answers only to its own name", async () => {
  const { ask, data, port } = await serve(join(lab(), "secret.txt"));
  const statusAs = async (host) => (await ask(data, { headers: { host } })).status;
  const hosts = [`localhost:${port}`, `example.invalid:${port}`, `localhost:${port}.example.invalid`, "localhost:1"];
  expect(await Promise.all(hosts.map(statusAs))).toEqual([200, 403, 403, 403]);
});

it("says that a file is missing", () => {
  expect(runNode(["dist/node/cli.js", "open", "--no-browser", "absent.nwb"])).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/^tetrode: .*absent.nwb/),
  });
});
