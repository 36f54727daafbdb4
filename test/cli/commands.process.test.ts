import { readFileSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { Pipeline, Random, simulateHeadDirection, TsGroup } from "tetrode";
import { loadModel, save } from "tetrode/io";
import { describe, expect, it } from "vitest";
import { runNode, scratchFolder } from "../support/process.js";
import { describeRecordings, recording } from "../support/recordings.js";

const main = resolve("dist/node/cli.js");
const tetrode = (args, env?, cwd?) => runNode([main, ...args], env, cwd);
const json = (args, env?) => JSON.parse(tetrode([...args, "--json"], env).stdout);

function fileOf(name, text) {
  const path = join(scratchFolder(), name);
  writeFileSync(path, text);
  return path;
}

describe("tetrode", () => {
  it.each([
    [["info", "README.md"], /Cannot load README.md: it is not an NPZ/],
    [["fit", "test/oracle/files/intervals.npz"], /holds an IntervalSet; a fit needs counts or spikes/],
    [["peaks", "test/oracle/files/group.npz"], /peaks needs a signal/],
    [["peaks", "x.npy", "--height", "tall"], /--height.*not a number/],
    [["fit", "--folds", "1"], /--folds must be a whole number from 2/],
    [["pekas"], /unknown command.*Did you mean peaks/],
  ])("ends %j with one line and a failing status", (args, reason) => {
    const { status, stdout, stderr } = tetrode(args);
    expect([status, stdout, stderr]).toEqual([1, "", expect.stringMatching(/^tetrode: .*\n$/)]);
    expect(stderr).toMatch(reason);
  });

  it("has help with --json for each command", () => {
    for (const command of ["info", "peaks", "fit"])
      expect(tetrode([command, "--help"])).toMatchObject({ status: 0, stdout: expect.stringContaining("--json") });
  });

  it("lists a table's columns and peaks, and keeps a formula as text", () => {
    const path = fileOf("trace.csv", "time,=cmd(),b\n0,0,0\n0.5,3,-1\n1,1,0\n1.5,2,5\n2,0,0\n");
    expect(json(["info", path])).toMatchObject({ type: "TsdFrame", columns: ["=cmd()", "b"], start: 0, end: 2 });
    expect(tetrode(["peaks", path, "--prominence", "2:4"]).stdout).toBe(
      `column,index,time,value,prominences,leftBases,rightBases\n"'=cmd()",1,0.5,3,3,0,4\n`,
    );
    expect(json(["peaks", path, "--column", "b", "--height", ":"])).toEqual([
      { column: "b", index: 3, time: 1.5, value: 5, peakHeights: 5 },
    ]);
  });

  it("fits the simulation by default, and says where the report is", () => {
    const folder = scratchFolder();
    const { stdout, stderr } = tetrode(["fit"], {}, folder);
    expect([stderr, stdout]).toEqual(["", expect.stringMatching(/16 of 16 neurons converged/)]);
    expect([...stdout.matchAll(/^ *\d+ +(\d\.\d+)$/gm)].filter(([, score]) => score > 0.15)).toHaveLength(16);
    // The cells share a heading, and have no connections.
    expect(stdout).toMatch(/^Predicts 1\d\d of 240 pairs.*\nSynapses 0 of 240 pairs/m);
    const report = readFileSync(/^Report +(.*)$/m.exec(stdout)[1], "utf8");
    expect([report.match(/<svg/g).length, /<script|src=|href=/.test(report)]).toEqual([3, false]);
  });

  it("reports a synapse apart from the coupling, by the units' own keys", async () => {
    const [folder, random] = [scratchFolder(), new Random(1)];
    const train = () => Float64Array.from({ length: 2000 }, () => 200 * random.uniform()).sort();
    const sender = train();
    const answers = sender.filter((_, i) => i % 3 === 0).map((time) => time + 0.003);
    const path = join(folder, "spikes.npz");
    await save(path, new TsGroup({ 4: train(), 7: Float64Array.from([...train(), ...answers]).sort(), 9: sender }));
    const args = ["fit", path, "--out", folder, "--bin-size", "0.002", "--window", "8", "--functions", "3"];
    const { predictors, synapses, report } = json(args);
    expect(predictors).toMatchObject({ tested: 6, found: [{ sender: 9, receiver: 7 }] });
    expect(synapses.found).toMatchObject([
      { sender: 9, receiver: 7, efficacy: expect.closeTo(1 / 3, 1), latency: expect.closeTo(0.003, 3) },
    ]);
    expect(readFileSync(report, "utf8")).toMatch(/predict which.*1 of 6 .*Likely synapses.*1 of 6 .*9 → 7/s);
    expect(json([...args, "--no-pairs"]).synapses).toEqual({ tested: 0, found: [], skipped: "--no-pairs was given." });
  });

  it("fits a file alike on both backends, saves a model that predicts, and keeps labels as text", async () => {
    const folder = scratchFolder();
    const counts = simulateHeadDirection({ neurons: 2, seconds: 60, seed: 1 })
      .spikes.count(0.02)
      .withColumns(["<b>x</b>", "\x1b[2J"]);
    await save(join(folder, "counts.npz"), counts);
    const args = ["fit", join(folder, "counts.npz"), "--out", folder, "--window", "10", "--functions", "3"];
    const [native, wasm] = ["native", "wasm"].map((name) => json(args, { TETRODE_BACKEND: name }));
    expect(wasm).toMatchObject({ backend: { name: "wasm" }, binSize: 0.02, strength: native.strength });
    expect(wasm.neurons[0].score).toBeCloseTo(native.neurons[0].score, 6);
    expect((await loadModel(wasm.model, Pipeline)).predict(counts).columns).toEqual(counts.columns);
    expect([wasm.predictors.tested, wasm.synapses.skipped]).toEqual([2, expect.stringContaining("spike times")]);
    expect(readFileSync(wasm.report, "utf8")).not.toContain("<b>");

    // As on a terminal: a bar, which is cleared.
    const { stdout, stderr } = runNode(["--import", "data:text/javascript,process.stderr.isTTY=true", main, ...args]);
    expect([stdout.includes("\x1b"), stderr.includes(`[${"#".repeat(24)}] 100%`), stderr.endsWith("\r\x1b[K")]).toEqual(
      [false, true, true],
    );
  });
});

describeRecordings("tetrode on recordings", () => {
  it("finds the ECG's peaks, and lists and fits an NWB file's units", () => {
    expect(json(["peaks", recording("ecg/ecg.npy"), "--prominence", "1"])).toHaveLength(507);
    const nwb = recording("nwb/zheng-2022-sub-4.nwb");
    expect(json(["info", nwb]).entries).toContainEqual(expect.objectContaining({ key: "units", type: "TsGroup" }));
    const { neurons } = json([
      "fit",
      nwb,
      "--out",
      scratchFolder(),
      "--bin-size",
      "0.5",
      "--window",
      "4",
      "--functions",
      "2",
      "--strengths",
      "0.1",
    ]);
    expect(neurons.filter(({ converged }) => converged)).toHaveLength(35);
  });
});
