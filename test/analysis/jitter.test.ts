import { computeCrosscorrelogram, IntervalSet, TsGroup } from "tetrode";
import { describe, expect, it } from "vitest";
import { Random, vector } from "../support/draw.js";
import { expectClose, expectError } from "../support/expect.js";

/** What the option takes from a correlogram, as pairs of spikes in each [lag, pair]. */
function expectation(groups, binSize, windowSize, { jitter, ...options }) {
  const [plain, corrected] = [{}, { jitter }].map((more) =>
    computeCrosscorrelogram(groups, binSize, windowSize, { ...options, ...more, norm: false }),
  );
  const first = [groups].flat()[0];
  const senders = options.epochs ? first.restrict(options.epochs) : first;
  const pairs = plain.coords.pair;
  return plain.data.map(
    (rate, i) => (rate - corrected.data[i]) * binSize * senders.unit(pairs[i % pairs.length][0]).length,
  );
}

/** The same from the definition: each two spikes' lag is uniform on a rectangle, whose area below a line is known. */
function bruteForce(trains, pairs, epochs, binSize, side, jitter) {
  const windows = trains.map((train) =>
    [...train].flatMap((time) =>
      epochs
        .filter(([start, end]) => time >= start && time <= end)
        .map(([start, end]) => {
          const from = start + jitter * Math.floor((time - start) / jitter);
          return [from, Math.min(from + jitter, end)];
        }),
    ),
  );
  const ramp = (x) => Math.max(x, 0) ** 2 / 2;
  const below = (lag, [a, b], [c, d]) =>
    (ramp(lag - c + b) - ramp(lag - d + b) - ramp(lag - c + a) + ramp(lag - d + a)) / ((b - a) * (d - c));
  return vector((2 * side + 1) * pairs.length, (i) => {
    const lag = (Math.floor(i / pairs.length) - side) * binSize;
    const [reference, target] = pairs[i % pairs.length];
    let total = 0;
    for (const from of windows[reference])
      for (const to of windows[target])
        total += below(lag + binSize / 2, from, to) - below(lag - binSize / 2, from, to);
    return total;
  });
}

const random = new Random(3);
const timeSupport = new IntervalSet(0, 2);
const trains = [60, 45, 80].map((count) => vector(count, () => Math.round(2e9 * random.uniform()) / 1e9).sort());
const group = new TsGroup(trains, { timeSupport });
const PAIRS = [
  [0, 1],
  [0, 2],
  [1, 2],
];

describe("the jitter-corrected correlogram", () => {
  it("expects a triangle of two spikes in one window", () => {
    const spikes = new TsGroup([[4.5], [7.5]], { timeSupport: new IntervalSet(0, 12) });
    const triangle = [0.125, 1, 2, 3, 3.75, 3, 2, 1, 0.125].map((area) => area / 16);
    expectClose(expectation(spikes, 1, 4, { jitter: 4 }), triangle, 1e-15);
  });

  it.each([
    ["one epoch", [[0, 2]], 0.025],
    ["windows that are no multiple of a bin", [[0.013, 1.9]], 0.0173],
    ["windows longer than the epoch", [[0.2, 1.1]], 5],
    [
      "short epochs, with lags across their gaps",
      [
        [0.1, 0.52],
        [0.53, 0.54],
        [0.56, 1.337],
        [1.6, 2],
      ],
      0.025,
    ],
  ])("is the sum over all pairs of spikes, for %s", (_, borders, jitter) => {
    const epochs = new IntervalSet(...[0, 1].map((k) => borders.map((border) => border[k])));
    const expected = bruteForce(trains, PAIRS, borders, 0.005, 10, jitter);
    expectClose(expectation(group, 0.005, 0.05, { jitter, epochs }), expected, 1e-7);
  });

  it("puts a spike on a window's edge in the later one, and one at an epoch's end in the last", () => {
    const options = { timeSupport: new IntervalSet(0, 0.4) };
    const [onEdges, inside] = [
      [[0, 0.3], [0.4]],
      [[0.05, 0.35], [0.35]],
    ].map((times) => expectation(new TsGroup(times, options), 0.05, 0.5, { jitter: 0.1 }));
    expectClose(onEdges, inside, 1e-12);
  });

  it("gives a pair the same among many units, which are swept together", () => {
    const many = new TsGroup([...trains, ...Array.from({ length: 30 }, () => trains[2])], { timeSupport });
    const [all, few] = [many, group].map((units) => computeCrosscorrelogram(units, 0.001, 0.05, { jitter: 0.025 }));
    expectClose(all.sel({ pair: [0, 1] }), few.sel({ pair: [0, 1] }), 1e-12);
  });

  it("follows norm, reverse, timeUnits and two groups", () => {
    const of = (groups, options, pair) =>
      computeCrosscorrelogram(groups, 0.005, 0.05, { jitter: 0.025, ...options }).sel({ pair }).data;
    const relative = of(group, {}, [0, 1]);
    const inHertz = relative.map((value) => (value * 45) / 2);
    expectClose(of(group, { norm: false }, [0, 1]), inHertz, 1e-12);
    expectClose(of(group, { reverse: true }, [1, 0]), relative.toReversed(), 1e-12);
    const two = [0, 1].map((unit) => new TsGroup({ [unit]: trains[unit] }, { timeSupport }));
    expectClose(of(two, {}, [0, 1]), relative, 1e-12);
    const inMilliseconds = computeCrosscorrelogram(group, 5, 50, { jitter: 25, timeUnits: "ms" });
    expectClose(inMilliseconds.sel({ pair: [0, 1] }).data, relative, 1e-12);
  });

  it("divides the joint support of two groups, even if theirs only touch or have metadata", () => {
    const groupOf = (time, start, end) =>
      new TsGroup([[time]], { timeSupport: new IntervalSet([start], [end], { metadata: { trial: [1] } }) });
    const triangle = [1, 6, 1].map((area) => area / 8);
    expectClose(expectation([groupOf(1.2, 0, 1.5), groupOf(1.7, 1.5, 3)], 1, 1, { jitter: 1 }), triangle, 1e-15);
  });

  it("has no pair for fewer than two units, and NaN for a silent one", () => {
    const of = (times) => computeCrosscorrelogram(new TsGroup(times, { timeSupport }), 0.1, 0.1, { jitter: 0.2 });
    expect([of([]).shape, of([[1]]).shape]).toEqual([
      [3, 0],
      [3, 0],
    ]);
    expectClose(of([[1], []]).data, [Number.NaN, Number.NaN, Number.NaN]);
  });

  it("refuses windows that are shorter than a bin, and endless epochs", () => {
    const run = (options) => () => computeCrosscorrelogram(new TsGroup(trains), 0.001, 0.05, options);
    expectError(run({ jitter: 0 }), "INVALID_ARGUMENT", /jitter/);
    expectError(run({ jitter: 0.0005 }), "INVALID_ARGUMENT", /jitter .*at least binSize/);
    expectError(run({ jitter: 0.025, epochs: new IntervalSet(0, Infinity) }), "INVALID_DATA", /finite/);
  });
});
