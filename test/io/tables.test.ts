// Tables that particular programs write: headers of several rows, stamps, poses, Parquet and Suite2p.
import { IntervalSet, Tsd } from "tetrode";
import { loadCsv, loadFile, loadParquet, loadPose, loadSuite2p } from "tetrode/io";
import { describe, expect, it } from "vitest";
import { expectClose, expectEpochs, expectRejection, warningsOf } from "../support/expect.js";
import { peerArchive, picked, within } from "../support/files.js";
import { oracle } from "../support/oracle.js";

const peer = await oracle("containers");
const csv = (...lines) => new File([`${lines.join("\n")}\n`], "a.csv");
const NAN = Number.NaN;

describe("a pose tracker's CSV", () => {
  const one = csv(
    "scorer,n,n,n,n,n,n",
    "bodyparts,nose,nose,nose,tail,tail,tail",
    "coords,x,y,likelihood,x,y,likelihood",
    "3,1,2,0.9,3,4,0.8",
    "5,5,6,0.1,7,8,",
  );
  const names = ["nose.x", "nose.y", "nose.likelihood", "tail.x", "tail.y", "tail.likelihood"];

  it("has named columns at its frames' times, with unlikely points as NaN", async () => {
    const pose = await loadPose(one, { fs: 10, startTime: 1, minLikelihood: 0.9 });
    expect([pose.columns, [...pose.t], pose.toArray()]).toEqual([
      names,
      [1.3, 1.5],
      [
        [1, 2, 0.9, NAN, NAN, 0.8],
        [NAN, NAN, 0.1, NAN, NAN, NAN],
      ],
    ]);
    expect([...(await loadPose(one, { t: [0, 1, 2, 4, 8, 16] })).t]).toEqual([4, 16]);
    await expectRejection(
      loadPose(one, { t: [0, 1] }),
      "FILE_INVALID",
      /t has 2 times, and the frames run from 0 to 5/,
    );
  });

  it("names several animals, though the first frames have none", async () => {
    const two = csv("scorer,n,n", "individuals,ann,bob", "bodyparts,nose,nose", "coords,x,x", "0,,", "1,,", "2,1,2");
    const pose = await loadPose(two, { fs: 1 });
    expect([pose.columns, pose.toArray()]).toEqual([
      ["ann.nose.x", "bob.nose.x"],
      [
        [NAN, NAN],
        [NAN, NAN],
        [1, 2],
      ],
    ]);
  });

  it("is known to loadCsv and loadFile, which take no frame for a second", async () => {
    expect((await loadCsv(one, { fs: 10 })).columns).toEqual(names);
    await expectRejection(loadCsv(one), "FILE_INVALID", /counts frames.*loadPose/);
    expect(Object.keys(await loadFile(one))).toEqual(["index", ...names]);
    await expectRejection(loadPose(csv("time,x", "0,1"), { fs: 1 }), "FILE_WRONG_TYPE", /bodyparts/);
  });
});

describe("a CSV file", () => {
  it("from Inscopix has its cells' names, and their status as metadata", async () => {
    const traces = await loadCsv(
      csv(" , C0, C1", "Time(s)/Cell Status, accepted, rejected", "0, 1.5, 42", "0.05, 2.5, 43"),
    );
    expect([traces.columns, traces.getInfo("status"), [...traces.t]]).toEqual([
      ["C0", "C1"],
      ["accepted", "rejected"],
      [0, 0.05],
    ]);
  });

  it("joins as many levels of its header as tell its columns apart", async () => {
    expect((await loadCsv(csv(",a,a,b", ",x,y,x", "time,,,", "0,1,2,3", "1,4,5,6"))).columns).toEqual([
      "a.x",
      "a.y",
      "b.x",
    ]);
    expect((await loadCsv(csv(",left,,right,", "time,x,y,x,y", "0,1,2,3,4"))).columns).toEqual([
      "left.x",
      "left.y",
      "right.x",
      "right.y",
    ]);
  });

  it("warns that pandas' row numbers are taken for seconds", async () => {
    const { warnings } = await warningsOf(() => loadCsv(csv(",stimOn,choice", "0,25.1,1", "2,28.7,-1")));
    expect(warnings).toEqual([{ code: "TIME_GUESSED", message: expect.stringMatching(/timeColumn.*fs/) }]);
  });

  it("of times and event codes, without a header, is not taken the other way round", async () => {
    const events = csv("3963997 2", "4064896 3", "5582679 2");
    await expectRejection(loadCsv(events, { kind: "spikes" }), "FILE_INVALID", /timeColumn/);
    await expectRejection(loadCsv(csv("3963997 2", "4064896 3"), { kind: "spikes" }), "FILE_INVALID", /timeColumn/);
    expect((await loadCsv(events, { kind: "spikes", timeColumn: 0 })).keys()).toEqual([2, 3]);
  });

  it("of onsets and durations gives intervals", async () => {
    const trials = await loadCsv(csv("onset\tduration (ms)\ttrial_type", "17.85\t500\t5", "18.5\t500\t8"), {
      kind: "intervals",
    });
    expectEpochs(trials, { start: [17.85, 18.5], end: [18.35, 19] });
    expect(trials.metadata).toEqual({ trial_type: [5, 8] });
  });

  it.each([
    [
      ["14:51.6", "14:52.1"],
      [891.6, 892.1],
    ],
    [
      ["11:59:59 AM", "12:00:01 PM"],
      [43199, 43201],
    ],
    [
      ["2020-01-01T00:00:00.5Z", "2020-01-01 02:00:00+01:00"],
      [1577836800.5, 1577840400],
    ],
  ])("takes %j as times, or leaves them out", async (stamps, seconds) => {
    expectClose((await loadCsv(csv("time,x", ...stamps.map((stamp) => `${stamp},1`)))).t, seconds, 1e-15);
    const { result, warnings } = await warningsOf(() =>
      loadCsv(csv("timestamp,time,x", ...stamps.map((stamp, i) => `${stamp},${i},7`))),
    );
    expect([result, warnings[0].code]).toEqual([new Tsd([0, 1], [7, 7]), "COLUMNS_LEFT_OUT"]);
  });

  it.each([
    [["14:51", "14:52"], /hours and minutes, or/],
    [["23:59:59", "00:00:01"], /started again from 0/],
    [["01/02/2020", "01/03/2020"], /nor a date as in/],
    [["2021-02-29", "2021-03-01"], /no such date/],
  ])("refuses %j as times", (stamps, pattern) =>
    expectRejection(loadCsv(csv("time,x", ...stamps.map((stamp) => `${stamp},1`))), "FILE_INVALID", pattern),
  );

  it("takes a first column with a unit of time for the time", async () =>
    expect([...(await loadCsv(csv("Zeit (ms);Wert", "500;1", "1000;2"))).t]).toEqual([0.5, 1]));
});

describe("Parquet", async () => {
  const [files, [{ x, stamps }]] = [await peerArchive("parquet.zip"), peer.parquet];
  const metadata = {
    side: ["l", null, "né"],
    n: [1, NAN, -(2 ** 40)],
    ok: [true, false, true],
    tags: [[1, 2], [], [3]],
    kind: ["a", "b", "a"],
    big: [0, 1, 2 ** 32 - 1],
  };

  it.each(["none", "snappy", "gzip", "brotli", "zstd", "lz4", "pages2", "old"])(
    "has pandas' columns in %s",
    async (name) => {
      const [bytes, start, stop] = [files[`${name}.parquet`], [0.5, 2, 4], [1, 3, 5.5]];
      expect(await loadParquet(bytes, { kind: "intervals" })).toEqual(new IntervalSet(start, stop, { metadata }));
      expect(await loadFile(bytes)).toEqual({ start, stop, ...metadata });
    },
  );

  it("gives signals and spikes, with timestamps and durations in seconds", async () => {
    const [dated, elapsed] = [await loadParquet(files["dated.parquet"]), await loadFile(files["elapsed.parquet"], Tsd)];
    expect([[...dated.t], dated.data, [...elapsed.t]]).toEqual([stamps, x, [0, 0.499999, 86399.999999]]);
    expect([...(await loadParquet(files["spikes.parquet"], { kind: "spikes" })).unit(3).t]).toEqual([0.01, 0.03]);
  });

  it("refuses a page whose checksum is wrong, and a truncated file", async () => {
    const bytes = files["checked.parquet"];
    expect(await loadParquet(bytes)).toEqual({ start: [0.5, 2, 4] });
    await expectRejection(
      loadParquet(bytes.with(bytes.indexOf(0xe0), 0xe1)),
      "FILE_INVALID",
      /"start" is corrupt: a page's checksum/,
    );
    await expectRejection(loadParquet(bytes.subarray(0, -1)), "FILE_INVALID", /truncated/);
  });
});

describe("Suite2p", async () => {
  const files = await peerArchive("suite2p.zip");

  it.each(peer.suite2p)("has $key by frame, with iscell and stat", async ({ key, values }) => {
    const traces = await (await loadSuite2p(picked(files))).get(key);
    expectClose(traces, values);
    expectClose(traces.t[3], 0.4);
    expect(traces.metadata).toEqual({
      iscell: [true, false],
      cellProbability: [0.9, 0.25],
      npix: [1, 2],
      med: [
        [1, 4],
        [2, 4],
      ],
      lam: [[0.5], [0.5, 0.5]],
    });
  });

  it("needs a rate, and files that agree", async () => {
    const { "F.npy": F, "Fneu.npy": other } = within(files, "suite2p/plane0");
    await expectRejection(loadSuite2p(picked({ "F.npy": F })), "FILE_INVALID", /Pass \{ fs \}/);
    const mixed = await loadSuite2p(picked({ "F.npy": F, "iscell.npy": other }), { fs: 1 });
    await expectRejection(mixed.get("F"), "FILE_INVALID", /iscell.npy has shape \[2, 5\]/);
  });
});
