// The real recording's figures come from NumPy's counts, SciPy's F and scikit-learn's scores.
import { readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, it } from "vitest";
import { runNode, scratchFolder } from "../support/process.js";
import { describeRecordings, recording } from "../support/recordings.js";

const NAME = "population-decoding";

/** What the example prints, and its table as a record for each bin. */
function run(...args) {
  const folder = scratchFolder();
  const loader = pathToFileURL("node_modules/tsx/dist/loader.mjs").href;
  const { status, stdout, stderr } = runNode(["--import", loader, resolve(`examples/${NAME}.ts`), ...args], {}, folder);
  expect([status, stderr]).toEqual([0, ""]);
  const read = (extension) => readFileSync(join(folder, `${NAME}.${extension}`), "utf8");
  expect(read("pdf")).toMatch(/^%PDF/);
  expect(read("svg")).toMatch(/width="180mm".*>A<.*>E</s);
  const [header, ...rows] = read("csv")
    .trim()
    .split(/\r?\n/)
    .map((line) => line.replaceAll('"', "").split(","));
  expect(rows).toHaveLength(27);
  return { stdout, bins: rows.map((row) => Object.fromEntries(row.map((cell, i) => [header[i], Number(cell)]))) };
}

it("finds simulated boundaries only in bins that overlap the response, from 0.2 to 0.4 s", () => {
  const { bins } = run();
  for (const name of ["category", "boundary"]) {
    const times = bins.filter((bin) => bin[`${name}.pValues`] < 0.05).map(({ time }) => time);
    expect(times).toContain(0.3);
    expect(times.filter((time) => time <= 0.1 || time >= 0.5)).toEqual([]);
  }
});

describeRecordings("population decoding on a recording", () => {
  it("has the peers' F and scores", () => {
    const { stdout, bins } = run(recording("nwb/zheng-2022-sub-4.nwb"));
    expect(stdout).toContain("35 units and 90 trials. Unit 1 has the highest F, 12.209.");
    const peak = bins.find(({ time }) => time === 0.2);
    expect(peak["category.scores"]).toBeCloseTo(0.4971164021, 9);
    expect(peak["boundary.scores"]).toBeCloseTo(0.8466121379, 9);
    expect(peak["boundary.pValues"]).toBeLessThan(0.05);
  });
});
