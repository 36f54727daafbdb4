import { readdirSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { IntervalSet, Ts, Tsd, TsdFrame, TsdTensor, TsGroup } from "tetrode";
import { loadCsv, loadFile, loadFolder, loadNeurosuite, loadNpy, NWBFile } from "tetrode/io";
import { expect, it } from "vitest";
import { expectClose, expectRejection, warningsOf } from "../support/expect.js";
import { describeRecordings, recording } from "../support/recordings.js";

it("names a file that is not there, or is a folder", async () => {
  await expectRejection(loadFile("no-such.npz"), "FILE_UNREADABLE", /Cannot read no-such\.npz: there is no such file/);
  await expectRejection(loadFile("docs"), "FILE_UNREADABLE", /it is a folder/);
});

describeRecordings("the real recordings", () => {
  it("all open", async () => {
    const paths = readdirSync(recording("."), { recursive: true }).filter((path) => /\.(npz|npy|nwb|csv)$/.test(path));
    expect(paths.length).toBeGreaterThan(15);
    for (const path of paths) expect(String(await loadFile(recording(path)))).toContain("\n");
  });

  it.each([
    ["ts", Ts],
    ["tsd", Tsd],
    ["tsdframe", TsdFrame],
    ["tsdtensor", TsdTensor],
  ])("include a %s from an older pynapple", async (name, type) => {
    const series = await loadFile(pathToFileURL(recording(`older-npz/${name}.npz`)), type);
    expect([series.length, series.t[99]]).toEqual([100, 99]);
  });

  it("include a linear track and calcium traces", async () => {
    const track = await loadFolder(recording("linear-track"));
    const spikes = await track.get("spikes", TsGroup);
    expect([spikes.length, spikes.metadataColumns, spikes.toTsd().length]).toEqual([
      31,
      ["rate", "tetrode", "region"],
      28829,
    ]);
    const position = await track.get("position.csv", TsdFrame);
    expect([position.columns, position.t[0], position.at(0, 1)]).toEqual([["x", "y"], 4397.0317, 479]);
    const traces = await loadNpy(recording("calcium/F.npy"));
    expect([traces.shape, traces.dtype, (await loadNpy(recording("calcium/iscell.npy"))).sum({ axis: 0 })[0]]).toEqual([
      [219, 2000],
      "float32",
      20,
    ]);
  });

  it("give the quick start's units and rates", async () => {
    const spikes = await loadNeurosuite(recording("neurosuite/A2929-200711"));
    const { result: epochs } = await warningsOf(() =>
      loadCsv(recording("neurosuite/A2929-200711/Epoch_TS.csv"), { kind: "intervals" }),
    );
    expect([spikes.length, spikes.unit(0).length, spikes.unit(0).t[0]]).toEqual([15, 8764, 0.00845]);
    const rounded = (group) => [...group.select([0, 1, 14]).rates].map((rate) => rate.toFixed(5));
    expect(rounded(spikes)).toEqual(["7.30358", "5.73269", "1.32338"]);
    expect(rounded(spikes.restrict(epochs.at(1)))).toEqual(["4.84667", "8.06333", "0.26167"]);
  });

  it("give the boundary cells' units and trials", async () => {
    const nwb = await loadFile(recording("nwb/zheng-2022-sub-4.nwb"), NWBFile);
    const keys = [
      "units",
      "encoding_table",
      "recognition_table",
      "timediscrimination_table",
      "events",
      "experiment_ids",
    ];
    expect(nwb.keys()).toEqual(expect.arrayContaining(keys));
    const units = await nwb.get("units", TsGroup);
    expect(units.metadataColumns).toEqual(expect.arrayContaining(["location", "x", "y", "z"]));
    expect([units.length, units.rates[0].toFixed(4), units.rates[34].toFixed(5)]).toEqual([35, "7.0009", "0.65578"]);

    const trials = await nwb.get("encoding_table", IntervalSet);
    const byCategory = trials.groupbyApply("stimCategory", (group) => {
      const around = group.getInfo("boundary1_time").map((time) => [time - 0.5, time + 1]);
      return [group.length, units.unit(0).restrict(new IntervalSet(around)).length];
    });
    expectClose([byCategory.get(0), byCategory.get(1)[0], byCategory.get(2)], [30, 320, 30, 30, 312]);
    expect((await nwb.table("recognition_table")).start_time).toHaveLength(180);
    expect((await warningsOf(() => nwb.get("events", Tsd))).result.length).toBe(1717);
    await expectRejection(
      nwb.get("StimulusPresentation_encoding"),
      "FILE_INVALID",
      /frames are not in this file but in 90/,
    );
  });

  it("include NWB files of older writers", async () => {
    const open = (name) => loadFile(recording(`nwb/pynwb-${name}.nwb`), NWBFile);
    expect((await open("1.1.2_nwbfile")).keys()).toEqual([]);
    expect((await (await open("1.5.1_timeseries_no_data")).get("test_timeseries", Tsd)).length).toBe(0);
    expectClose((await (await open("2.1.0_nwbfile_with_extension")).get("test_ts", Tsd)).t, [0, 1, 2]);
  });
});
