import { mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { request } from "node:http";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { expect, it, onTestFinished } from "vitest";
import { launch, runNode, scratchFolder } from "../support/process.js";
import { served } from "../support/workbench.js";

/** Unlike `fetch`, it sends the path and the Host header as they are given. */
async function serve(...args) {
  const { port, hostname, hash } = new URL(await served(...args));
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

const LINKS = process.platform === "win32" ? ["up"] : ["link.txt", "up"];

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
    ...LINKS.map((path) => ({ path, problem: expect.stringMatching(/outside.*--follow-links/) })),
  ]);
  expect((await ask(`${data}day/${encodeURIComponent("100% µ.html")}`)).body).toBe("0123456789");
  for (const path of ["link.txt", "up/secret.txt", "../secret.txt", "..%2fsecret.txt", ".env"])
    expect([path, (await ask(data + path)).status]).toEqual([path, 404]);
});

it("names the links that it does not serve", async () => {
  const args = ["dist/node/cli.js", "open", "--no-browser", join(lab(), "rat #1")];
  const { child, match } = await launch(process.execPath, args, /warning: up is not served.*\n/);
  onTestFinished(() => child.kill());
  expect(match[0]).toContain("--follow-links");
});

it("serves what links lead to if it is told to, and goes round no circle", async () => {
  const root = lab();
  symlinkSync(join(root, "absent"), join(root, "rat #1/broken"), "junction");
  const { ask, data } = await serve(join(root, "rat #1"), "--follow-links");
  expect((await ask(`${data}up/secret.txt`)).body).toBe("0123456789");
  expect((await ask(`${data}.env`)).status).toBe(404);
  expect(JSON.parse((await ask(data)).body).filter(({ problem }) => problem)).toEqual([
    { path: "broken", problem: expect.stringMatching(/leads to nothing/) },
    { path: "up/rat #1", problem: expect.stringMatching(/leads back/) },
  ]);
});

it("serves a link to a folder inside the folder", async () => {
  const root = join(lab(), "rat #1");
  symlinkSync(join(root, "day"), join(root, "latest"), "junction");
  const { ask, data } = await serve(root);
  expect((await ask(`${data}latest/${encodeURIComponent("100% µ.html")}`)).body).toBe("0123456789");
});

it("answers only to this machine's own names, at any port, as a tunnel needs", async () => {
  const { ask, data, port } = await serve(join(lab(), "secret.txt"));
  const statusAs = async (host) => (await ask(data, { headers: { host } })).status;
  for (const host of [`localhost:${port}`, "localhost:1", "127.0.0.1:9000", "[::1]:9000", "localhost"])
    expect([host, await statusAs(host)]).toEqual([host, 200]);
  for (const host of [
    `example.invalid:${port}`,
    `localhost:${port}.example.invalid`,
    "localhost.example.invalid",
    "a.localhost",
    "127.0.0.1.example.invalid:1",
  ])
    expect([host, await statusAs(host)]).toEqual([host, 403]);
});

it("says that a file is missing", () => {
  expect(runNode(["dist/node/cli.js", "open", "--no-browser", "absent.nwb"])).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/^tetrode: .*absent.nwb/),
  });
});
