import { type ArrayInput, toDense } from "../array/input.js";
import { NDArray } from "../array/ndarray.js";
import { matmul, transpose } from "../array/reshape.js";
import { invalid } from "../base/check.js";
import { ShapeError } from "../base/errors.js";
import { formatShape } from "../base/format.js";
import type { Basis } from "./basis.js";
import { ConvBasis, HistoryConv } from "./conv-basis.js";

/**
 * Adds up a convolutional basis's functions, weighted by a model's coefficients, into filters.
 *
 * @param basis One `Conv` basis, and not a sum. To read a `GLM`'s part rightly it must know its input shape.
 * @param coef A model's coefficients, or that basis's part of them from `splitByFeature`.
 * @returns [sender, lag, receiver], with one receiver for a `GLM`: what a unit of input adds to the linear predictor.
 *   Lags are in samples. Lag 0 is the window's latest sample, which by default is the one before the row.
 *
 * @example
 * couplingFilters(new HistoryConv(2), [1, 2, 3, 4]).toArray(); // => [[[1], [2]], [[3], [4]]]
 */
export function couplingFilters(basis: Basis, coef: ArrayInput): NDArray {
  if (!(basis instanceof ConvBasis || basis instanceof HistoryConv))
    throw invalid("basis", "a Conv basis, such as a component of a sum", basis);
  const { data, shape } = toDense("coef", coef);
  const functions = basis.nBasisFuncs;
  // A GLM's part is [sender, function] and a population's whole is [feature, receiver]; the input shape tells them apart.
  const receivers = shape.length === 1 || (basis.rowShape && data.length === basis.nOutputFeatures) ? 1 : shape.at(-1)!;
  const senders = data.length / functions / receivers;
  if (!Number.isInteger(senders))
    throw new ShapeError(`coef of shape ${formatShape(shape)} does not have ${functions} weights for each sender.`);
  const weights = transpose({ data, shape: [senders, functions, receivers] }, [0, 2, 1]);
  const filters = transpose(matmul(weights, transpose(basis.kernel, [1, 0])), [0, 2, 1]);
  return new NDArray(filters.data as Float64Array, filters.shape);
}
