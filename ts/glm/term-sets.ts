// The sets of features that are tested together, and how much the data can say about each.
import { product } from "../array/input.js";
import { positions } from "../array/rows.js";
import { kernels } from "../backend/kernels.js";
import type { Basis } from "../basis/index.js";
import type { Matrix, Parts } from "../estimator/data.js";
import type { Label } from "../series/index.js";
import type { Model } from "./model.js";

/** Features from `begin` up to `end`. */
export interface TermSet {
  label: Label;
  begin: number;
  end: number;
  /** Whether it is one of a term's channels, and not the whole term. */
  isChannel?: boolean;
}

/** A basis's terms, or each of their channels. */
export function setsOfBasis(basis: Basis, by: "channel" | "term"): TermSet[] {
  return basis.layout().flatMap(({ term: { label, nBasisFuncs }, first, shape }): TermSet[] =>
    by === "term" || shape.length === 1
      ? [{ label, begin: first, end: first + product(shape) }]
      : positions(product(shape.slice(0, -1))).map((channel) => ({
          label: `${label}[${channel}]`,
          begin: first + channel * nBasisFuncs,
          end: first + (channel + 1) * nBasisFuncs,
          isChannel: true,
        })),
  );
}

/** A design's named parts, or else each of its columns. */
export function setsOfColumns(parts: Parts | undefined, columns: number, labels?: readonly Label[]): TermSet[] {
  let end = 0;
  return (parts ?? positions(columns).map((k) => [labels?.[k] ?? k, 1] as const)).map(([label, width]) => {
    end += width;
    return { label, begin: end - width, end };
  });
}

export const rangesOf = (sets: readonly TermSet[]): Int32Array =>
  Int32Array.from(sets.flatMap(({ begin, end }) => [begin, end]));

/** How many of a set's coefficients a mask of [feature, neuron] leaves to a neuron. */
export const freeIn = ({ begin, end }: TermSet, mask: Uint8Array, neuron: number, neurons: number): number =>
  positions(end - begin).filter((k) => mask[(begin + k) * neurons + neuron]).length;

export interface Evidence {
  /** The rows that are used, and their total weight. */
  rows: number;
  weight: number;
  /** By set: the share of the rows in which one of its features is active. */
  shares: Float64Array;
  /** By neuron: the spikes in a row, or 1 for a continuous family. */
  rates: Float64Array;
  /** [feature, neuron]: the ridge that is worth one such spike. */
  eventRidge: Float64Array;
}

export function evidenceOf(model: Model, design: Matrix, counts: Matrix, sets: readonly TermSet[]): Evidence {
  const { used, ...found } = model.run(kernels.termEvidence, design, counts, { sets: rangesOf(sets) });
  return { ...found, rows: used[0]!, weight: used[1]! };
}
