import { once } from "node:events";
import { createServer } from "node:http";
import { gunzipSync, gzipSync } from "fflate";
import { loadFile, loadZarr } from "tetrode/io";
import { describe, expect, it, onTestFinished } from "vitest";
import { vector } from "../support/draw.js";
import { expectClose, expectRejection } from "../support/expect.js";
import { peerArchive, peerFile } from "../support/files.js";
import { oracle } from "../support/oracle.js";

const bytes = gunzipSync(await peerFile("recording.nwb.gz"));
const packed = gzipSync(bytes);

/** Hides Content-Range, and answers HEAD with a status and a length. */
const misleadingHead = (status, length) => (request, response, log) => {
  log.headers["content-range"] = null;
  return request.method === "HEAD" && response.writeHead(status, { "content-length": length }).end();
};

/** A loopback server of ranges. `meddle` sees each request first, and returns true if it has answered. */
async function serve(meddle = () => false, files = { "a.nwb": bytes }) {
  const log = { requests: 0, bytes: 0, headers: {} };
  const server = createServer((request, response) => {
    log.requests++;
    if (meddle(request, response, log)) return;
    const file = files[request.url.slice(1).replace(/\?.*/, "")];
    if (!file) return response.writeHead(404).end();
    const [, first, last] = /bytes=(\d+)-(\d+)/.exec(request.headers.range ?? "") ?? [];
    const body = first ? file.subarray(Number(first), Number(last) + 1) : file;
    const range = first ? { "content-range": `bytes ${first}-${Number(first) + body.length - 1}/${file.length}` } : {};
    log.bytes += body.length;
    const headers = Object.entries({ ...range, "content-length": body.length, ...log.headers }).filter(
      ([, value]) => value !== null,
    );
    response.writeHead(first ? 206 : 200, Object.fromEntries(headers)).end(body);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => server.close().closeAllConnections());
  return { log, url: `http://127.0.0.1:${server.address().port}` };
}

async function expectSamples(nwb) {
  const part = await (await nwb.lazy("long")).get(120, 120.5);
  expectClose(
    part,
    vector(501 * 4, (i) => (i + 480000) % 251),
  );
}

describe("a remote NWB file", () => {
  it("is read in part, and from the cache the second time", async () => {
    const { log, url } = await serve();
    const nwb = await loadFile(new URL(`${url}/a.nwb`));
    await expectSamples(nwb);
    expect(log.bytes).toBeLessThan(bytes.length);
    const { requests } = log;
    await expectSamples(nwb);
    expect(log.requests).toBe(requests);
  });

  it.each(
    Object.entries({
      "redirects every request": (request, response) =>
        request.url === "/a.nwb" && response.writeHead(302, { location: "/a.nwb?signed" }).end(),
      "fails every other request": (_, response, log) => log.requests % 2 === 1 && response.writeHead(503).end(),
      "breaks off an answer": (_, response, log) =>
        log.requests === 2 &&
        response.writeHead(206, { "content-length": 99 }).write("x", () => response.destroy()) !== null,
      "ignores ranges": (request) => !delete request.headers.range,
      "stops honouring ranges": (request, _, log) => log.requests > 1 && !delete request.headers.range,
      "hides Content-Range": (_request, _response, log) => !Object.assign(log.headers, { "content-range": null }),
      "hides it, and gives a compressed length": misleadingHead(200, packed.length),
      "hides it, and gives a length a byte short": misleadingHead(200, bytes.length - 1),
      "hides it, and gives too great a length": misleadingHead(200, bytes.length + 9),
      "hides it, and refuses HEAD": misleadingHead(405, 0),
      "sends ranges of a compressed copy": (request, response) =>
        request.headers.range &&
        response
          .writeHead(206, {
            "content-encoding": "gzip",
            "content-range": `bytes 0-${packed.length - 1}/${packed.length}`,
          })
          .end(packed),
    }),
  )("is read from a server that %s", async (_, meddle) => {
    await expectSamples(await loadFile(`${(await serve(meddle)).url}/a.nwb`));
  });

  it("is downloaded once from a server that ignores ranges", async () => {
    const { log, url } = await serve((request) => !delete request.headers.range);
    await expectSamples(await loadFile(`${url}/a.nwb`));
    expect(log.requests).toBe(1);
  });

  it("gives up after four tries, and at once if it is refused, without showing the query", async () => {
    const busy = await serve((_, response) => response.writeHead(500).end());
    await expectRejection(
      loadFile(`${busy.url}/a.nwb?key=secret`),
      "FILE_UNREADABLE",
      /a\.nwb: the server answered 500, after 4 tries/,
    );
    const closed = await serve((_, response) => response.writeHead(403).end());
    await expectRejection(loadFile(`${closed.url}/a.nwb`), "FILE_UNREADABLE", /answered 403/);
    expect([busy.log.requests, closed.log.requests]).toEqual([4, 1]);
    await expectRejection(loadFile(`${(await serve()).url}/b.nwb`), "FILE_UNREADABLE", /no such file/);
  });

  it("waits as long as the server asks", async () => {
    const times = [];
    const { url } = await serve(
      (_, response) => times.push(Date.now()) === 1 && response.writeHead(429, { "retry-after": 1 }).end(),
    );
    await loadFile(`${url}/a.nwb`);
    expect(times[1] - times[0]).toBeGreaterThan(950);
  });

  it.each(["etag", "last-modified"])("is not pieced together from two versions, by its %s", async (header) => {
    const { url } = await serve(
      (_request, _response, log) => !Object.assign(log.headers, { [header]: `"${log.requests}"` }),
    );
    await expectRejection(loadFile(`${url}/a.nwb`).then(expectSamples), "FILE_UNREADABLE", /has changed/);
  });

  it("is refused before the download if it is too large to take whole", async () => {
    const { url } = await serve(
      (_, response) => response.writeHead(200, { "content-length": 1e11 }).write("x") !== null,
    );
    await expectRejection(loadFile(`${url}/a.nwb`), "FILE_TOO_LARGE", /does not send ranges.*100 GB/);
  });
});

it("reads a Zarr array from a server", async () => {
  for (const { file, path, values } of (await oracle("formats")).zarr) {
    const { url } = await serve(undefined, await peerArchive(file));
    expectClose(await (await loadZarr(url, { path, fs: 1 })).get(7, 33), values.toArray().slice(7, 34));
  }
});
