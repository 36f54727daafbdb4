import { existsSync, readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, it } from "vitest";
import { runNode, scratchFolder } from "../support/process.js";
import { describeRecordings, recording } from "../support/recordings.js";

/** Runs the example, checks its figure, and gives a reader of its tables, as rows of numbers. */
function run(...path) {
  const folder = scratchFolder();
  const loader = pathToFileURL("node_modules/tsx/dist/loader.mjs").href;
  const { status, stdout, stderr } = runNode(["--import", loader, resolve("examples/replay.ts"), ...path], {}, folder);
  expect([status, stderr]).toEqual([0, ""]);
  const read = (file) => readFileSync(join(folder, file), "utf8");
  expect(read("replay.svg")).toMatch(/width="180mm"[\s\S]*>F</);
  expect(existsSync(join(folder, "replay.pdf"))).toBe(true);
  const table = (file) => {
    const [names, ...rows] = read(file)
      .trim()
      .split(/\r?\n/)
      .map((line) => line.split(","));
    return rows.map((row) => Object.fromEntries(names.map((name, i) => [name, Number.parseFloat(row[i])])));
  };
  const [, wrong, dealt] = /wrong curves, (\d+) of (\d+)/.exec(stdout).map(Number);
  return { table, wrong, dealt };
}

const passing = (bursts) => bursts.filter(({ pValues }) => pValues < 0.05);

it("finds a simulation's fields, and its sweeps with their directions", () => {
  const { table, wrong } = run();
  // Half of the 30 cells prefer each direction, and fire less in the other.
  for (const direction of ["outward", "back"])
    expect(table(`replay-fields-${direction}.csv`).length).toBeGreaterThanOrEqual(15);
  // From 201 s a burst comes every 2.5 s: outward, back, and then in no order.
  const [outward, back, unordered] = [0, 1, 2].map((kind) =>
    passing(table("replay.csv")).filter(({ start }) => Math.round((start - 201) / 2.5) % 3 === kind),
  );
  expect(outward.filter(({ slope }) => slope > 0).length).toBeGreaterThan(15);
  expect(back.filter(({ slope }) => slope < 0).length).toBeGreaterThan(15);
  // At 5%, 20 and 60 bursts exceed these once in 300 times.
  expect([unordered.length <= 4, wrong <= 8]).toEqual([true, true]);
});

describeRecordings("the replay example on a recording", () => {
  it("tests the bursts of the rest, of which few pass with the wrong curves", () => {
    const { table, wrong, dealt } = run(recording("linear-track"));
    const tested = table("replay.csv").filter(({ pValues }) => pValues > 0);
    expect([tested.length > 100, tested.every(({ start, units }) => start > 5299.9 && units >= 5)]).toEqual([
      true,
      true,
    ]);
    expect(wrong / dealt).toBeLessThan(0.08);
  });
});
