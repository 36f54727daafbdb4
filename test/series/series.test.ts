import fc from "fast-check";
import { arange, envelope, IntervalSet, Ts, Tsd, TsdFrame, TsdTensor, TsGroup } from "tetrode";
import { describe, expect, it } from "vitest";
import { matrix, noise, vector } from "../support/draw.js";
import { expectClose, expectEpochs, expectError, expectWarning, quietly } from "../support/expect.js";
import { ARRAY_TYPES } from "../support/oracle.js";

const twoEpochs = new IntervalSet([-0.05, 4.95], [3.95, 9.95]);
const tenths = arange(100).map((i) => i / 10);

/** Every method that looks at neighbouring samples or makes new ones. */
const METHODS = {
  binAverage: (x) => x.binAverage(0.7),
  interpolate: (x) => x.interpolate(new Ts(tenths.map((t) => t + 0.03))),
  valueFrom: (x) => new Ts(tenths.map((t) => t + 0.07)).valueFrom(x, { mode: "after" }),
  convolve: (x) => x.convolve([1, 2, 3]),
  smooth: (x) => x.smooth(0.2, { sizeFactor: 5.5 }),
  decimate: (x) => x.decimate(2),
  derivative: (x) => x.derivative(),
  envelope: (x) => x.envelope({ method: "rms", window: 5 }).upper,
  dropna: (x) => x.dropna(),
  fillna: (x) => x.fillna(0),
  copy: (x) => x.copy(),
};

describe.each(Object.entries(METHODS))("%s", (_, apply) => {
  it("gives each epoch what it would get alone", () => {
    const whole = new Tsd(tenths, noise(100), { timeSupport: twoEpochs });
    expectClose(
      apply(whole),
      [...twoEpochs].map((epoch) => apply(whole.restrict(epoch))),
      1e-13,
    );
  });

  it("gives each column what it would get alone, and keeps labels and metadata", () => {
    const options = { timeSupport: twoEpochs, columns: ["a", "b", "c"], metadata: { depth: [1, 2, 3] } };
    const frame = new TsdFrame(tenths, { data: noise(300), shape: [100, 3] }, options);
    const result = apply(frame);
    expect([result.constructor, result.metadata]).toEqual([TsdFrame, options.metadata]);
    expectClose(result.column("b"), apply(frame.column("b")), 1e-13);
  });

  it("gives the same numbers for every dtype", () => {
    const values = vector(100, (i) => (i * 37) % 128);
    for (const Type of Object.values(ARRAY_TYPES))
      expectClose(apply(new Tsd(tenths, Type.from(values))), apply(new Tsd(tenths, values)));
  });

  it("takes no samples, one sample, and no columns", () => {
    expect(apply(new Tsd([], [])).shape).toEqual([0]);
    const empty = apply(new TsdTensor([], { data: [], shape: [0, 2, 3] }, { timeSupport: twoEpochs }));
    expect([empty.shape.slice(1), empty.data.every(Number.isNaN)]).toEqual([[2, 3], true]);
    for (const options of [{}, { timeSupport: twoEpochs }]) {
      const one = quietly(() => apply(new Tsd([1], [2], options)));
      expect(one.data.length).toBe(one.t.length);
    }
    const bare = apply(new TsdFrame(tenths, { data: [], shape: [100, 0] }));
    expect([bare.shape, bare.data.length]).toEqual([[bare.t.length, 0], 0]);
  });
});

describe("get", () => {
  it("shares memory, and keeps the time support", () => {
    const tsd = new Tsd(tenths, noise(100));
    const part = tsd.get(0.3, 0.6);
    expect([part.length, part.t.buffer === tsd.t.buffer, part.data.buffer === tsd.data.buffer]).toEqual([
      4,
      true,
      true,
    ]);
    expect(part.timeSupport).toBe(tsd.timeSupport);
    expect(part.copy().data.buffer).not.toBe(tsd.data.buffer);
  });

  it("takes exactly the times in the span, repeated ones included", () => {
    const anyTime = fc.integer({ min: 0, max: 12 });
    fc.assert(
      fc.property(fc.array(anyTime, { maxLength: 30, size: "max" }), anyTime, anyTime, (times, start, length) => {
        const ts = new Ts(times.sort((a, b) => a - b));
        const rows = ts.getSlice(start, start + length);
        expectClose(
          ts.slice(rows.start, rows.stop).t,
          times.filter((t) => t >= start && t <= start + length),
        );
      }),
    );
  });

  it("names the cause of bad input", () => {
    expectError(() => new Ts([1]).get(2, 1), "INVALID_ARGUMENT", /start \(2\) is after end \(1\)/);
    expectError(() => new Ts([1]).get(Number.NaN), "INVALID_ARGUMENT", /start must be a time/);
    expectError(() => new Tsd([], []).get(1), "INVALID_DATA", /empty/);
  });
});

describe("time supports made from values", () => {
  const timeSupport = new IntervalSet([0, 10, 20], [3, 12, 21]);
  const t = [0, 1, 2, 10, 11, 20];

  it("stop at the borders of epochs, and keep lone samples", () => {
    const dropped = new Tsd(t, [1, Number.NaN, 1, 1, 1, 1], { timeSupport }).dropna();
    expectEpochs(dropped.timeSupport, { start: [0, 2, 10, 20], end: [1e-6, 2.000001, 11, 20.000001] });
    const above = new Tsd(t, [1, 0, 1, 1, Number.NaN, 1], { timeSupport }).threshold(0.5);
    expectEpochs(above.timeSupport, { start: [0, 1.5, 10, 20], end: [0.5, 2, 10.5, 20.000001] });
    expect([dropped.length, above.length]).toEqual([5, 4]);
  });

  it("are empty if no sample stays", () => {
    expect(new Tsd([0, 1], [Number.NaN, Number.NaN]).dropna().timeSupport.length).toBe(0);
    expect([new Tsd([0, 1], [0, 0]).threshold(1).timeSupport.length, new Ts([]).findSupport(1).length]).toEqual([0, 0]);
  });
});

describe("a series", () => {
  it("finds one broad peak in a sine", () => {
    const found = new Tsd(tenths, tenths.map(Math.sin)).findPeaks({ width: 21, returnProp: true });
    const value = (name) => found.column(name).at(0);
    expect([[...found.t], value("leftBases"), value("rightBases")]).toEqual([[7.9], 47, 99]);
    expect(value("prominences")).toBeCloseTo(1.45648, 5);
    expect(value("widths")).toBeCloseTo(25.9266, 4);
  });

  it("finds no peak at an epoch's end, and counts positions through the epochs", () => {
    const x = new Tsd(arange(7), [0, 1, 5, 1, 3, 0, 0], { timeSupport: new IntervalSet([0, 3], [2, 6]) });
    const found = x.findPeaks({ width: 0, returnProp: true });
    expectClose([found.t, found.selectColumns(["leftBases", "leftIps"])], [4, 3, 3.5]);
  });

  it("cuts a condition given for each sample to each epoch", () => {
    const x = new Tsd(arange(6), [0, 2, 0, 0, 2, 0], { timeSupport: new IntervalSet([0, 3], [2, 5]) });
    expectClose(x.findPeaks({ height: [9, 9, 9, 1, 1, 1] }).t, [4]);
  });

  it("gives a frame's peaks as a group with its labels and metadata", () => {
    const frame = new TsdFrame(
      [0, 1, 2],
      [
        [0, 0],
        [1, 0],
        [0, 0],
      ],
      { columns: ["x", "y"], metadata: { plane: [1, 2] } },
    );
    const group = frame.findPeaks({ returnProp: true, height: 0 });
    expect([group.getInfo("columns"), group.getInfo("plane"), group.unit(1).shape]).toEqual([
      ["x", "y"],
      [1, 2],
      [0, 2],
    ]);
    expect(group.restrict(new IntervalSet(1, 2)).unit(0).columns).toEqual(["peakValue", "peakHeights"]);
  });

  it("has an envelope that is a series, with its cutoff in Hz", () => {
    const tsd = new Tsd(tenths, noise(100), { timeSupport: new IntervalSet(0, 10) });
    const { lower } = envelope(tsd, { method: "linear", cutoff: 1 });
    expect(lower).toBeInstanceOf(Tsd);
    expectClose(lower, envelope(tsd.data, { method: "linear", cutoff: 1, fs: 10 }).lower);
  });

  it("smooths a part of a recording as it would that part alone", () => {
    const part = new Tsd(tenths, noise(100)).get(2, 5);
    expectClose(part.smooth(0.3), part.restrict(new IntervalSet(1.95, 5.05)).smooth(0.3), 1e-14);
  });

  it("warns of a kernel longer than an epoch, and of repeated times in a derivative", () => {
    expectWarning(() => new Tsd([0, 1], [1, 1]).convolve([1, 1, 1]), "EPOCH_TOO_SHORT", /3 taps.*epoch 0/);
    expectWarning(() => new Tsd([0, 1, 1, 2], [0, 1, 2, 3]).derivative(), "REPEATED_TIMES", /at 1 s/);
  });

  it("has no derivative at an epoch's only sample", () => {
    expectClose(new Tsd([0, 1, 7], [0, 2, 9], { timeSupport: twoEpochs }).derivative(), [2, 2, Number.NaN]);
  });

  it("is right across the blocks of a long recording", () => {
    const t = arange(70000).map((i) => i / 64);
    const frame = new TsdFrame(
      t,
      matrix(70000, 2, (i, c) => (c + 1) * t[i] ** 2),
    );
    expectClose(
      frame.derivative().slice(1, -1).column(1),
      t.subarray(1, -1).map((time) => 4 * time),
      1e-12,
    );
    const line = new Tsd(t, t);
    expectClose(
      line.interpolate(new Ts(t.map((time) => time / 2))),
      t.map((time) => time / 2),
      1e-15,
    );
    expectClose(
      line.binAverage(1 / 16),
      vector(17500, (bin) => (4 * bin + 1.5) / 64),
    );
  });

  it("keeps an integer dtype in valueFrom unless a value is missing", () => {
    const source = new Tsd([1, 2], Int16Array.of(5, 6), { timeSupport: new IntervalSet(0, 3) });
    expect(new Ts([0, 3]).valueFrom(source).data).toEqual(Int16Array.of(5, 6));
    expect(new Ts([0, 3]).valueFrom(source, { mode: "before" }).data).toEqual(Float64Array.of(Number.NaN, 6));
    expectError(() => new Ts([0]).valueFrom(new Ts([0])), "INVALID_ARGUMENT", /a Tsd, TsdFrame or TsdTensor; got a Ts/);
  });

  it("selects columns by label, position or mask", () => {
    const frame = new TsdFrame([0], [[1, 2, 3]], { columns: [2, 0, "z"], metadata: { id: ["a", "b", "c"] } });
    expect(frame.selectColumns([0, 2]).getInfo("id")).toEqual(["b", "a"]);
    expect(frame.selectColumnsAt([0, -1]).columns).toEqual([2, "z"]);
    expect(frame.selectColumns([false, true, true]).toArray()).toEqual([[2, 3]]);
    expectError(() => frame.selectColumns(["y"]), "INVALID_ARGUMENT", /no column labelled "y"/);
  });

  it("gives its times in other units", () => {
    const frame = new TsdFrame([0.5, 1], [[1], [2]], { columns: ["x"] });
    expect(frame.asUnits("ms").sel({ time: 1000, column: "x" }).at()).toBe(2);
    expect([frame.startTime({ timeUnits: "us" }), frame.endTime(), [...frame.times({ timeUnits: "ms" })]]).toEqual([
      5e5,
      1,
      [500, 1000],
    ]);
  });
});

describe("printing", () => {
  const inspect = (object) => object[Symbol.for("nodejs.util.inspect.custom")]();

  it("gives aligned tables", () => {
    expect(
      inspect(
        new TsdFrame(
          [0.5, 1],
          [
            [1, 2.123456789],
            [30, 4],
          ],
          { columns: ["x", "y"] },
        ),
      ),
    ).toBe(["TsdFrame [2, 2] float64", "t (s)   x        y", "  0.5   1  2.12346", "    1  30        4"].join("\n"));
    expect(inspect(new TsGroup({ 4: [0, 2] }, { metadata: { region: ["a\u001bb"] } }))).toBe(
      "TsGroup [1]\nkey  rate  region\n  4     1     a b",
    );
    expect(inspect(new IntervalSet(0, 1.5))).toBe("IntervalSet [1], 1.5 s\n   start  end\n0      0  1.5");
  });

  it("cuts a long table in the middle", () => {
    expect(
      inspect(new Ts(arange(1000)))
        .split(/\s+/)
        .slice(4)
        .join(" "),
    ).toBe("0 1 2 3 4 ... 995 996 997 998 999");
  });
});
