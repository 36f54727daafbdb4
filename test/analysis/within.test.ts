import { arange, IntervalSet, Random, shuffleTest, Tsd, TsGroup } from "tetrode";
import { describe, expect, it } from "vitest";
import { expectClose, expectError, expectWarning } from "../support/expect.js";

const [LAP, LAPS] = [4, 20];
const timeSupport = new IntervalSet(0, LAP * LAPS);
const laps = timeSupport.split(LAP);
const t = arange(0.025, LAP * LAPS, 0.05);
const position = new Tsd(
  t,
  t.map((time) => time % LAP),
  { timeSupport },
);
const groupOf = (trains) =>
  new TsGroup(
    trains.map((train) => Float64Array.from(train).sort()),
    { timeSupport },
  );
const placeCell = groupOf([[...laps.start].flatMap((start) => [start + 1.1, start + 1.2])]);
const GRID = { bins: 4, range: [0, LAP], shuffles: 200, seed: 1 };

describe("shuffleTest within laps", () => {
  it("finds a field on regular laps, which one shift of them all only moves", () => {
    expect(shuffleTest(placeCell, position, GRID).pValues.at(0)).toBeGreaterThan(0.5);
    const { information, pValues } = shuffleTest(placeCell, position, { ...GRID, within: laps });
    expectClose(information, [2], 1e-5);
    expect(pValues.at(0)).toBe(1 / 201);
  });

  it("is the plain test if one interval holds all the epochs", () => {
    const options = { ...GRID, epochs: new IntervalSet([1, 30], [22, 71]), minShift: 3 };
    const plain = shuffleTest(placeCell, position, options);
    expectClose(
      shuffleTest(placeCell, position, { ...options, within: timeSupport }).nullDistribution,
      plain.nullDistribution,
    );
  });

  it("keeps each spike in its interval, across holes and at the borders, and leaves the others out", () => {
    // The feature is the interval's number, so that no shift within one can change a count.
    const within = new IntervalSet([0, 10, 30], [8, 20, 50]);
    const level = new Tsd(
      t,
      t.map((time) => (time > 12 && time < 15 ? Number.NaN : (time > 9) + (time > 25))),
      { timeSupport },
    );
    const spikes = groupOf([[0, 3, 8, 9, 10, 13, 16, 20, 25, 30, 45], []]);
    const options = { ...GRID, bins: 3, range: [0, 3], within, epochs: new IntervalSet(0, 40) };
    const result = expectWarning(() => shuffleTest(spikes, level, options), "TIME_LEFT_OUT");
    const bits = [
      [3, 8],
      [3, 7],
      [1, 10],
    ].reduce((sum, [count, seconds]) => sum + (count / 7) * Math.log2(count / seconds / (7 / 25)), 0);
    expectClose(result.information, [bits, Number.NaN], 1e-9);
    expectClose(result.nullDistribution.isel({ unit: 0 }), Array(200).fill(bits), 1e-9);
    expectClose(result.pValues, [1, Number.NaN]);
  });

  it("moves each lap by at least minShift", () => {
    // Shifts of 1.95 to 2.05 s take every spike to the last bin.
    const result = shuffleTest(placeCell, position, { ...GRID, within: laps, minShift: 1.95 });
    expectClose(result.nullDistribution.data, Array(200).fill(2), 1e-5);
    expectError(
      () => shuffleTest(placeCell, position, { within: laps, minShift: 2 }),
      "INVALID_ARGUMENT",
      /shortest interval's 3.99/,
    );
  });

  it("holds its level for units that burst and drift", () => {
    const random = new Random(1);
    const train = () => {
      const times = [];
      for (
        let time = random.exponential(), level = 0;
        time < LAP * LAPS - 1;
        time += random.exponential() * Math.exp(level)
      ) {
        level = 0.95 * level + 0.2 * random.normal();
        times.push(time, time + 0.005, time + 0.012);
      }
      return times;
    };
    const { pValues } = shuffleTest(groupOf(Array.from({ length: 400 }, train)), position, {
      ...GRID,
      shuffles: 100,
      within: laps,
    });
    expect(pValues.data.filter((p) => p < 0.05).length / 400).toBeLessThanOrEqual(0.08);
  });

  it("refuses intervals that are none, or hold no sample", () => {
    expectError(
      () => shuffleTest(placeCell, position, { within: [0, 4] }),
      "INVALID_ARGUMENT",
      /within must be an IntervalSet/,
    );
    expectError(
      () => shuffleTest(placeCell, position, { within: new IntervalSet([], []) }),
      "INVALID_DATA",
      /do not overlap/,
    );
  });

  it("reports progress, and stops when it is told to", () => {
    const [shares, options] = [[], { ...GRID, shuffles: 8192 }];
    shuffleTest(placeCell, position, { ...options, onProgress: ({ done }) => shares.push(done) });
    expect(shares).toEqual([0, 0.5, 1]);
    const controller = new AbortController();
    const onProgress = () => controller.abort(new Error("enough"));
    expect(() => shuffleTest(placeCell, position, { ...options, signal: controller.signal, onProgress })).toThrow(
      "enough",
    );
  });
});
