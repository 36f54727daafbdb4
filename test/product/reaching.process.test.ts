// The figures that the real recording must give come from scikit-learn.
import { readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { arange, columnStack, magnitude, NDArray, PopulationGLM, TsdFrame } from "tetrode";
import { loadCsv, loadMat, save } from "tetrode/io";
import { expect, it } from "vitest";
import { expectWithin } from "../support/expect.js";
import { runNode, scratchFolder } from "../support/process.js";
import { describeRecordings, recording } from "../support/recordings.js";

/** Gives what the example printed and warned of, and a column of its table for one term. */
async function run(...path) {
  const folder = scratchFolder();
  const loader = pathToFileURL("node_modules/tsx/dist/loader.mjs").href;
  const { status, stdout, stderr } = runNode(
    ["--import", loader, resolve("examples/reaching.ts"), ...path],
    {},
    folder,
  );
  expect(status, stderr).toBe(0);
  const svg = readFileSync(join(folder, "reaching.svg"), "utf8");
  expect([/<svg[^>]* width="180mm"/.test(svg), /NaN|undefined/.test(svg)]).toEqual([true, false]);
  expect([...svg.matchAll(/>([A-Z])</g)].map(([, letter]) => letter).join("")).toBe("ABCDEF");
  expect(readFileSync(join(folder, "reaching.pdf"), "latin1").slice(0, 5)).toBe("%PDF-");
  const table = await loadCsv(join(folder, "reaching.csv"), { kind: "table" });
  const column = (name, term) => NDArray.from([...table[name]].filter((_, row) => table.term[row] === term));
  return { stderr, column, agreement: Number(/resultant length of ([\d.]*\d)/.exec(stdout)[1]) };
}

it("finds that simulated neurons encode velocity and their own history, and not speed", async () => {
  const { stderr, column, agreement } = await run();
  expect(stderr).toBe("");
  expect([column("q", "velocity").shape, column("q", "velocity").max() < 0.05]).toEqual([[16], true]);
  expect([column("added", "velocity").min() > 0, column("added", "history").median() > 0]).toEqual([true, true]);
  expect(column("added", "speed").abs().max()).toBeLessThan(column("added", "velocity").min() / 10);
  expect(column("q", "speed").median()).toBeGreaterThan(0.05);
  expect(agreement).toBeGreaterThan(0.9);
});

describeRecordings("motor cortex", () => {
  const load = () => loadMat(recording("../samples/reaching/m1-stevenson-2011.mat"));
  const firstUnits = ({ spikes }, count) =>
    new NDArray(spikes.data.slice(0, count * spikes.shape[1]), [count, spikes.shape[1]]);

  it("has scikit-learn's held-out bits per spike", async () => {
    const file = await load();
    const [counts, hand] = [firstUnits(file, 3), file.handVel].map(
      (rows) => new TsdFrame(arange(15_536), rows.transpose()),
    );
    const [real, imag] = [hand.columnAt(0), hand.columnAt(1)];
    const X = columnStack([real, imag, magnitude({ real, imag })]);
    const model = new PopulationGLM().fit(X.slice(0, 12_428), counts.slice(0, 12_428));
    const bits = model.score(X.slice(12_428), counts.slice(12_428), { scoreType: "bits-per-spike", perNeuron: true });
    expectWithin(bits, [0.039, -0.02027, 0.01062], 5e-6);
  });

  // All 171 units would take half a minute.
  it("gives the figure for its first ten units, of which one runs away on its own spikes", async () => {
    const [file, path] = [await load(), join(scratchFolder(), "excerpt.mat")];
    await save(path, { time: file.time, handVel: file.handVel, spikes: firstUnits(file, 10) });
    const { stderr, column } = await run(path);
    expect(stderr).toMatch(/RUNAWAY.*neuron 2 at/);
    expect(column("bitsPerSpike", "velocity").median()).toBeGreaterThan(0);
    expect(column("q", "velocity").median()).toBeLessThan(0.05);
  });
});
