import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { LabeledArray } from "tetrode";
import { save } from "tetrode/io";
import { expect, it } from "vitest";
import { byTermAndUnit, RESULT } from "../io/result-example.js";
import { warningsOf } from "../support/expect.js";
import { scratchFolder } from "../support/process.js";

it("writes results that NumPy, SciPy and pandas read the same", async () => {
  const folder = scratchFolder();
  await save(join(folder, "result.npz"), RESULT);
  await save(join(folder, "result.mat"), RESULT);
  const rate = new LabeledArray([2, 1e21, 1.234], ["unit"], { coords: { unit: [7, 3, 20] } });
  const table = { p: byTermAndUnit, rate, "=ok": true };
  await save(join(folder, "table.csv"), table);
  await save(join(folder, "commas.csv"), table, { decimal: "," });
  await warningsOf(() => save(join(folder, "cube.csv"), RESULT.cube));
  const { status, stderr } = spawnSync(".venv/peers/bin/python", ["test/peers/results.py", folder], {
    encoding: "utf8",
  });
  expect(status, stderr).toBe(0);
});
