// A seeded stand-in for the session of replay.ts.
import { arange, IntervalSet, Random, TsdFrame, TsGroup } from "tetrode";

const [RUNNING, RESTING, STEP, CELLS] = [200, 150, 0.01, 30];

/** A burst of 0.12 s comes every 2.5 s of the rest, with the cells at so many times their rates. */
const [BURST, BURST_EVERY, GAIN] = [0.12, 2.5, 3];

/**
 * Laps of a slanted track in pixels, past 30 place cells that each prefer one direction, and then a rest with 60 bursts.
 * Of each three bursts, one sweeps out along the track, one sweeps back, and one jumps about at random.
 */
export function trackAndRest(): { xy: TsdFrame; spikes: TsGroup } {
  const random = new Random(1);
  const along = (time: number): number => 200 + 150 * Math.tanh(1.5 * Math.sin(time / 2 + Math.sin(time / 7)));
  const centers = Array.from({ length: CELLS }, () => 60 + 280 * random.uniform());
  const trains = centers.map((): number[] => []);
  for (const time of arange(0, RUNNING + RESTING, STEP)) {
    const rested = time - RUNNING - 1;
    const share = (rested % BURST_EVERY) / BURST;
    const swept = [share, 1 - share, random.uniform()][Math.floor(rested / BURST_EVERY) % 3]!;
    const place = time < RUNNING ? along(time) : 50 + 300 * swept;
    const direction = Number(along(time + STEP) > along(time));
    for (const [cell, center] of centers.entries()) {
      const gain = time < RUNNING ? (cell % 2 === direction ? 1 : 0.3) : rested >= 0 && share < 1 ? GAIN : 0;
      const rate = 0.1 + (gain && gain * 20 * Math.exp(-0.5 * ((place - center) / 18) ** 2));
      if (random.uniform() < STEP * rate) trains[cell]!.push(time + STEP * random.uniform());
    }
  }
  const t = arange(0, RUNNING, 1 / 60);
  return {
    xy: new TsdFrame(
      t,
      Array.from(t, (time) => [0.8 * along(time), 0.6 * along(time)]),
    ),
    spikes: new TsGroup(trains, { timeSupport: new IntervalSet(0, RUNNING + RESTING) }),
  };
}
