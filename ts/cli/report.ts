import { computeCrosscorrelogram } from "../analysis/index.js";
import type { ArrayInput } from "../array/input.js";
import { LabeledArray } from "../array/labeled-array.js";
import type { RaisedCosineLogConv } from "../basis/index.js";
import type { CouplingFit, TimeRescaling } from "../inference/index.js";
import { type Block, toHtml } from "../plot/markup.js";
import type { TsGroup } from "../series/index.js";
import type { FitSummary } from "./fit.js";
import { FALSE_DISCOVERY_RATE, type Pair, type PairTest, type Synapse } from "./pairs.js";

/** Chosen: with more neurons, a filter would be under 10 pixels wide. */
const MOST_FILTERS_A_SIDE = 60;

export const scoreText = (score: number): string => (Number.isNaN(score) ? "no spikes" : score.toFixed(4));

/** Chosen: the pairs that a table lists, and the correlograms that are drawn. */
const [MOST_ROWS, MOST_CORRELOGRAMS] = [20, 12];

/** In seconds: the correlograms' bins, their reach, and the window of the jitter that they are corrected for. */
const [LAG_BIN, LAG_REACH, JITTER] = [0.001, 0.025, 0.025];

/** The verdict and the table of a test. `columns` gives the cells between a pair's names and its p-value. */
function findingsOf<P extends Pair>(
  { tested, found, skipped }: PairTest<P>,
  neurons: number,
  head: string[],
  columns: (pair: P) => string[] = () => [],
): Block[] {
  if (skipped !== undefined) return [`Not tested. ${skipped}`];
  const declined = neurons * (neurons - 1) - tested;
  const verdict = [
    `${found.length} of ${tested} ordered pairs hold at a false-discovery rate of ${100 * FALSE_DISCOVERY_RATE}%.`,
    declined > 0 ? ` Another ${declined} could not be tested; the warnings above say why.` : "",
    found.length > MOST_ROWS ? ` These are the clearest ${MOST_ROWS}, and --json lists all.` : "",
  ].join("");
  const rows = found
    .slice(0, MOST_ROWS)
    .map((pair) => [
      pair.sender,
      pair.receiver,
      ...columns(pair),
      ...[pair.pValue, pair.qValue].map((p) => p.toExponential(1)),
    ]);
  return rows.length > 0 ? [verdict, { table: [[...head, "p", "q"], ...rows] }] : [verdict];
}

/** [lag, pair], in Hz. */
function correlogramsOf(spikes: TsGroup, synapses: readonly Synapse[]): LabeledArray {
  const pair = synapses.map(({ sender, receiver }) => [sender, receiver] as [number, number]);
  const each = pair.map(([sender, receiver]) =>
    computeCrosscorrelogram([spikes.select([sender]), spikes.select([receiver])], LAG_BIN, LAG_REACH, {
      jitter: JITTER,
      norm: false,
    }),
  );
  const lag = each[0]!.coords.lag!;
  const byLag = Array.from(lag, (_, i) => each.map(({ data }) => data[i]!));
  return new LabeledArray(byLag, ["lag", "pair"], { coords: { lag, pair } });
}

export async function reportOf(
  summary: FitSummary,
  { cvResults, filters }: CouplingFit,
  basis: RaisedCosineLogConv,
  rescaling: TimeRescaling<Float64Array, Float64Array[]>,
  spikes: TsGroup | undefined,
): Promise<string> {
  const { data, neurons, bins, binSize, strength, heldOutBins, predictors, synapses } = summary;
  // The other commands start sooner without the plotting library.
  const { plotConnectivity, plotCorrelogram, plotCoupling, plotScores, plotTimeRescaling } = await import(
    "../plot/index.js"
  );
  const labels = neurons.map(({ label }) => label);
  const coupling =
    neurons.length <= MOST_FILTERS_A_SIDE
      ? plotCoupling(filters, { labels, binSize })
      : plotConnectivity(filters.mean({ axis: 1 }) as ArrayInput, {
          title: "Each filter's mean over its lags, with the neurons in the order of the table below",
        });
  const shown = synapses.found.slice(0, MOST_CORRELOGRAMS);
  const correlograms =
    spikes && shown.length > 0
      ? [
          `The receiver's rate around the sender's spikes, less what a jitter of ${1000 * JITTER} ms expects:`,
          plotCorrelogram(correlogramsOf(spikes, shown), { yLabel: "Excess (Hz)" }),
        ]
      : [];
  const blocks: Block[] = [
    `${data}: ${neurons.length} neurons in ${bins} bins of ${binSize} s. Each neuron is a Poisson GLM of the last ${basis.windowSize} bins of all of them, through ${basis.nBasisFuncs} raised cosines.`,
    ...summary.warnings.map((warning) => `Warning: ${warning}`),
    { heading: "Which neurons predict which" },
    "One neuron predicts another if its past adds to what the past of all the others tells, by a test that allows for bursts and drift (termTest). Shared tuning or input is enough for that, so it does not show a connection.",
    ...findingsOf(predictors, neurons.length, ["neuron", "predicts"]),
    { heading: "Likely synapses" },
    "A synapse shows as a sharp, one-sided change in the receiver's rate, 1 to 8 ms after the sender's spikes (detectSynapses). Efficacy is the receiver's extra spikes for each of the sender's, and is negative for inhibition. A sorting error can look the same.",
    ...findingsOf(
      synapses,
      neurons.length,
      ["sender", "receiver", "efficacy", "latency (ms)"],
      ({ efficacy, latency }) => [efficacy.toPrecision(2), (1000 * latency).toFixed(1)],
    ),
    ...correlograms,
    { heading: "Ridge strength" },
    `Cross-validation on all but the last ${heldOutBins} bins chose ${strength}.`,
    plotScores({ cvResults: cvResults! }, { xLabel: "Ridge strength", yLabel: "Log-likelihood per bin, mean ± SD" }),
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
