// A network of leaky integrate-and-fire neurons, whose correlograms have no shape that a test could assume.
import { IntervalSet, Random, TsGroup } from "tetrode";
import type { Simulated, Synapse } from "../../test/support/network.js";

/** In seconds. Voltages run from the reset, at 0, to the threshold, at 1. */
const STEP = 0.00025;
const MEMBRANE = 0.02;
const REFRACTORY = 0.002;

/** Chosen for rates of about 3 to 12 Hz: the range of the mean voltage, and the deviation of its noise. */
const DRIVE = [0.55, 0.7] as const;
const NOISE = 0.2;

/** A volley adds about this voltage to each neuron, by a current that decays in so many seconds. */
const VOLLEY = 0.8;
const VOLLEY_DECAY = 0.005;

/**
 * A synapse's `strength` is the voltage that its current would add without the leak. `shared` is the share of the
 * noise's variance that all neurons have in common, and `volleys` the rate in Hz of inputs that make most of them fire.
 */
export function integrateAndFire(
  units: number,
  seconds: number,
  synapses: readonly Synapse[],
  seed: number,
  { shared = 0, volleys = 0 }: { shared?: number; volleys?: number } = {},
): Simulated {
  const random = new Random(seed);
  // Uniform steps are cheaper than normal ones, and the membrane sums eighty of them.
  const kick = (): number => NOISE * Math.sqrt((24 * STEP) / MEMBRANE) * (random.uniform() - 0.5);
  const drives = Array.from({ length: units }, () => DRIVE[0] + (DRIVE[1] - DRIVE[0]) * random.uniform());
  const gains = drives.map(() => VOLLEY * (0.5 + random.uniform()));
  let sinceVolley = Infinity;
  const voltages = new Float64Array(units);
  const trains = drives.map((): number[] => []);
  const states = synapses.map(({ sender, receiver, strength, delay, decay }) => ({
    sender,
    receiver,
    strength,
    delay,
    decay,
    charge: 0,
    arrived: 0,
  }));
  for (let step = 0; step * STEP < seconds; step++) {
    const time = step * STEP;
    for (const state of states) {
      if ((trains[state.sender]![state.arrived] ?? Infinity) + state.delay <= time) {
        state.charge += state.strength;
        state.arrived++;
      }
      const flow = (state.charge * STEP) / state.decay;
      // Numbers that decay towards 0 become subnormal, and slow.
      state.charge = Math.abs(flow) < Number.EPSILON ? 0 : state.charge - flow;
      voltages[state.receiver]! += flow;
    }
    sinceVolley = random.uniform() < volleys * STEP ? 0 : sinceVolley + STEP;
    const volley = (STEP / VOLLEY_DECAY) * Math.exp(-sinceVolley / VOLLEY_DECAY);
    const common = Math.sqrt(shared) * kick();
    for (let unit = 0; unit < units; unit++) {
      const train = trains[unit]!;
      voltages[unit]! +=
        ((drives[unit]! - voltages[unit]!) * STEP) / MEMBRANE + common + Math.sqrt(1 - shared) * kick();
      voltages[unit]! += gains[unit]! * volley;
      if (train.length > 0 && time - train[train.length - 1]! < REFRACTORY) voltages[unit] = 0;
      else if (voltages[unit]! >= 1) train.push(time);
    }
  }
  return { spikes: new TsGroup(trains, { timeSupport: new IntervalSet(0, seconds) }), synapses };
}
