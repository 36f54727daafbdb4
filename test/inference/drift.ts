// Units with no effect in them, and designs to set them against.
import { NDArray } from "tetrode";

/** Counts as [trial, unit]. Even units ramp and odd ones wander, and spikes come in bursts of one to three. */
export function drifting(trials, units, random) {
  const counts = new Float64Array(trials * units);
  for (let unit = 0; unit < units; unit++) {
    const slope = (2 * random.normal()) / trials;
    for (let trial = 0, level = 0; trial < trials; trial++) {
      level += unit % 2 ? random.normal() / Math.sqrt(trials) : slope;
      for (let bursts = random.poisson(5 * Math.exp(level)); bursts > 0; bursts--)
        counts[trial * units + unit] += 1 + Math.floor(3 * random.uniform());
    }
  }
  return new NDArray(counts, [trials, units]);
}

/** Classes in turn, in blocks whose lengths `lengthOf` gives. */
export function inBlocks(trials, lengthOf, classes = 2) {
  const labels = [];
  for (let block = 0; labels.length < trials; block++)
    labels.push(...Array(Math.round(lengthOf())).fill(block % classes));
  return labels.slice(0, trials);
}

export const shareBelow = (pValues, level) => pValues.filter((p) => p < level).length / pValues.length;
