// Sessions that never happened: real units' counts in regular windows, and labels that were drawn without a look at them.
import { IntervalSet, NDArray, Random, type TsdFrame } from "tetrode";
import { clips, headDirection, linearTrack, reaching, sleepAndWake } from "./recordings.js";

/** Draws the labels of a session. */
export type Design = (trials: number, random: Random) => number[];

const upTo = (count: number, random: Random): number => Math.floor(count * random.uniform());

/** Two or three classes in turn. A session's blocks last one of `lengths` trials, each give or take that share of it. */
export const blocks =
  (lengths: readonly number[], spread: number): Design =>
  (trials, random) => {
    const [length, classes] = [lengths[upTo(lengths.length, random)]!, 2 + upTo(2, random)];
    const labels: number[] = [];
    for (let block = 0; labels.length < trials; block++) {
      const own = Math.round(length * (1 + spread * (2 * random.uniform() - 1)));
      labels.push(...Array<number>(own).fill(block % classes));
    }
    return labels.slice(0, trials);
  };

export const interleaved: Design = (trials, random) => Array.from({ length: trials }, () => upTo(2, random));

/** One side is the likelier, by 70 to 30, for 20 to 60 trials at a time. */
export const slowOdds: Design = (trials, random) =>
  blocks([40], 0.5)(trials, random).map((side) => Number(random.uniform() < (side === 0 ? 0.3 : 0.7)));

const BIN_SIZE = 0.5;
const TRIALS = [100, 200, 400] as const;
const MOST_BINS_IN_WINDOW = 4;

/** Motor cortex has more units than the others together, so one in this many is taken. */
const REACHING_STEP = 5;

async function binned(): Promise<TsdFrame[]> {
  const summed = (counts: TsdFrame, binSize: number): TsdFrame =>
    counts
      .binAverage(BIN_SIZE)
      .multiply(BIN_SIZE / binSize)
      .map(Math.round);
  return [
    (await linearTrack()).spikes.count(BIN_SIZE, { epochs: new IntervalSet(4424, 5300) }),
    summed((await headDirection()).counts, 0.01),
    (await sleepAndWake()).count(BIN_SIZE),
    (await clips()).spikes.count(BIN_SIZE),
    summed((await reaching()).counts, 0.05).filter((_, unit) => unit % REACHING_STEP === 0),
  ];
}

let recordings: Promise<TsdFrame[]> | undefined;

export interface Session {
  /** [trial, unit] */
  counts: NDArray<Float64Array>;
  labels: number[];
  /** Whether the units are those of the rat on the linear track. */
  ownsTrack: boolean;
}

/** Sessions of 100 to 400 windows of 0.5 to 2 s, from each of five recordings in turn, and anywhere in it. */
export async function madeUpSessions(count: number, design: Design): Promise<Session[]> {
  recordings ??= binned();
  const [all, random] = [await recordings, new Random(1)];
  return Array.from({ length: count }, (_, i) => {
    const { data, length, width } = all[i % all.length]!;
    const trials = TRIALS[upTo(TRIALS.length, random)]!;
    const bins = 1 + upTo(MOST_BINS_IN_WINDOW, random);
    const first = upTo(length - trials * bins, random);
    const counts = new Float64Array(trials * width);
    for (let bin = 0; bin < trials * bins; bin++) {
      for (let unit = 0; unit < width; unit++)
        counts[Math.floor(bin / bins) * width + unit]! += data[(first + bin) * width + unit]!;
    }
    return {
      counts: new NDArray(counts, [trials, width]),
      labels: design(trials, random),
      ownsTrack: i % all.length === 0,
    };
  });
}
