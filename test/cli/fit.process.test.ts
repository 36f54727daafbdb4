import { describe, expect, it } from "vitest";
import { runNode } from "../support/process.js";
import { describeRecordings, recording } from "../support/recordings.js";

const fit = (args, env) => runNode(["dist/cli/main.js", "fit", ...args], env);
const scoresIn = (text) => [...text.matchAll(/^ *\d+ +(-?\d\.\d+)$/gm)].map(([, score]) => Number(score));

describe("tetrode fit", () => {
  it("predicts every simulated neuron, equally on both backends", () => {
    const [native, wasm] = ["native", "wasm"].map((name) => {
      const { stdout, stderr } = fit([], { TETRODE_BACKEND: name });
      expect(stderr).toBe("");
      expect(stdout).toMatch(new RegExp(`Backend +${name} [^]*16 of 16 neurons converged, in [\\d.]+ s`));
      return scoresIn(stdout);
    });
    expect(native.filter((score) => score > 0.15)).toHaveLength(16);
    expect(wasm).toEqual(native);
  });

  it("ends with one line and a failing status on a bad file", () => {
    expect(fit(["README.md"])).toMatchObject({
      status: 1,
      stderr: "tetrode: Cannot load README.md: it is not an NPZ, NWB, NPY or WAV file, nor named .csv or .tsv.\n",
    });
    expect(fit(["test/oracle/files/intervals.npz"]).stderr).toMatch(
      /holds an IntervalSet; a fit needs counts or spikes/,
    );
  });
});

describeRecordings("tetrode fit on recordings", () => {
  it.each([
    ["head-direction/wake-counts.npz", 19],
    ["linear-track/spikes.npz", 31],
  ])("fits %s", (file, neurons) => {
    const { status, stdout } = fit([recording(file)]);
    expect([status, stdout]).toEqual([0, expect.stringContaining(`${neurons} of ${neurons} neurons converged`)]);
  });
});
