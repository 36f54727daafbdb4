import { detectBursts, IntervalSet, TsGroup } from "tetrode";
import { expect, it } from "vitest";
import { expectClose, expectError, expectWithin } from "../support/expect.js";
import { oracle } from "../support/oracle.js";

const { bursts } = await oracle("places");
const whole = new IntervalSet(0, 16);
const epochs = new IntervalSet([0, 9], [8, 16]);
const groupOf = (trains, timeSupport, from = 0) =>
  new TsGroup(
    trains.map((train) => train.map((ms) => from + (ms + 0.25) / 1000)),
    { timeSupport },
  );

it.each(bursts)("finds the bursts that scipy.ndimage does beside a gap, with $options", ({ trains, options, rows }) => {
  const found = detectBursts(groupOf(trains, whole), { ...options, epochs });
  const column = (i) => rows.map((row) => row[i]);
  expect(rows.length).toBeGreaterThan(4);
  expectWithin([...found.start, ...found.end], [...column(0), ...column(1)], 1e-9);
  expectClose(found.getInfo("amplitude"), column(2), 1e-9);
  expect([found.getInfo("units"), found.getInfo("spikes")]).toEqual([column(3), column(4)]);
  expect(detectBursts(groupOf(trains, epochs), options).equals(found)).toBe(true);
});

it("finds the same bursts in Unix time", () => {
  const from = 1_700_000_000;
  const [early, late] = [0, from].map((start) =>
    detectBursts(groupOf(bursts[0].trains, new IntervalSet(start, start + 16), start)),
  );
  expectWithin(
    late.start.map((start) => start - from),
    early.start,
    1e-6,
  );
});

it("puts the peak at the middle of a symmetric burst, which one unit cannot make alone", () => {
  const found = detectBursts(groupOf([[2000, 2001, 2020, 2040, 4985], [5000], [5015]], whole));
  expect(found.metadata).toMatchObject({ peak_time: [5.0005], units: [3], spikes: [3] });
});

it("finds none in silence, in no units or in no time", () => {
  const none = [
    detectBursts(new TsGroup([[], []], { timeSupport: whole })),
    detectBursts(new TsGroup([], { timeSupport: whole })),
    detectBursts(groupOf(bursts[0].trains, whole), { epochs: new IntervalSet([], []) }),
    detectBursts(groupOf(bursts[0].trains, whole), { epochs: new IntervalSet(1, 1.001) }),
  ];
  for (const found of none) expect(found.metadata).toEqual({ peak_time: [], amplitude: [], units: [], spikes: [] });
});

it("refuses thresholds that cannot be meant", () => {
  const spikes = groupOf(bursts[0].trains, whole);
  expectError(
    () => detectBursts(spikes, { threshold: 1, edgeThreshold: 2 }),
    "INVALID_ARGUMENT",
    /threshold.*at least 2/,
  );
  expectError(() => detectBursts(spikes, { smooth: 0 }), "INVALID_ARGUMENT", /smooth/);
  expectError(() => detectBursts(spikes.unit(0)), "INVALID_ARGUMENT", /TsGroup/);
});
