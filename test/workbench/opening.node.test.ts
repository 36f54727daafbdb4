// What the workbench lists for files and folders that the tests write, and its first view of them.
import { mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { transform } from "sucrase";
import * as core from "tetrode";
import * as io from "tetrode/io";
import { describe, expect, it } from "vitest";
import { spikesOf } from "../../workbench/analyses/binned.js";
import { openCatalog } from "../../workbench/data/catalog.js";
import { DESCRIBE } from "../../workbench/data/details.js";
import { itemsOf } from "../../workbench/data/items.js";
import { withoutStrays } from "../../workbench/data/strays.js";
import { variableItems } from "../../workbench/data/variables.js";
import { firstView } from "../../workbench/first-view.js";
import { peerArchive, within } from "../support/files.js";
import { scratchFolder } from "../support/process.js";

const { arange, IntervalSet, NDArray, Ts, Tsd, TsGroup } = core;
const UNIX_TIME = 1.7e9;

async function plain(value) {
  if (value instanceof io.LazySeries) return plain(await value.load());
  if (value instanceof TsGroup) return value.keys().map((key) => [key, [...value.unit(key).t]]);
  if (value.shape) return { t: [...value.t], shape: value.shape, data: [...value.data] };
  return Object.fromEntries(Object.entries(value).map(([name, cells]) => [name, Array.from(cells)]));
}

/** Reads each item, whose code must give the same in a program that has `names`. */
async function readAll(items, names) {
  const scope = { ...core, ...io, spikesOf, ...names };
  const values = {};
  for (const { key, read, code } of items.filter((item) => item.read)) {
    const { code: program } = transform(`(async () => (${code}))()`, { transforms: ["typescript"] });
    values[key] = await plain(await read());
    expect(
      await plain(await new Function(...Object.keys(scope), `return ${program}`)(...Object.values(scope))),
      code,
    ).toEqual(values[key]);
  }
  return {
    values,
    items: Object.fromEntries(items.map((item) => [item.key, item])),
    lines: items.map(({ key, kind }) => `${kind} ${key}`),
  };
}

const variables = (value, fs = undefined) => readAll(variableItems("", value, "value", fs), { value });

/** Writes a folder, and opens it as a browser's picker gives it. */
async function open(contents, source = {}) {
  const path = join(scratchFolder(), "rat");
  for (const [name, content] of Object.entries(contents).filter(([name]) => !name.endsWith("/"))) {
    mkdirSync(dirname(join(path, name)), { recursive: true });
    if (typeof content === "string" || content instanceof Uint8Array) writeFileSync(join(path, name), content);
    else await io.save(join(path, name), content);
  }
  const files = readdirSync(path, { recursive: true })
    .filter((name) => statSync(join(path, name)).isFile())
    .map((name) => name.replaceAll("\\", "/"))
    .map((name) => ({ path: `rat/${name}`, file: new File([readFileSync(join(path, name))], name.split("/").at(-1)) }));
  const { items } = await openCatalog({ kind: "files", files, reading: {}, ...source });
  return readAll(items, { path });
}

const below = (folder, contents) =>
  Object.fromEntries(Object.entries(contents).map(([path, bytes]) => [`${folder}/${path}`, bytes]));
const array = (values) => NDArray.from(values);

it("opens as a signal whatever a saved address takes for one", async () => {
  const contents = { "a.npz": { timestamps: [5, 6, 8], data: [1, 2, 4] }, "laps.csv": "0,1\n2,3\n4,7\n" };
  const usual = ["signal a.npz/data", "unreadable a.npz/timestamps", "trials laps.csv"];
  expect((await open(contents)).lines).toEqual(usual);
  const signals = ["a.npz/timestamps", "a.npz/data", "laps.csv", "a.npz/gone", "gone"];
  const { lines, values } = await open(contents, { signals });
  expect(lines).toEqual([...usual, "signal a.npz/timestamps", "signal laps.csv"]);
  expect(values["a.npz/timestamps"]).toEqual({ t: [0, 1, 2], shape: [3], data: [5, 6, 8] });
  expect(values["laps.csv"]).toEqual({ t: [0, 2, 4], shape: [3], data: [1, 3, 7] });
});

describe("plain arrays", () => {
  const timestamps = [100, 100.5, 102];
  const data = [
    [1.5, 2, 3],
    [4, 5, 6],
  ];
  const expected = { t: timestamps, shape: [3, 2], data: [1.5, 4, 2, 5, 3, 6] };

  it.each(["npz", "mat"])("are on the timestamps beside them in a .%s, whatever rate is set", async (ending) => {
    const name = `a.${ending}`;
    const { values, items } = await open(
      { [name]: { timestamps: array(timestamps), data: array(data) } },
      { within: name, reading: { fs: 30 } },
    );
    expect(values).toEqual({ data: expected });
    expect(items.timestamps.about).toBe("It holds the times of data.");
  });

  it("are on the timestamps beside them in Zarr, along either axis", async () => {
    const stored = (path, values) => {
      const { data: numbers, shape } = array(values);
      const metadata = {
        zarr_format: 2,
        shape,
        chunks: shape,
        dtype: "<f8",
        order: "C",
        compressor: null,
        filters: null,
        fill_value: 0,
      };
      return {
        [`${path}/.zarray`]: JSON.stringify(metadata),
        [`${path}/${shape.map(() => 0).join(".")}`]: new Uint8Array(numbers.buffer),
      };
    };
    const { values } = await open({
      ".zgroup": '{"zarr_format":2}',
      ...stored("time", timestamps),
      ...stored("wide", data),
      ...stored("speed", [7, 8, 9]),
      ...stored("eye_time_ms", [500, 1000, 1500, 2000]),
      ...stored("eye", [1, 2, 3, 4.5]),
      ...stored("lick_times", [1, 2, 4, 8, 16]),
    });
    expect(values).toMatchObject({
      wide: expected,
      speed: { t: timestamps },
      eye: { t: [0.5, 1, 1.5, 2] },
      lick_times: { time: [1, 2, 4, 8, 16] },
    });
  });

  it("take the times of their own HDF5 group or struct, or else of one above it", async () => {
    const { values, items } = await variables({
      time: array([1, 2, 3]),
      "lfp/t": array([7, 8, 9]),
      "lfp/data": array([0, 1, 0]),
      "lfp/unit": "mV",
      "eye/x": array([0, 1, 0]),
      wheel: { timeMs: array([[10, 20, 30]]), angle: array([[0], [1], [0]]) },
    });
    expect(Object.values(values).map(({ t }) => t)).toEqual([
      [7, 8, 9],
      [1, 2, 3],
      [0.01, 0.02, 0.03],
    ]);
    expect([items["lfp/data"].unit, items["eye/x"].unit]).toEqual(["mV", undefined]);
  });

  it("take the times that share their name, and none where two could be theirs", async () => {
    const { values, items } = await variables({
      pos_t: array([1, 2, 3]),
      lfp_t: array([4, 5, 6]),
      lfp: array([0, 1, 0]),
      other: array([0, 1, 0]),
    });
    expect(values.lfp.t).toEqual([4, 5, 6]);
    expect(items.other).toMatchObject({ kind: "unreadable", about: expect.stringContaining("pos_t or lfp_t") });
  });

  it("do not take reaction times or sample numbers for a clock, but do take a stated rate", async () => {
    const file = {
      reaction_time: array([3, 1, 4, 1, 5, 2]),
      time_samples: array(arange(6)),
      x: array(arange(6)),
      Fs: array([[2]]),
    };
    expect((await variables(file)).values.x.t).toEqual([0, 0.5, 1, 1.5, 2, 2.5]);
    expect((await variables(file, 0.5)).values.x.t).toEqual([0, 2, 4, 6, 8, 10]);
  });

  it("say why if their timestamps have NaN, and are not put on another clock", async () => {
    const { items } = await variables({ t: array([1, 2, Number.NaN, 4]), x: array([1, 2, 3, 4]) });
    expect(items.x).toMatchObject({ kind: "unreadable", about: expect.stringMatching(/NaN|finite/) });
  });

  it("are spikes if they name the unit of each time", async () => {
    const { values } = await variables({ times: array([1, 2, 3]), units: array([7, 3, 7]) });
    expect(values.units).toEqual([
      [3, [2]],
      [7, [1, 3]],
    ]);
  });
});

describe("cells", () => {
  const none = new NDArray(new Float64Array(0), [0, 0]);
  const cell = (...times) => ({ time: array(times.map((time) => [time])), timerange: array([[0, 9]]) });

  it("of times are units, numbered from 1 with the empty ones counted", async () => {
    expect((await variables({ S: [array([0.5, 1]), none, array([2.5])] })).values).toEqual({
      S: [
        [1, [0.5, 1]],
        [3, [2.5]],
      ],
    });
  });

  it("of tetrodes are one group, and those of days are not", async () => {
    const day = [[cell(1, 2), none], none, [cell(3)]];
    expect((await variables({ spikes: [[day]] })).values).toEqual({
      spikes: [
        [1, [1, 2]],
        [4, [3]],
      ],
    });
    expect((await variables({ spikes: [day, day] })).lines).toEqual(["units spikes{1}", "units spikes{2}"]);
  });

  it("of channels, of samples' times or of signals are not units", async () => {
    const { lines, values } = await variables({
      "spikeGroups/channels": [array([1, 2, 4])],
      shanks: [array([1, 2, 3]), array([4, 5, 6])],
      time: [array([0, 0.5, 1])],
      runs: [{ time: array([0.1, 0.2, 0.4]), x: array([5, 3, 4]) }],
    });
    expect(lines.filter((line) => line.startsWith("units"))).toEqual([]);
    expect(values["runs{1}/x"].t).toEqual([0.1, 0.2, 0.4]);
  });
});

describe("tables", () => {
  it.each([
    ["time,label\n1,cue\n2,lick\n", "2 events"],
    ["time (ms),event\n1000,4\n2000,5\n", "2 events"],
    ["onset,kind\n1,a\n2,b\n", "2 events"],
    ["1\n2\n", "2 events"],
    ["start,stop\n1,1.5\n2,2.5\n", "2 intervals"],
    ["0,1\n2,3\n", "2 intervals"],
    ["0,5\n1,3\n", "2 samples"],
    ["time,x\n1,\n2,\n3,4\n", "3 samples"],
    ["time,x\n1,1\n2,?\n3,4\n", expect.stringMatching(/line 3/)],
    ["x,y\n1,1\n2,4\n", expect.stringMatching(/set its rate under Read as…/)],
  ])("takes %j for %s", async (text, about) => {
    const { items, values } = await open({ "a.csv": text });
    expect(items["a.csv"].about).toEqual(about);
    if (about === "2 events") expect(values["a.csv"].time).toEqual([1, 2]);
  });

  it("reads each file by its own choice, and otherwise by that for all", async () => {
    const [pairs, samples] = ["time,code\n1,5\n2,6\n", "v (mV)\n3\n1\n"];
    const { values, lines, items } = await open(
      below("day", { "a.csv": pairs, "b.csv": pairs, "c.csv": samples, "d.csv": samples }),
      { within: "day", reading: { fs: 1 }, readings: { "day/a.csv": { table: "events" }, "day/c.csv": { fs: 4 } } },
    );
    expect(lines).toEqual(["trials a.csv", "signal b.csv", "signal c.csv", "signal d.csv"]);
    expect([values["c.csv"].t, values["d.csv"].t]).toEqual([
      [0, 0.25],
      [0, 1],
    ]);
    expect(items["c.csv"]).toMatchObject({ file: "day/c.csv", unit: "mV" });
  });
});

describe("a folder", () => {
  const phy = {
    "spike_times.npy": array([10, 20]),
    "spike_clusters.npy": array([1, 2]),
    "params.py": "sample_rate = 10\n",
  };
  const others = { "position.csv": "time,x\n0,1\n1,2\n", "notes.txt": "a", "movie.tif": "a" };

  it("lists all that lies beside its recording", async () => {
    const { lines, items } = await open({ ...phy, ...others, "amplitudes.npy": array([1, 1]) });
    expect(lines).toEqual([
      "units rat",
      "link amplitudes.npy",
      "unreadable movie.tif",
      "unreadable notes.txt",
      "signal position.csv",
    ]);
    expect(items["movie.tif"].about).toMatch(/TIFF format/);
  });

  it("opens a sorter's output that lies among the raw data", async () => {
    const run = Object.entries(within(await peerArchive("spikeglx.zip"), "np1_g0"));
    const stream = run
      .filter(([path]) => /\.ap\.(bin|meta)$/.test(path))
      .map(([path, bytes]) => [path.split("/").at(-1), bytes]);
    const { values, lines } = await open({ ...Object.fromEntries(stream), ...phy });
    expect(values.Phy).toEqual([
      [1, [1]],
      [2, [2]],
    ]);
    expect(lines).toContainEqual(expect.stringMatching(/^signal .*ap$/));
  });

  it("opens the rest when its own recording, or one deep in it, is damaged", async () => {
    const { lines, items } = await open({ "a.clu.1": "1\n2\n", "imaging/plane0/F.npy": array([[1, 2, 3]]), ...others });
    expect(lines).toEqual(expect.arrayContaining(["signal position.csv", "link imaging", "unreadable imaging"]));
    expect([items.Neurosuite.about, items.imaging.about]).toEqual([
      expect.stringMatching(/no a\.xml/),
      expect.stringMatching(/frame rate/),
    ]);
  });

  it("opens Suite2p's traces at the rate that is set", async () => {
    const { values } = await open({ "F.npy": array([[1.5, 2, 3]]) }, { reading: { fs: 2 } });
    expect(values["Suite2p/F"].t).toEqual([0, 0.5, 1]);
  });

  it("gives Open Ephys' edges as events and as a signal, and its samples in volts", async () => {
    const { values, items } = await open(within(await peerArchive("open-ephys.zip"), "0.6.7"));
    const key = Object.keys(values).find((own) => own.endsWith("TTL"));
    expect(values[`${key} (as a signal)`]).toMatchObject({ t: values[key].time, data: values[key].value });
    expect(Object.values(items).find(({ kind }) => kind === "signal").unit).toBe("volts");
  });
});

function catalogOf(objects) {
  const notes = [];
  const items = Object.entries(objects).flatMap(([key, value]) => itemsOf(key, value, ""));
  const catalog = { name: "a", items, warn: (note) => notes.push(note) };
  return { items, notes, describe: (kind, key) => DESCRIBE[kind](catalog, key) };
}

describe("stray times", () => {
  it.each([
    [
      [1, 2, 3, UNIX_TIME],
      [1, 2, 3],
    ],
    [
      [-UNIX_TIME, 1, 2],
      [1, 2],
    ],
    [
      [0, UNIX_TIME, UNIX_TIME + 1, UNIX_TIME + 2],
      [UNIX_TIME, UNIX_TIME + 1, UNIX_TIME + 2],
    ],
    [[1, 2, 3, 80_000]],
    [[1, 2, 3, 1e6, 1e6 + 1, 1e6 + 2]],
    [[0, 1e5, 2e5, 3e5, 1e6]],
    [[5]],
    [[]],
  ])("among %j are only those few that lie days from the rest", (times, kept = times) => {
    expect([...withoutStrays(Float64Array.from(times)).kept]).toEqual(kept);
  });

  it("are left out of the span of each kind of entry, with a note", async () => {
    const t = [...arange(1, 1001), UNIX_TIME];
    const { describe: details, notes } = catalogOf({
      units: new TsGroup([t]),
      signal: new Tsd(t, t),
      trials: new Ts(t),
    });
    for (const kind of ["units", "signal", "trials"]) expect((await details(kind, kind)).span).toEqual([1, 1000]);
    expect(notes).toEqual(Array(3).fill(expect.stringContaining("a stray time, 1700000000 s")));
  });
});

describe("the first view", () => {
  const viewOf = async (objects) => {
    const { items, describe: details } = catalogOf(objects);
    const { view, span } = await firstView(items, details);
    return [view.tracks.map(({ key }) => key), span[0]];
  };
  const timeSupport = new IntervalSet(0, 2000);
  const t = arange(2000);

  it("starts where the spikes or the numbers do", async () => {
    expect(await viewOf({ units: new TsGroup([[900, 901]], { timeSupport }) })).toEqual([["units"], 900]);
    const x = new Tsd(
      t,
      t.map((time) => (time < 700 ? Number.NaN : 1)),
    );
    expect(await viewOf({ units: new TsGroup([t], { timeSupport }), x })).toEqual([["units", "x"], 700]);
  });

  it("passes over any number of empty entries", async () => {
    const blank = Array.from(arange(10), (i) => [
      `blank ${i}`,
      new Tsd(
        t,
        t.map(() => Number.NaN),
      ),
    ]);
    const objects = {
      silent: new TsGroup([[]], { timeSupport }),
      ...Object.fromEntries(blank),
      none: new Ts([]),
      x: new Tsd([50, 51, 52], [1, 2, 1]),
    };
    expect(await viewOf(objects)).toEqual([["x"], 50]);
  });

  it("shows an array whose rate is a guess only if there is nothing else", async () => {
    const keysOf = async (file) => {
      const items = variableItems("", file, "");
      const { view } = await firstView(items, (kind, key) => DESCRIBE[kind]({ items }, key));
      return view.tracks.map(({ key }) => key);
    };
    const gains = array([1, 5, 2, 4, 3]);
    expect(await keysOf({ gains, t: array([0, 1, 2]), x: array([1, 2, 1]) })).toEqual(["x"]);
    expect(await keysOf({ gains })).toEqual(["gains"]);
  });

  it("has no track of another time", async () => {
    const objects = { units: new TsGroup([[500, 600]]), early: new Tsd([1, 2, 3], [1, 2, 1]), cue: new Ts([550, 560]) };
    expect(await viewOf(objects)).toEqual([["cue", "units"], 550]);
  });
});
