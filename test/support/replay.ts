// Real bursts with no sequence in them, or with a known one, for the tests and the levels of replayTest.
import {
  type AnyCurves,
  computeTuningCurves,
  detectBursts,
  IntervalSet,
  LabeledArray,
  Random,
  type Tsd,
  TsGroup,
} from "tetrode";

export interface Rest {
  curves: AnyCurves;
  spikes: TsGroup;
  bursts: IntervalSet;
}

export const runsOf = (position: Tsd): IntervalSet =>
  position.smooth(0.2).derivative().abs().threshold(20).timeSupport.dropShortIntervals(1.5);

export const mapsOf = (spikes: TsGroup, position: Tsd, epochs: IntervalSet): AnyCurves =>
  computeTuningCurves(spikes, position, { bins: 50, smooth: 10, minOccupancy: 0.2, epochs });

/** The curves while the rat runs, and the bursts from the end of its `position` on. */
export function restAfter(position: Tsd, spikes: TsGroup): Rest {
  const curves = mapsOf(spikes, position, runsOf(position));
  const rest = new IntervalSet(position.endTime(), spikes.timeSupport.end.at(-1)!);
  return { curves, spikes: spikes.restrict(rest), bursts: detectBursts(spikes, { epochs: rest }) };
}

function shuffled<T>(items: readonly T[], random: Random): T[] {
  return items
    .map((item) => ({ item, key: random.uniform() }))
    .sort((a, b) => a.key - b.key)
    .map(({ item }) => item);
}

/** The curves, dealt to the wrong units. */
export function dealt(rest: Rest, seed: number): Rest {
  const { curves, spikes } = rest;
  const values = curves.sel({ unit: shuffled(spikes.keys(), new Random(seed)) });
  return { ...rest, curves: new LabeledArray(values, curves.dims, { coords: curves.coords }) };
}

/** New spikes in each burst. `move` gets a unit's times from the burst's start, the burst's duration, and the positions of both. */
export function rewritten(
  rest: Rest,
  move: (times: number[], duration: number, unit: number, burst: number) => number[],
): Rest {
  const { spikes, bursts } = rest;
  const trains = spikes.values().map((train, unit) =>
    [...bursts.start].flatMap((start, burst) => {
      const end = bursts.end[burst]!;
      const moved = move(
        Array.from(train.get(start, end).t, (time) => time - start),
        end - start,
        unit,
        burst,
      );
      return moved.map((time) => start + time).sort((a, b) => a - b);
    }),
  );
  const members = new Map(spikes.keys().map((key, unit) => [key, trains[unit]!]));
  return { ...rest, spikes: new TsGroup(Object.fromEntries(members), { timeSupport: spikes.timeSupport }) };
}

/** Each unit's spikes moved as one to a new place in their burst, so that its own bursting stays. */
export function slid(rest: Rest, seed: number): Rest {
  const random = new Random(seed);
  return rewritten(rest, (times, duration) => {
    const shift = (duration - (times.at(-1)! - times[0]!)) * random.uniform() - times[0]!;
    return times.map((time) => time + shift);
  });
}

/** In each burst, Poisson spikes of one sweep over the track, in alternate directions, at `gain` times the curves' rates. */
export function planted(rest: Rest, gain: number, seed: number): Rest {
  const random = new Random(seed);
  const bins = rest.curves.shape[1]!;
  return rewritten(rest, (_, duration, unit, burst) =>
    Array.from({ length: bins }, (_, step) => {
      const rate = rest.curves.at(unit, burst % 2 ? bins - 1 - step : step) || 0;
      const length = random.poisson((gain * rate * duration) / bins);
      return Array.from({ length }, () => (duration * (step + random.uniform())) / bins);
    }).flat(),
  );
}
