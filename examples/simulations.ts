// Seeded stand-ins for the recordings, in the forms that the examples load those in.
import {
  arange,
  IntervalSet,
  NDArray,
  Random,
  simulateHeadDirection,
  simulateRecurrent,
  type Tsd,
  TsdFrame,
  TsGroup,
} from "tetrode";

const bump = (distance: number, width: number): number => Math.exp(-0.5 * (distance / width) ** 2);

/** Spike times in 10 ms steps, at a rate in Hz that depends on the step's time. */
function train(random: Random, seconds: number, rate: (time: number, step: number) => number): Float64Array {
  return arange(0, seconds, 0.01)
    .filter((time, step) => random.uniform() < 0.01 * rate(time, step))
    .map((time) => time + 0.01 * random.uniform());
}

/** One minute at 360 Hz: a beat every 0.8 s, each with a sharp and a broad wave. */
export function heartbeat(): NDArray {
  const random = new Random(1);
  const wave = (time: number): number => 1.6 * bump((time % 0.8) - 0.3, 0.03) + 0.35 * bump((time % 0.8) - 0.55, 0.05);
  return new NDArray(arange(0, 60, 1 / 360).map((time) => wave(time) + 0.15 * Math.sin(time) + 0.02 * random.normal()));
}

/** Eight head-direction cells on two shanks, for 1,200 s. */
export function shanks(): TsGroup {
  return simulateHeadDirection({ neurons: 8, seconds: 1200, seed: 1 }).spikes.setInfo({
    group: [1, 1, 1, 1, 2, 2, 2, 2],
  });
}

/** A unit that answers the boundaries of 90 clips, unless they are of category 0. */
export function clips(): { units: TsGroup; trials: IntervalSet } {
  const starts = arange(0, 900, 10);
  const metadata = { stimCategory: starts.map((_, i) => i % 3), boundary1_time: starts.map((start) => start + 4) };
  const rate = (time: number): number => 5 + (Math.floor(time / 10) % 3 > 0 ? 20 * bump((time % 10) - 4.3, 0.08) : 0);
  return {
    units: new TsGroup([train(new Random(1), 900, rate)]),
    trials: new IntervalSet(
      starts,
      starts.map((start) => start + 8),
      { metadata },
    ),
  };
}

/** Counts in 10 ms bins while awake, with the angle, and as many in sleep without it. */
export function headDirection(): { wake: TsdFrame; rem: TsdFrame; angle: Tsd } {
  const [awake, asleep] = [1, 2].map((seed) => simulateHeadDirection({ neurons: 10, seconds: 300, seed }));
  return { wake: awake!.spikes.count(0.01), rem: asleep!.spikes.count(0.01), angle: awake!.angle };
}

/** Laps on a slanted track, in pixels at 60 Hz, and six place cells that fire more at speed. */
export function linearTrack(): { xy: TsdFrame; spikes: TsGroup } {
  const random = new Random(1);
  const along = (time: number): number => 200 + 150 * Math.tanh(2 * Math.sin(time / 2 + Math.sin(time / 7)));
  const speed = (time: number): number => Math.abs(along(time + 0.5) - along(time - 0.5));
  const t = arange(0, 400, 1 / 60);
  const xy = new TsdFrame(
    t,
    Array.from(t, (time) => [0.8 * along(time), 0.6 * along(time)]),
    { columns: ["x", "y"] },
  );
  const cell = (n: number): Float64Array =>
    train(random, 400, (time) => (0.3 + 15 * bump(along(time) - 90 - 44 * n, 20)) * (0.5 + speed(time) / 150));
  return { xy, spikes: new TsGroup(Array.from(arange(6), cell)) };
}

/** Fluorescence of head-direction cells at 10 Hz: their spikes under a slow decay, with a baseline and noise. */
export function imaging(): { traces: TsdFrame; angle: Tsd } {
  const random = new Random(1);
  const { spikes, angle } = simulateHeadDirection({ neurons: 12, seconds: 600, seed: 3 });
  const decay = arange(-10, 11).map((lag) => (lag < 0 ? 0 : 0.1 * Math.exp(-lag / 2)));
  return {
    traces: spikes
      .count(0.1)
      .convolve(decay)
      .map((level) => 1 + level + 0.05 * random.normal()),
    angle,
  };
}

/**
 * Neurons near 10 Hz that each hold themselves back, and hear from two exciting and two inhibiting others. `kernel` is
 * a basis's, with four functions. `coef` is [feature, neuron], as a model's.
 */
export function sparseNetwork(
  kernel: NDArray,
  neurons: number,
  bins: number,
  binSize: number,
): { spikes: TsGroup; coef: NDArray } {
  const random = new Random(1);
  const [window = 0, functions = 0] = kernel.shape;
  const coupling = new NDArray(new Float64Array(neurons * neurons * functions), [neurons, neurons, functions]);
  for (let receiver = 0; receiver < neurons; receiver++) {
    const connect = (sender: number, weights: number[]): void =>
      coupling.data.set(weights, (receiver * neurons + sender) * functions);
    for (const sign of [1, 1, -1, -1]) {
      const strength = sign > 0 ? 0.15 + 0.1 * random.uniform() : -0.25 - 0.2 * random.uniform();
      connect(Math.floor(neurons * random.uniform()), [strength, strength, strength, strength / 2]);
    }
    connect(receiver, [-0.8, -0.4, -0.2, -0.1]);
  }
  const zeros = (...shape: number[]) => ({ data: new Uint8Array(shape.reduce((a, b) => a * b)), shape });
  const baseline = new Float64Array(neurons).fill(Math.log(10 * binSize));
  const { activity } = simulateRecurrent(
    coupling,
    zeros(neurons, 1),
    baseline,
    zeros(bins, neurons, 1),
    kernel,
    zeros(window, neurons),
    { inverseLink: "exp", seed: 1 },
  );
  const trains = Array.from({ length: neurons }, (): number[] => []);
  activity.data.forEach((count, i) => {
    for (let k = 0; k < count; k++) trains[i % neurons]!.push((Math.floor(i / neurons) + (k + 0.5) / count) * binSize);
  });
  return {
    spikes: new TsGroup(trains, { timeSupport: new IntervalSet(0, bins * binSize) }),
    coef: coupling.reshape([neurons, neurons * functions]).transpose() as NDArray,
  };
}
