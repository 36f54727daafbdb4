import type { Kernels } from "../backend/table.generated.js";
import { formatNamed } from "../base/format.js";
import { warn } from "../base/warnings.js";
import { columnName, type Matrix } from "./data.js";

/** In the order of `Stop` in native/kernels/glm/solver.hpp. */
const STOP_REASONS = ["converged", "maxIter", "stalled", "silent"] as const;

/** Why a fit ended: at the optimum, at `maxIter`, unable to go lower, or with no spikes to fit. */
export type StopReason = (typeof STOP_REASONS)[number];

/** How one neuron's fit went. */
export interface NeuronFitInfo {
  converged: boolean;
  stopReason: StopReason;
  /** Steps taken. */
  iterations: number;
  /** Passes over the data. */
  evaluations: number;
  /** The mean loss, plus the penalty. */
  objective: number;
  /** An estimate of how far `objective` is above its minimum. */
  gap: number;
}

/** How a fit went. */
export interface FitInfo {
  /** Whether every neuron reached its optimum. */
  converged: boolean;
  /** The most steps that a neuron took. */
  iterations: number;
  /** The sum of the neurons' objectives. */
  objective: number;
  /** The number of rows without a NaN. */
  rowsUsed: number;
  neurons: NeuronFitInfo[];
}

export function summarizeFit(result: ReturnType<Kernels["glmFit"]>): FitInfo {
  const neurons = Array.from(result.stop, (stop, n) => ({
    converged: STOP_REASONS[stop] === "converged",
    stopReason: STOP_REASONS[stop]!,
    iterations: result.iterations[n]!,
    evaluations: result.evaluations[n]!,
    objective: result.objective[n]!,
    gap: result.gap[n]!,
  }));
  return {
    converged: neurons.every(({ converged }) => converged),
    iterations: result.iterations.reduce((a, b) => Math.max(a, b)),
    objective: result.objective.reduce((a, b) => a + b),
    rowsUsed: result.rowsUsed[0]!,
    neurons,
  };
}

export function warnOfTrouble({ neurons }: FitInfo, counts: Matrix): void {
  for (const reason of STOP_REASONS) {
    const affected = neurons.flatMap(({ stopReason }, n) => (stopReason === reason ? [n] : []));
    if (reason === "converged" || affected.length === 0) continue;
    const who = formatNamed(
      "neuron",
      affected.map((n) => columnName(counts, n)),
    );
    if (reason === "silent") {
      const given = "the coefficients are set to 0, and the rate to within 1e-12 of the data";
      warn(
        "SILENT_NEURON",
        `No spikes from ${who} in the rows used (or, for Bernoulli, no rows without), so no optimum exists: ${given}.`,
      );
      continue;
    }
    const gap = affected.reduce((most, n) => Math.max(most, neurons[n]!.gap), 0).toExponential(1);
    const why =
      reason === "maxIter"
        ? `it reached maxIter (${neurons[affected[0]!]!.iterations}). Raise maxIter, or add a ridge penalty`
        : "no step lowers the objective in float64. Raise tol, remove nearly collinear columns, add a ridge penalty, or choose a link that cannot leave the support";
    warn("NOT_CONVERGED", `The fit of ${who} stopped about ${gap} above the optimum: ${why}.`);
  }
}
