import { symlinkSync } from "node:fs";
import { createServer } from "node:net";
import { join } from "node:path";
import { Redis } from "ioredis";
import {
  findPeaks,
  GLM,
  PopulationGLM,
  RaisedCosineLogConv,
  ShapeError,
  simulateHeadDirection,
  termImportance,
} from "tetrode";
import { save, toBlob } from "tetrode/io";
import { createQueue, fileData } from "tetrode/queue";
import { expect, onTestFinished, test, vi } from "vitest";
import { NEEDED_COMMANDS } from "../../ts/parallel/queue/needed-commands.js";
import { noise } from "../support/draw.js";
import { expectClose, expectError, expectRejection } from "../support/expect.js";
import { launch, runNode, runProgram, scratchFolder } from "../support/process.js";
import { serveFiles } from "../support/server.js";
import { endless, expectSameSearch, network, underway } from "./problems.js";

// Redis has no build for Windows.
const it = test.skipIf(process.platform === "win32");

/** A port of this test's own, with nothing behind it until `startRedis`. */
async function freePort() {
  const server = createServer();
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  const { port } = server.address();
  await new Promise((resolve) => server.close(resolve));
  return port;
}

async function started(...args) {
  const running = await launch(...args);
  onTestFinished(() => running.child.kill("SIGKILL"));
  return running;
}

async function startRedis() {
  const port = await freePort();
  const settings = ["--port", port, "--bind", "127.0.0.1", "--save", "", "--dir", scratchFolder()];
  const server = await started("redis-server", settings.map(String), /Ready to accept/);
  const connection = `redis://127.0.0.1:${port}`;
  const [queue, redis] = [createQueue({ connection, timeout: 2 }), new Redis(connection).on("error", () => {})];
  onTestFinished(async () => {
    redis.disconnect();
    await queue.close({ force: true });
  });
  const flags = ["dist/node/cli.js", "worker", "--workers", "1", "--threads", "1", "--stall-timeout", "2"];
  const startWorker = (...more) =>
    started(process.execPath, [...flags, ...more], /Serving/, { TETRODE_REDIS: connection });
  return { server, queue, redis, startWorker };
}

it("gives the inline search's result though a worker is killed in mid-job, stores its data once, and cleans up", async () => {
  const { queue, redis, startWorker } = await startRedis();
  const workers = await Promise.all([startWorker(), startWorker()]);
  const { counts, search } = network(60_000);
  const pending = queue.fit(search(), counts, counts);

  // The victim is frozen while both workers hold a job, so that it is sure to die with one.
  const active = () => redis.llen("bull:tetrode:active");
  const [{ child }] = workers;
  await vi.waitFor(
    async () => {
      child.kill("SIGSTOP");
      if ((await active()) === 2) return;
      child.kill("SIGCONT");
      throw new Error("The workers are not both busy.");
    },
    { timeout: 30_000, interval: 10 },
  );
  const heads = await Promise.all((await redis.keys("tetrode:*")).map((key) => redis.hget(key, "head")));
  expect(heads.filter((head) => head?.includes("TsdFrame"))).toHaveLength(1);
  child.kill("SIGKILL");

  expectSameSearch(await pending, search().fit(counts, counts), counts);
  expect((await redis.xrange("bull:tetrode:events", "-", "+")).flat(2)).toContain("stalled");
  expect(await redis.keys("tetrode:*")).toEqual([]);
  expect(await redis.keys("bull:tetrode:*-*-*")).toEqual([]);
  workers[1].child.kill("SIGTERM");
  expect(await workers[1].exited).toBe(0);
});

it("splits a population among its workers by neuron, and stores the spikes once", async () => {
  const { queue, redis, startWorker } = await startRedis();
  await Promise.all([startWorker(), startWorker()]);
  await vi.waitFor(async () => expect((await redis.client("LIST")).match(/name=bull:\S+/g).length).toBeGreaterThan(2));
  const counts = simulateHeadDirection({ neurons: 40, seconds: 200, seed: 1 }).spikes.countSparse(0.01);
  const X = new RaisedCosineLogConv(8, 40).design(counts);
  const model = new PopulationGLM({ regularizer: "Ridge", regularizerStrength: 1e-3 });
  const received = async () => Number(/total_net_input_bytes:(\d+)/.exec(await redis.info("stats"))[1]);
  const before = await received();
  const fitted = await queue.fit(model, X, counts);

  expectClose(fitted.coef, model.fit(X, counts).coef, 1e-12);
  const events = (await redis.xrange("bull:tetrode:events", "-", "+")).flat(2);
  expect(events.filter((event) => event === "completed")).toHaveLength(2);
  // Times and row numbers for each bin, the entries, and each worker's weights. A second copy would exceed the slack.
  const entryBytes = 12 * counts.data.filter(Boolean).length;
  const once = 12 * counts.length + entryBytes + 2 * model.coef.data.byteLength;
  expect((await received()) - before).toBeLessThan(once + entryBytes / 2);
});

it("runs analyses on large arrays and named files, keeps errors, stops a job, and notices when Redis goes", async () => {
  const { server, queue, redis, startWorker } = await startRedis();
  const x = noise(1_200_000);
  const early = queue.run("findPeaks", x, { height: 4 });
  await startWorker();
  expect(await early).toEqual(findPeaks(x, { height: 4 }));
  await expect(queue.fit(new GLM(), [[1]], [1, 2])).rejects.toBeInstanceOf(ShapeError);

  const { counts, pipeline } = network();
  const lost = await queue.run("termImportance", pipeline, counts, counts, { cv: 2 });
  expectClose(lost, termImportance(pipeline, counts, counts, { cv: 2 }));
  const path = join(scratchFolder(), "counts.npz");
  await save(path, counts);
  expectClose(
    (await queue.fit(pipeline, fileData(path), fileData(path))).model.coef,
    pipeline.fit(counts, counts).model.coef,
  );
  await expectRejection(queue.run("findPeaks", fileData(`${path}.gone`)), "FILE_UNREADABLE", /no such file/);

  const stopped = await underway((control) => queue.fit(...endless(), control));
  stopped.controller.abort();
  await expect(stopped.outcome).rejects.toMatchObject({ name: "AbortError" });
  expectClose(await queue.run("arange", 2), [0, 1]);
  expect(await redis.keys("tetrode:*")).toEqual([]);

  const { outcome } = await underway((control) => queue.fit(...endless(), control));
  server.child.kill("SIGKILL");
  await expectRejection(outcome, "QUEUE_UNREACHABLE", /Redis at 127.0.0.1/);
});

it("says that Redis cannot be reached, without its password, and lets the process end", async () => {
  const connection = `redis://user:secret@127.0.0.1:${await freePort()}`;
  const script = `const { createQueue } = await import("tetrode/queue");
    const queue = createQueue({ connection: "${connection}", timeout: 0.5 });
    await queue.run("arange", 2).catch((error) => console.log(error.code, error.message));
    await queue.close();`;
  const refused =
    /^(QUEUE_UNREACHABLE|tetrode:) Redis at 127.0.0.1:\d+ cannot be used: connect ECONNREFUSED [\d.:]+\n$/;
  expect(runNode(["--input-type=module", "-e", script])).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(refused),
    stderr: "",
  });
  expect(runNode(["dist/node/cli.js", "worker", "--redis", connection])).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(refused),
  });
  expectError(() => createQueue({ connection: "secret" }), "INVALID_ARGUMENT", /redis:\/\/ URL.*got "other text"/);
});

it("lets jobs read only below --root and --allow-url, through links and redirects too", async () => {
  const { queue, startWorker } = await startRedis();
  const [root, outside, signal] = [scratchFolder(), scratchFolder(), [0, 2, 0]];
  for (const folder of [root, outside]) await save(join(folder, "x.npy"), signal);
  symlinkSync(outside, join(root, "link"));
  const bytes = new Uint8Array(await toBlob(signal, "npy").arrayBuffer());
  const asked = [];
  const redirects = { "/open/near": "/open/x.npy", "/open/far": "/opened/x.npy" };
  const { url } = await serveFiles(
    { "open/x.npy": bytes, "opened/x.npy": bytes },
    ({ url: path }, response) =>
      asked.push(path) && redirects[path] && response.writeHead(302, { location: redirects[path] }).end(),
  );
  await startWorker("--root", root, "--allow-url", `${url}/open`);
  const run = (source) => queue.run("findPeaks", fileData(source));

  for (const source of [join(root, "x.npy"), `${url}/open/x.npy`, `${url}/open/near`, bytes])
    expect([...(await run(source)).peaks]).toEqual([1]);
  for (const path of [
    join(outside, "x.npy"),
    join(outside, "absent.npy"),
    outside,
    join(root, "link/x.npy"),
    `${root}/../x.npy`,
  ])
    await expectRejection(run(path), "FILE_UNREADABLE", /outside what this worker's --root allows/);
  for (const path of ["opened/x.npy", "open/../opened/x.npy", "open/..%2Fopened/x.npy", "open/far"])
    await expectRejection(run(`${url}/${path}`), "FILE_UNREADABLE", /outside what this worker's --allow-url allows/);
  expect(asked.filter((path) => path.includes("opened"))).toEqual([]);
});

it("gives a call its result though the event of its end is gone", async () => {
  const { queue, redis, startWorker } = await startRedis();
  const pending = queue.run("findPeaks", [0, 2, 0]);
  await vi.waitFor(async () => expect(await redis.llen("bull:tetrode:wait")).toBe(1));
  // With the client's listener held up, the stream is trimmed before it hears of the end.
  await redis.call("ACL", "SETUSER", "default", "-xread");
  await redis.call("CLIENT", "KILL", "ID", /id=(\d+) .*cmd=xread/.exec(await redis.call("CLIENT", "LIST"))[1]);
  await startWorker();
  expect([...(await pending).peaks]).toEqual([1]);
});

it("sends a call again if its client was blocked for longer than its keys live", async () => {
  const { queue, redis, startWorker } = await startRedis();
  const pending = queue.run("findPeaks", [0, 2, 0]);
  await vi.waitFor(async () => expect(await redis.llen("bull:tetrode:wait")).toBe(1));
  onTestFinished(() => vi.useRealTimers());
  vi.useFakeTimers({ toFake: ["Date"], now: Date.now() + 63_000, shouldAdvanceTime: true });
  await redis.unlink(await redis.keys("tetrode:*"));
  await startWorker();
  expect([...(await pending).peaks]).toEqual([1]);
  expect(await redis.keys("tetrode:*")).toEqual([]);
});

/** Runs a worker and a client in a process of their own, which must end by itself. */
async function roundTrip(connection, idle = 0) {
  const program = `
    const { createQueue, startWorker } = await import("./dist/node/queue.js");
    const connection = ${JSON.stringify(connection)};
    const failed = ({ code, message }) => void console.log(code, message);
    const worker = await startWorker({ connection, workers: 1, threads: 1, timeout: 20 }).catch(failed);
    await new Promise((resolve) => setTimeout(resolve, ${idle}));
    const queue = createQueue({ connection, timeout: 20 });
    await queue.run("findPeaks", [0, 2, 0]).then(({ peaks }) => console.log("peak", peaks[0]), failed);
    await queue.close();
    await worker?.close();`;
  const { status, stdout } = await runProgram(process.execPath, ["--input-type=module", "-e", program], {
    timeout: 60_000,
  });
  expect(status).toBe(0);
  return stdout.trim().split("\n");
}

async function userWith(rules) {
  const { redis } = await startRedis();
  await redis.call("ACL", "SETUSER", "lab", "on", ">secret", ...rules.split(" "));
  return { redis, connection: { host: "127.0.0.1", port: redis.options.port, username: "lab", password: "secret" } };
}

it.each(["~* +@all -info", "~* +@all -@dangerous -client -unlink -ping"])("works for a user with %s", async (rules) => {
  expect(await roundTrip((await userWith(rules)).connection)).toEqual(["peak 1"]);
});

it("works for a user who has only the commands that it checks for", async () => {
  const allowed = NEEDED_COMMANDS.map(([name]) => `+${name}`).join(" ");
  expect(await roundTrip((await userWith(`~* ${allowed}`)).connection)).toEqual(["peak 1"]);
});

it.each([
  ["~* +@all -@scripting", "EVAL"],
  ["~* +@all -@blocking", "BZPOPMIN"],
  ["~tetrode:* +@all", "HSET bull:"],
])("fails at the start, with the cause, for a user with %s", async (rules, refused) => {
  const failure = expect.stringMatching(`^QUEUE_UNREACHABLE .*refuses ${refused}.*NOPERM`);
  expect(await roundTrip((await userWith(rules)).connection)).toEqual([failure, failure]);
});

it.each(["options", "a URL"])("keeps within a keyPrefix, and outlasts a commandTimeout, given as %s", async (form) => {
  const { connection } = await userWith("~lab:* +@all");
  const options = { keyPrefix: "lab:", commandTimeout: 100 };
  const url = `redis://lab:secret@127.0.0.1:${connection.port}?${new URLSearchParams(options)}`;
  expect(await roundTrip(form === "options" ? { ...connection, ...options } : url, 400)).toEqual(["peak 1"]);
});
