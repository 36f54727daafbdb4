// Pages that use the installed package, with a bundler and without, on hosts that isolate them and hosts that do not.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { ISOLATION_HEADERS } from "../../ts/cli/isolation.js";
import { watchHelpers } from "../platforms/helped.js";
import { leaveWith, tour } from "../support/browser.js";
import { serveFiles } from "../support/server.js";

/** It pretends to three cores, and never yields between the import and its last computation. */
const job = (from) => `
  const { isHelped } = (${watchHelpers})(Worker);
  Object.defineProperty(navigator, "hardwareConcurrency", { value: 3 });
  const T = await import("${from}");
  const warnings = [];
  T.configure({ onWarning: ({ message }) => warnings.push(message) });
  const { threads } = T.backend();
  const counts = T.simulateHeadDirection({ neurons: 3, seconds: 200, seed: 1 }).spikes.count(0.01);
  const features = () => new T.RaisedCosineLogConv(3, 10).computeFeatures(counts);
  const model = () => new T.PopulationGLM({ regularizer: "Ridge" });
  const fit = (options) => model().fit(features(), counts, options).coef.data.join();
  const coefs = [fit()];
  try {
    fit({ onProgress() { throw new Error("cancelled"); } });
  } catch (error) {
    warnings.push(error.message);
  }
  const helped = threads > 1 && isHelped(() => coefs.push(fit()));
  T.configure({ threads: 1 });
  coefs.push(fit());
  const result = { threads, helped, warnings, coefs };`;

const page = (script) => `<link rel="icon" href="data:,"><script type="module">
  const report = await (async () => { ${script} })().catch((error) => String(error));
  ${leaveWith("report")}
</script>`;

export function writePages(folder) {
  const write = (name, text) => writeFileSync(join(folder, name), text);
  write("plain.html", page(`${job("./node_modules/tetrode/dist/browser/tetrode.js")} return [result];`));
  write("vite.config.js", 'export default { worker: { format: "es" } };');
  write("worker.js", `${job("tetrode")} postMessage(result);`);
  write(
    "index.html",
    page(`${job("tetrode")}
      const pool = (await import("tetrode/parallel")).createPool({ workers: 1, threads: 2 });
      coefs.push((await pool.fit(model(), features(), counts)).coef.data.join());
      await pool.close();

      const remote = await (await fetch("/remote.txt")).text();
      const { data } = await (await import("tetrode/io")).loadFile(remote);
      if (data.join() !== "5,6") throw new Error("The remote file gave " + data.join());

      const worker = new Worker(new URL("./worker.js", import.meta.url), { type: "module" });
      return [result, await new Promise((resolve, reject) => {
        worker.onmessage = ({ data }) => resolve(data);
        worker.onerror = ({ message }) => reject(message);
      })];`),
  );
}

const ONE = { threads: 1, helped: false, warnings: ["cancelled"] };
const THREE = { threads: 3, helped: true, warnings: ["cancelled"] };
const REFUSED = { ...ONE, warnings: [expect.stringMatching(/one thread.*worker-src blob:/), "cancelled"] };
const NO_WORKERS = { ...ISOLATION_HEADERS, "Content-Security-Policy": "worker-src 'self'" };

const STOPS = [
  { path: "plain.html", headers: {}, modules: ["compact"], results: [ONE] },
  { path: "plain.html", headers: ISOLATION_HEADERS, modules: ["threaded"], results: [THREE] },
  { path: "plain.html", headers: NO_WORKERS, modules: ["threaded", "compact"], results: [REFUSED] },
  { path: "dist/index.html", headers: {}, modules: ["compact"], results: [ONE, ONE] },
  { path: "dist/index.html", headers: ISOLATION_HEADERS, modules: ["threaded"], results: [THREE, THREE] },
];

export async function expectPagesWork(browser, folder) {
  const remote = await serveFiles({ "trace.csv": Buffer.from("time,a\n0,5\n1,6\n") });
  remote.log.headers = { "access-control-allow-origin": "*", "access-control-expose-headers": "content-range" };
  writeFileSync(join(folder, "remote.txt"), `${remote.url}/trace.csv`);

  const visits = await tour(browser, folder, STOPS);
  const modulesIn = (paths) =>
    paths.filter((path) => path.endsWith(".wasm")).map((path) => (path.includes("threads") ? "threaded" : "compact"));
  expect(
    visits.map(({ report, fetched }) => ({ results: report, modules: [...new Set(modulesIn(fetched))] })),
  ).toMatchObject(STOPS.map(({ results, modules }) => ({ results, modules })));
  const coefs = new Set(visits.flatMap(({ report }) => report.flatMap((result) => result.coefs)));
  expect([...coefs].map((text) => text.split(",").map(Number).filter(Number.isFinite).length)).toEqual([27]);
}
