// Odd settings for the analyses of events, and their answers by direct calculation.
//
// Times are whole milliseconds, so the answers need no tolerance for rounding, and many spikes lie on the edges of bins.
import { computeTuningCurves, IntervalSet, Random, Tsd, TsGroup } from "tetrode";
import { expect } from "vitest";
import { quietly } from "../support/expect.js";

const list = (length, value) => Array.from({ length }, (_, i) => value(i));
const sum = (values) => values.reduce((total, value) => total + value, 0);
const within = (spans, from, to = from) => spans.some(([start, end]) => start <= from && to <= end);
const lengthOf = (spans) => sum(spans.map(([start, end]) => end - start));
const overlap = (some, others) =>
  some
    .flatMap(([a, b]) => others.map(([c, d]) => [Math.max(a, c), Math.min(b, d)]))
    .filter(([start, end]) => start < end);
export const seconds = (times) => times.map((time) => time / 1000);
const intervalsOf = (spans) => spans && new IntervalSet(spans.map(seconds));

function dice(seed) {
  const random = new Random(seed);
  const between = (low, high) => low + Math.floor(random.uniform() * (high - low + 1));
  return { between, oneOf: (...items) => items[between(0, items.length - 1)] };
}

export const SILENT = 2;
const FRAME = 20;
const HOLE = [70_000, 74_000];

/** Units 0, 1 and 3 fire, and 2 does not. The feature has a hole, and NaN alone and in a run. */
export function drawRecording(seed, { hasSupport = seed % 3 > 0 } = {}) {
  const { between, oneOf } = dice(seed);
  const set = hasSupport && [
    [between(0, 3000), between(30_000, 40_000)],
    [between(41_000, 45_000), between(95_000, 99_000)],
  ];
  const trains = [900, 300, 0, 500].map((count) =>
    [...new Set(list(count, () => between(2000, 98_000)))].filter((t) => !set || within(set, t)).sort((a, b) => a - b),
  );
  const recorded = set || [[Math.min(...trains.flat()), Math.max(...trains.flat())]];
  const trials = list(60, () => ({
    cue: between(0, 9) ? between(-2000, 102_000) : Number.NaN,
    angle: between(0, 14) ? 45 * between(0, 7) : Number.NaN,
    delay: between(0, 999),
  }));
  // No sample is halfway to a spike, where either neighbour would be as close.
  const frames = list(5001, (i) => FRAME * i + 0.5).filter((time) => time < HOLE[0] || time > HOLE[1]);
  const share = oneOf(15, 100);
  const values = frames.map((time, i) =>
    i < 3 || (time > 20_000 && time < 22_000) || between(0, share) === 0 ? Number.NaN : (time / 700) % (2 * Math.PI),
  );
  return {
    ...{ trains, recorded, trials, frames, values },
    spikes: new TsGroup(trains.map(seconds), { timeSupport: intervalsOf(set || undefined) }),
    feature: new Tsd(seconds(frames), values),
    columns: {
      cue: seconds(trials.map(({ cue }) => cue)),
      angle: trials.map(({ angle }) => angle),
      delay: trials.map(({ delay }) => delay),
    },
  };
}

/** Each reaches past the recording. */
const drawEpoch = ({ between, oneOf }) =>
  oneOf(
    undefined,
    [[between(0, 15_000), 500_000]],
    [
      [-9000, between(25_000, 35_000)],
      [between(36_000, 60_000), 300_000],
    ],
  );

export function drawPerievent(seed) {
  const { between, oneOf } = dice(seed);
  const [from, bin] = [oneOf(-1500, -500, 0, 200, between(-900, 900)), oneOf(10, 25, 70, 300)];
  const to = from + bin * between(1, 8) + oneOf(0, between(1, bin - 1));
  const split = oneOf(undefined, "angle", "delay");
  return { epoch: drawEpoch({ between, oneOf }), from, to, bin, smooth: oneOf(0, 20, 110), split };
}

export function drawCorrelograms(seed) {
  const { between, oneOf } = dice(seed);
  const bin = oneOf(5, 10, 33);
  const [betweenUnits, norm] = [oneOf(true, false), oneOf(true, false)];
  return { epoch: drawEpoch({ between, oneOf }), bin, window: between(bin, 9 * bin), betweenUnits, norm };
}

export function drawDecoding(seed) {
  const { between, oneOf } = dice(seed);
  return { epoch: drawEpoch({ between, oneOf }), bins: between(3, 9), bin: oneOf(250, 730, 1900) };
}

export const populationOf = ({ spikes }, { epoch }, units) => ({ spikes, units, epochs: intervalsOf(epoch) });

function quartilesOf(values) {
  const sorted = values.toSorted((a, b) => a - b);
  const borders = [1, 2, 3].map((quarter) => sorted[Math.floor((quarter * (sorted.length - 1)) / 4)]);
  return values.map((value) => `quartile ${1 + borders.filter((border) => border < value).length}`);
}

/** The F of a one-way analysis of variance. */
function varianceRatio(groups) {
  const squares = (values) => sum(values.map((value) => (value - sum(values) / values.length) ** 2));
  const [all, inner] = [groups.flat(), sum(groups.map(squares))];
  return (squares(all) - inner) / (groups.length - 1) / (inner / (all.length - groups.length));
}

export function expectedPerievent({ trains, recorded, trials }, { epoch, from, to, bin, smooth, split }, units) {
  const kept = trials.filter(
    (trial) =>
      within(recorded, trial.cue + from, trial.cue + to) &&
      (!epoch || within(epoch, trial.cue)) &&
      !Number.isNaN(trial[split]),
  );
  const values = kept.map((trial) => trial[split] ?? "all");
  const labels = split === "delay" && new Set(values).size > 16 ? quartilesOf(values) : values;
  const conditions = [...new Set(labels)].sort((a, b) => (a < b ? -1 : 1));
  const bins = Math.floor((to - from) / bin);
  const weight = (steps) =>
    steps === 0 ? 1 : Math.abs(steps) * bin > 3 * smooth ? 0 : Math.exp(-(((steps * bin) / smooth) ** 2) / 2);
  const [totals, rates, tests] = [[], [], []];
  for (const unit of units) {
    const groups = conditions.map((condition) =>
      kept
        .filter((_, i) => labels[i] === condition)
        .map(({ cue }) => trains[unit].map((time) => time - cue).filter((lag) => from <= lag && lag <= to)),
    );
    for (const [c, lags] of groups.entries()) {
      const [condition, n] = [conditions[c], lags.length];
      totals.push({ unit, condition, trials: n, spikes: lags.flat().length });
      const binOf = (lag) => Math.floor((Math.min(lag, to - 1) - from) / bin);
      for (let b = 0; b < bins; b++) {
        const width = (sum(list(bins, (other) => weight(other - b))) * bin) / 1000;
        const each = lags.map((own) => sum(own.map(binOf).map((at) => (at < bins ? weight(at - b) : 0))) / width);
        const mean = sum(each) / n;
        const sem = Math.sqrt(sum(each.map((rate) => (rate - mean) ** 2)) / (n - 1) / n);
        rates.push({ unit, condition, time: (from + (b + 0.5) * bin) / 1000, mean, sem });
      }
    }
    tests.push({ unit, F: varianceRatio(groups.map((lags) => lags.map(({ length }) => length))) });
  }
  return { trials: kept.length, totals, rates, tests };
}

export function expectedCorrelograms({ trains, recorded }, { epoch, bin, window, betweenUnits, norm }, units) {
  const time = overlap(epoch ?? recorded, recorded);
  const firing = units.filter((unit) => unit !== SILENT);
  const sorted = firing.toSorted();
  const pairs = betweenUnits
    ? sorted.flatMap((unit, i) => sorted.slice(i + 1).map((other) => [unit, other]))
    : firing.map((unit) => [unit, unit]);
  const side = Math.floor(window / bin);
  const rows = pairs.flatMap(([reference, target]) => {
    const [first, second] = [reference, target].map((unit) => trains[unit].filter((own) => within(time, own)));
    const counts = list(2 * side + 1, () => 0);
    for (const a of first) {
      for (const b of second.filter((own) => Math.abs(own - a) < 2 * window)) {
        // A lag on an edge counts half in each bin.
        counts[side + Math.floor((b - a) / bin + 0.5)] += 0.5;
        counts[side + Math.ceil((b - a) / bin - 0.5)] += 0.5;
      }
    }
    const chance = norm ? second.length / lengthOf(time) : 1 / 1000;
    return list(2 * side + 1, (i) => ({
      ...{ reference, target, lag: ((i - side) * bin) / 1000 },
      rate: i === side && !betweenUnits ? 0 : counts[i] / first.length / bin / chance,
    }));
  });
  return { seconds: lengthOf(time) / 1000, rows };
}

/** Of an angle. Only the curves come from the library, which is given the feature with its NaN. */
export function expectedDecoding({ trains, recorded, frames, values, spikes, feature }, { epoch, bins, bin }, units) {
  const [first, last] = [frames[0], frames.at(-1)];
  const sampled = [
    [first, frames.findLast((time) => time < HOLE[0]) + FRAME / 2],
    [frames.find((time) => time > HOLE[1]) - FRAME / 2, last],
  ];
  const time = overlap(overlap(epoch ?? recorded, recorded), sampled);
  const known = frames.filter((frame, i) => within(time, frame) && !Number.isNaN(values[i]));
  const middle = known[known.length >> 1];
  const firing = units.filter((unit) => unit !== SILENT);
  const turn = 2 * Math.PI;
  const options = { bins, range: [[0, turn]], epochs: intervalsOf(overlap(time, [[first, middle]])) };
  const curves = quietly(() => computeTuningCurves(spikes, feature, options))
    .sel({ unit: firing })
    .toArray();
  return overlap(time, [[middle, last]]).flatMap(([start, end]) =>
    list(Math.floor((end - start) / bin), (i) => {
      const [left, right] = [start + i * bin, start + (i + 1) * bin];
      const holds = (spike) => spike >= left && (spike < right || (spike === end && right === end));
      const counts = firing.map((unit) => trains[unit].filter(holds).length);
      const scores = list(bins, (b) =>
        sum(curves.map((curve, u) => counts[u] * Math.log(curve[b] + 1e-12) - (curve[b] * bin) / 1000)),
      );
      const decoded = ((scores.indexOf(Math.max(...scores)) + 0.5) * turn) / bins;
      const centre = left + bin / 2;
      const sides = [frames.findLastIndex((frame) => frame <= centre), frames.findIndex((frame) => frame >= centre)];
      const truth = sides.some((side) => Number.isNaN(values[side])) ? Number.NaN : (centre / 700) % turn;
      const error = Math.acos(Math.cos(truth - decoded));
      return { time: centre / 1000, decoded, truth, error };
    }),
  );
}

/** Compares the columns that `expected` has. A table may be by column, and CSV may spell NaN as text. */
export function expectRows(table, expected, message) {
  const rows = Array.isArray(table)
    ? table
    : Array.from(Object.values(table)[0], (_, i) =>
        Object.fromEntries(Object.entries(table).map(([name, own]) => [name, own[i]])),
      );
  const agrees = (found, value) =>
    String(found) === String(value) || Math.abs(found - value) <= 1e-9 * Math.max(1, Math.abs(value));
  const wrong = expected.findIndex((row, i) =>
    Object.entries(row).some(([name, value]) => !agrees(rows[i]?.[name], value)),
  );
  expect([rows.length, rows[wrong]], message).toEqual([expected.length, expected[wrong]]);
}
