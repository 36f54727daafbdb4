import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { save, saveNwb } from "tetrode/io";
import { expect, it } from "vitest";
import { EXAMPLES } from "../io/examples.js";
import { warningsOf } from "../support/expect.js";
import { scratchFolder } from "../support/process.js";

it("writes files that pynapple, pynwb, NumPy and pandas read, with their metadata", async () => {
  const folder = scratchFolder();
  for (const [name, value] of Object.entries(EXAMPLES))
    await save(join(folder, `${name}.npz`), value, { description: `the ${name}` });
  await save(join(folder, "array.npy"), [
    [1, 2],
    [3, 4],
  ]);
  await save(join(folder, "table.csv"), EXAMPLES.mixedLabels);
  const { tsd, frame, tensor, ts, group, intervals } = EXAMPLES;
  const session = {
    identifier: "a",
    sessionDescription: "b",
    sessionStartTime: "2020-01-31T09:00:00+01:00",
    subject: { subjectId: "rat", age: "P9D" },
    experimenter: ["c"],
  };
  await warningsOf(() =>
    saveNwb(
      join(folder, "all.nwb"),
      { tsd, frame, tensor, ts, units: group, more: group, trials: intervals, naps: intervals },
      session,
    ),
  );
  const { status, stderr, stdout } = spawnSync(".venv/peers/bin/python", ["test/peers/saved.py", folder], {
    encoding: "utf8",
  });
  expect(status, stderr).toBe(0);
  expect(stdout).toContain("the tsd");
});
