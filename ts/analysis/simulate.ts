import { randomFor } from "../array/random.js";
import { positions } from "../array/rows.js";
import { checkInteger, checkOptions, checkPositive } from "../base/check.js";
import { allocate } from "../base/dtype.js";
import { IntervalSet, Tsd, TsGroup } from "../series/index.js";

export interface HeadDirectionOptions {
  /** How many cells there are. Default: 16. */
  neurons?: number;
  /** The length of the recording. Default: 600. */
  seconds?: number;
  /** Makes the recording repeatable. Default: a new one for each call. */
  seed?: number;
}

const STEP = 0.01;

/**
 * Makes a recording to try things on: a head that turns at random, and Poisson cells that prefer evenly spread angles.
 *
 * @returns The spikes and the heading, on one time support that starts at 0.
 *
 * @example
 * const { spikes, angle } = simulateHeadDirection({ neurons: 4, seconds: 10, seed: 1 });
 * [spikes.length, angle.length]; // => [4, 1000]
 */
export function simulateHeadDirection(options: HeadDirectionOptions = {}): {
  /** A unit for each cell. The metadata column "preferred" holds its angle in radians. */
  spikes: TsGroup;
  /** The heading in radians, from 0 up to 2π, sampled at 100 Hz. */
  angle: Tsd;
} {
  checkOptions("simulateHeadDirection", options, ["neurons", "seconds", "seed"]);
  const neurons = checkInteger("neurons", options.neurons ?? 16, 1);
  const t = allocate(Float64Array, Math.ceil(checkPositive("seconds", options.seconds ?? 600) / STEP)).map(
    (_, i) => (i + 0.5) * STEP,
  );
  const random = randomFor(options);
  const turn = 2 * Math.PI;

  // Angular velocity forgets itself in half a second, and is typically 1.5 rad/s.
  const memory = Math.exp(-STEP / 0.5);
  let [velocity, heading] = [0, 0];
  const headings = t.map(() => {
    velocity = memory * velocity + 1.5 * Math.sqrt(1 - memory ** 2) * random.normal();
    heading = (heading + velocity * STEP + turn) % turn;
    return heading;
  });

  const preferred = positions(neurons).map((n) => (turn * n) / neurons);
  const trains = preferred.map((favourite) => {
    const peak = 20 + 40 * random.uniform();
    const times: number[] = [];
    // Candidates at the peak rate, each kept with the share of it that the heading allows.
    for (let time = random.exponential() / peak; time < t.length * STEP; time += random.exponential() / peak) {
      if (
        random.uniform() <
        0.005 + 0.995 * Math.exp(5 * (Math.cos(headings[Math.floor(time / STEP)]! - favourite) - 1))
      )
        times.push(time);
    }
    return times;
  });
  const timeSupport = new IntervalSet(0, t.length * STEP);
  return {
    spikes: new TsGroup(trains, { timeSupport, metadata: { preferred } }),
    angle: new Tsd(t, headings, { timeSupport }),
  };
}
