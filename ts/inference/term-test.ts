import type { ArrayInput } from "../array/input.js";
import type { LabeledArray } from "../array/labeled-array.js";
import { underControl } from "../backend/progress.js";
import { checkInteger, checkOptions } from "../base/check.js";
import { type Control, checkControl } from "../base/control.js";
import type { Features } from "../estimator/data.js";
import { WHOLE } from "../estimator/estimator.js";
import { ROW_OPTIONS } from "../estimator/row-options.js";
import { AdditiveModel } from "../gam/additive-model.js";
import { BLOCKS, blockTest } from "../glm/block-test.js";
import { Pipeline } from "../selection/index.js";
import type { AnyEstimator } from "../selection/trials.js";
import { falseDiscoveryControl } from "./false-discovery.js";
import { conclude, type Tested, toTested } from "./terms.js";
import type { WaldOptions } from "./wald.js";

export interface TermTestOptions extends WaldOptions, Control {
  /**
   * Into how many stretches of time the rows are cut, from 6 to 200. Each must be much longer than the time in which
   * the feature changes. Default: 20.
   */
  blocks?: number;
  /** With over 20 blocks, it chooses the patterns of signs. With fewer, all are counted and nothing is random. */
  seed?: number;
}

/** Each is [term or source, neuron], with one neuron for a `GLM` or a `GAM`. A test that is masked or declined is NaN. */
export interface TermTest {
  /** Rao's score statistic. Bursts and drift make it far larger than a chi-square, so compare p-values instead. */
  statistic: LabeledArray;
  /** Uncorrected, of the hypothesis that the term adds nothing to the others. */
  pValues: LabeledArray;
  /** Benjamini and Hochberg's, over all the tests together. */
  qValues: LabeledArray;
}

/** Derived: with fewer, no p-value is below 0.05. */
const FEWEST_BLOCKS = 6;

/** Chosen: each block has a Hessian, and each test costs the square of their number. */
const MOST_BLOCKS = 200;

function testedOf(model: AnyEstimator, X: Features, y: ArrayInput, options: TermTestOptions): Tested {
  const caller: [string, string] = ["termTest", "a GLM, a GAM or a population of either"];
  const gam = model instanceof Pipeline ? model.model : model;
  if (!(gam instanceof AdditiveModel)) return toTested(caller, model, X, y, options);
  const design = gam.designOf((model instanceof Pipeline ? model.cheapestDesign(X) : X) as ArrayInput, "termTest");
  return toTested(caller, gam.glm, design, y, { ...options, basis: options.basis ?? gam.state!.transformer.basis });
}

/**
 * Tests, for each neuron, whether a term or a source neuron helps to predict it, given the others. It asks whether
 * stretches of time agree on the effect, so it holds on spikes that burst and drift. The model's penalty plays no part.
 *
 * It warns where a feature is too slow for it, and gives NaN with a warning where the spikes are too few.
 *
 * @param model A fitted `GLM`, `GAM`, `PopulationGLM` or `PopulationGAM`, or a `Pipeline` that ends in one.
 * @param X The design that the model was fitted on, as [time, feature] or by named part, with its rows in the order of
 *   time. For a pipeline or a GAM, its input.
 * @param y The observations that it was fitted to, as [time] or [time, neuron].
 * @returns Arrays with the dimensions "term" and "neuron". A channel's label is its term's with its position, such as
 *   "history[2]".
 *
 * @example
 * const random = new Random(1);
 * const X = Array.from({ length: 2000 }, () => [random.normal(), random.normal()]);
 * const y = X.map(([first]) => random.poisson(Math.exp(first / 4)));
 * Array.from(termTest(new GLM().fit(X, y), X, y).qValues.data, (q) => q < 0.05); // => [true, false]
 */
export function termTest(model: AnyEstimator, X: Features, y: ArrayInput, options: TermTestOptions = {}): TermTest {
  checkOptions("termTest", options, ["basis", "by", "blocks", "seed", "signal", "onProgress", ...ROW_OPTIONS]);
  checkControl(options);
  const blocks = checkInteger("blocks", options.blocks ?? BLOCKS, FEWEST_BLOCKS, MOST_BLOCKS);
  return testTerms(testedOf(model, X, y, options), blocks, options);
}

export function testTerms(tested: Tested, blocks: number, options: TermTestOptions): TermTest {
  const { glm, design, counts, sets, mask } = tested;
  const { statistic, pValues, doubts } = underControl(options, () =>
    blockTest(glm, design, counts, sets, { mask, blocks, seed: options.seed, share: WHOLE }),
  );
  return conclude(tested, doubts, { statistic, pValues, qValues: falseDiscoveryControl(pValues) });
}
