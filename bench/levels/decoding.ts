// decodeOverTime. A null is real spikes around made-up events, with labels that were drawn without a look at them.
import {
  arange,
  countTrials,
  type DecodeOverTimeOptions,
  type DecodingOverTime,
  decodeOverTime,
  KFold,
  type LabeledArray,
  Random,
  TsGroup,
} from "tetrode";
import type { Case } from "./case.js";
import { blocks, type Design, interleaved, slowOdds } from "./made-up-trials.js";
import { clips, linearTrack, reaches, reaching, sleepAndWake } from "./recordings.js";

/** Motor cortex, with each spike at the centre of its bin. */
async function motorCortex(): Promise<TsGroup> {
  const { t, data, width } = (await reaching()).counts;
  return new TsGroup(
    Array.from({ length: width }, (_, unit) =>
      [...t].flatMap((time, bin) => Array<number>(data[bin * width + unit]!).fill(time)),
    ),
  );
}

/** Eleven bins of 0.2 s, which overlap by half. */
const count = (spikes: TsGroup, events: ArrayLike<number>): LabeledArray<object> =>
  countTrials(spikes, Float64Array.from(events), [-0.6, 0.6], 0.2, { step: 0.1 });

const TRIAL_SECONDS = 1.5;

/** A trial every 1.5 s, through each of four recordings. Motor cortex has more units than most sessions have trials. */
async function countRecordings(): Promise<LabeledArray<object>[]> {
  const all = [(await linearTrack()).spikes, await sleepAndWake(), (await clips()).spikes, await motorCortex()];
  return all.map((spikes) => {
    const { start, end } = spikes.timeSupport;
    return count(spikes, arange(start[0]! + TRIAL_SECONDS, end.at(-1)! - TRIAL_SECONDS, TRIAL_SECONDS));
  });
}

let recordings: Promise<LabeledArray<object>[]> | undefined;

const SESSIONS = 400;
const TRIALS = [60, 120, 240] as const;

/** With these, a valid test has p < 0.05 in 5 of 101 cases. */
const PERMUTATIONS = 100;

async function decodeNulls(design: Design, options: DecodeOverTimeOptions = {}): Promise<DecodingOverTime[]> {
  recordings ??= countRecordings();
  const [all, random] = [await recordings, new Random(1)];
  return Array.from({ length: SESSIONS }, (_, seed) => {
    const [counts, trials] = [all[seed % all.length]!, TRIALS[seed % TRIALS.length]!];
    const first = Math.floor((counts.shape[0]! - trials) * random.uniform());
    const session = counts.isel({ trial: arange(first, first + trials) });
    return decodeOverTime(session, design(trials, random), { permutations: PERMUTATIONS, seed, ...options });
  });
}

const inAnyBin = (results: DecodingOverTime[]): number[] => results.map(({ pValues }) => pValues.min());
const inEachBin = (results: DecodingOverTime[]): number[] =>
  results.flatMap(({ uncorrectedPValues }) => [...uncorrectedPValues.data]);

/** Few units and few trials, since all of motor cortex never misses. */
const SMALL = { sessions: 100, units: 10, trials: 60 } as const;

async function decodeReaches(classOf: (quadrant: string) => string | boolean): Promise<number[]> {
  const [{ t }, { peaks, quadrants }] = [(await reaching()).counts, await reaches()];
  const counts = count(
    await motorCortex(),
    peaks.map((bin) => t[bin]! - 0.025),
  );
  const random = new Random(1);
  const stretch = (length: number, among: number): Float64Array => {
    const first = Math.floor((among - length) * random.uniform());
    return arange(first, first + length);
  };
  return Array.from({ length: SMALL.sessions }, (_, seed) => {
    const [trial, unit] = [stretch(SMALL.trials, peaks.length), stretch(SMALL.units, counts.shape[1]!)];
    const labels = Array.from(trial, (reach) => classOf(quadrants[reach]!));
    return decodeOverTime(counts.isel({ trial, unit }), labels, { seed }).pValues.min();
  });
}

const [ANY, EACH] = ["`decodeOverTime`, in any of 11 bins", "`decodeOverTime`, each bin uncorrected"];
const ANY_BLOCKS = blocks([4, 8, 12, 20], 0.5);
const oneInFive: Design = (trials, random) => Array.from({ length: trials }, () => Number(random.uniform() < 0.2));

const DESIGNS: [string, Design][] = [
  ["made-up trials, in irregular blocks", ANY_BLOCKS],
  ["made-up trials, interleaved", interleaved],
  ["made-up trials, with odds that change slowly", slowOdds],
  ["made-up trials, a fifth of them of one class", oneInFive],
];

export const cases: Case[] = [
  ...DESIGNS.map(
    ([data, design]): Case => ({ test: ANY, data, kind: "null", run: () => decodeNulls(design).then(inAnyBin) }),
  ),
  ...DESIGNS.slice(0, 2).map(
    ([data, design]): Case => ({ test: EACH, data, kind: "null", run: () => decodeNulls(design).then(inEachBin) }),
  ),
  {
    test: `${ANY}, uncorrected`,
    data: "made-up trials, interleaved",
    kind: "misuse",
    run: async () => (await decodeNulls(interleaved)).map(({ uncorrectedPValues }) => uncorrectedPValues.min()),
  },
  {
    test: `${ANY}, "permute", shuffled folds`,
    data: "made-up trials, in irregular blocks",
    kind: "misuse",
    run: () =>
      decodeNulls(ANY_BLOCKS, { shuffle: "permute", cv: new KFold(5, { shuffle: true, seed: 1 }) }).then(inAnyBin),
  },
  {
    test: ANY,
    data: "10 units of motor cortex in 60 reaches, by their quadrant",
    kind: "effect",
    power: 0.5,
    run: () => decodeReaches((quadrant) => quadrant),
  },
  {
    test: ANY,
    data: "the same, one quadrant against the other three",
    kind: "effect",
    power: 0.5,
    run: () => decodeReaches((quadrant) => quadrant === "true true"),
  },
];
