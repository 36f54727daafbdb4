import type { Kernels } from "../backend/table.generated.js";
import { formatNamed } from "../base/format.js";
import { warn } from "../base/warnings.js";
import { columnName, type Matrix } from "./data.js";

export const SCORE_TYPES = ["log-likelihood", "pseudo-r2-McFadden", "pseudo-r2-Cohen"] as const;

/** The mean log-likelihood per bin, or a pseudo-R² against each neuron's mean count in the scored data. */
export type ScoreType = (typeof SCORE_TYPES)[number];

type Likelihoods = ReturnType<Kernels["poissonLikelihoods"]>;

/** NaN where the constant model is already perfect, so that there is nothing to explain. */
function scoreOf(type: ScoreType, model: number, constant: number, saturated: number): number {
  if (type === "log-likelihood") return model;
  const room = (type === "pseudo-r2-Cohen" ? saturated : 0) - constant;
  return room > 1e-12 * Math.abs(constant) ? (model - constant) / room : Number.NaN;
}

const mean = (values: Float64Array): number => values.reduce((a, b) => a + b) / values.length;

export function scoreOverall(type: ScoreType, { model, constant, saturated }: Likelihoods): number {
  const score = scoreOf(type, mean(model), mean(constant), mean(saturated));
  if (Number.isNaN(score)) warn("UNDEFINED_SCORE", `The counts do not vary, so ${type} is NaN.`);
  return score;
}

export function scorePerNeuron(type: ScoreType, likelihoods: Likelihoods, counts: Matrix): Float64Array {
  const { model, constant, saturated } = likelihoods;
  const scores = model.map((value, n) => scoreOf(type, value, constant[n]!, saturated[n]!));
  const names = [...scores].flatMap((score, n) => (Number.isNaN(score) ? [columnName(counts, n)] : []));
  if (names.length > 0) {
    warn("UNDEFINED_SCORE", `The counts of ${formatNamed("neuron", names)} do not vary, so ${type} is NaN there.`);
  }
  return scores;
}
