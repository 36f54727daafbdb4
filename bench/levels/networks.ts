// The networks with known wiring on which detectSynapses is measured.
import {
  type NetworkOptions,
  randomSynapses,
  type SharedInput,
  type Simulated,
  type Synapse,
  simulateWiring,
} from "../../test/support/network.js";
import { integrateAndFire } from "./integrate-and-fire.js";

const UNITS = 30;
const SECONDS = 1800;
const SYNAPSES = 40;

type Ranges = Parameters<typeof randomSynapses>[2];

const DELAYS = [0.001, 0.008] as const;
const FAST: Ranges = { strength: [0.01, 0.05], delay: DELAYS, decay: [0.0005, 0.002] };
const SLOW: Ranges = { strength: [0.03, 0.1], delay: DELAYS, decay: [0.003, 0.008] };
const STRONG: Ranges = { strength: [0.1, 0.3], delay: [0.001, 0.003], decay: [0.0005, 0.001] };
const INHIBITORY: Ranges = { strength: [-1, -0.5], delay: [0.001, 0.004], decay: [0.003, 0.008] };
const CURRENTS: Ranges = { strength: [0.05, 0.15], delay: DELAYS, decay: [0.001, 0.005] };

export const FAST_INPUT: SharedInput = { rate: 10, spikes: 0.1, width: 0.0015 };
export const NETWORK_BURSTS: SharedInput = { rate: 0.5, spikes: 2, width: 0.008 };
export const RIPPLES: SharedInput = { rate: 0.5, spikes: 2, width: 0.015, period: 0.006 };
export const GAMMA: SharedInput = { rate: 2, spikes: 1.5, width: 0.05, period: 0.02 };

const wire = (ranges: Ranges, seed: number, count = SYNAPSES): Synapse[] => randomSynapses(UNITS, count, ranges, seed);

/** A unit's synapses are all of one sign, and a third of the units inhibit, twice as strongly. */
const withInhibition = (synapses: Synapse[]): Synapse[] =>
  synapses.map((synapse) => (synapse.sender % 3 === 0 ? { ...synapse, strength: -2 * synapse.strength } : synapse));

const bothWays = (synapses: Synapse[]): Synapse[] =>
  synapses
    .filter(({ sender, receiver }) => sender < receiver)
    .flatMap((synapse) => [synapse, { ...synapse, sender: synapse.receiver, receiver: synapse.sender }]);

const cascade = (synapses: Synapse[], seed: number, options: Partial<NetworkOptions> = {}): Simulated =>
  simulateWiring({ units: UNITS, seconds: SECONDS, seed, synapses, ...options });

export const NETWORKS: Record<string, (seed: number) => Simulated> = {
  "fast excitation": (seed) => cascade(wire(FAST, seed), seed),
  "slow excitation": (seed) => cascade(wire(SLOW, seed), seed),
  inhibition: (seed) => cascade(wire(INHIBITORY, seed), seed, { rates: [5, 20] }),
  "excitation both ways": (seed) => cascade(bothWays(wire(FAST, seed)), seed),
  "inhibition both ways": (seed) => cascade(bothWays(wire(INHIBITORY, seed)), seed, { rates: [5, 20] }),
  "strong synapses, bursty units": (seed) => cascade(wire(STRONG, seed, 12), seed, { bursts: 0.5, rates: [1, 5] }),
  "strong synapses, regular units": (seed) =>
    cascade(wire(STRONG, seed, 12), seed, { refractory: 0.01, rates: [2, 40] }),
  "a clock of 1 ms": (seed) => cascade(wire(FAST, seed), seed, { clock: 1000 }),
  "shared fast input": (seed) => cascade(wire(FAST, seed), seed, { shared: FAST_INPUT }),
  "shared fast input, inhibition": (seed) =>
    cascade(wire(INHIBITORY, seed), seed, { shared: FAST_INPUT, rates: [5, 20] }),
  "shared fast input, a hole of 0.8 ms": (seed) =>
    cascade(wire(FAST, seed), seed, { shared: FAST_INPUT, hole: 0.0008 }),
  "network bursts": (seed) => cascade(wire(FAST, seed), seed, { shared: NETWORK_BURSTS }),
  "network bursts, units up to 10 ms apart": (seed) =>
    cascade(wire(FAST, seed), seed, { shared: { ...NETWORK_BURSTS, stagger: 0.01 } }),
  "fast input, units up to 3 ms apart": (seed) =>
    cascade(wire(FAST, seed), seed, { shared: { ...FAST_INPUT, stagger: 0.003 } }),
  "integrate-and-fire": (seed) => integrateAndFire(UNITS, SECONDS, withInhibition(wire(CURRENTS, seed)), seed),
  "integrate-and-fire, 20% shared noise": (seed) =>
    integrateAndFire(UNITS, SECONDS, withInhibition(wire(CURRENTS, seed)), seed, { shared: 0.2 }),
  "integrate-and-fire, network bursts": (seed) =>
    integrateAndFire(UNITS, SECONDS, withInhibition(wire(CURRENTS, seed)), seed, { volleys: 0.5 }),
};
