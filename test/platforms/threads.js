// WASM's threads on this runtime, in the program's own thread and in a pool's. The process must end by itself.
import assert from "node:assert/strict";
import { Worker } from "node:worker_threads";
import { backend, configure, GLM } from "tetrode";
import { createPool } from "tetrode/parallel";
import { watchHelpers } from "./helped.js";

const { isHelped } = watchHelpers(Worker);
const x = Float64Array.from({ length: 200_000 }, (_, i) => Math.sin(i));
const [X, y] = [{ data: x, shape: [x.length, 1] }, x.map((value) => Math.round(value + 1))];

configure({ backend: "wasm", threads: 1 });
const { coef } = new GLM().fit(X, y);
const expectSame = (model) => assert.deepEqual(model.coef, coef);

configure({ threads: 3 });
assert.equal(backend().threads, 3);
const cancel = () => assert.fail("cancelled");
for (let round = 0; round < 2; round++) {
  assert.ok(isHelped(() => expectSame(new GLM().fit(X, y))));
  assert.throws(() => new GLM().fit(X, y, { onProgress: cancel }), /cancelled/);
}

const pool = createPool({ workers: 1, threads: 2 });
expectSame(await pool.fit(new GLM(), X, y));
await pool.close();
console.log("WASM's threads work.");
