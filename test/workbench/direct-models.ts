// Odd recordings, and what "Coupled GLM" and "What units encode" should give for them, by plain loops from spike times.
import {
  BSplineEval,
  CyclicBSplineEval,
  GAM,
  HistoryConv,
  IntervalSet,
  PopulationGLM,
  RaisedCosineLogConv,
  Random,
  Tsd,
  TsdFrame,
  TsGroup,
  termTest,
} from "tetrode";
import { expect } from "vitest";
import { expectClose, expectWithin, quietly } from "../support/expect.js";

const [SECONDS, STEP, TURN] = [120, 0.05, 2 * Math.PI];
export const [SILENT, RARE] = [5, 8];

const range = (length) => Array.from({ length }, (_, i) => i);
const sum = (values) => values.reduce((total, value) => total + value, 0);
const dot = (a, b) => a.reduce((total, value, i) => total + value * b[i], 0);
const lengthOf = (spans) => sum(spans.map(([start, end]) => end - start));
const overlap = (a, b) =>
  a
    .flatMap(([start, end]) => b.map(([from, to]) => [Math.max(start, from), Math.min(end, to)]))
    .filter(([start, end]) => end > start);

/** Unit 2 drives unit 11, and unit 30 follows the heading. The epochs start before the recording and end after it. */
export function drawRecording(seed) {
  const random = new Random(seed);
  const between = (low, high) => Number((low + (high - low) * random.uniform()).toFixed(3));
  const train = (rate) =>
    range(20 * SECONDS)
      .map(() => SECONDS * random.uniform())
      .filter((time) => 20 * random.uniform() < rate(time));
  const headingAt = (time) => (2.3 * time + Math.sin(time)) % TURN;
  const driver = train(() => 8);
  const trains = new Map([
    [2, driver],
    [SILENT, [38.5]],
    [RARE, range(40).map((i) => 3 * i + random.uniform())],
    [11, [...train(() => 4), ...driver.filter((time, i) => i % 2 && time < SECONDS - 1).map((time) => time + 0.04)]],
    [30, train((time) => 2 + 7 * (1 + Math.cos(headingAt(time))))],
  ]);
  for (const times of trains.values()) times.sort((a, b) => a - b);
  const spans = [
    [-between(1, 9), between(30, 37)],
    [between(40, 41), between(41.5, 43)],
    [44, between(44.005, 44.1)],
    [between(45, 50), SECONDS + between(1, 500)],
  ];

  // Samples from `first` to `last` are lost or NaN. A sample stands for half a step on either side.
  const [hole, blank] = [between(200, 500), between(1200, 1800)].map((at) => [Math.round(at), Math.round(at) + 70]);
  const within = ([first, last], i) => i >= first && i <= last;
  const frames = range(SECONDS / STEP + 1).filter((i) => !within(hole, i));
  const sampled = (value, isBlank) => ({
    t: frames.map((i) => i * STEP),
    values: frames.map((i) => (isBlank(i) ? Number.NaN : value(i * STEP))),
  });
  const without = ([first, last]) => [
    [0, (first - 0.5) * STEP],
    [(last + 0.5) * STEP, SECONDS],
  ];
  const features = [
    { name: "heading", isAngle: true, ...sampled(headingAt, (i) => within(blank, i)) },
    {
      name: "speed",
      isAngle: false,
      ...sampled(
        (time) => Math.sin(3.7 * time) + Math.sin(1.3 * time),
        () => false,
      ),
    },
  ];
  return {
    trains,
    spans,
    known: overlap(without(hole), without(blank)),
    spikes: new TsGroup(trains, { timeSupport: new IntervalSet(0, SECONDS) }),
    epochs: new IntervalSet(spans),
    units: [...trains.keys()]
      .map((unit) => [random.uniform(), unit])
      .sort(([a], [b]) => a - b)
      .map(([, unit]) => unit),
    features: features.map((own) => ({ ...own, series: new Tsd(own.t, own.values) })),
    binSize: between(0.021, 0.04),
  };
}

/** Whole bins. `index` numbers them so that only neighbours in time differ by 1. */
function binsOf(spans, binSize, trains) {
  let index = 0;
  return spans.flatMap(([start, end]) => {
    index++;
    const bins = range(Math.floor((end - start) / binSize + 1e-9)).map((i) => ({
      index: index++,
      time: start + (i + 0.5) * binSize,
      counts: trains.map(() => 0),
    }));
    for (const [n, times] of trains.entries())
      for (const time of times) {
        const bin = bins[Math.floor((time - start) / binSize)];
        if (bin) bin.counts[n]++;
      }
    return bins;
  });
}

/** The bins that have a whole history among these, each with a 1 and then its features as [sender, function]. */
function rowsOf(bins, kernel) {
  return bins.flatMap(({ index, counts }, t) => {
    if (bins[t - kernel.length]?.index !== index - kernel.length) return [];
    const past = (n, k) => sum(kernel.map((weights, lag) => weights[k] * bins[t - 1 - lag].counts[n]));
    return [{ counts, z: [1, ...counts.flatMap((_, n) => kernel[0].map((_, k) => past(n, k)))] }];
  });
}

/** Newton's method with halved steps, for neuron `n`. */
function newton(rows, n, ridge) {
  const objectiveAt = (w) =>
    sum(rows.map(({ z, counts }) => Math.exp(dot(z, w)) - counts[n] * dot(z, w))) / rows.length +
    (ridge / 2) * dot(w.slice(1), w.slice(1));
  let w = rows[0].z.map((_, i) => (i === 0 ? Math.log(sum(rows.map(({ counts }) => counts[n])) / rows.length) : 0));
  for (let iteration = 0; iteration < 50; iteration++) {
    const system = w.map((own, i) => [...w.map((_, j) => (i > 0 && i === j ? ridge : 0)), i > 0 ? ridge * own : 0]);
    for (const { z, counts } of rows) {
      const rate = Math.exp(dot(z, w));
      for (let i = 0; i < z.length; i++) {
        if (z[i] === 0) continue;
        for (let j = 0; j < z.length; j++) system[i][j] += (rate * z[i] * z[j]) / rows.length;
        system[i][z.length] += ((rate - counts[n]) * z[i]) / rows.length;
      }
    }
    for (const [i, pivot] of system.entries())
      for (const row of system.filter((other) => other !== pivot)) {
        const factor = row[i] / pivot[i];
        for (let j = 0; j < row.length; j++) row[j] -= factor * pivot[j];
      }
    const step = system.map((row, i) => row.at(-1) / row[i]);
    const objective = objectiveAt(w);
    if (dot(step, step) < 1e-12) return { w: w.map((own, i) => own - step[i]), objective };
    const moved = (length) => w.map((own, i) => own - length * step[i]);
    let length = 1;
    while (objectiveAt(moved(length)) > objective + 1e-14) length /= 2;
    w = moved(length);
  }
  throw new Error("The direct fit did not converge.");
}

const logFactorial = (count) => sum(range(count).map((k) => Math.log(k + 1)));
const logLikelihood = (rows, n, predictor) =>
  sum(rows.map(({ z, counts }) => counts[n] * predictor(z) - Math.exp(predictor(z)) - logFactorial(counts[n]))) /
  rows.length;

function benjaminiHochberg(pValues) {
  const tested = pValues.filter((p) => p >= 0);
  const scaled = (p) => (p * tested.length) / tested.filter((other) => other <= p).length;
  return pValues.map((p) => (p >= 0 ? Math.min(1, ...tested.filter((other) => other >= p).map(scaled)) : Number.NaN));
}

/** The strength with the best mean log-likelihood over three consecutive folds. */
function chooseStrength(bins, kernel, strengths) {
  if (strengths.length === 1) return strengths[0];
  const edge = (fold) => fold * Math.floor(bins.length / 3) + Math.min(fold, bins.length % 3);
  const folds = range(3).map((fold) =>
    [bins.toSpliced(edge(fold), edge(fold + 1) - edge(fold)), bins.slice(edge(fold), edge(fold + 1))].map((part) =>
      rowsOf(part, kernel),
    ),
  );
  const scores = strengths.map((ridge) =>
    sum(
      folds.flatMap(([train, test]) =>
        bins[0].counts.map((_, n) => {
          const { w } = newton(train, n, ridge);
          return logLikelihood(test, n, (z) => dot(z, w));
        }),
      ),
    ),
  );
  return strengths[scores.indexOf(Math.max(...scores))];
}

const shown = (seconds) => seconds.toLocaleString("en", { maximumFractionDigits: 3 });
const column = (table, name) => table.map((row) => Number(row[name] ?? Number.NaN));

/** Every second of the epochs is either used or left out with a reason. */
function expectSeconds(line, { spans }, rows, binSize) {
  expect(line).toMatch(`${shown(rows * binSize)} seconds used`);
  const amounts = line.match(/\d[\d,.]*(?= )/g).map((text) => Number(text.replaceAll(",", "")));
  expect(sum(amounts)).toBeCloseTo(lengthOf(spans), 2);
}

/** `result` has the panel's notes as one text, its lines on what went in, and its tables. */
export function expectCoupling(result, recording, { window, functions, strengths }) {
  const { trains, spans, binSize } = recording;
  const units = recording.units.filter((unit) => unit !== SILENT);
  const bins = binsOf(
    overlap(spans, [[0, SECONDS]]),
    binSize,
    units.map((unit) => trains.get(unit)),
  );
  const kernel = functions
    ? new RaisedCosineLogConv(functions, window).kernel.toArray()
    : range(window).map((lag) => range(window).map((k) => Number(k === lag)));
  const split = Math.floor(0.8 * bins.length);
  const [all, train, test] = [bins, bins.slice(0, split), bins.slice(split)].map((part) => rowsOf(part, kernel));
  const ridge = chooseStrength(bins.slice(0, split), kernel, strengths);
  const width = kernel[0].length;

  expect(result.notes).toMatch(`${bins.length} × ${units.length * width}, at ridge ${ridge}.`);
  expect(result.used[0]).toBe(`4 units used; left out: 1 with no spike (${SILENT}).`);
  expectSeconds(result.used[1], recording, all.length, binSize);

  const fits = units.map((_, n) => newton(all, n, ridge));
  const scores = units.map((_, n) => {
    const [{ w }, mean] = [newton(train, n, ridge), sum(test.map(({ counts }) => counts[n])) / test.length];
    return 1 - logLikelihood(test, n, (z) => dot(z, w)) / logLikelihood(test, n, () => Math.log(mean));
  });
  expect(column(result.units, "unit")).toEqual(units);
  expectClose(
    column(result.units, "objective"),
    fits.map(({ objective }) => objective),
    1e-9,
  );
  expectWithin(column(result.units, "held-out pseudo-R²"), scores, 1e-6);

  const pairs = range(units.length).flatMap((i) => range(units.length).map((j) => [i, j]));
  const partOf = (z, sender) => z.slice(1 + sender * width, 1 + (sender + 1) * width);
  expect(result.weights.map(({ sender, receiver }) => [sender, receiver])).toEqual(
    pairs.map((pair) => pair.map((n) => units[n])),
  );
  const means = pairs.map(([i, j]) => sum(kernel.map((weights) => dot(weights, partOf(fits[j].w, i)))) / window);
  expectWithin(column(result.weights, "weight"), means, 1e-5);

  // The block test has its own tests. Here it gets the direct design, with a named part for each sender.
  const X = Object.fromEntries(units.map((unit, i) => [`unit ${unit}`, all.map(({ z }) => partOf(z, i))]));
  const y = all.map(({ counts }) => counts);
  const { pValues } = quietly(() => termTest(new PopulationGLM({ regularizer: "Ridge" }).fit(X, y), X, y));
  const p = pairs.map(([i, j]) => (i === j ? Number.NaN : pValues.at(i, j)));
  expectWithin(column(result.weights, "p"), p, 1e-4);
  expectClose(column(result.weights, "q"), benjaminiHochberg(column(result.weights, "p")), 1e-12);
  expect(result.weights.find(({ sender, receiver }) => sender === 2 && receiver === 11).q).toBeLessThan(0.05);
}

/** On the line between the numbers on either side, the short way round for an angle. */
function readerOf({ t, values, isAngle }) {
  const samples = t.map((time, i) => [time, values[i]]).filter(([, value]) => !Number.isNaN(value));
  let next = 1;
  return (time) => {
    while (samples[next][0] < time) next++;
    const [[from, before], [to, after]] = [samples[next - 1], samples[next]];
    const change = isAngle ? after - before - TURN * Math.round((after - before) / TURN) : after - before;
    const value = before + (change * (time - from)) / (to - from);
    return isAngle ? (value + TURN) % TURN : value;
  };
}

/** The GAM has its own tests, against mgcv. Here each unit gets one, on rows that are made directly. */
export function expectEncoding(result, recording, { features, functions, history }) {
  const { trains, spans, known, binSize } = recording;
  const units = recording.units.filter((unit) => unit !== SILENT && unit !== RARE);
  const time = overlap(spans, known);
  const bins = binsOf(
    time,
    binSize,
    units.map((unit) => trains.get(unit)),
  );
  const rows = bins.filter(({ index }, t) => bins[t - history]?.index === index - history).length;
  expect(result.notes).toMatch(new RegExp(`^${rows} bins`));
  expect(result.used[0]).toBe(`3 units used; left out: 1 with no spike (${SILENT}), 1 with under 50 spikes (${RARE}).`);
  expectSeconds(result.used[1], recording, rows, binSize);

  const readers = features.map(readerOf);
  const [t, values] = [bins.map(({ time }) => time), bins.map(({ time }) => readers.map((read) => read(time)))];
  const timeSupport = new IntervalSet(time);
  const terms = features.map(({ isAngle }, i) =>
    isAngle
      ? new CyclicBSplineEval(functions, { label: `x${i}`, bounds: [0, TURN] })
      : new BSplineEval(functions, { label: `x${i}` }),
  );
  if (history > 0) terms.push(history === 1 ? new HistoryConv(1) : new RaisedCosineLogConv(5, history));
  const expected = units.flatMap((_, n) => {
    const y = bins.map(({ counts }) => counts[n]);
    const X = new TsdFrame(t, history > 0 ? values.map((row, i) => [...row, y[i]]) : values, { timeSupport });
    const gam = quietly(() => new GAM(terms.reduce((a, b) => a.add(b))).fit(X, new Tsd(t, y, { timeSupport })));
    return features.map((_, i) => ({ ...gam.terms[`x${i}`], curve: gam.curve(`x${i}`, { response: true }) }));
  });

  expect(column(result.terms, "unit")).toEqual(units.flatMap((unit) => features.map(() => unit)));
  expectWithin(column(result.terms, "edf"), column(expected, "edf"), 1e-3);
  expectWithin(column(result.terms, "p"), column(expected, "pValue"), 1e-4);
  expectClose(column(result.terms, "q"), benjaminiHochberg(column(result.terms, "p")), 1e-12);
  for (const [i, { unit, feature }] of result.terms.entries()) {
    const own = result.rates.filter((row) => row.unit === unit && row.feature === feature);
    const { points, values, lower, upper } = expected[i].curve;
    expectWithin(column(own, "x"), points, 1e-6);
    for (const [name, perBin] of Object.entries({ rate: values, lower, upper }))
      expectClose(
        column(own, name),
        perBin.map((count) => count / binSize),
        1e-4,
      );
  }

  // Unit 30 was drawn at 9 + 7 cos(heading) Hz.
  const heading = result.terms[0].feature;
  const tuned = result.rates.filter(({ unit, feature }) => unit === 30 && feature === heading);
  expectWithin(
    column(tuned, "rate"),
    tuned.map(({ x }) => 9 + 7 * Math.cos(x)),
    3.5,
  );
  expect(column(result.units, "unit")).toEqual(recording.units);
  const verdictOf = (unit) => result.units.find((row) => row.unit === unit).encodes;
  expect([30, SILENT, RARE].map(verdictOf)).toEqual([
    expect.stringContaining(heading),
    "under 50 spikes",
    "under 50 spikes",
  ]);
}
