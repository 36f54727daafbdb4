import {
  arange,
  couplingFilters,
  falseDiscoveryControl,
  GridSearchCV,
  HistoryConv,
  type IntervalSet,
  NDArray,
  Pipeline,
  PopulationGLM,
  RaisedCosineLogConv,
  type TsGroup,
  termTest,
} from "tetrode";
import { plotConnectivity, plotCoupling, plotLines, plotScores } from "tetrode/plot";
import type { OnProgress, Result } from "./result.js";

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
  /** Whether to ask which units predict which. It takes several times as long as a fit. */
  testsPairs: boolean;
}

const TRAINING_SHARE = 0.8;
const MOST_FILTERS_A_SIDE = 40;
const FALSE_DISCOVERY_RATE = 0.05;

/** A Poisson GLM of each unit on the recent past of all. The end of the time is kept back, to score it. */
export function coupling(input: Coupling, onProgress?: OnProgress): Result {
  const { spikes, units, epochs, binSize, window, functions, strengths } = input;
  const counts = spikes.select(units).countSparse(binSize, { epochs: epochs?.intersect(spikes.timeSupport) });
  const basis = functions > 0 ? new RaisedCosineLogConv(functions, window) : new HistoryConv(window);
  const split = Math.floor(TRAINING_SHARE * counts.length);
  const [train, test] = [counts.slice(0, split), counts.slice(split)];
  const model = new Pipeline([
    ["history", basis.toTransformer().setInputShape([units.length])],
    ["glm", new PopulationGLM({ regularizer: "Ridge", regularizerStrength: strengths[0], warmStart: true })],
  ]);
  const testsPairs = input.testsPairs && units.length > 1;
  const stage =
    (index: number): OnProgress =>
    ({ done, total }) =>
      onProgress?.({ done: index + done / total, total: testsPairs ? 4 : 3 });

  const figures: Result["figures"] = {};
  if (strengths.length > 1) {
    const search = new GridSearchCV(
      model,
      { "glm.regularizerStrength": strengths },
      { cv: 3, refit: false, onProgress: stage(0) },
    );
    model.setParams(search.fit(train, train).bestParams);
    figures.strengths = plotScores(search, {
      xLabel: "Ridge strength",
      yLabel: "Log-likelihood per bin, mean ± SD",
      width: 480,
    });
  }
  model.fit(train, train, { onProgress: stage(1) });
  const scores = model.score(test, test, { scoreType: "pseudo-r2-McFadden", perNeuron: true });
  const { coef, fitInfo, regularizerStrength } = model.fit(counts, counts, { onProgress: stage(2) }).model;

  const order = units.map((unit) => counts.columns.indexOf(unit));
  const filters = couplingFilters(basis, coef);
  const means = NDArray.from(filters.mean({ axis: 1 }));
  const matrix = order.map((sender) => order.map((receiver) => means.at(sender, receiver)));
  if (units.length === 1) {
    const lags = arange(1, window + 1).map((lag) => lag * binSize);
    figures.history = plotLines(
      lags,
      { [`unit ${units[0]}`]: filters.data },
      { xLabel: "Lag (s)", yLabel: "Weight on the log rate" },
    );
  } else {
    figures.matrix = plotConnectivity(matrix, {
      labels: units,
      title: "Which unit predicts which: each filter's mean",
      width: 470,
    });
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
    return { unit: units[i]!, "held-out pseudo-R²": scores[n]!, objective, fit: stopReason };
  });
  const pValues = testsPairs ? termTest(model, counts, counts, { onProgress: stage(3) }).pValues : undefined;
  // A unit's own history is no pair.
  const p = order.flatMap((i) => order.map((j) => (pValues && i !== j ? pValues.at(i, j) : Number.NaN)));
  const q = falseDiscoveryControl(p);
  const weights = units.flatMap((sender, i) =>
    units.map((receiver, j) => {
      const cell = i * units.length + j;
      return { sender, receiver, weight: matrix[i]![j]!, ...(pValues && { p: p[cell]!, q: q[cell]! }) };
    }),
  );
  const notes = [
    `The design is ${counts.length} × ${coef.shape[0]}, at ridge ${regularizerStrength}. ${summary.filter(({ fit }) => fit === "converged").length} of ${units.length} units converged.`,
    `Scores are McFadden's, on the last ${test.length} bins, of a fit to those before. The rest is of a fit to all.`,
  ];
  if (pValues) {
    const [found, tested] = [q.filter((value) => value < FALSE_DISCOVERY_RATE), q.filter((value) => value >= 0)];
    notes.push(
      `In ${found.length} of ${tested.length} pairs the sender predicts the receiver, at a false-discovery rate of ${100 * FALSE_DISCOVERY_RATE}%. Shared input is enough for that, so it does not show a synapse.`,
    );
  }
  return { notes, figures, tables: { units: summary, weights }, model };
}
