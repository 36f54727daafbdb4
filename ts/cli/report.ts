import type { ArrayInput } from "../array/input.js";
import type { RaisedCosineLogConv } from "../basis/index.js";
import { couplingFilters } from "../basis/index.js";
import type { PopulationGLM } from "../glm/index.js";
import type { TimeRescaling } from "../inference/index.js";
import { type Block, toHtml } from "../plot/markup.js";
import type { CvResults } from "../selection/index.js";
import type { FitSummary } from "./fit.js";

/** Chosen: with more neurons, a filter would be under 10 pixels wide. */
const MOST_FILTERS_A_SIDE = 60;

export const scoreText = (score: number): string => (Number.isNaN(score) ? "no spikes" : score.toFixed(4));

export async function reportOf(
  summary: FitSummary,
  search: { cvResults: CvResults },
  basis: RaisedCosineLogConv,
  model: PopulationGLM,
  rescaling: TimeRescaling<Float64Array, Float64Array[]>,
): Promise<string> {
  const { data, neurons, bins, binSize, strength, heldOutBins } = summary;
  // The other commands start sooner without the plotting library.
  const { plotConnectivity, plotCoupling, plotScores, plotTimeRescaling } = await import("../plot/index.js");
  const labels = neurons.map(({ label }) => label);
  const filters = couplingFilters(basis, model.coef);
  const coupling =
    neurons.length <= MOST_FILTERS_A_SIDE
      ? plotCoupling(filters, { labels, binSize })
      : plotConnectivity(filters.mean({ axis: 1 }) as ArrayInput, {
          title: "Each filter's mean over its lags, with the neurons in the order of the table below",
        });
  const blocks: Block[] = [
    `${data}: ${neurons.length} neurons in ${bins} bins of ${binSize} s. Each neuron is a Poisson GLM of the last ${basis.windowSize} bins of all of them, through ${basis.nBasisFuncs} raised cosines.`,
    ...summary.warnings.map((warning) => `Warning: ${warning}`),
    { heading: "Ridge strength" },
    `Cross-validation on all but the last ${heldOutBins} bins chose ${strength}.`,
    plotScores(search, { xLabel: "Ridge strength", yLabel: "Log-likelihood per bin, mean ± SD" }),
    {
      table: [
        ["strength", "log-likelihood per bin"],
        ...summary.candidates.map((own) => [own.strength, own.score.toFixed(6)]),
      ],
    },
    { heading: "Coupling filters" },
    "These, and the saved model, come from a fit to all the bins at that strength.",
    coupling,
    { heading: "Held-out scores" },
    `McFadden's pseudo-R² on the last ${heldOutBins} bins, of a fit that has not seen them.`,
    {
      table: [
        ["neuron", "pseudo-R²", "converged"],
        ...neurons.map(({ label, score, converged }) => [label, scoreText(score), converged ? "yes" : "no"]),
      ],
    },
    { heading: "Goodness of fit" },
    `The time-rescaling test, on the same bins, rejects the model at the 5% level for ${neurons.filter(({ ksPValue }) => ksPValue < 0.05).length} of the ${neurons.length} neurons. With many spikes it finds even a small misfit, so read the distance too: 0 is perfect.`,
    plotTimeRescaling(rescaling),
    {
      table: [
        ["neuron", "spikes", "KS distance", "p-value"],
        ...neurons.map(({ label, ksStatistic, ksPValue }, n) => [
          label,
          rescaling.quantiles[n]!.length,
          scoreText(ksStatistic),
          Number.isNaN(ksPValue) ? "" : ksPValue.toPrecision(2),
        ]),
      ],
    },
  ];
  return toHtml("Coupled GLM", blocks);
}
