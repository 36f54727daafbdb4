import { pathToFileURL } from "node:url";
import { Ts, Tsd, TsdFrame, TsdTensor, TsGroup } from "tetrode";
import { loadFile } from "tetrode/io";
import { expect, it } from "vitest";
import { expectRejection } from "../support/expect.js";
import { describeRecordings, recording } from "../support/recordings.js";

it("names a file that is not there", async () => {
  await expectRejection(loadFile("no-such.npz"), "FILE_UNREADABLE", /Cannot read no-such\.npz: ENOENT/);
});

describeRecordings("real NPZ files", () => {
  it.each([
    ["ts", Ts],
    ["tsd", Tsd],
    ["tsdframe", TsdFrame],
    ["tsdtensor", TsdTensor],
  ])("opens a %s from an older pynapple", async (name, type) => {
    const series = await loadFile(pathToFileURL(recording(`older-npz/${name}.npz`)), type);
    expect([series.length, series.t[99]]).toEqual([100, 99]);
  });

  it("opens a group with pickled metadata", async () => {
    const spikes = await loadFile(recording("linear-track/spikes.npz"), TsGroup);
    expect([spikes.length, spikes.metadataColumns]).toEqual([31, ["rate", "tetrode", "region"]]);
    expect(spikes.count().data.reduce((a, b) => a + b)).toBe(28829);
  });
});
