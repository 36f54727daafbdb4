import { arange, computePerievent, countTrials, IntervalSet, Random, Ts, Tsd, TsGroup } from "tetrode";
import { describe, expect, it } from "vitest";
import { expectError, expectWarning } from "../support/expect.js";

const _ = Number.NaN;
const recorded = (times, start, end) => new Ts(times, { timeSupport: new IntervalSet(start, end) });

describe.each([
  [30000, 0],
  [30000, 86400],
  [60, 0],
  [60, 1.7e9],
])("on a clock of %i Hz from %i s", (clock, origin) => {
  const random = new Random(clock);
  // Every spike is on a sixtieth of a second from an event, or a tick away, so most are on an edge or beside one.
  const frame = clock / 60;
  const offset = frame > 1 ? 1 : 0;
  const events = [300, 131, 140, 140, 472].map((at) => at * frame + offset);
  const ticks = [0, 1].map(() =>
    [...arange(600)]
      .flatMap((at) => [-1, 0, 1].map((aside) => at * frame + offset + aside))
      .filter(() => random.uniform() < 0.5)
      .sort((a, b) => a - b),
  );
  const seconds = (list) => list.map((tick) => origin + tick / clock);
  const spikes = new TsGroup(ticks.map(seconds));

  it.each([
    [-30, 60, 3, 3],
    [-31, 59, 1, 1],
    [-30, 60, 12, 1],
    [-29, 60, 7, 5],
    [5, 50, 2, 7],
    [-50, -10, 40, 40],
  ])("counts frames %i to %i, in bins of %i every %i, as whole ticks do", (from, to, size, step) => {
    const lefts = [...arange(from, to - size + 1, step)];
    const inBin = (lag, left) => lag >= left && (lag < left + size || (lag === to && left + size === to));
    const expected = events.map((event) =>
      ticks.map((own) => lefts.map((left) => own.filter((tick) => inBin((tick - event) / frame, left)).length)),
    );
    const counts = countTrials(spikes, seconds(events), [from / 60, to / 60], size / 60, { step: step / 60 });
    expect(counts.toArray()).toEqual(expected);
  });

  it.each([0.05, 1 / 60])("agrees with count and computePerievent in bins of %f s", (size) => {
    const times = new Ts(seconds([131, 300].map((at) => at * frame + offset)));
    const counts = countTrials(spikes, times, [-0.5, 1], size);
    const aligned = computePerievent(spikes.unit(1), times, [-0.5, 1]).count(size);
    expect(counts.sel({ unit: 1 }).toArray()).toEqual(transposed(aligned));
    expect(counts.coords.time).toEqual(aligned.t);
    const epochs = new IntervalSet(times.t[0] - 0.5, times.t[0] + 1);
    expect(counts.isel({ trial: 0 }).toArray()).toEqual(transposed(spikes.count(size, { epochs })));
  });
});

const transposed = ({ data, length, width }) =>
  [...arange(width)].map((column) => [...arange(length)].map((row) => data[row * width + column]));

describe("countTrials", () => {
  it("labels its axes, and takes any unit of time", () => {
    const spikes = new TsGroup({ 3: [0.9, 1.2], 8: [1.3] });
    const counts = countTrials(spikes, [1000], 500, 500, { step: 250, timeUnits: "ms" });
    expect(counts.toArray()).toEqual([
      [
        [1, 2, 1],
        [0, 0, 1],
      ],
    ]);
    expect([counts.dims, counts.coords.unit, [...counts.coords.time], counts.attrs]).toEqual([
      ["trial", "unit", "time"],
      [3, 8],
      [-0.25, 0, 0.25],
      { binSize: 0.5 },
    ]);
  });

  it("has no short last bin, and leaves the last whole one open", () => {
    expect(countTrials(new Ts([0.1, 0.8, 0.9, 1.1]), [0], [0, 1.1], 0.4).toArray()).toEqual([[[1, 0]]]);
  });

  it("gives NaN for an event that is NaN, and keeps the others in their places", () => {
    expect(countTrials(new Ts([1.2, 3.7]), [3, _, 1], [0, 1], 0.5).toArray()).toEqual([[[0, 1]], [[_, _]], [[1, 0]]]);
  });

  it("gives NaN for each bin that reaches outside the time support, and for no other", () => {
    const spikes = recorded([0.3, 1.5, 3.2], [0.1, 3], [2.1, 4]);
    expect(countTrials(spikes, [0.1, 2.1, 9, -9], [-0.5, 2], 0.5).toArray()).toEqual([
      [[_, 1, 0, 1, 0]],
      [[0, _, _, 1, _]],
      [[_, _, _, _, _]],
      [[_, _, _, _, _]],
    ]);
    expect(countTrials(recorded([], [0, 1.01], [1, 3]), [0], [0, 2], 1, { step: 0.5 }).toArray()).toEqual([
      [[0, _, _]],
    ]);
    expect(countTrials(recorded([], [], []), [0], 1, 1).toArray()).toEqual([[[_, _]]]);
  });

  it("counts across epochs that touch", () => {
    const timeSupport = new IntervalSet(0, 4).split(1);
    const spikes = new Ts([0.7, 1.2], { timeSupport });
    expect(countTrials(spikes, [1], [-0.5, 1.5], 1).toArray()).toEqual([[[2, 0]]]);
  });

  it("gives each unit of a Map its own observed time", () => {
    const units = new Map([
      [7, recorded([0.5], 0, 1)],
      [2, recorded([0.5, 1.5], 0, 2)],
    ]);
    const counts = countTrials(units, [0], [0, 2], 1);
    expect([counts.coords.unit, counts.toArray()]).toEqual([
      [7, 2],
      [
        [
          [1, _],
          [1, 1],
        ],
      ],
    ]);
  });

  it("takes the time beyond the spikes for silence if no support was set, and warns where that is unlikely", () => {
    expect(countTrials(new Ts([1, 50]), [60], 1, 1).toArray()).toEqual([[[0, 0]]]);
    const busy = new Ts(arange(0, 100, 0.01));
    expectWarning(() => countTrials(busy, arange(1, 103), [0, 0.5], 0.5), "SILENT_TIME", /timeSupport/);
  });

  it("takes no events, and no units", () => {
    expect(countTrials(new Ts([1]), [], 1, 1).shape).toEqual([0, 1, 2]);
    expect(countTrials(new Map(), [1], 1, 1).shape).toEqual([1, 0, 2]);
  });

  it.each([
    [[new Tsd([1, 2], [3, 4]), [1], 1, 1], /spikes must be a TsGroup or a Ts/],
    [[new Ts([1]), [Infinity], 1, 1], /event must be a finite time/],
    [[new Ts([1]), [1], [1, 0.5], 0.1], /window must be .low, high/],
    [[new Ts([1]), [1], [0, Infinity], 0.1], /window must be finite/],
    [[new Ts([1]), [1], [0, 1], 2], /as long as binSize/],
    [[new Ts([1]), [1], 1, 0], /binSize/],
    [[new Ts([1]), [1], 1, 1, { step: 0 }], /step/],
  ])("names what is wrong, case %#", (args, message) => {
    expectError(() => countTrials(...args), "INVALID_ARGUMENT", message);
  });
});
