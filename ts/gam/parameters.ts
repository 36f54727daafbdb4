// A GAM's parameters: combinations of its basis functions in which every penalty is diagonal.
//
// A product's modes are those of its margins, multiplied, with a penalty for each margin. Each is centred on the data,
// and of the modes that no penalty touches only those are kept that the intercept and earlier terms do not span.
import { product } from "../array/input.js";
import {
  block,
  dot,
  eigen,
  entryOf,
  kronecker,
  matrixOf,
  rowOf,
  type Small,
  sandwich,
  times,
} from "../array/linear.js";
import { joinArrays, positions } from "../array/rows.js";
import type { Basis } from "../basis/index.js";
import { type Margin, modesOf } from "./margins.js";

/** Where a term is among the features, the parameters and the penalties. */
export interface Placed {
  features: number[];
  parameters: number[];
  /** For each input, its penalty's position or -1. */
  penalties: number[];
}

export interface Parameters {
  /** [parameter, feature + 1]: the coefficients and intercept that each stands for. The last is the intercept. */
  directions: Small;
  /** [penalty, parameter] */
  penalties: Small;
  terms: Placed[];
}

/** Chosen: a direction is spanned by earlier ones if they leave less than this share of its variance. */
const SPANNED = 1e-10;

/** The unpenalized directions so far, orthonormal under the covariance of the features. */
class FreeDirections {
  readonly #axes: { axis: Float64Array; image: Float64Array }[] = [];

  constructor(private readonly covariance: Small) {}

  /** Takes the direction in, unless less than `floor` of its variance is new. */
  add(direction: Float64Array, floor: number): boolean {
    let rest = direction;
    for (const { axis, image } of this.#axes) {
      const along = dot(image, rest);
      rest = rest.map((value, k) => value - along * axis[k]!);
    }
    const image = rest.map((_, k) => dot(rowOf(this.covariance, k), rest));
    const variance = dot(image, rest);
    if (!(variance > floor)) return false;
    const [axis, scaled] = [rest, image].map((vector) => vector.map((value) => value / Math.sqrt(variance)));
    this.#axes.push({ axis: axis!, image: scaled! });
    return true;
  }
}

/** `marginsOf` gives a term's margins on one channel. The moments are those of the basis's features. */
export function parametersOf(
  basis: Basis,
  marginsOf: (term: Basis, channel: number) => Margin[],
  mean: Float64Array,
  covariance: Small,
): Parameters {
  const size = mean.length;
  const directions: Float64Array[] = [];
  const entries: [penalty: number, parameter: number, value: number][] = [];
  const free = new FreeDirections(covariance);
  let penaltyCount = 0;

  const terms = basis.layout().map(({ term, first, shape }): Placed => {
    const features = positions(product(shape)).map((k) => first + k);
    const penalties = term.leaves().map(() => -1);
    const begin = directions.length;
    const placed = (weights: Float64Array, at: number): Float64Array => {
      const direction = new Float64Array(size);
      direction.set(weights, at);
      return direction;
    };
    for (let channel = 0; channel * term.nBasisFuncs < features.length; channel++) {
      const at = first + channel * term.nBasisFuncs;
      const modes = marginsOf(term, channel).map(modesOf);
      const weights = modes.map((own) => own.weights).reduce(kronecker);
      const straight: Float64Array[] = [];
      for (const mode of positions(weights.shape[0]!)) {
        const roughness = modes.map(
          (own, i) =>
            own.roughness[
              Math.floor(mode / product(modes.slice(i + 1).map((later) => later.roughness.length))) %
                own.roughness.length
            ]!,
        );
        if (!roughness.some(Boolean)) straight.push(rowOf(weights, mode));
        else {
          for (const [input, value] of roughness.entries()) {
            if (value > 0 && penalties[input]! < 0) penalties[input] = penaltyCount++;
            if (value > 0) entries.push([penalties[input]!, directions.length, value]);
          }
          directions.push(placed(rowOf(weights, mode), at));
        }
      }
      if (straight.length === 0) continue;
      // Principal axes set the constant apart from what varies.
      const unpenalized = { data: joinArrays(Float64Array, straight), shape: [straight.length, term.nBasisFuncs] };
      const { values, vectors } = eigen(
        sandwich(
          unpenalized,
          block(
            covariance,
            positions(term.nBasisFuncs).map((k) => at + k),
          ),
        ),
      );
      const axes = times(vectors, unpenalized);
      for (const [i, variance] of values.entries()) {
        const direction = placed(rowOf(axes, i), at);
        const termSize = direction.reduce((total, value, k) => total + value ** 2 * entryOf(covariance, k, k), 0);
        if (free.add(direction, SPANNED * Math.max(variance, termSize))) directions.push(direction);
      }
    }
    return { features, parameters: positions(directions.length - begin).map((i) => begin + i), penalties };
  });

  const count = directions.length + 1;
  const penalties = matrixOf(penaltyCount, count, () => 0);
  for (const [penalty, parameter, value] of entries) rowOf(penalties, penalty)[parameter] = value;
  const rows = [
    ...directions.flatMap((direction) => [direction, [-dot(mean, direction)]]),
    new Float64Array(size),
    [1],
  ];
  return { directions: { data: joinArrays(Float64Array, rows), shape: [count, size + 1] }, penalties, terms };
}
