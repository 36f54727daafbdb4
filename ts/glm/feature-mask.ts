import { product } from "../array/input.js";
import { NDArray } from "../array/ndarray.js";
import { checkOptions, invalid } from "../base/check.js";
import { allocate } from "../base/dtype.js";
import { ShapeError } from "../base/errors.js";
import { describe } from "../base/format.js";
import { type Basis, checkBasis } from "../basis/basis.js";

export interface FeatureMaskOptions {
  /**
   * The label of a term that has a channel for each neuron, such as a population's history. Each neuron keeps its own
   * channel of it, and no other.
   */
  own: string;
}

function keptBy(basis: Basis, labels: readonly string[]): Uint8Array {
  if (!Array.isArray(labels)) throw invalid("labels", "a list of labels, or one for each neuron", labels);
  const named = new Set(labels.flatMap((label) => basis.component(label).members()));
  const flags = allocate(Uint8Array, basis.nOutputFeatures);
  for (const { term, first, shape } of basis.layout()) {
    if (term.members().some((member) => named.has(member))) flags.fill(1, first, first + product(shape));
  }
  return flags;
}

/** Each neuron's flags, with only its own channel of a term. Without `byNeuron`, all share one set of `flags`. */
function withOwnChannels(basis: Basis, label: string, flags: Uint8Array[], byNeuron: boolean): Uint8Array[] {
  const member = basis.component(label);
  const found = basis.layout().find(({ term }) => term.members().includes(member));
  if (!found) throw invalid("own", "the label of one term", label);
  const [{ first, shape }, width] = [found, found.term.nBasisFuncs];
  const channels = product(shape.slice(0, -1));
  if (byNeuron && flags.length !== channels)
    throw new ShapeError(`${describe(label)} has ${channels} channels, but labels is for ${flags.length} neurons.`);
  return Array.from({ length: channels }, (_, n) =>
    flags[byNeuron ? n : 0]!.slice()
      .fill(0, first, first + channels * width)
      .fill(1, first + n * width, first + (n + 1) * width),
  );
}

/**
 * Makes a `featureMask` that keeps the terms of a basis in which any of the labels occur.
 *
 * @param basis The basis that makes the design. It must know its input shapes.
 * @param labels The labels of the components to keep, or a list of them for each neuron.
 * @returns 1 for a feature that is kept and 0 for one that is not, as [feature], or [feature, neuron] for lists or
 *   with `own`.
 *
 * @example
 * const basis = new HistoryConv(2, { label: "past" }).add(new IdentityEval({ label: "speed" })).setInputShape(1, 1);
 * createFeatureMask(basis, ["speed"]); // => [0, 0, 1]
 */
export function createFeatureMask(
  basis: Basis,
  labels: readonly string[] | readonly (readonly string[])[],
  options: FeatureMaskOptions,
): NDArray<Uint8Array>;
export function createFeatureMask(basis: Basis, labels: readonly string[]): Uint8Array;
export function createFeatureMask(basis: Basis, labels: readonly (readonly string[])[]): NDArray<Uint8Array>;
export function createFeatureMask(
  basis: Basis,
  labels: readonly (string | readonly string[])[],
  options: Partial<FeatureMaskOptions> = {},
): Uint8Array | NDArray<Uint8Array> {
  const features = checkBasis("basis", basis).nOutputFeatures;
  checkOptions("createFeatureMask", options, ["own"]);
  const byNeuron = Array.isArray(labels) && Array.isArray(labels[0]);
  let columns = (byNeuron ? labels : [labels]).map((own) => keptBy(basis, own as string[]));
  if (options.own !== undefined) columns = withOwnChannels(basis, options.own, columns, byNeuron);
  else if (!byNeuron) return columns[0]!;
  const data = allocate(Uint8Array, features * columns.length).map(
    (_, i) => columns[i % columns.length]![Math.floor(i / columns.length)]!,
  );
  return new NDArray(data, [features, columns.length]);
}
