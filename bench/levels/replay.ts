import { arange, decodeBayes, LabeledArray, Random, replayTest, type TsdFrame } from "tetrode";
import { dealt, planted, type Rest, restAfter, rewritten, shuffled, slid } from "../../test/support/replay.js";
import type { Case } from "./case.js";
import { linearTrack } from "./recordings.js";

const SEEDS = [...arange(1, 11)];

/** Each curve turned along the track by its own amount, over the bins that have a rate. */
function turned(rest: Rest, seed: number): Rest {
  const random = new Random(seed);
  const { curves } = rest;
  const rows = (curves.toArray() as number[][]).map((curve) => {
    const known = curve.filter(Number.isFinite);
    let next = Math.floor(known.length * random.uniform());
    return curve.map((rate) => (Number.isFinite(rate) ? known[next++ % known.length]! : rate));
  });
  return { ...rest, curves: new LabeledArray(rows, curves.dims, { coords: curves.coords }) };
}

/** Each unit's spikes in a burst run backward or not, by the toss of a coin. */
function flipped(rest: Rest, seed: number): Rest {
  const random = new Random(seed);
  return rewritten(rest, (times, duration) => (random.uniform() < 0.5 ? times : times.map((time) => duration - time)));
}

const BIN_SIZE = 0.02;
const PERMUTATIONS = 1000;

const ownTest = ({ curves, spikes, bursts }: Rest, seed: number): number[] => [
  ...replayTest(curves, spikes, bursts, { seed }).pValues,
];

/** The common test, on the same bursts: the decoded time bins are permuted. Only the covariance of time and place changes. */
function permutedBins({ curves, spikes, bursts }: Rest, seed: number): number[] {
  const random = new Random(seed);
  const { probabilities } = decodeBayes(curves, spikes, bursts, BIN_SIZE, { lastBin: "round" });
  const fired = spikes.count(BIN_SIZE, { epochs: bursts, lastBin: "round" }).sum({ axis: 1 }).greater(0);
  const means = (probabilities as TsdFrame).matmul(arange(curves.shape[1]!)).select(fired.data);
  return Array.from(replayTest(curves, spikes, bursts, { shuffles: 1 }).score, (score, burst) => {
    if (Number.isNaN(score)) return score;
    const { t, data } = means.get(bursts.start[burst]!, bursts.end[burst]!);
    const middle = t.reduce((a, b) => a + b) / t.length;
    const covariance = (places: number[]): number =>
      Math.abs(places.reduce((sum, x, i) => sum + x * (t[i]! - middle), 0));
    const bar = covariance([...data]) * (1 - 1e-6);
    const reached = arange(PERMUTATIONS).filter(() => covariance(shuffled([...data], random)) >= bar).length;
    return (1 + reached) / (1 + PERMUTATIONS);
  });
}

function onRest(data: string, change: (rest: Rest, seed: number) => Rest, seeds = SEEDS, test = ownTest): Case {
  return {
    test: "`replayTest`",
    data,
    kind: "null",
    async run() {
      const track = await linearTrack();
      const rest = restAfter(track.position, track.spikes);
      return seeds.flatMap((seed) => test(change(rest, seed), seed));
    },
  };
}

const effect = (data: string, change: (rest: Rest, seed: number) => Rest, power?: number): Case => ({
  ...onRest(data, change, [1]),
  kind: "effect",
  power,
});

export const cases: Case[] = [
  onRest("bursts at rest, the curves dealt to the wrong units", dealt),
  onRest("bursts at rest, each curve turned along the track", turned),
  onRest("bursts at rest, each unit's spikes slid as one", slid),
  onRest("bursts at rest, half of the units' spikes reversed", flipped),
  {
    ...onRest("bursts at rest, the curves dealt to the wrong units", dealt, SEEDS, permutedBins),
    test: "the score of `replayTest`, against permuted time bins",
    kind: "misuse",
  },
  effect(
    "those bursts with a planted sweep, at 5 times the rates of running",
    (rest, seed) => planted(rest, 5, seed),
    0.25,
  ),
  effect("the same at 10 times the rates", (rest, seed) => planted(rest, 10, seed), 0.4),
  effect("bursts at rest as they were, in which the truth is not known", (rest) => rest),
];
