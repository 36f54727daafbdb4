import {
  arange,
  fitCoupling,
  HistoryConv,
  type IntervalSet,
  NDArray,
  RaisedCosineLogConv,
  type TsGroup,
} from "tetrode";
import { plotConnectivity, plotCoupling, plotLines, plotScores } from "tetrode/plot";
import type { OnProgress, Result } from "./result.js";
import { fittedTime } from "./rows.js";
import { firingUnits, usableTime } from "./used.js";

export interface Coupling {
  spikes: TsGroup;
  units: number[];
  epochs?: IntervalSet;
  binSize: number;
  /** The history's length in bins, and its raised cosines. With none, each bin has a weight. */
  window: number;
  functions: number;
  /** Of the ridge. Cross-validation chooses among several. */
  strengths: number[];
  /** Whether to ask which units predict which. It takes longer than the fits. */
  testsPairs: boolean;
}

const MOST_FILTERS_A_SIDE = 40;
const FALSE_DISCOVERY_RATE = 0.05;

/** A Poisson GLM of each unit on the recent past of all. The end of the time is kept back, to score it. */
export function coupling(input: Coupling, onProgress?: OnProgress): Result {
  const { spikes, binSize, window, functions, strengths, testsPairs: testPairs } = input;
  const [epochs, seconds] = usableTime(spikes, input.epochs);
  const [units, firing] = firingUnits(spikes, input.units, epochs);
  const counts = spikes.select(units).countSparse(binSize, { epochs, lastBin: "drop" });
  const basis = functions === 0 ? new HistoryConv(window) : new RaisedCosineLogConv(functions, window);
  const { model, filters, strength, cvResults, heldOut, pairs } = fitCoupling(counts, basis, {
    strengths,
    testPairs,
    onProgress,
  });
  const { coef, fitInfo } = model.model;

  const order = units.map((unit) => counts.columns.indexOf(unit));
  const means = NDArray.from(filters.mean({ axis: 1 }));
  const figures: Result["figures"] = {};
  if (cvResults)
    figures.strengths = plotScores(
      { cvResults },
      { xLabel: "Ridge strength", yLabel: "Log-likelihood per bin, mean ± SD", width: 480 },
    );
  if (units.length === 1) {
    const lags = arange(1, window + 1).map((lag) => lag * binSize);
    figures.history = plotLines(
      lags,
      { [`unit ${units[0]}`]: filters.data },
      { xLabel: "Lag (s)", yLabel: "Weight on the log rate" },
    );
  } else {
    figures.matrix = plotConnectivity(
      order.map((sender) => order.map((receiver) => means.at(sender, receiver))),
      { labels: units, title: "Which unit predicts which: each filter's mean", width: 470 },
    );
    if (units.length <= MOST_FILTERS_A_SIDE)
      figures.filters = plotCoupling(filters, {
        labels: counts.columns,
        order,
        binSize,
        title: "Filters",
        width: 520,
        height: 470,
      });
  }

  const summary = order.map((n, i) => {
    const { objective, stopReason } = fitInfo.neurons[n]!;
    return { unit: units[i]!, "held-out pseudo-R²": heldOut.scores[n]!, objective, fit: stopReason };
  });
  const weights = order.flatMap((from, i) =>
    order.map((to, j) => ({
      sender: units[i]!,
      receiver: units[j]!,
      weight: means.at(from, to),
      ...(pairs && { p: pairs.pValues.at(from, to), q: pairs.qValues.at(from, to) }),
    })),
  );
  const notes = [
    `The design is ${counts.length} × ${coef.shape[0]}, at ridge ${strength}. ${summary.filter(({ fit }) => fit === "converged").length} of ${units.length} units converged.`,
    `Scores are McFadden's, on the last ${counts.length - heldOut.start} bins, of a fit to those before. The rest is of a fit to all.`,
  ];
  if (pairs) {
    const tested = pairs.qValues.data.filter((q) => q >= 0);
    notes.push(
      `In ${tested.filter((q) => q < FALSE_DISCOVERY_RATE).length} of ${tested.length} pairs the sender predicts the receiver, at a false-discovery rate of ${100 * FALSE_DISCOVERY_RATE}%. Shared input is enough for that, so it does not show a synapse.`,
    );
  }
  const used = [firing, fittedTime(seconds, counts, binSize, fitInfo.rowsUsed)];
  return { used, notes, figures, tables: { units: summary, weights }, model };
}
