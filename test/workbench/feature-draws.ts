// Odd recordings and settings for Tuning and Peaks, with what each must give by a direct calculation.
import { IntervalSet, Random, Tsd, TsGroup } from "tetrode";
import { expect } from "vitest";
import { expectClose, expectWithin } from "../support/expect.js";

const STEP = 0.02;
const TURN = 2 * Math.PI;
const upTo = (count) => [...Array(count).keys()];
const sum = (values) => values.reduce((a, b) => a + b, 0);
const timeOf = (frame) => Number((frame * STEP).toFixed(6));
const isIn = (spans, time) => spans.some(([start, end]) => start <= time && time <= end);

function drawer(seed) {
  const random = new Random(seed);
  const between = (low, high) => low + Math.floor((high - low + 1) * random.uniform());
  const oneOf = (...choices) => choices[between(0, choices.length - 1)];

  /** Values by frame, undefined where there is no sample. It has holes, long runs of NaN, and scattered NaN. */
  function signal(first, last, valueAt, nanShare = oneOf(0, 0.02, 0.15)) {
    const values = upTo(last + 1).map((frame) =>
      frame < first ? undefined : random.uniform() < nanShare ? Number.NaN : valueAt(frame),
    );
    // The holes come last, so that none is cut down to a few dropped frames.
    for (const lost of [Number.NaN, undefined, undefined]) {
      const from = between(first + 50, last - 200);
      if (oneOf(true, false)) values.fill(lost, from, from + between(20, 120));
    }
    const frames = upTo(last + 1).filter((frame) => values[frame] !== undefined);
    const support = [timeOf(first - 0.5), timeOf(last + 0.5)];
    const samples = frames.map((frame) => values[frame]);
    return {
      values,
      support,
      series: new Tsd(frames.map(timeOf), samples, { timeSupport: new IntervalSet([support]) }),
    };
  }

  /** None, one that runs far past the recording, or two. Their borders lie `offset` of a step after a frame. */
  function spans(offset) {
    const [a, b, c] = [between(1, 400), between(700, 900), between(950, 1200)].map((frame) => timeOf(frame + offset));
    const past = timeOf(9000 + offset);
    return oneOf(
      undefined,
      [[a, past]],
      [
        [a, b],
        [c, past],
      ],
    );
  }
  return { random, between, oneOf, signal, spans };
}

/** Each frame's bin along a feature, the bins' centres, and the Gaussian weight between two bins. */
function axisOf({ values, isAngle, smooth }, frames, bins) {
  const numbers = frames.map((frame) => values[frame]).filter(Number.isFinite);
  const least = Math.min(...numbers);
  const [low, span] = isAngle ? [least < 0 ? -Math.PI : 0, TURN] : [least, Math.max(...numbers) - least];
  const width = span / bins;
  const along = (value) => (isAngle ? (((value - low) % TURN) + TURN) % TURN : value - low);
  const bell = (distance) =>
    Math.abs(distance) <= 4 * smooth + width / 2 ? Math.exp(-((distance / smooth) ** 2) / 2) : 0;
  const weight = (a, b) =>
    smooth ? sum((isAngle ? [-1, 0, 1] : [0]).map((turn) => bell((a - b) * width + turn * TURN))) : Number(a === b);
  return {
    binAt: (frame) => Math.min(bins - 1, Math.floor(along(values[frame]) / width)),
    centers: upTo(bins).map((bin) => low + (bin + 0.5) * width),
    weights: upTo(bins).map((a) => upTo(bins).map((b) => weight(a, b))),
  };
}

function directTuning({ trains, recorded, spans, features, units, bins, leastSeconds, shuffles }) {
  const sampled = upTo(features[0].values.length).filter(
    (frame) =>
      isIn([recorded], timeOf(frame)) &&
      isIn(spans ?? [recorded], timeOf(frame)) &&
      features.every(({ values }) => values[frame] !== undefined),
  );
  const frames = sampled.filter((frame) => features.every(({ values }) => !Number.isNaN(values[frame])));
  const axes = features.map((feature) => axisOf(feature, sampled, bins));
  const cells = upTo(bins ** axes.length).map((cell) => (axes[1] ? [Math.floor(cell / bins), cell % bins] : [cell]));
  const cellOfRow = frames.map((frame) => axes.reduce((cell, { binAt }) => cell * bins + binAt(frame), 0));
  const tally = (rows) => {
    const counts = cells.map(() => 0);
    for (const row of rows) counts[cellOfRow[Math.floor(row) % frames.length]]++;
    return counts;
  };
  const weights = cells.map((to) =>
    cells.map((from) => axes.reduce((all, axis, f) => all * axis.weights[to[f]][from[f]], 1)),
  );
  const blur = (values) => weights.map((row) => row.reduce((total, weight, from) => total + weight * values[from], 0));
  const seconds = tally(upTo(frames.length)).map(timeOf);
  const [kept, exposure] = [seconds.map((time) => (time < leastSeconds ? 0 : time)), blur(seconds)];
  const curveOf = (rows) => blur(tally(rows)).map((count, cell) => (kept[cell] ? count / exposure[cell] : Number.NaN));
  function bitsOf(curve) {
    const mean = (of) => sum(curve.map((rate, cell) => (rate > 0 ? kept[cell] * of(rate) : 0))) / sum(kept);
    const overall = mean((rate) => rate);
    return mean((rate) => rate * Math.log2(rate / overall)) / overall;
  }

  // The frames are joined into a circle, on which a spike's place is a fractional row. Units draw in their keys' order.
  const shifts = new Random(1);
  const rowOfFrame = new Map(frames.map((frame, row) => [frame, row]));
  const isSmoothed = features.some(({ smooth }) => smooth > 0);
  const found = new Map(
    units
      .toSorted((a, b) => a - b)
      .map((unit) => {
        const places = trains.get(unit).map((time) => time / STEP + 0.5);
        const rows = places.map((place) => rowOfFrame.get(Math.floor(place)) + (place % 1)).filter(Number.isFinite);
        const curve = curveOf(rows);
        const bits = bitsOf(curve);
        const nulls = upTo(shuffles).map(() => {
          const shift = frames.length * shifts.uniform();
          return bitsOf(curveOf(rows.map((row) => row + shift)));
        });
        const reached = nulls.filter((other) => other >= bits - 1e-12 * Math.max(1, bits)).length;
        const spikes = sum(tally(rows).filter((_, cell) => isSmoothed || kept[cell]));
        return [unit, { curve, bits, spikes, p: Number.isNaN(bits) ? bits : (1 + reached) / (1 + shuffles) }];
      }),
  );
  const ps = [...found.values()].map(({ p }) => p).filter(Number.isFinite);
  const adjusted = (p) => (p * ps.length) / ps.filter((other) => other <= p).length;
  const qOf = (p) => (Number.isNaN(p) ? p : Math.min(1, ...ps.filter((other) => other >= p).map(adjusted)));
  return {
    units: new Map([...found].map(([unit, own]) => [unit, { ...own, q: qOf(own.p) }])),
    places: cells.map((cell) => cell.map((bin, f) => axes[f].centers[bin])),
    seconds: sum(isSmoothed ? seconds : kept),
    asked: sum((spans ?? [recorded]).map(([start, end]) => end - start)),
  };
}

export function drawTuning(seed) {
  const { random, between, oneOf, signal, spans: drawSpans } = drawer(seed);
  const features = upTo(1 + (seed % 2)).map((f) => {
    const [isAngle, low] = [oneOf(true, false), oneOf(0, -Math.PI)];
    let walk = 0;
    const valueAt = () => {
      walk += 0.02 + 0.15 * random.normal();
      return isAngle ? low + (((walk % TURN) + TURN) % TURN) : 3 * Math.sin(walk);
    };
    return {
      ...signal(between(1, 200), between(1500, 2000), valueAt),
      name: "ab"[f],
      isAngle,
      smooth: oneOf(0, 0, 0.4),
    };
  });
  const recorded = [timeOf(between(0, 150) + 0.5), timeOf(between(1400, 2200) + 0.5)];
  const train = (count) =>
    upTo(count)
      .map(() => Number((recorded[0] + (recorded[1] - recorded[0]) * random.uniform()).toFixed(9)))
      .sort((a, b) => a - b);
  const tuned = train(1500).filter((time) => features[0].values[Math.round(time / STEP)] > 1.5);
  const trains = new Map([
    [-1, train(300)],
    [2, []],
    [3, tuned],
    [7, train(2)],
    [10, train(100)],
  ]);
  const drawn = {
    trains,
    recorded,
    features,
    spikes: new TsGroup(trains, { timeSupport: new IntervalSet([recorded]) }),
    spans: drawSpans(0.5),
    units: seed % 3 ? [-1, 2, 3, 7, 10] : [10, 2, 3],
    bins: between(2, features[1] ? 6 : 25),
    leastSeconds: oneOf(0, 0.1, 0.31),
    shuffles: oneOf(0, 3, 45),
  };
  return { ...drawn, expected: directTuning(drawn) };
}

/** The numbers in a line that says what went in, without the keys of units and those in a reason. */
const amountsIn = (line) =>
  Array.from(line.replace(/\(.*?\)/g, "").matchAll(/(?:^|: |, )([\d.,]+) /g), ([, text]) =>
    Number(text.replaceAll(",", "")),
  );

/** `used` has the lines that say what went in, and the tables are rows. */
export function expectTuning({ expected, units, shuffles }, { used, summary, rates }) {
  const column = (rows, name) => rows.map((row) => Number(row[name]));
  expect(column(rates, "unit")).toEqual(units.flatMap((unit) => expected.places.map(() => unit)));
  expectClose(
    column(rates, "rate"),
    units.flatMap((unit) => expected.units.get(unit).curve),
    1e-9,
  );
  const axes = ["x", "y"].slice(0, expected.places[0].length);
  for (const [f, axis] of axes.entries())
    expectWithin(
      column(rates, axis),
      units.flatMap(() => expected.places.map((place) => place[f])),
      1e-9,
    );

  expect(column(summary, "unit").sort()).toEqual(units.toSorted());
  for (const row of summary) {
    const { curve, bits, spikes, p, q } = expected.units.get(row.unit);
    const peak = Math.max(...curve.filter(Number.isFinite));
    expectWithin([row["peak rate"], row["bits/spike"], row.spikes].map(Number), [peak, bits, spikes], 1e-7);
    if (shuffles > 0) expectClose([row.p, row.q].map(Number), [p, q], 1e-12);
    const preferred = axes.map((axis) => Number(row[`preferred ${axis}`]));
    const cell = expected.places.findIndex((place) => place.every((at, f) => Math.abs(at - preferred[f]) < 1e-9));
    if (peak > 0) expectClose(curve[cell], peak, 1e-9);
    else expect(preferred).toEqual(axes.map(() => Number.NaN));
  }

  const silent = units.filter((unit) => Number.isNaN(expected.units.get(unit).bits));
  expect(used[0]).toMatch(
    new RegExp(`^${units.length - silent.length} units? used; .* no spike \\(${silent.join(", ")}\\)`),
  );
  const seconds = amountsIn(used[1]);
  expectWithin([seconds[0], sum(seconds)], [expected.seconds, expected.asked], 1e-6);
}

/** docs/clocks.md: a step with room for more than five samples is a hole. */
const LONGEST_STEP = 6.5 * STEP;

/** The peaks of evenly spaced values, by the definitions of scipy.signal.find_peaks. NaN ends every search. */
function peaksOf(x, { height, distance, prominence, width }) {
  const tops = upTo(x.length).filter((i) => x[i - 1] < x[i] && x[i] > x[i + 1] && !(x[i] < height));
  const apart = [];
  for (const top of tops.toSorted((a, b) => x[b] - x[a]))
    if (apart.every((other) => Math.abs(other - top) >= distance)) apart.push(top);
  const measured = apart
    .sort((a, b) => a - b)
    .map((top) => {
      const bases = [-1, 1].map((way) => {
        let least = x[top];
        for (let i = top; x[i] <= x[top]; i += way) least = Math.min(least, x[i]);
        return least;
      });
      const rise = x[top] - Math.max(...bases);
      const half = x[top] - rise / 2;
      const reaches = [-1, 1].map((way) => {
        let i = top;
        while (x[i] > half) i += way;
        return Math.abs(i - top) - (half - x[i]) / (x[i - way] - x[i]);
      });
      return { top, height: x[top], prominence: rise, width: sum(reaches) };
    });
  return measured.filter((peak) => peak.prominence >= prominence && peak.width >= width);
}

function directPeaks({ values, support, spans, bridges, conditions }) {
  const expected = { peaks: [], samples: 0 };
  for (const [start, end] of spans ?? [support]) {
    const frames = upTo(values.length).filter(
      (frame) => values[frame] !== undefined && isIn([[start, end]], timeOf(frame)),
    );
    const numbers = frames.filter((frame) => !Number.isNaN(values[frame]));
    function valueAt(frame) {
      if (!bridges || !Number.isNaN(values[frame])) return values[frame];
      const [before, after] = [numbers.findLast((own) => own < frame), numbers.find((own) => own > frame)];
      const gap = (after === undefined ? end : timeOf(after)) - (before === undefined ? start : timeOf(before));
      if (gap > LONGEST_STEP) return Number.NaN;
      if (before === undefined || after === undefined) return values[before ?? after];
      return values[before] + ((values[after] - values[before]) * (frame - before)) / (after - before);
    }
    const firsts = upTo(frames.length).filter((row) => frames[row - 1] !== frames[row] - 1);
    for (const [i, first] of firsts.entries()) {
      const stretch = frames.slice(first, firsts[i + 1]);
      const x = stretch.map(valueAt);
      expected.samples += x.filter(Number.isFinite).length;
      expected.peaks.push(...peaksOf(x, conditions).map((peak) => ({ ...peak, time: timeOf(stretch[peak.top]) })));
    }
  }
  return expected;
}

export function drawPeaks(seed) {
  const { random, between, oneOf, signal, spans } = drawer(seed);
  const wave = (frame) => Math.sin(frame / 7) + 0.1 * random.normal();
  const drawn = {
    ...signal(between(1, 200), between(1500, 2000), wave, [0, 0.02, 0.15][seed % 3]),
    spans: spans(0.3),
    bridges: seed % 2 === 0,
    conditions: {
      height: oneOf(undefined, -0.5, 0.9),
      distance: oneOf(1, 2.4, 30),
      prominence: oneOf(0, 0.15, 1),
      width: oneOf(0, 1.5),
    },
  };
  return { ...drawn, expected: directPeaks(drawn) };
}

export function expectPeaks({ expected, series }, { used, peaks }) {
  for (const name of ["time", "height", "prominence", "width"])
    expectWithin(
      peaks.map((peak) => peak[name]),
      expected.peaks.map((peak) => peak[name]),
      1e-9,
    );
  const samples = amountsIn(used[0]);
  expect([samples[0], sum(samples)]).toEqual([expected.samples, series.length]);
}
