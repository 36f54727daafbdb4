import { once } from "node:events";
import { createServer } from "node:http";
import { onTestFinished } from "vitest";

/** A loopback server of ranges. `meddle` sees each request first, and returns true if it has answered. */
export async function serveFiles(files, meddle = () => false) {
  const log = { requests: 0, bytes: 0, headers: {} };
  const server = createServer((request, response) => {
    log.requests++;
    if (meddle(request, response, log)) return;
    const file = files[decodeURIComponent(request.url.slice(1).replace(/\?.*/, ""))];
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
