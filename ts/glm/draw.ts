import type { Random } from "../array/random.js";
import { DataError } from "../base/errors.js";

/** An observation for each of the [row, neuron] `rates`, with a `scale` for each neuron or each rate. `draw` gives NaN for a mean that it cannot have. */
export function drawActivity(
  draw: (random: Random, mean: number, scale: number) => number,
  random: Random,
  rates: Float64Array,
  scale: Float64Array,
  neurons = scale.length,
): Float64Array {
  if (scale.includes(Number.NaN))
    throw new DataError("The fit left no residuals to estimate a scale from, so there is nothing to draw with.");
  return rates.map((mean, i) => {
    const value = Number.isFinite(mean) ? draw(random, mean, scale[i % scale.length]!) : Number.NaN;
    if (!Number.isNaN(value) || Number.isNaN(mean)) return value;
    throw new DataError(
      `The model predicts ${mean} at row ${Math.floor(i / neurons)}, which its distribution cannot have as a mean.`,
    );
  });
}

/** A position, drawn by probabilities that add up to 1. */
export function drawCategory(random: Random, probabilities: Float64Array): number {
  let left = random.uniform();
  for (let i = 0; i < probabilities.length; i++) {
    left -= probabilities[i]!;
    if (left < 0) return i;
  }
  return probabilities.findLastIndex((probability) => probability > 0);
}
