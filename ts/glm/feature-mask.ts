import { product } from "../array/input.js";
import { NDArray } from "../array/ndarray.js";
import { invalid } from "../base/check.js";
import { allocate } from "../base/dtype.js";
import { type Basis, checkBasis } from "../basis/basis.js";

function keptBy(basis: Basis, labels: readonly string[]): Uint8Array {
  if (!Array.isArray(labels)) throw invalid("labels", "a list of labels, or one for each neuron", labels);
  const named = new Set(labels.flatMap((label) => basis.component(label).members()));
  const flags = allocate(Uint8Array, basis.nOutputFeatures);
  for (const { term, first, shape } of basis.layout()) {
    if (term.members().some((member) => named.has(member))) flags.fill(1, first, first + product(shape));
  }
  return flags;
}

/**
 * Makes a `featureMask` that keeps the terms of a basis in which any of the labels occur.
 *
 * @param basis The basis that makes the design. It must know its input shapes.
 * @param labels The labels of the components to keep, or a list of them for each neuron.
 * @returns 1 for a feature that is kept and 0 for one that is not, as [feature], or [feature, neuron] for lists.
 *
 * @example
 * const basis = new HistoryConv(2, { label: "past" }).add(new IdentityEval({ label: "speed" })).setInputShape(1, 1);
 * createFeatureMask(basis, ["speed"]); // => [0, 0, 1]
 */
export function createFeatureMask(basis: Basis, labels: readonly string[]): Uint8Array;
export function createFeatureMask(basis: Basis, labels: readonly (readonly string[])[]): NDArray<Uint8Array>;
export function createFeatureMask(
  basis: Basis,
  labels: readonly (string | readonly string[])[],
): Uint8Array | NDArray<Uint8Array> {
  const features = checkBasis("basis", basis).nOutputFeatures;
  if (!Array.isArray(labels) || !Array.isArray(labels[0])) return keptBy(basis, labels as string[]);
  const columns = labels.map((own) => keptBy(basis, own));
  const data = allocate(Uint8Array, features * columns.length).map(
    (_, i) => columns[i % columns.length]![Math.floor(i / columns.length)]!,
  );
  return new NDArray(data, [features, columns.length]);
}
