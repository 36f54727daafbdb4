import { type ArrayInput, product } from "../array/input.js";
import { LabeledArray } from "../array/labeled-array.js";
import { positions } from "../array/rows.js";
import { kernels } from "../backend/kernels.js";
import { checkChoice, checkOptions, invalid } from "../base/check.js";
import { ShapeError } from "../base/errors.js";
import { warn } from "../base/warnings.js";
import { checkBasis } from "../basis/basis.js";
import { type Basis, TransformerBasis } from "../basis/index.js";
import { type Features, kernelData } from "../glm/data.js";
import { throwOnFault } from "../glm/faults.js";
import type { Fitted } from "../glm/fitted.js";
import { Model } from "../glm/model.js";
import { maskOf } from "../glm/penalty.js";
import { exactDesign, ranksOf } from "../glm/rank.js";
import { ROW_OPTIONS, type RowOptions } from "../glm/row-options.js";
import { chiSquareTail } from "../glm/tail.js";
import { kernelWeights } from "../glm/training.js";
import { type Estimator, Pipeline } from "../selection/index.js";
import type { Label } from "../series/index.js";
import { falseDiscoveryControl } from "./false-discovery.js";

export interface WaldOptions extends RowOptions {
  /** The basis that made `X`. Default: a pipeline's. Without one, each named part of `X` is tested, or else each feature. */
  basis?: Basis;
  /** Whether each channel of a term, such as each source neuron of a history, is tested by itself. Default: "channel". */
  by?: "channel" | "term";
}

/** Each is [term or source, neuron], with one neuron for a `GLM`. A set that is masked or not determined gets NaN. */
export interface WaldTest {
  /** Wald's statistic, on the scale of a chi-square with `degreesOfFreedom`. */
  statistic: LabeledArray;
  /** How many of the set's coefficients the data determine. */
  degreesOfFreedom: LabeledArray;
  /** Uncorrected, from the chi-square distribution, or from F where the scale was estimated (Gamma and Gaussian). */
  pValues: LabeledArray;
  /** Benjamini and Hochberg's, over all the tests together. */
  qValues: LabeledArray;
}

/** Each set's label and its number of features, which follow each other. */
function setsOf(
  { parts, features: labels }: Fitted,
  features: number,
  basis: Basis | undefined,
  by: WaldOptions["by"],
): (readonly [Label, number])[] {
  if (!basis) return parts ? [...parts] : positions(features).map((k) => [labels?.[k] ?? k, 1]);
  if (basis.nOutputFeatures !== features)
    throw new ShapeError(`The basis has ${basis.nOutputFeatures} features, but the model was fitted on ${features}.`);
  return basis
    .layout()
    .flatMap(({ term, shape }): (readonly [Label, number])[] =>
      by === "term" || shape.length === 1
        ? [[term.label, product(shape)]]
        : positions(product(shape.slice(0, -1))).map((channel) => [`${term.label}[${channel}]`, term.nBasisFuncs]),
    );
}

/**
 * Tests, for each neuron, that all the coefficients of a term or of a source neuron are 0. A penalty's shrinkage is
 * first undone by one Newton step. The test needs some tens of spikes for each coefficient, and a model that is about
 * right.
 *
 * @param model A fitted `GLM` or `PopulationGLM`, or a `Pipeline` that ends in one.
 * @param X The design that the model was fitted on, as [time, feature] or by named part. For a pipeline, its input.
 * @param y The observations that it was fitted to, as [time] or [time, neuron].
 * @returns Arrays with the dimensions "term" and "neuron". A channel's label is its term's with its position, such as
 *   "history[2]".
 *
 * @example
 * const [X, y] = [[[0], [1]], [100, 200]];
 * waldTest(new GLM().fit(X, y), X, y).statistic.at(0, 0).toFixed(2); // => "32.03"
 */
export function waldTest(model: Estimator, X: Features, y: ArrayInput, options: WaldOptions = {}): WaldTest {
  checkOptions("waldTest", options, ["basis", "by", ...ROW_OPTIONS]);
  const glm = model instanceof Pipeline ? model.model : model;
  if (!(glm instanceof Model)) throw invalid("model", "a GLM or a PopulationGLM, or a Pipeline that ends in one", glm);
  const fitted = glm.fitted("waldTest");
  const last = model instanceof Pipeline ? model.transformers.at(-1) : undefined;
  const basis =
    options.basis === undefined
      ? last instanceof TransformerBasis
        ? last.basis
        : undefined
      : checkBasis("basis", options.basis);
  const { design, counts } = glm.data(model instanceof Pipeline ? model.cheapestDesign(X) : X, y, fitted, options);
  const sets = setsOf(
    fitted,
    design.columns,
    basis,
    checkChoice("by", options.by ?? "channel", ["channel", "term"] as const),
  );
  const neurons = counts.columns;
  const mask = maskOf(glm, design, neurons);
  let next = 0;
  const ranges = Int32Array.from(
    sets.flatMap(([, width]) => [0, width]),
    (width) => (next += width),
  );
  const { fault, statistics, degrees } = kernels.glmWald({
    ...kernelData(exactDesign(design, counts), counts),
    family: glm.family,
    mask,
    ...kernelWeights(fitted),
    sets: ranges,
  });
  throwOnFault(fault, design, counts, glm.traits.support);

  const units = glm.lossUnits();
  const statistic = statistics.map((value, i) => value / units[i % neurons]!);
  const residual =
    glm.traits.estimatesScale && fitted.rows > 0
      ? ranksOf(design, counts, mask, true).map((rank) => fitted.rows - rank - 1)
      : undefined;
  const pValues = statistic.map((value, i) => chiSquareTail(value, [[1, degrees[i]!]], residual?.[i % neurons]));
  const isMasked = (set: number, n: number): boolean =>
    positions(sets[set]![1]).every((k) => !mask[(ranges[2 * set]! + k) * neurons + n]);
  const unknown = pValues.filter((p, i) => Number.isNaN(p) && !isMasked(Math.floor(i / neurons), i % neurons)).length;
  if (unknown > 0)
    warn(
      "UNDEFINED_ERROR",
      `${unknown} of the tests are NaN: the neuron is silent, or the features are constant or spanned by others.`,
    );
  const coords = { term: sets.map(([label]) => label), neuron: fitted.neurons?.columns ?? positions(neurons) };
  const labelled = (data: Float64Array | Int32Array): LabeledArray =>
    new LabeledArray({ data, shape: [sets.length, neurons] }, ["term", "neuron"], { coords });
  return {
    statistic: labelled(statistic),
    degreesOfFreedom: labelled(degrees),
    pValues: labelled(pValues),
    qValues: labelled(falseDiscoveryControl(pValues)),
  };
}
