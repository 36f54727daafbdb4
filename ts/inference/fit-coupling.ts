// The coupled GLM's workflow, which the command line and the workbench both call.
import { type ArrayInput, toVector } from "../array/input.js";
import { LabeledArray } from "../array/labeled-array.js";
import type { NDArray } from "../array/ndarray.js";
import { checkAtLeast, checkBoolean, checkOptions, invalid } from "../base/check.js";
import { type Control, checkControl, type Progress } from "../base/control.js";
import { DataError, OutOfMemoryError } from "../base/errors.js";
import { warn } from "../base/warnings.js";
import { ConvBasis } from "../basis/conv-basis.js";
import { delayOf } from "../basis/convolution.js";
import { type Basis, couplingFilters, HistoryConv, type TransformerBasis } from "../basis/index.js";
import { BLOCKS } from "../glm/block-test.js";
import { PopulationGLM } from "../glm/index.js";
import { type CrossValidation, type CvResults, GridSearchCV, Pipeline } from "../selection/index.js";
import { SparseCounts, type TimeSeries, TsdFrame } from "../series/index.js";
import { samplingOf } from "../series/sampling.js";
import { falseDiscoveryControl } from "./false-discovery.js";
import { testTerms } from "./term-test.js";
import { toTested } from "./terms.js";

export interface FitCouplingOptions extends Control {
  /** The ridge strengths to choose from, each 0 or more. Default: [0.0001, 0.001, 0.01, 0.1]. */
  strengths?: ArrayInput;
  /** A number of folds or a splitter, for the training bins. Default: 3, and no search if there is one strength. */
  cv?: CrossValidation;
  /** Whether to test which neurons predict which. It takes longer than the fits. Default: true. */
  testPairs?: boolean;
}

/** A history of all the neurons, and then a Poisson GLM of each. Its input is counts, as its observations are. */
export type CouplingModel = Pipeline<
  readonly [readonly ["history", TransformerBasis], readonly ["glm", PopulationGLM]]
>;

/** Each is [sender, receiver]. The diagonal is NaN, since a neuron's own history is no pair. So is a declined test. */
export interface CouplingPairs {
  /** Those of `termTest`, of the hypothesis that the sender's past adds nothing to that of all the others. */
  pValues: LabeledArray;
  /** Benjamini and Hochberg's, over all the ordered pairs together. */
  qValues: LabeledArray;
}

/** Neurons are in the order of the counts' columns. */
export interface CouplingFit {
  /** Fitted to all the bins. */
  model: CouplingModel;
  /** That model's, as [sender, lag, receiver]: what a spike adds to the log rate. Lag 0 is one bin later. */
  filters: NDArray;
  /** The ridge strength of both models. */
  strength: number;
  /** Of the search, if there was one, with the candidates in the order of `strengths`. */
  cvResults?: CvResults;
  /** The last fifth of the bins, which neither the search nor the model here has seen. */
  heldOut: {
    /** The first of those bins, for `counts.slice`. */
    start: number;
    /** Fitted to the bins before. */
    model: CouplingModel;
    /** Each neuron's McFadden's pseudo-R². It is NaN for one without spikes. */
    scores: Float64Array;
  };
  /** Absent without `testPairs`, for one neuron, or if a warning has said why the test could not be made. */
  pairs?: CouplingPairs;
}

const TRAINING_SHARE = 0.8;
const USUAL_STRENGTHS = [1e-4, 1e-3, 1e-2, 0.1];
const USUAL_FOLDS = 3;

function checkHistory(part: string, counts: TimeSeries, window: number): void {
  const { stretches } = samplingOf(counts);
  if (stretches.some((end, i) => i % 2 === 1 && end - stretches[i - 1]! > window)) return;
  throw new DataError(
    `No epoch in the ${part} of the bins is longer than the history of ${window} bins. Use a shorter history or bin, or longer epochs.`,
  );
}

/** A test that these data or this machine rule out must not cost the user the fit. */
export function unlessRefused<T>(test: () => T, instead: (reason: string) => T): T {
  try {
    return test();
  } catch (error) {
    if (error instanceof DataError || error instanceof OutOfMemoryError) return instead(error.message);
    throw error;
  }
}

export function predictingPairs(
  model: CouplingModel,
  counts: SparseCounts | TsdFrame,
  control: Control,
): CouplingPairs {
  const { columns } = counts;
  const tested = toTested(["fitCoupling", "a GLM"], model, counts, counts, {});
  // Warnings then name a sender by its key.
  for (const [i, set] of tested.sets.entries()) set.label = `history[${columns[i]}]`;
  const { data, shape } = testTerms(tested, BLOCKS, control).pValues;
  const pValues = Float64Array.from(data, (p, cell) => (cell % (columns.length + 1) === 0 ? Number.NaN : p));
  const labelled = (data: Float64Array): LabeledArray =>
    new LabeledArray({ data, shape }, ["sender", "receiver"], { coords: { sender: columns, receiver: columns } });
  return { pValues: labelled(pValues), qValues: labelled(falseDiscoveryControl(pValues)) };
}

/**
 * Fits a Poisson GLM of each neuron on the recent past of all, under a ridge. It chooses the strength and fits on the
 * first four fifths of the bins, scores on the rest, fits again on all, and tests which neurons predict which.
 * Shared input is enough for one to predict another, so a small q-value does not show a synapse.
 *
 * @param counts Spikes in bins, as [bin, neuron]. The first window of each epoch has no history, and is left out.
 * @param basis One causal `Conv` basis, for each sender's past. It is copied.
 * @returns The model and its filters, the held-out scores, and the test of the pairs.
 *
 * @example
 * const random = new Random(1);
 * const sender = Float64Array.from({ length: 1000 }, () => 100 * random.uniform()).sort();
 * const receiver = sender.filter((_, i) => i % 2 === 0).map((time) => time + 0.02);
 * const counts = new TsGroup([sender, receiver]).countSparse(0.01);
 * const { filters, pairs } = fitCoupling(counts, new HistoryConv(3));
 * [0, 1, 2].map((lag) => filters.at(0, lag, 1) > 1); // => [false, true, false]
 * pairs?.qValues.data.map((q) => Number(q < 0.05)); // => [0, 1, 0, 0]
 */
export function fitCoupling(
  counts: SparseCounts | TsdFrame,
  basis: Basis,
  options: FitCouplingOptions = {},
): CouplingFit {
  checkOptions("fitCoupling", options, ["strengths", "cv", "testPairs", "signal", "onProgress"]);
  checkControl(options);
  options.signal?.throwIfAborted();
  if (!(counts instanceof SparseCounts || counts instanceof TsdFrame))
    throw invalid("counts", "SparseCounts or a TsdFrame", counts);
  // With a window that holds its own row, each neuron would predict itself.
  if (!(basis instanceof ConvBasis || basis instanceof HistoryConv) || delayOf(basis, basis.windowSize) < 1)
    throw invalid("basis", "a Conv basis of the bins before each row", basis);
  const strengths = Array.from(toVector("strengths", options.strengths ?? USUAL_STRENGTHS));
  for (const strength of strengths) checkAtLeast("Each of strengths", strength, 0);
  const neurons = counts.columns.length;
  const testsPairs = checkBoolean("testPairs", options.testPairs ?? true) && neurons > 1;
  const cv = options.cv ?? (strengths.length === 1 ? undefined : USUAL_FOLDS);

  const start = Math.floor(TRAINING_SHARE * counts.length);
  const [training, rest] = [counts.slice(0, start), counts.slice(start)];
  checkHistory("first four fifths", training, basis.windowSize);
  checkHistory("last fifth", rest, basis.windowSize);
  const history = basis.toTransformer().setInputShape([neurons]);
  const trained: CouplingModel = new Pipeline([
    ["history", history],
    ["glm", new PopulationGLM({ regularizer: "Ridge", warmStart: true })],
  ]);
  const total = 2 + Number(cv !== undefined) + Number(testsPairs);
  let stages = 0;
  const nextStage = (): Required<Pick<Control, "onProgress">> => {
    const before = stages++;
    return {
      onProgress(part: Progress): void {
        options.onProgress?.({ done: before + part.done / part.total, total });
        options.signal?.throwIfAborted();
      },
    };
  };

  const grid = { "glm.regularizerStrength": strengths };
  const search = cv === undefined ? cv : new GridSearchCV(trained, grid, { cv, refit: false, ...nextStage() });
  const strength = strengths[search?.fit(training, training).bestIndex ?? 0]!;
  const { coef, intercept } = trained
    .setParams({ "glm.regularizerStrength": strength })
    .fit(training, training, nextStage()).model;
  const scores = trained.score(rest, rest, { scoreType: "pseudo-r2-McFadden", perNeuron: true });
  const model = trained.clone().fit(counts, counts, { initParams: { coef, intercept }, ...nextStage() });
  const pairs = testsPairs
    ? unlessRefused(
        () => predictingPairs(model, counts, nextStage()),
        (reason) => void warn("OPTION_IGNORED", `The pairs are not tested. ${reason}`),
      )
    : undefined;
  const filters = couplingFilters(history.basis, model.model.coef);
  return { model, filters, strength, cvResults: search?.cvResults, heldOut: { start, model: trained, scores }, pairs };
}
