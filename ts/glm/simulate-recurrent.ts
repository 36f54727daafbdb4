import { type ArrayInput, type Dense, toFloat64, toRank } from "../array/input.js";
import { NDArray } from "../array/ndarray.js";
import { randomFor } from "../array/random.js";
import { matmul, transpose } from "../array/reshape.js";
import { kernels } from "../backend/kernels.js";
import { checkChoice, checkOptions } from "../base/check.js";
import { allocate } from "../base/dtype.js";
import { LINKS } from "../base/enums.generated.js";
import { DataError, ShapeError } from "../base/errors.js";
import { formatShape } from "../base/format.js";
import { warn } from "../base/warnings.js";
import type { Simulated, SimulateOptions } from "../estimator/results.js";
import { type TsdFrame, TsdTensor } from "../series/index.js";
import { wrapValues } from "../series/wrap.js";
import { type InverseLink, kernelFamily } from "./observations.js";

export interface SimulateRecurrentOptions extends SimulateOptions {
  /** Default: "softplus", as in NeMoS, with a warning, since a Poisson `GLM` has "exp" by default. */
  inverseLink?: InverseLink;
}

/** Checks arrays whose axes are named, so that an axis has one length wherever it occurs. */
function sharedAxes(): (name: string, input: ArrayInput, axes: readonly string[]) => Dense {
  const lengths = new Map<string, number>();
  return (name, input, axes) => {
    const dense = toRank(name, input, axes.length, `[${axes.join(", ")}]`);
    for (const [i, axis] of axes.entries()) {
      if (!lengths.has(axis)) lengths.set(axis, dense.shape[i]!);
      if (lengths.get(axis) === dense.shape[i]) continue;
      throw new ShapeError(
        `${name} is [${axes.join(", ")}], with ${lengths.get(axis)} along "${axis}"; got shape ${formatShape(dense.shape)}.`,
      );
    }
    if (!dense.data.every(Number.isFinite))
      throw new DataError(`${name} must be finite. Cut off the rows of NaN that a convolution starts with.`);
    return dense;
  };
}

/**
 * Simulates coupled Poisson neurons, whose spikes feed back through filters.
 *
 * @param couplingCoef [receiver, sender, function]
 * @param feedforwardCoef [neuron, input]
 * @param intercepts [neuron]: the constant of each linear predictor, before the inverse link
 * @param feedforwardInput [time, neuron, input]
 * @param couplingBasisMatrix [lag, function], as a convolutional basis's `kernel`
 * @param initY [lag, neuron]: the counts before the start, earliest first
 * @returns Spike counts and their means per bin, not Hz, both as [time, neuron]: frames if `feedforwardInput` is a
 *   series. A mean outside 0 to 700 is an error.
 *
 * @example
 * const { rates } = simulateRecurrent([[[-1]]], [[0]], [3], [[[0]]], [[1], [0]], [[0], [2]], { inverseLink: "identity" });
 * rates.data; // => [1]
 */
export function simulateRecurrent(
  couplingCoef: ArrayInput,
  feedforwardCoef: ArrayInput,
  intercepts: ArrayInput,
  feedforwardInput: TsdTensor,
  couplingBasisMatrix: ArrayInput,
  initY: ArrayInput,
  options?: SimulateRecurrentOptions,
): Simulated<TsdFrame>;
export function simulateRecurrent(
  couplingCoef: ArrayInput,
  feedforwardCoef: ArrayInput,
  intercepts: ArrayInput,
  feedforwardInput: ArrayInput,
  couplingBasisMatrix: ArrayInput,
  initY: ArrayInput,
  options?: SimulateRecurrentOptions,
): Simulated<NDArray>;
export function simulateRecurrent(
  couplingCoef: ArrayInput,
  feedforwardCoef: ArrayInput,
  intercepts: ArrayInput,
  feedforwardInput: ArrayInput,
  couplingBasisMatrix: ArrayInput,
  initY: ArrayInput,
  options: SimulateRecurrentOptions = {},
): Simulated<unknown> {
  checkOptions("simulateRecurrent", options, ["seed", "inverseLink"]);
  const family = kernelFamily("Poisson", checkChoice("inverseLink", options.inverseLink ?? "softplus", LINKS));
  const check = sharedAxes();
  const baseline = check("intercepts", intercepts, ["neuron"]).data;
  const coupling = check("couplingCoef", couplingCoef, ["neuron", "neuron", "function"]);
  const weights = check("feedforwardCoef", feedforwardCoef, ["neuron", "input"]).data;
  const input = check("feedforwardInput", feedforwardInput, ["time", "neuron", "input"]);
  const basis = check("couplingBasisMatrix", couplingBasisMatrix, ["lag", "function"]);
  const past = toFloat64(check("initY", initY, ["lag", "neuron"]).data);
  const [rows = 0, neurons = 0, inputs = 0] = input.shape;
  if (neurons === 0) throw new ShapeError("intercepts is empty, so there are no neurons.");
  if (options.inverseLink == null)
    warn(
      "LINK_ASSUMED",
      'simulateRecurrent got no inverseLink and uses "softplus", but a Poisson GLM is fitted with "exp" by default: a mean of 20 there is 3.04 here. Pass the inverseLink that the weights are for.',
    );

  const drive = allocate(Float64Array, rows * neurons).map((_, i) => {
    let total = baseline[i % neurons]!;
    for (let k = 0; k < inputs; k++) total += weights[(i % neurons) * inputs + k]! * input.data[i * inputs + k]!;
    return total;
  });
  const filters = transpose(matmul(coupling, transpose(basis, [1, 0])), [1, 2, 0]).data as Float64Array;
  const random = randomFor(options);
  const { counts, rates, runaway } = kernels.simulateNetwork({
    drive,
    neurons,
    filters,
    past,
    ranges: Int32Array.of(0, rows),
    family,
    draws: drive.map(() => random.uniform()),
    generator: random.state,
  });
  if (runaway.length > 0) {
    const [row = 0, neuron = 0] = runaway;
    throw new DataError(
      `The rate of neuron ${neuron} is ${rates[row * neurons + neuron]} at row ${row}, outside 0 to 700 spikes a bin. Weaken the coupling, or use inverseLink "softplus".`,
    );
  }
  const shape = [rows, neurons];
  const wrap = (data: Float64Array): unknown =>
    feedforwardInput instanceof TsdTensor ? wrapValues(feedforwardInput, { data, shape }) : new NDArray(data, shape);
  return { activity: wrap(counts), rates: wrap(rates) };
}
