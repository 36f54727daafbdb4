// job.js PLATFORM: what a user's program does, through the installed package's entry points.
import assert from "node:assert/strict";
import { closeSync, mkdtempSync, openSync, readdirSync } from "node:fs";
import { join, resolve } from "node:path";
import process from "node:process";
import { pathToFileURL } from "node:url";
import { backend, configure, findPeaks, GLM, Tsd } from "tetrode";
import { loadFile, loadModel, save, saveModel, saveNwb } from "tetrode/io";
import { createPool } from "tetrode/parallel";

configure({ onWarning: ({ message }) => assert.fail(message) });
assert.equal(backend().name, "native");
const addons = readdirSync("node_modules").filter((name) => name.startsWith("tetrode-"));
assert.deepEqual(addons, [process.argv[2] ? `tetrode-${process.argv[2]}` : addons[0]]);

// Counts of 1 and 2 at x = 0 and 1: the weight is log 2.
const x = Float64Array.from({ length: 20_000 }, (_, i) => i % 2);
const [X, y] = [{ data: x, shape: [x.length, 1] }, x.map((value) => value + 1)];
const expectLog2 = ({ coef }) => assert.ok(Math.abs(coef[0] - Math.LN2) < 1e-8, `${coef[0]}`);
const model = new GLM().fit(X, y);
expectLog2(model);
assert.throws(
  () =>
    new GLM().fit(
      X,
      y.map((value) => -value),
    ),
  { code: "INVALID_DATA" },
);

const pool = createPool({ workers: 2 });
for (const fitted of await Promise.all([pool.fit(new GLM(), X, y), pool.fit(new GLM(), X, y)])) expectLog2(fitted);
assert.deepEqual([...(await pool.run("findPeaks", [0, 1, 0, 2, 0])).peaks], [1, 3]);
await pool.close();

const folder = resolve(mkdtempSync("rat 7 µ"));
const [path, speed] = [join(folder, "speed.npz"), new Tsd([0, 1, 2], [5, 6, 7])];
await save(path, new Tsd([0], [0]));
// Another reader holds the old file for a moment, as a virus scanner does on Windows.
const reader = openSync(path, "r");
setTimeout(() => closeSync(reader), 300);
await save(path, speed);
assert.deepEqual([...(await loadFile(pathToFileURL(path))).data], [5, 6, 7]);
await saveModel(join(folder, "model.npz"), model);
expectLog2(await loadModel(join(folder, "model.npz")));
const session = { identifier: "a", sessionDescription: "b", sessionStartTime: new Date(0) };
await saveNwb(join(folder, "session.nwb"), { speed }, session);
assert.deepEqual([...(await (await loadFile(join(folder, "session.nwb"))).get("speed")).data], [5, 6, 7]);
assert.deepEqual(readdirSync(folder).sort(), ["model.npz", "session.nwb", "speed.npz"]);

const { simd } = backend();
configure({ simd: "baseline" });
expectLog2(new GLM().fit(X, y));
configure({ backend: "wasm" });
assert.deepEqual([...findPeaks([0, 1, 0]).peaks], [1]);
console.log(`A pool, files and WASM work beside ${addons[0]} (${simd}), on ${process.platform} ${process.arch}.`);
