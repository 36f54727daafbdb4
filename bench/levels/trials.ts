// trialTest, permutationTestScore and shuffleTest. A null is real units against made-up trials, or against another
// animal's behaviour.
import {
  arange,
  BSplineEval,
  ClassifierGLM,
  GLM,
  IntervalSet,
  permutationTestScore,
  Random,
  StratifiedKFold,
  shuffleTest,
  type TrialTestOptions,
  Tsd,
  TsdFrame,
  TsGroup,
  trialTest,
} from "tetrode";
import type { Case } from "./case.js";
import { blocks, type Design, interleaved, madeUpSessions, type Session, slowOdds } from "./made-up-trials.js";
import { clips, HALF_REACH, linearTrack, reaches, reaching, sleepAndWake } from "./recordings.js";

const SHORT_BLOCKS = blocks([4, 8, 12], 0.5);
const LONG_BLOCKS = blocks([20, 30, 60], 0.5);
const REGULAR_BLOCKS = blocks([5, 10, 25, 50], 0);
const ANY_BLOCKS = blocks([4, 8, 12, 20, 30], 0.5);

/** Units of one session share their drift, so it is the sessions that must be many. */
const SESSIONS = 300;

async function testUnits(
  design: Design,
  options: (trials: number) => TrialTestOptions = () => ({}),
): Promise<number[]> {
  return (await madeUpSessions(SESSIONS, design)).flatMap(({ counts, labels }, seed) => [
    ...trialTest(counts, labels, { seed, ...options(labels.length) }).pValues.data,
  ]);
}

function testAgainstSessions(): Promise<number[]> {
  const random = new Random(2);
  return testUnits(LONG_BLOCKS, (trials) => ({
    shuffle: Array.from({ length: 200 }, () => LONG_BLOCKS(trials, random)),
  }));
}

/** With these, a valid test has p < 0.05 in 2 of 41 cases. A p below 0.001 would take 25 times as many fits. */
const FEW_FITS = { cv: 3, permutations: 40 } as const;
const RIDGE = { regularizer: "Ridge", regularizerStrength: 0.1 } as const;

/** By turns, the score is the log-likelihood and the accuracy. */
async function decodeLabels(): Promise<number[]> {
  return (await madeUpSessions(SESSIONS, ANY_BLOCKS)).map(({ counts, labels }, seed) => {
    const scoring = seed % 2 ? "accuracy" : "log-likelihood";
    return permutationTestScore(new ClassifierGLM(RIDGE), counts, labels, { ...FEW_FITS, scoring, seed }).pValue;
  });
}

async function decodeWithLeaks(): Promise<number[]> {
  return (await madeUpSessions(SESSIONS / 3, ANY_BLOCKS)).map(({ counts, labels }, seed) => {
    const cv = new StratifiedKFold(FEW_FITS.cv, { shuffle: true, seed });
    const options = { ...FEW_FITS, cv, scoring: "accuracy", shuffle: "permute", seed } as const;
    return permutationTestScore(new ClassifierGLM(RIDGE), new TsdFrame(arange(labels.length), counts), labels, options)
      .pValue;
  });
}

/** One of a session's units that has spikes in a tenth of the trials. */
function activeUnit({ counts }: Session, choice: number): number[] {
  const active = (counts.transpose().toArray() as number[][]).filter(
    (unit) => unit.filter(Boolean).length > unit.length / 10,
  );
  return active[choice % active.length]!;
}

async function encodeLabels(): Promise<number[]> {
  return (await madeUpSessions(SESSIONS, ANY_BLOCKS)).map((session, seed) => {
    const X = session.labels.map((label) => [label === 1, label === 2]);
    return permutationTestScore(new GLM(RIDGE), X, activeUnit(session, seed), { ...FEW_FITS, seed }).pValue;
  });
}

/** The rat's place, against the counts of mice and of a person. */
async function encodePlace(): Promise<number[]> {
  const place = (await linearTrack()).position.binAverage(0.5).data;
  return (await madeUpSessions(SESSIONS, interleaved)).flatMap((session, seed) => {
    if (session.ownsTrack) return [];
    const X = new BSplineEval(5).computeFeatures(place.slice(4 * seed, 4 * seed + session.labels.length));
    return permutationTestScore(new GLM(RIDGE), X, activeUnit(session, seed), { ...FEW_FITS, seed }).pValue;
  });
}

/** Each run from one end of the track to the other, between these shares of its length. */
const TRACK_ENDS = [0.15, 0.85] as const;

function runsOf({ t, data }: Tsd, direction: 0 | 1): IntervalSet {
  const sorted = Float64Array.from(data).sort();
  const [low, high] = TRACK_ENDS.map((share) => sorted[0]! + share * (sorted.at(-1)! - sorted[0]!));
  const runs: number[][] = [];
  let [side, left] = [-1, 0];
  for (const [i, place] of data.entries()) {
    const now = place < low! ? 0 : place > high! ? 1 : -1;
    if (now === direction && side === 1 - direction) runs.push([left, t[i]!]);
    if (now >= 0) [side, left] = [now, t[i]!];
  }
  return new IntervalSet(runs);
}

const SHUFFLES = { bins: 20, shuffles: 1000 } as const;
const LEAST_SPIKES = 30;

/** Tests, for each direction, the units that fire in its runs. */
function testRuns(spikes: TsGroup, position: Tsd, option: "within" | "epochs", seed: number): number[] {
  return ([0, 1] as const).flatMap((direction) => {
    const runs = runsOf(position, direction);
    const active = spikes.filter((_, i) => spikes.unit(spikes.keys()[i]!).restrict(runs).length >= LEAST_SPIKES);
    return [...shuffleTest(active, position, { ...SHUFFLES, [option]: runs, seed }).pValues.data];
  });
}

/** The rat's runs, moved in steps through the recordings of a mouse and of a person, and through its own rest. */
async function testOthersRuns(option: "within" | "epochs"): Promise<number[]> {
  const { spikes, position } = await linearTrack();
  const others = [
    { units: await sleepAndWake(), starts: [0, 100, 200, 300] },
    { units: (await clips()).spikes, starts: [0, 450, 900, 1350, 1800] },
    { units: spikes, starts: [5300, 5350, 5400, 5450] },
  ];
  return others.flatMap(({ units, starts }) =>
    starts.flatMap((start) => {
      const moved = new Tsd(
        position.t.map((time) => time - position.t[0]! + start),
        position.data,
      );
      return testRuns(units, moved, option, start);
    }),
  );
}

async function testPlaceCells(): Promise<number[]> {
  const { spikes, position } = await linearTrack();
  return testRuns(spikes, position, "within", 1);
}

/** The rat's runs, each stretched to 4 s and laid end to end, as on a treadmill with a fixed pace. */
async function testRegularLaps(option: "within" | "epochs"): Promise<number[]> {
  const { spikes, position } = await linearTrack();
  const lap = 4;
  return ([0, 1] as const).flatMap((direction) => {
    const { start, end } = runsOf(position, direction);
    const warp = (times: Float64Array): number[] =>
      [...start].flatMap((from, i) =>
        [...times.filter((time) => time >= from && time < end[i]!)].map(
          (time) => lap * (i + (time - from) / (end[i]! - from)),
        ),
      );
    const timeSupport = new IntervalSet(0, lap * start.length);
    const trains = spikes.keys().map((key) => warp(spikes.unit(key).t));
    const units = new TsGroup(
      trains.filter((train) => train.length >= LEAST_SPIKES),
      { timeSupport },
    );
    const t = Float64Array.from({ length: 50 * lap * start.length }, (_, i) => (i + 0.5) / 50);
    const phase = new Tsd(
      t,
      t.map((time) => time % lap),
      { timeSupport },
    );
    const laps = { [option]: timeSupport.split(lap) };
    return [...shuffleTest(units, phase, { ...SHUFFLES, ...laps, seed: 1 }).pValues.data];
  });
}

/** A reach is the 0.5 s around a peak of the hand's speed, and its class is the quadrant of its direction. */
async function testReaches(): Promise<Float64Array> {
  const [{ counts }, { peaks, quadrants }] = [await reaching(), await reaches()];
  const windows = peaks.map((bin) => counts.slice(bin - HALF_REACH, bin + HALF_REACH).sum({ axis: 0 }));
  return trialTest(windows, quadrants, { seed: 1 }).pValues.data as Float64Array;
}

const [TRIAL, SCORE, SHUFFLE] = ["`trialTest`", "`permutationTestScore`", "`shuffleTest`"];
const WITHIN = "`shuffleTest`, `within` laps";

export const cases: Case[] = [
  {
    test: TRIAL,
    data: "made-up trials, in irregular blocks of 2 to 18",
    kind: "null",
    run: () => testUnits(SHORT_BLOCKS),
  },
  {
    test: TRIAL,
    data: "made-up trials, in irregular blocks of 10 to 90",
    kind: "null",
    run: () => testUnits(LONG_BLOCKS),
  },
  {
    test: TRIAL,
    data: "made-up trials, in regular blocks of 5 to 50",
    kind: "null",
    run: () => testUnits(REGULAR_BLOCKS),
  },
  { test: TRIAL, data: "made-up trials, with odds that change slowly", kind: "null", run: () => testUnits(slowOdds) },
  { test: TRIAL, data: "made-up trials, interleaved", kind: "null", run: () => testUnits(interleaved) },
  {
    test: `${TRIAL}, other sessions`,
    data: "made-up trials, in irregular blocks of 10 to 90",
    kind: "null",
    run: testAgainstSessions,
  },
  {
    test: `${SCORE}, classifier`,
    data: "made-up trials, in irregular blocks",
    kind: "null",
    run: decodeLabels,
  },
  { test: `${SCORE}, GLM`, data: "made-up trials, in irregular blocks", kind: "null", run: encodeLabels },
  { test: `${SCORE}, GLM`, data: "another animal's place", kind: "null", run: encodePlace },
  {
    test: SHUFFLE,
    data: "another animal's runs, or another hour's",
    kind: "null",
    run: () => testOthersRuns("epochs"),
  },
  { test: WITHIN, data: "another animal's runs, or another hour's", kind: "null", run: () => testOthersRuns("within") },
  {
    test: `${TRIAL}, "permute"`,
    data: "made-up trials, in irregular blocks of 10 to 90",
    kind: "misuse",
    run: () => testUnits(LONG_BLOCKS, () => ({ shuffle: "permute" })),
  },
  {
    test: `${SCORE}, "permute", shuffled folds`,
    data: "made-up trials, in irregular blocks",
    kind: "misuse",
    run: decodeWithLeaks,
  },
  { test: TRIAL, data: "motor cortex, by the direction of a reach", kind: "effect", power: 0.5, run: testReaches },
  {
    test: SHUFFLE,
    data: "place cells, with the runs stretched to regular laps",
    kind: "effect",
    run: () => testRegularLaps("epochs"),
  },
  {
    test: WITHIN,
    data: "place cells, with the runs stretched to regular laps",
    kind: "effect",
    power: 0.5,
    run: () => testRegularLaps("within"),
  },
  { test: WITHIN, data: "place cells, on the runs as they were", kind: "effect", power: 0.5, run: testPlaceCells },
];
