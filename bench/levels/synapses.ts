import { arange, detectSynapses, IntervalSet, simulateHeadDirection, type TsGroup } from "tetrode";
import {
  type Network,
  type NetworkOptions,
  pValuesOf,
  rotateApart,
  simulateWiring,
  toNetwork,
} from "../../test/support/network.js";
import type { Case } from "./case.js";
import { FAST_INPUT, GAMMA, NETWORK_BURSTS, NETWORKS, RIPPLES } from "./networks.js";
import { clips, knownNetwork, linearTrack, sleepAndWake } from "./recordings.js";

const test = "`detectSynapses`";

const SEEDS = [1, 2, 3];
const ROTATIONS = [...arange(1, 21)];

const unconnected = (spikes: TsGroup, epochs?: IntervalSet): number[] =>
  pValuesOf(detectSynapses(spikes, { epochs }), [], false);

const pairsOf = ({ spikes, synapses }: Network, connected: boolean): number[] =>
  pValuesOf(detectSynapses(spikes), synapses, connected);

const rotated = (data: string, load: () => Promise<TsGroup>, epochs?: IntervalSet): Case => ({
  test,
  data: `${data}, rotated apart`,
  kind: "null",
  async run() {
    const spikes = await load();
    return ROTATIONS.flatMap((seed) => unconnected(rotateApart(spikes, seed), epochs));
  },
});

const unwired = (data: string, options: Partial<NetworkOptions>): Case => ({
  test,
  data: `simulated: ${data}`,
  kind: "null",
  run: () =>
    SEEDS.flatMap((seed) => unconnected(simulateWiring({ units: 40, seconds: 1800, seed, ...options }).spikes)),
});

const wired = (name: string, power?: number): Case => ({
  test,
  data: `simulated: ${power === undefined ? "the other pairs among " : ""}${name}`,
  kind: power === undefined ? "null" : "effect",
  power,
  run: () => SEEDS.flatMap((seed) => pairsOf(NETWORKS[name]!(seed), power !== undefined)),
});

const trialStarts = arange(0, 1200, 0.25);
const shortTrials = new IntervalSet(
  trialStarts,
  trialStarts.map((start) => start + 0.1),
);

export const cases: Case[] = [
  rotated("hippocampal units", async () => (await linearTrack()).spikes),
  rotated("units in sleep and wake", sleepAndWake),
  rotated("the same in trials of 0.1 s", sleepAndWake, shortTrials),
  rotated("human units", async () => (await clips()).spikes),
  {
    test,
    data: "`simulateHeadDirection`, 60 neurons",
    kind: "null",
    run: () => SEEDS.flatMap((seed) => unconnected(simulateHeadDirection({ neurons: 60, seed }).spikes)),
  },
  unwired("300 units for 10 minutes", { units: 300, seconds: 600 }),
  unwired("sparse units in long bursts", { rates: [0.05, 1], bursts: 0.8 }),
  unwired("shared fast input", { shared: FAST_INPUT }),
  unwired("shared fast input, a hole of 0.8 ms", { shared: FAST_INPUT, hole: 0.0008 }),
  unwired("network bursts of bursty units", { shared: NETWORK_BURSTS, bursts: 0.5 }),
  unwired("ripples", { shared: RIPPLES }),
  unwired("gamma", { shared: GAMMA }),
  wired("strong synapses, bursty units"),
  wired("strong synapses, regular units"),
  wired("network bursts, units up to 10 ms apart"),
  {
    test,
    data: "the unconnected pairs of a published network",
    kind: "null",
    run: async () => pairsOf(toNetwork(await knownNetwork()), false),
  },
  { ...wired("fast input, units up to 3 ms apart"), kind: "misuse" },
  {
    test,
    data: "the synapses of a published network",
    kind: "effect",
    power: 0.9,
    run: async () => pairsOf(toNetwork(await knownNetwork()), true),
  },
  wired("fast excitation", 0.9),
  wired("slow excitation", 0.9),
  wired("inhibition", 0.9),
  wired("excitation both ways", 0.8),
  wired("network bursts", 0.7),
];
