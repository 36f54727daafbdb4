// Spiking networks whose wiring is known, for the tests of detectSynapses and for bench/levels.
import { IntervalSet, type NDArray, Random, type Synapses, Tsd, TsGroup, type TypedArray } from "tetrode";

export interface Synapse {
  sender: number;
  receiver: number;
  /** The chance that a spike is passed on. If negative, the share of the receiver's spikes that is stopped at first. */
  strength: number;
  /** In seconds: the effect sets in after `delay`, and decays exponentially with the time constant `decay`. */
  delay: number;
  decay: number;
}

/** Events at `rate` Hz, at each of which a unit fires `spikes` on average, with a standard deviation of `width` s. */
export interface SharedInput {
  rate: number;
  spikes: number;
  width: number;
  /** Each unit has its own lag behind the events, of up to so many seconds. */
  stagger?: number;
  /** Spikes keep to the crests of an oscillation with this period, in seconds. */
  period?: number;
}

export interface NetworkOptions {
  units: number;
  seconds: number;
  seed: number;
  /** Each unit's own rate is between these, in Hz, and uniform in its logarithm. */
  rates?: readonly [number, number];
  synapses?: readonly Synapse[];
  shared?: SharedInput;
  /** The chance that a spike is followed by another 3 to 6 ms later, and so on. */
  bursts?: number;
  /** In seconds: the least time between two spikes of a unit. */
  refractory?: number;
  /** In seconds: spikes of two units that are nearer than this are both lost, as on one tetrode. */
  hole?: number;
  /** The rate of the clock, in Hz. */
  clock?: number;
}

export interface Network {
  spikes: TsGroup;
  synapses: readonly Pick<Synapse, "sender" | "receiver">[];
}

export interface Simulated extends Network {
  synapses: readonly Synapse[];
  /** The spikes that each synapse added or stopped for each of its sender's, if they could be counted. */
  efficacy?: number[];
}

interface Spike {
  time: number;
  unit: number;
  /** The position of the synapse that caused it. */
  cause?: number;
}

const between = (random: Random, [low, high]: readonly [number, number]): number =>
  low + (high - low) * random.uniform();

function poissonTimes(random: Random, rate: number, seconds: number): number[] {
  const times: number[] = [];
  for (let time = random.exponential() / rate; time < seconds; time += random.exponential() / rate) times.push(time);
  return times;
}

/** So many synapses between different ordered pairs. Each property is uniform in its range. */
export function randomSynapses(
  units: number,
  count: number,
  ranges: Record<"strength" | "delay" | "decay", readonly [number, number]>,
  seed: number,
): Synapse[] {
  const random = new Random(seed);
  const chosen = new Map<number, Synapse>();
  while (chosen.size < count) {
    const pair = Math.floor(units * units * random.uniform());
    const [sender, receiver] = [Math.floor(pair / units), pair % units];
    const draw = (name: keyof typeof ranges): number => between(random, ranges[name]);
    if (sender !== receiver)
      chosen.set(pair, { sender, receiver, strength: draw("strength"), delay: draw("delay"), decay: draw("decay") });
  }
  return [...chosen.values()];
}

/** The spikes that the units would fire without synapses or refractoriness, the latest first. */
function drive({ units, seconds, rates = [2, 10], shared, bursts = 0 }: NetworkOptions, random: Random): Spike[] {
  const events = shared ? poissonTimes(random, shared.rate, seconds) : [];
  const spikes: Spike[] = [];
  for (let unit = 0; unit < units; unit++) {
    const times = poissonTimes(random, rates[0] * (rates[1] / rates[0]) ** random.uniform(), seconds);
    const lag = (shared?.stagger ?? 0) * random.uniform();
    for (const event of events) {
      const { spikes: mean, width, period } = shared!;
      for (let left = random.poisson(mean); left > 0; left--) {
        const offset = width * random.normal();
        times.push(event + lag + (period ? period * (Math.round(offset / period) + random.normal() / 6) : offset));
      }
    }
    for (let time of times) {
      spikes.push({ time, unit });
      while (random.uniform() < bursts) {
        time += between(random, [0.003, 0.006]);
        spikes.push({ time, unit });
      }
    }
  }
  return spikes.sort((a, b) => b.time - a.time);
}

/** A recurrent network of point processes. */
export function simulateWiring(options: NetworkOptions): Required<Simulated> {
  const { units, seconds, seed, synapses = [], refractory = 0.002, hole = 0, clock = 30_000 } = options;
  const random = new Random(seed);
  const waiting = drive(options, random);
  const trains = Array.from({ length: units }, (): number[] => []);
  const numbered = [...synapses.entries()];
  const exciting = trains.map((_, unit) => numbered.filter(([, s]) => s.sender === unit && s.strength > 0));
  const inhibiting = trains.map((_, unit) => numbered.filter(([, s]) => s.receiver === unit && s.strength < 0));
  const effects = synapses.map(() => 0);
  const fired: Spike[] = [];
  for (let spike = waiting.pop(); spike && spike.time < seconds; spike = waiting.pop()) {
    const { time, unit, cause } = spike;
    if (time < 0 || time - (trains[unit]!.at(-1) ?? -Infinity) < refractory) continue;
    const stopping = inhibiting[unit]!.find(([, { sender, strength, delay, decay }]) => {
      const since = time - delay - (trains[sender]!.findLast((sent) => sent <= time - delay) ?? -Infinity);
      return random.uniform() < -strength * Math.exp(-since / decay);
    });
    if (stopping) {
      effects[stopping[0]]!--;
      continue;
    }
    trains[unit]!.push(time);
    fired.push(spike);
    if (cause !== undefined) effects[cause]!++;
    for (const [position, { receiver, strength, delay, decay }] of exciting[unit]!) {
      if (random.uniform() >= strength) continue;
      const next = { time: time + delay + decay * random.exponential(), unit: receiver, cause: position };
      waiting.splice(waiting.findLastIndex((other) => other.time > next.time) + 1, 0, next);
    }
  }

  const sorted = trains.map((): number[] => []);
  for (const [i, { time, unit }] of fired.entries()) {
    const collides = [fired[i - 1], fired[i + 1]].some((other) => other && Math.abs(other.time - time) < hole);
    if (!collides) sorted[unit]!.push(Math.floor(time * clock) / clock);
  }
  return {
    spikes: new TsGroup(sorted, { timeSupport: new IntervalSet(0, seconds) }),
    synapses,
    efficacy: effects.map((effect, i) => effect / trains[synapses[i]!.sender]!.length),
  };
}

/** The network in the arrays of a file: spike times, their units, and each synapse as [sender, receiver]. */
export function toNetwork({ times, units, synapses }: Record<string, NDArray<TypedArray>>): Network {
  return {
    spikes: new Tsd(times!, units!).toTsgroup(),
    synapses: Array.from({ length: synapses!.shape[0]! }, (_, i) => ({
      sender: synapses!.at(i, 0),
      receiver: synapses!.at(i, 1),
    })),
  };
}

/** Real units that cannot be related, as each is rotated in time by a long shift of its own. */
export function rotateApart(spikes: TsGroup, seed: number): TsGroup {
  const random = new Random(seed);
  const start = spikes.timeSupport.start[0]!;
  const length = spikes.timeSupport.end.at(-1)! - start;
  // Whole seconds keep the spikes on their clock.
  const rotated = spikes.units.map(({ t }, unit) => {
    const shift = Math.floor((length * (unit + random.uniform() / 2)) / spikes.length);
    return t.map((time) => (time - start + shift) % Math.ceil(length)).sort();
  });
  return new TsGroup(rotated, { timeSupport: new IntervalSet(0, Math.ceil(length)) });
}

/** The p-values of the ordered pairs of different units that have a synapse, or of those that have none. */
export function pValuesOf({ pValues }: Synapses, synapses: Network["synapses"], connected: boolean): number[] {
  const units = pValues.shape[0]!;
  const wired = new Set(synapses.map(({ sender, receiver }) => sender * units + receiver));
  return [...pValues.data].filter((_, pair) => pair % (units + 1) !== 0 && wired.has(pair) === connected);
}

/** The true and the false synapses at q < 0.05, and the average precision of the ranking by p-value. */
export function scoreWiring(
  result: Synapses,
  synapses: Network["synapses"],
): { found: number; spurious: number; averagePrecision: number } {
  const [real, absent] = [pValuesOf(result, synapses, true), pValuesOf(result, synapses, false)];
  const upTo = (values: number[], limit: number): number => values.filter((p) => p <= limit).length;
  const precisions = real.map((p) => upTo(real, p) / (upTo(real, p) + upTo(absent, p)) || 0);
  const found = synapses.filter(({ sender, receiver }) => result.qValues.at(sender, receiver) < 0.05).length;
  return {
    found,
    spurious: [...result.qValues.data].filter((q) => q < 0.05).length - found,
    averagePrecision: precisions.reduce((a, b) => a + b, 0) / real.length,
  };
}
