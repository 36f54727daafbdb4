// Finds the lines along which two trains agree. The constants are chosen, and checked on the simulated trains of
// test/analysis/clock.test.ts.
import { kernels } from "../../backend/kernels.js";
import { isBeyondChance, type Match, MOST_DRIFT, type Pair, predict, type Trains } from "./trains.js";

/** Any overlap holds the start of one train, so each train's first pulses are anchors, beside some throughout. */
const FIRST_ANCHORS = 8;
const SPREAD_ANCHORS = 24;

function anchorsOf({ length }: Float64Array): Int32Array {
  const first = Array.from({ length: Math.min(FIRST_ANCHORS, length) }, (_, i) => i);
  const spread = Array.from({ length: SPREAD_ANCHORS }, (_, i) => Math.floor((i * length) / SPREAD_ANCHORS));
  return Int32Array.from(new Set([...first, ...spread]));
}

/** Pairs of pulses that similar intervals follow. */
function findSeeds({ here, there, gate, finest }: Trains): Pair[] {
  const from = (a: Float64Array, b: Float64Array): Pair[] => {
    const anchors = anchorsOf(a);
    const { rows } = kernels.similarPulses({ here: a, there: b, anchors, gate, finest });
    return Array.from(anchors, (anchor, i): Pair => [anchor, rows[i]!]).filter(([, row]) => row >= 0);
  };
  return [...from(here, there), ...from(there, here).map(([j, i]): Pair => [i, j])];
}

/** The most seeds that lie on one line through `origin`. They carry it across pauses, as between barcodes. */
function seedsInLine({ here, there, gate }: Trains, origin: Pair, seeds: readonly Pair[]): Pair[] {
  const points = seeds.map((pair) => {
    const elapsed = here[pair[0]]! - here[origin[0]]!;
    return { pair, elapsed, lead: there[pair[1]]! - there[origin[1]]! - elapsed };
  });
  const near = points.filter(({ elapsed, lead }) => elapsed !== 0 && Math.abs(lead) <= MOST_DRIFT * Math.abs(elapsed));
  return near
    .map((end) => near.filter(({ elapsed, lead }) => Math.abs(lead - (end.lead / end.elapsed) * elapsed) <= gate))
    .reduce((most, line) => (line.length > most.length ? line : most), [])
    .map(({ pair }) => pair);
}

export function liesOn({ here, there }: Trains, match: Match, [i, j]: Pair): boolean {
  return Math.abs(there[j]! - predict(match, here[i]!)) <= match.tolerance;
}

/** The matches that chance does not explain, the most convincing first. */
export function findMatches(trains: Trains): Match[] {
  const seeds = findSeeds(trains);
  const matches: Match[] = [];
  for (const seed of seeds) {
    if (matches[0] && liesOn(trains, matches[0], seed)) continue;
    const others = seedsInLine(trains, seed, seeds);
    for (const match of [trains.grow([seed]), others.length > 0 && trains.grow([seed, ...others])]) {
      if (match && isBeyondChance(match)) matches.push(match);
    }
    matches.sort((a, b) => a.logChance - b.logChance);
  }
  return matches;
}
