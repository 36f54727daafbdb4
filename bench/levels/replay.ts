import { arange, LabeledArray, Random, replayTest } from "tetrode";
import { dealt, mapsOf, planted, type Rest, restAfter, rewritten, runsOf, slid } from "../../test/support/replay.js";
import type { Case } from "./case.js";
import { linearTrack } from "./recordings.js";

const test = "`replayTest`";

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

async function loadRest(): Promise<Rest> {
  const { position, spikes } = await linearTrack();
  return restAfter(position, spikes);
}

function onRest(data: string, change: (rest: Rest, seed: number) => Rest, seeds = SEEDS): Case {
  return {
    test,
    data,
    kind: "null",
    async run() {
      const rest = await loadRest();
      return seeds.flatMap((seed) => {
        const { curves, spikes, bursts } = change(rest, seed);
        return [...replayTest(curves, spikes, bursts, { seed }).pValues];
      });
    },
  };
}

const effect = (data: string, change: (rest: Rest, seed: number) => Rest, power?: number): Case => ({
  ...onRest(data, change, [1]),
  kind: "effect",
  power,
});

/** Real spikes in a known sequence: the later half of the runs, decoded with the curves of the earlier half. */
async function laterRuns(): Promise<Float64Array> {
  const { position, spikes } = await linearTrack();
  const runs = runsOf(position);
  const half = runs.length >> 1;
  const curves = mapsOf(spikes, position, runs.slice(0, half));
  return replayTest(curves, spikes, runs.slice(half), { binSize: 0.25, seed: 1 }).pValues;
}

export const cases: Case[] = [
  onRest("bursts at rest, the curves dealt to the wrong units", dealt),
  onRest("bursts at rest, each curve turned along the track", turned),
  onRest("bursts at rest, each unit's spikes slid as one", slid),
  onRest("bursts at rest, half of the units' spikes reversed", flipped),
  effect(
    "bursts at rest with a planted sweep, at 5 times the rates of running",
    (rest, seed) => planted(rest, 5, seed),
    0.25,
  ),
  effect("the same at 10 times the rates", (rest, seed) => planted(rest, 10, seed), 0.4),
  { test, data: "held-out runs along the track, in bins of 0.25 s", kind: "effect", power: 0.4, run: laterRuns },
  effect("bursts at rest as they were, in which the truth is not known", (rest) => rest),
];
