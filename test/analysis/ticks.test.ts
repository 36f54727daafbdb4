// Spikes and samples lie on a clock of 30 kHz, so that whole numbers give the answers, ties included.
import { computePerievent, computeTuningCurves, IntervalSet, Ts, Tsd, TsdFrame, TsGroup } from "tetrode";
import { describe, expect, it } from "vitest";
import { matrix, Random, vector } from "../support/draw.js";
import { expectClose, quietly } from "../support/expect.js";

const CLOCK = 30000;
/** Around the sizes of a vector and of a batch, and enough trains for several to share a task. */
const LENGTHS = [0, 1, 7, 8, 9, 127, 128, 129, 256, 3000, ...Array(25).fill(40)];

const seconds = (ticks, origin = 0) => ticks.map((tick) => origin + tick / CLOCK);

/** Sorted ticks below `span`, a third of them multiples of `round`. */
function drawTrains(span, round) {
  const random = new Random(5);
  const draw = (i) => {
    const step = i % 3 === 0 ? round : 1;
    return step * Math.floor((random.uniform() * span) / step);
  };
  return LENGTHS.map((length) => vector(length, draw).sort());
}

const groupOf = (trains, span, origin = 0) =>
  new TsGroup(
    trains.map((ticks) => seconds(ticks, origin)),
    { timeSupport: new IntervalSet(origin, origin + span / CLOCK) },
  );

describe("count", () => {
  it.each([
    [30, 0],
    [1000, -7],
    [300, 90000],
  ])("puts each spike in its bin of %i ticks, in epochs from %i s", (size, origin) => {
    const [span, width] = [9000 * size, LENGTHS.length];
    const trains = drawTrains(span, size);
    const [starts, ends] = [
      [0, 2500 * size],
      [2003 * size, span],
    ];
    const epochs = new IntervalSet(seconds(starts, origin), seconds(ends, origin));
    const expected = new Int32Array((2003 + 6500) * width);
    for (const [unit, ticks] of trains.entries()) {
      for (const tick of ticks) {
        if (tick <= ends[0]) expected[Math.min(Math.floor(tick / size), 2002) * width + unit]++;
        else if (tick >= starts[1]) expected[(2003 + Math.floor((tick - starts[1]) / size)) * width + unit]++;
      }
    }
    const spikes = groupOf(trains, span, origin);
    const counts = spikes.count(size / CLOCK, { epochs });
    expectClose(counts.data, expected);
    expectClose(spikes.countSparse(size / CLOCK, { epochs }).toFrame().data, expected);
    const centers = vector(counts.length, (bin) => (bin + (bin < 2003 ? 0.5 : 497.5)) * size);
    expectClose(counts.t, seconds(centers, origin), 1e-9, { floor: 1 });
  });
});

describe("tuning curves", () => {
  const [SAMPLES, BINS] = [20000, 7];

  it.each([
    ["an even clock", 300, () => 0],
    ["an even clock whose times are rounded", 1000, () => 0],
    ["a clock with slight jitter", 300, (row) => 2 * (row % 3)],
    ["a clock with much jitter", 300, (row) => 50 * (row % 3)],
    ["a clock that slows sixfold", 100, (row) => 500 * Math.max(0, row - 12000)],
  ])("count a spike for the closest sample on %s, and a tie for the later", (_, step, offset) => {
    const samples = vector(SAMPLES, (row) => row * step + offset(row));
    const span = samples.at(-1) + step;
    const trains = drawTrains(span, step / 2);
    const expected = trains.map((ticks) => {
      const counts = new Float64Array(BINS);
      let row = 0;
      for (const tick of ticks) {
        while (2 * tick >= samples[row] + samples[row + 1]) row++;
        counts[row % BINS]++;
      }
      return counts;
    });
    const spikes = groupOf(trains, span);
    const values = vector(SAMPLES, (row) => row % BINS);
    const feature = new Tsd(seconds(samples), values, { timeSupport: spikes.timeSupport });
    const countsOf = (group) =>
      quietly(() => computeTuningCurves(group, feature, { bins: BINS, returnCounts: true })).data;
    expectClose(
      countsOf(spikes),
      expected.flatMap((counts) => [...counts]),
    );
    // Too few spikes for an index of the samples.
    expectClose(countsOf(spikes.select([8])), expected[8]);
  });

  it("bin two features whose values are on edges, between them, outside or NaN", () => {
    const random = new Random(2);
    const odd = [0, 3, 10, -1, 11, Number.NaN];
    const values = matrix(3001, 2, () =>
      random.uniform() < 0.03 ? odd[Math.floor(random.uniform() * odd.length)] : 10 * random.uniform(),
    );
    const expected = new Int32Array(10 * 5);
    for (const [x, y] of values.toArray()) {
      if (x >= 0 && x <= 10 && y >= 0 && y <= 10)
        expected[5 * Math.min(Math.floor(x), 9) + Math.min(Math.floor(y / 2), 4)]++;
    }
    const features = new TsdFrame(
      vector(3001, (row) => row),
      values,
    );
    const options = {
      bins: [10, 5],
      range: [
        [0, 10],
        [0, 10],
      ],
    };
    expectClose(quietly(() => computeTuningCurves(features, features, options)).attrs.occupancy.data, expected);
  });
});

it("aligns spikes to events in whole nanoseconds, with both ends of the window", () => {
  const span = 60 * CLOCK;
  const trains = drawTrains(span, CLOCK / 10);
  const events = vector(59, (i) => (i + 1) * CLOCK);
  const aligned = computePerievent(groupOf(trains, span), new Ts(seconds(events)), [-0.5, 0.2]);
  for (const [unit, ticks] of trains.entries()) {
    const expected = Array.from(events, (event) =>
      [...ticks]
        .filter((tick) => tick >= event - CLOCK / 2 && tick <= event + CLOCK / 5)
        .map((tick) => Math.round(((tick - event) * 1e9) / CLOCK) / 1e9),
    );
    expect(
      aligned
        .get(unit)
        .values()
        .map(({ t }) => [...t]),
    ).toEqual(expected);
  }
});
