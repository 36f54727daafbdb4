import type { kernels } from "../backend/kernels.js";
import { formatNamed } from "../base/format.js";
import { warn } from "../base/warnings.js";
import { columnName, type Matrix } from "../estimator/data.js";
import type { ScoreType } from "../estimator/results.js";

export type Losses = Omit<ReturnType<typeof kernels.glmLosses>, "fault">;

/** `units` turn each neuron's loss into minus its log-likelihood. Cohen's score is of deviances, and needs none. */
function scoreOf(type: ScoreType, losses: Losses, units: Float64Array, neurons: readonly number[]): number {
  const mean = (term: (n: number) => number): number =>
    neurons.reduce((total, n) => total + term(n), 0) / neurons.length;
  const level = (loss: Float64Array): number =>
    mean((n) =>
      type === "pseudo-r2-Cohen" ? losses.saturated[n]! - loss[n]! : losses.offset[n]! - loss[n]! / units[n]!,
    );
  if (type === "log-likelihood") return level(losses.model);
  if (type === "bits-per-spike") {
    const spikes = mean((n) => losses.observed[n]!);
    return spikes > 0 ? mean((n) => losses.constant[n]! - losses.model[n]!) / (spikes * Math.LN2) : Number.NaN;
  }
  // Where the constant model is already perfect, there is nothing to explain.
  const explains = Math.abs(level(losses.constant)) > 1e-12 * mean((n) => Math.abs(losses.saturated[n]!));
  return explains ? 1 - level(losses.model) / level(losses.constant) : Number.NaN;
}

/** One score for each set of neurons, with a warning that says why if any is NaN. */
export function scoresOf(
  type: ScoreType,
  losses: Losses,
  units: Float64Array,
  sets: readonly (readonly number[])[],
  counts: Matrix,
): Float64Array {
  const scores = Float64Array.from(sets, (neurons) => scoreOf(type, losses, units, neurons));
  const affected = sets.filter((_, i) => Number.isNaN(scores[i])).flat();
  if (affected.length === 0) return scores;
  const unsupported = affected.filter((n) => !Number.isFinite(losses.model[n]));
  const unscaled = affected.filter((n) => type !== "pseudo-r2-Cohen" && !(units[n]! > 0));
  const [neurons, why] =
    unsupported.length > 0
      ? [unsupported, 'are predicted a mean that their distribution cannot have (try inverseLink "softplus")']
      : unscaled.length > 0
        ? [unscaled, "were fitted with no residuals left to estimate a scale from"]
        : [affected, type === "bits-per-spike" ? "have no spikes" : "do not vary"];
  const who = formatNamed(
    "neuron",
    neurons.map((n) => columnName(counts, n)),
  );
  warn("UNDEFINED_SCORE", `The observations of ${who} ${why}, so ${type} is NaN.`);
  return scores;
}

/** A change of unit adds a constant to the logarithm of a density, and McFadden's score is a ratio of two of those. */
export function warnOfUnits(family: string): void {
  warn(
    "SCORE_HAS_UNITS",
    `"pseudo-r2-McFadden" of a ${family} model changes with the unit of y, and can rank a worse model higher. Use "pseudo-r2-Cohen", which is the same in any unit.`,
  );
}
