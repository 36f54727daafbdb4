import { gunzipSync, gzipSync } from "fflate";
import { loadFile, loadZarr } from "tetrode/io";
import { describe, expect, it } from "vitest";
import { vector } from "../support/draw.js";
import { expectClose, expectRejection } from "../support/expect.js";
import { peerArchive, peerFile } from "../support/files.js";
import { oracle } from "../support/oracle.js";
import { serveFiles } from "../support/server.js";

const bytes = gunzipSync(await peerFile("recording.nwb.gz"));
const packed = gzipSync(bytes);

/** Hides Content-Range, and answers HEAD with a status and a length. */
const misleadingHead = (status, length) => (request, response, log) => {
  log.headers["content-range"] = null;
  return request.method === "HEAD" && response.writeHead(status, { "content-length": length }).end();
};

const serve = (meddle, files = { "a.nwb": bytes }) => serveFiles(files, meddle);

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

describe("a Zarr array whose server answers 403", async () => {
  const [files, { values }] = [
    await peerArchive("zarr3.zip"),
    (await oracle("formats")).zarr.find(({ path }) => path === "zstd"),
  ];
  const open = async (refuses) => {
    const { url } = await serve(
      (request, response) => refuses(request.url.slice(1)) && response.writeHead(403).end(),
      files,
    );
    return loadZarr(`${url}/zstd`, { fs: 1 });
  };

  it("loads if that is how it says that a key is absent", async () =>
    expectClose(await (await open((key) => !files[key])).load(), values));

  it("is refused if just one chunk is forbidden", async () =>
    expectRejection((await open((key) => key === "zstd/c/0/0")).load(), "FILE_UNREADABLE", /403/));

  it("is refused, and not filled with zeros, once everything is", async () => {
    let expired = false;
    const lazy = await open((key) => expired || !files[key]);
    expired = true;
    await expectRejection(lazy.load(), "FILE_UNREADABLE", /403/);
    await expectRejection(
      open(() => true),
      "FILE_UNREADABLE",
      /403/,
    );
  });
});
