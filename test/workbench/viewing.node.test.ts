// What the workbench's screen reads and works out, apart from a page.
import { join } from "node:path";
import { arange, Tsd, TsdFrame } from "tetrode";
import { loadFile, saveNwb } from "tetrode/io";
import { describe, expect, it } from "vitest";
import { fragmentOf, readAddress, signalsOf } from "../../workbench/address.js";
import { clocksOf } from "../../workbench/clocks.js";
import { amplitudeOf } from "../../workbench/tracks/amplitude.js";
import { narrowGaps, outline } from "../../workbench/tracks/signal.js";
import { MOST_TILES, Tiles } from "../../workbench/tracks/tiles.js";
import { epochText, parseEpoch } from "../../workbench/ui/epoch-text.js";
import { trialCounter } from "../../workbench/ui/trial-counter.js";
import { parseFilter } from "../../workbench/ui/unit-filter.js";
import { expectClose } from "../support/expect.js";
import { scratchFolder } from "../support/process.js";

describe("a typed epoch", () => {
  const parse = (text) => parseEpoch(text, ["sleep, late", "1 to 2"], ["licks"]);

  it.each([
    [".5 to 1", "0.5 to 1"],
    ["1. TO 2.5E1", "1 to 25"],
    ["1e-3-2e-3", "0.001 to 0.002"],
    ["−2 – -1", "-2 to -1"],
    ["-2--1", "-2 to -1"],
    ["+0to60s", "0 to 60"],
    ["9 to 350 ms", "0.009 to 0.35"],
    ["30 s to 1.1 min", "30 to 66"],
    ["1 h to 2", "3600 to 7200"],
    ["1700000000.123456 to 1700000001", "1700000000.123456 to 1700000001"],
    ["90 to 120; 0 to 60,", "0 to 60, 90 to 120"],
    ["0 to 60, 10 to 20, 60 to 70", "0 to 70"],
    ["1e-7 to 1e21", "1e-7 to 1e+21"],
  ])("reads %s as %s, and that as itself", (text, expected) => {
    expect(epochText(parse(text))).toBe(expected);
    expect(parse(expected)).toEqual(parse(text));
  });

  it("takes a table's name before any other reading, and no text for all the time", () => {
    expect([" sleep, late ", "1 to 2", " "].map(parse)).toEqual([{ key: "sleep, late" }, { key: "1 to 2" }, undefined]);
  });

  it.each([
    ["2 to 1", /"2 to 1" ends before it starts/],
    ["1 s to 500 ms", /ends before it starts/],
    ["0 to 1, 3 to 3", /"3 to 3" has no length/],
    ["0 to 5 days", /"days" is not a unit of time/],
    ["0 to 5 constructor", /not a unit of time/],
    ["0 to 1e999", /too large/],
    ["0,5 to 1", /"0" is not understood/],
    ["0 to", /not understood/],
    [",", /not understood/],
    ["wake", /"wake" is not understood.*"sleep, late"/],
    ["licks", /has events/],
  ])("refuses %s", (text, reason) => expect(() => parse(text)).toThrow(reason));
});

describe("the filter of units", () => {
  const columns = [
    ["rate", [0.5, 2, 10, Number.NaN]],
    ["area", ["CA1", "CA3", "CA1", "head and neck"]],
    ["depth", [-10, "", 30, 40]],
  ] as const;

  it.each([
    ["rate > 1 Hz", [1, 2]],
    ["Rate≥2hz", [1, 2]],
    ["rate < 1e1 spikes/s", [0, 1]],
    ["rate > .1 and area = 'ca1'", [0, 2]],
    ["rate > 1 && depth > 0", [2]],
    ["area = head and neck", [3]],
    ["depth < 35", [0, 2]],
    ["depth = −10", [0]],
    ["rate > 100", []],
  ])("reads %s", (text, rows) => expect([0, 1, 2, 3].filter(parseFilter(text, columns))).toEqual(rows));

  it.each([
    ["rate > fast", /"fast" is not a number/],
    ["rate > 1 kHz", /"kHz" is not understood: rate is in Hz/],
    ["depth > 1 mm", /the unit of depth is not known/],
    ["rate > 1 or rate < 0.6", /is not a number/],
    ["rate > 1,3", /decimals with a point/],
    ["rate >", /A value must follow/],
    ["1 < rate < 5", /no column "1". There are: rate, area, depth/],
    ["area = CA2", /No unit has "CA2" as its area. There are: CA1, CA3, head and neck/],
    ["area != CA1 or CA3", /No unit has "CA1 or CA3"/],
    ["rate above 1", /No unit has the text "rate above 1"/],
  ])("says what it does not understand of %s", (text, reason) =>
    expect(() => parseFilter(text, columns)).toThrow(reason),
  );
});

it.each([
  [[18, 28], "2 of 4"],
  [[10, 60], "2 of 4"],
  [[25, 35], "3 of 4"],
  [[0, 35], "1–3 of 4"],
  [[21, 29], "after 2 of 4"],
  [[41, 50], "after 4 of 4"],
  [[0, 9], "before 1 of 4"],
])("counts the trials of the view %j as %s", (span, text) =>
  expect(trialCounter(Float64Array.of(10, 20, 30, 40), span)).toBe(text),
);

describe("the clocks of entries", () => {
  const UNIX = 1.5e9;
  const keysOf = (spans, main?) => clocksOf(new Map(Object.entries(spans)), main).map(({ keys }) => keys);

  it("part an entry in Unix time from the recording, which is that of the units or of the most entries", () => {
    const spans = { video: [UNIX, UNIX + 600], licks: [UNIX + 5, UNIX + 9], units: [0, 600] };
    expect(keysOf(spans, "units")).toEqual([["units"], ["video", "licks"]]);
    expect(keysOf(spans)).toEqual([["video", "licks"], ["units"]]);
  });

  it("keep sessions of one day together, and single events", () => {
    expect(keysOf({ morning: [0, 600], evening: [36_000, 36_600] })).toHaveLength(1);
    expect(keysOf({ a: [1, 1], b: [3000, 3000] })).toHaveLength(1);
    expect(keysOf({ a: [0, 0.1], b: [1e5, 1e5 + 1], c: [1.1e5, 1.2e5] })).toEqual([["a", "b", "c"]]);
  });
});

it.each([
  [-2.5e-4, 1.25e-4, "volts", { limits: ["−250", "125"], bar: 2e-4, text: "200 µV" }],
  [0, 6.283, "radians", { limits: ["0", "6.28"], bar: 5, text: "5 rad" }],
  [1000.1, 1000.4, "n/a", { limits: ["1000.1", "1000.4"], bar: 0.2, text: "0.2" }],
  [-3000, 3000, "uV", { limits: ["−3000", "3000"], bar: 2000, text: "2000 µV" }],
  [-0.07, -0.07, "V", { limits: ["−70", "−70"], bar: 0, text: "−70 mV" }],
  [0, 0, undefined, { limits: ["0", "0"], bar: 0, text: "0" }],
])("gives a trace from %d to %d %s its scale", (low, high, unit, expected) =>
  expect(amplitudeOf(low, high, unit)).toEqual({ ...expected, bar: expect.closeTo(expected.bar, 12) }),
);

describe("a signal's line", () => {
  const [SECONDS, RATE, CHANNELS, WIDTH] = [5000, 16, 64, 1000];
  /** A tile of so many values lasts 1,045 s, so the first hole lies across a border. The second is under a pixel. */
  const HOLES = [
    [1000, 1100],
    [3000, 3001],
  ];
  const NAN_AT = 4000;
  const DROPPED_AT = 4500;

  function signal() {
    const isMissing = (time) => time === DROPPED_AT || HOLES.some(([from, to]) => time > from && time < to);
    const t = arange(SECONDS * RATE)
      .map((i) => i / RATE)
      .filter((time) => !isMissing(time));
    const data = new Float32Array(t.length * CHANNELS);
    data[t.indexOf(NAN_AT) * CHANNELS] = Number.NaN;
    return new TsdFrame(t, { data, shape: [t.length, CHANNELS] });
  }

  async function inFile(series) {
    const path = join(scratchFolder(), "holes.nwb");
    await saveNwb(path, { series }, { identifier: "a", sessionDescription: "b", sessionStartTime: new Date(0) });
    return (await loadFile(path)).lazy("series");
  }

  async function pointsIn(tiles, span) {
    const covering = tiles.covering(span, MOST_TILES);
    const parts = [];
    for (const tile of covering) {
      const { t, data } = await tiles.whole(tile);
      parts.push(
        tiles.needsSamples(span) ? { t, data, stride: CHANNELS, offset: 0 } : await tiles.extremes(tile, 0, 1),
      );
    }
    return outline(parts, 0, { span, width: WIDTH }, tiles.holes.endsIn(covering));
  }

  it("breaks at holes and NaN but not at a dropped frame, at every zoom, in memory and in a file", async () => {
    const series = signal();
    for (const tiles of [Tiles.of(series), Tiles.of(await inFile(series))]) {
      const breaksIn = async (from, to) => {
        const points = await pointsIn(tiles, [from, to]);
        const pixels = points.filter((_, i) => i % 2 === 0 && Number.isNaN(points[i + 1]));
        return [...new Set(pixels.map((pixel) => from + (pixel / WIDTH) * (to - from)))];
      };
      const near = (times, distance) =>
        times.map((time) => expect.toSatisfy((own) => Math.abs(own - time) <= distance));
      expect(await breaksIn(0, SECONDS)).toEqual(near([1100, 3000, NAN_AT], 6));
      expect(narrowGaps(await pointsIn(tiles, [0, SECONDS]), 4)).toEqual(near([600, 800], 1));
      expect(await breaksIn(900, 1200)).toEqual(near([1100], 1e-6));
      expect(await breaksIn(2990, 3010)).toEqual(near([3001], 1e-6));
      expect(await breaksIn(NAN_AT - 1, NAN_AT + 1)).toEqual(near([NAN_AT], 1e-6));
      expect(await breaksIn(DROPPED_AT - 1, DROPPED_AT + 1)).toEqual([]);
    }
  });
});

it("ticks a lone NaN, and not the edges of a wide gap", () => {
  const t = arange(1000);
  const data = t.map((time) => (time === 105 || (time > 303 && time < 706) ? Number.NaN : 1));
  const points = outline([{ t, data, stride: 1, offset: 0 }], 0, { span: [0, 1000], width: 100 }, [999]);
  expect(narrowGaps(points, 4).map(Math.floor)).toEqual([10]);
});

it("cuts a signal with a stray timestamp into tiles as long as it would have without", async () => {
  const tilesOf = (last) => Tiles.fitted(new Tsd([...arange(1000), last], new Float32Array(1001)));
  expectClose((await tilesOf(1.5e9)).duration, (await tilesOf(1000)).duration);
});

describe("the address", () => {
  /** As the first release with a workbench wrote it. Never change it. */
  const RELEASED =
    "https://example.org/bench/#url=https%3A%2F%2Fexample.org%2Frat+1%2F&view=%7B%22version%22%3A1%2C%22within%22%3A%22day+2%22%2C%22reading%22%3A%7B%22fs%22%3A1250%2C%22nChannels%22%3A16%2C%22table%22%3A%22intervals%22%7D%2C%22span%22%3A%5B14.5%2C44%5D%2C%22view%22%3A%7B%22tracks%22%3A%5B%7B%22kind%22%3A%22raster%22%2C%22key%22%3A%22units%22%7D%2C%7B%22kind%22%3A%22spectrogram%22%2C%22key%22%3A%22lfp%22%2C%22column%22%3A3%7D%5D%2C%22group%22%3A%22units%22%2C%22trials%22%3A%22laps%22%2C%22panel%22%3A%22tuning%22%2C%22settings%22%3A%7B%22tuning%22%3A%7B%22Bins%22%3A61%2C%22Feature%22%3A%22angle%22%2C%22Angle+in+radians%22%3Atrue%7D%7D%2C%22units%22%3A%5B2%2C0%5D%2C%22epoch%22%3A%7B%22spans%22%3A%5B%5B17%2C41%5D%5D%7D%7D%7D";
  const source = {
    kind: "url",
    url: "https://example.org/rat%201/",
    within: "day 2",
    reading: { fs: 1250, nChannels: 16, table: "intervals" },
  };
  const view = {
    tracks: [
      { kind: "raster", key: "units" },
      { kind: "spectrogram", key: "lfp", column: 3 },
    ],
    group: "units",
    trials: "laps",
    panel: "tuning",
    settings: { tuning: { Bins: 61, Feature: "angle", "Angle in radians": true } },
    units: [2, 0],
    epoch: { spans: [[17, 41]] },
  };
  const scene = { view, span: [14.5, 44] };

  it("opens whole as a release wrote it", () =>
    expect(readAddress(RELEASED)).toEqual({ source, scene, isDamaged: false }));

  it("names the signals that its view needs", () => expect(signalsOf(view)).toEqual(["lfp", "angle"]));

  it("opens whole in version 2", () => {
    // Never change it.
    const address =
      "https://example.org/#url=https%3A%2F%2Fexample.org%2Frat%2F&view=%7B%22version%22%3A2%2C%22reading%22%3A%7B%7D%2C%22readings%22%3A%7B%22licks.csv%22%3A%7B%22table%22%3A%22events%22%7D%7D%2C%22span%22%3A%5B0%2C5%5D%2C%22view%22%3A%7B%22tracks%22%3A%5B%5D%2C%22settings%22%3A%7B%22peaks%22%3A%7B%22Height+of+lfp%5B3%5D%22%3A2%7D%7D%7D%7D";
    expect(readAddress(address)).toEqual({
      source: {
        kind: "url",
        url: "https://example.org/rat/",
        reading: {},
        readings: { "licks.csv": { table: "events" } },
      },
      scene: { span: [0, 5], view: { tracks: [], settings: { peaks: { "Height of lfp[3]": 2 } } } },
      isDamaged: false,
    });
  });

  it.each([
    [1, {}, {}],
    [1, { reading: { table: "events" }, readings: {} }, {}],
    [2, { readings: { "a/licks.csv": { table: "events" }, "b.npy": { fs: 30 } } }, {}],
    [2, {}, { settings: { peaks: { "Height of lfp[3]": 2 } } }],
  ])("has version %d with %j and %j, and gives them back", (version, ofSource, ofView) => {
    const own = { source: { ...source, ...ofSource }, scene: { ...scene, view: { ...view, ...ofView } } };
    const fragment = fragmentOf(own.source, own.scene);
    expect(JSON.parse(new URLSearchParams(fragment.slice(1)).get("view")).version).toBe(version);
    expect(readAddress(`https://example.org/${fragment}`)).toEqual({ ...own, isDamaged: false });
  });

  it("keeps the source of a later version, and says that the view was left out", () =>
    expect(readAddress(RELEASED.replace("version%22%3A1", "version%22%3A3"))).toEqual({
      source: { kind: "url", url: source.url, reading: {} },
      isDamaged: true,
    }));
});
