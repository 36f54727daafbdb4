import { IntervalSet, Ts, Tsd, TsdFrame, TsdTensor, TsGroup } from "tetrode";
import { describe, expect, it } from "vitest";
import {
  expectClose,
  expectEpochs,
  expectError,
  expectGroup,
  expectSeries,
  expectWarning,
  quietly,
} from "../support/expect.js";
import { oracle, toEpochs } from "../support/oracle.js";

const peer = await oracle("counting");

describe("new IntervalSet", () => {
  it("sorts, merges and separates intervals as pynapple does", () => {
    for (const { start, end, result } of peer.intervals)
      expectEpochs(
        quietly(() => new IntervalSet(start, end)),
        result,
      );
  });

  it("keeps metadata with its interval through sorting and dropping", () => {
    const make = () => new IntervalSet([5, 3, 9, 0], [6, 3, 8, 1], { metadata: { id: ["a", "b", "c", "d"] } });
    const epochs = expectWarning(
      make,
      "INTERVALS_CHANGED",
      /interval 1 \(no duration\).*interval 2 \(end before.*sorted/,
    );
    expect([[...epochs.start], epochs.getInfo("id")]).toEqual([
      [0, 5],
      ["d", "a"],
    ]);
  });

  it("warns that merging drops metadata", () => {
    const make = () => new IntervalSet([0, 1], [2, 3], { metadata: { id: [1, 2] } });
    expect(expectWarning(make, "METADATA_DROPPED", /id/).metadata).toEqual({});
  });

  it("merges touching intervals if the first has no microsecond to give", () => {
    expectEpochs(
      quietly(() => new IntervalSet([0, 1e-7], [1e-7, 1])),
      { start: [0], end: [1] },
    );
  });

  it("slices with its metadata", () => {
    const epochs = new IntervalSet([0, 2, 4], [1, 3, 5], { metadata: { id: [1, 2, 3] } }).slice(1);
    expect([[...epochs.end], epochs.getInfo("id")]).toEqual([
      [3, 5],
      [2, 3],
    ]);
  });

  it("refuses NaN and unpaired times", () => {
    expectError(() => new IntervalSet([0, Number.NaN], [1, 2]), "INVALID_DATA", /start\[1\] is NaN/);
    expectError(() => new IntervalSet([0, 2], [1]), "SHAPE_MISMATCH", /2 times and end has 1/);
    expectError(() => new IntervalSet(0, 1, { metadata: { a: [1, 2] } }), "SHAPE_MISMATCH", /"a" has 2 values/);
  });
});

describe("a new series", () => {
  it.each(peer.units)("converts $timeUnits and rounds as pynapple does", ({ t, timeUnits, result }) => {
    expectSeries(new Ts(t, { timeUnits }), result);
  });

  it("rounds to 9 decimals, wherever in the array the time is", () => {
    expectClose(new Ts(new Array(11).fill(0.1 + 0.2)).t, new Array(11).fill(0.3));
    expectClose(new Ts(new Array(11).fill(1.7e9 + 0.1)).t, new Array(11).fill(1.7e9 + 0.1));
  });

  it("sorts values with their times, keeps ties in order, and leaves its input alone", () => {
    const [t, data] = [Float64Array.of(2, 1, 2, 0), Int8Array.of(1, 2, 3, 4, 5, 6, 7, 8)];
    const frame = expectWarning(() => new TsdFrame(t, { data, shape: [4, 2] }), "TIMES_SORTED");
    expect([[...frame.t], [...frame.data]]).toEqual([
      [0, 1, 2, 2],
      [7, 8, 3, 4, 1, 2, 5, 6],
    ]);
    expect([[...t], data[0]]).toEqual([[2, 1, 2, 0], 1]);
  });

  it("leaves out samples beyond a given support", () => {
    const tsd = new Tsd([0, 1, 2, 3], [5, 6, 7, 8], { timeSupport: new IntervalSet([0, 3], [1, 4]) });
    expect([tsd.toArray(), tsd.rate]).toEqual([[5, 6, 8], 1.5]);
  });

  it("may be empty or hold one sample", () => {
    expect([new Ts([]).rate, new Ts([1]).length, new Ts([1]).timeSupport.length]).toEqual([Number.NaN, 1, 0]);
    expect(new TsdFrame([], [], { columns: ["x", "y"] }).shape).toEqual([0, 2]);
  });

  it("names the cause of bad input", () => {
    expectError(() => new Ts([0, Number.NaN]), "INVALID_DATA", /t\[1\] is NaN/);
    expectError(() => new Ts([0, Infinity]), "INVALID_DATA", /t\[1\] is Infinity/);
    expectError(() => new Tsd([0, 1], [1]), "SHAPE_MISMATCH", /2 times.*1 rows/);
    expectError(() => new Tsd([0], [[1]]), "SHAPE_MISMATCH", /1-D.*TsdFrame/);
    expectError(() => new TsdTensor([0], [[1]]), "SHAPE_MISMATCH", /at least 3-D/);
    expectError(() => new TsdFrame([0], [[1]], { columns: ["a", "b"] }), "SHAPE_MISMATCH", /2 labels/);
    expectError(() => new Ts([0], { time_units: "ms" }), "UNKNOWN_OPTION", /Did you mean "timeUnits"/);
    expectError(() => new Ts([0], { timeUnits: "min" }), "INVALID_ARGUMENT", /timeUnits cannot be "min"/);
    expectError(() => new TsdFrame([0], [[1]], { columns: ["speed"] }).column("sped"), "INVALID_ARGUMENT", /"speed"/);
  });

  it("slices without copying, and keeps its support, labels and metadata", () => {
    const frame = new TsdFrame([0, 1, 2], [[1], [2], [3]], { columns: ["x"], metadata: { unit: ["cm"] } });
    const part = frame.slice(1, -1);
    expect([part.toArray(), part.columns, part.getInfo("unit")]).toEqual([[[2]], ["x"], ["cm"]]);
    expect(part.data.buffer).toBe(frame.data.buffer);
    expect(part.timeSupport).toBe(frame.timeSupport);
    expect(frame.slice(2, 1).shape).toEqual([0, 1]);
  });
});

describe("new TsGroup", () => {
  it.each(peer.group)("has pynapple's support, rates and restriction", ({ keys, trains, epochs, made, result }) => {
    const group = new TsGroup(new Map(keys.map((key, i) => [key, trains[i]])));
    expectGroup(group, made);
    expectGroup(group.restrict(toEpochs(epochs)), result);
  });

  it("reads metadata by ascending key for an object, and in the order given for a Map", () => {
    const metadata = { id: ["a", "b"] };
    expect(new TsGroup({ 3: [0, 1], "-1": [0, 1] }, { metadata }).getInfo("id")).toEqual(["a", "b"]);
    expect(
      new TsGroup(
        new Map([
          [3, [0, 1]],
          [-1, [0, 1]],
        ]),
        { metadata },
      ).getInfo("id"),
    ).toEqual(["b", "a"]);
  });

  it("keeps a unit's only spike, even outside the others' span", () => {
    expectClose(new TsGroup([[1, 2], [5]]).unit(1).t, [5]);
  });

  it("keeps the values of Tsd members", () => {
    const group = new TsGroup([[1, 2], new Tsd([1, 2], [7, 8])]).restrict(new IntervalSet(2, 3));
    expect(group.slice(1).unit(1).toArray()).toEqual([8]);
  });

  it("names the cause of bad input", () => {
    expectError(() => new TsGroup({ a: [1, 2] }), "INVALID_ARGUMENT", /key must be an integer; got "a"/);
    expectError(() => new TsGroup({ 1.5: [1, 2] }), "INVALID_ARGUMENT", /key must be an integer/);
    expectError(() => new TsGroup({}), "INVALID_ARGUMENT", /timeSupport/);
    expectError(() => new TsGroup([[0, 1]], { metadata: { rate: [1] } }), "INVALID_ARGUMENT", /"rate"/);
    expectError(() => new TsGroup([[0, 1]]).unit(3), "INVALID_ARGUMENT", /no unit 3/);
  });
});
