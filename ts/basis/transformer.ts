import { type ArrayInput, gather, product, type ShapedInput, toRank } from "../array/input.js";
import type { NDArray } from "../array/ndarray.js";
import { denseRows, takeSparseColumns } from "../array/sparse.js";
import { checkBoolean } from "../base/check.js";
import { Configurable, withDefault } from "../base/configurable.js";
import type { TypedArray } from "../base/dtype.js";
import { DataError, NotFittedError, ShapeError } from "../base/errors.js";
import { describe } from "../base/format.js";
import { record, vector } from "../base/schema.js";
import { SparseCounts, type TsdFrame } from "../series/index.js";
import { type Basis, checkBasis, type InputShape, type Use } from "./basis.js";
import { Component, type Learned } from "./component.js";
import { successor } from "./composite.js";
import { isCheaperImplicit } from "./cost.js";
import type { Design } from "./design.js";
import { type Samples, sparseSamples, timesOf } from "./samples.js";

export interface TransformerOptions {
  /**
   * Whether a component without `bounds` keeps the range that it was fitted on, and clamps to it. If false, each call
   * takes the range of its own input, as in NeMoS. Default: true.
   */
  learnBounds?: boolean;
}

/** The number of rows. Input that has none is for `split` to refuse. */
const lengthOf = (X: ArrayInput): number => (X as ShapedInput)?.shape?.[0] ?? (X as unknown[])?.length ?? 0;

/**
 * A basis as a step of a `Pipeline`. Its one input is [time, column], with the components' inputs side by side, so
 * it must know their shapes. Parameter paths go on into the basis.
 *
 * @example
 * const step = new BSplineEval(2, { order: 2 }).toTransformer().setInputShape(1).fit([[0], [4]]);
 * step.transform([[1], [9]]).toArray(); // => [[0.75, 0.25], [0, 1]]
 */
export class TransformerBasis extends Configurable {
  /** Its own copy of the basis that it was given. */
  declare basis: Basis;
  /** Whether a component without `bounds` keeps the range that it was fitted on, and clamps to it. Default: true. */
  declare learnBounds: boolean;
  /** @internal By component, once fitted. */
  declare learned: (Learned | undefined)[] | undefined;

  /** @param basis It is copied. Its input shapes must be known before `fit`: see `setInputShape`. */
  constructor(basis: Basis, options: TransformerOptions = {}) {
    const rules = {
      basis: (name: string, value: unknown) => checkBasis(name, value).clone(),
      learnBounds: withDefault(true, checkBoolean),
    };
    super("TransformerBasis", rules, { basis }, options);
  }

  /**
   * Says how the columns of `X` divide among the inputs. A change of shape discards the fit.
   *
   * @param shapes One for each input, as in `Basis.setInputShape`: its number of columns, a row's shape, or the input.
   * @returns This transformer, changed in place.
   */
  setInputShape(...shapes: InputShape[]): this {
    const before = JSON.stringify(this.basis.inputShapes);
    if (JSON.stringify(this.basis.setInputShape(...shapes).inputShapes) !== before) this.forget();
    return this;
  }

  /** The number of columns that `transform` gives. It needs the input shapes. */
  get nOutputFeatures(): number {
    return this.basis.nOutputFeatures;
  }

  /** As `Basis.splitByFeature`. */
  get splitByFeature(): Basis["splitByFeature"] {
    return this.basis.splitByFeature.bind(this.basis);
  }

  /**
   * Learns the range of each input that has no bounds.
   *
   * @param X [time, column], with the inputs side by side. A NaN takes no part in a range.
   * @returns This transformer, fitted.
   */
  fit(X: ArrayInput): this {
    const left = this.split(X, true);
    this.learned = this.basis.leaves().map((leaf) => {
      const learned = this.learnBounds ? leaf.learn(left.splice(0, leaf.nInputs)) : undefined;
      if (learned?.lows.includes(Number.NaN))
        throw new DataError(`An input of ${describe(leaf.label)} has no samples but NaN, so it has no range.`);
      return learned;
    });
    return this;
  }

  /**
   * Computes the design matrix. The transformer must have been fitted.
   *
   * @param X [time, column], with the inputs side by side as in `fit`.
   * @returns [time, feature]; a frame on the same times if `X` is a series.
   */
  transform(X: TsdFrame | SparseCounts): TsdFrame;
  transform(X: ArrayInput): NDArray;
  transform(X: ArrayInput): NDArray | TsdFrame {
    return this.basis.features(this.split(X, false), this.use());
  }

  /** @internal What `transform` gives, or a `Design` of it if that is cheaper for a model. */
  cheapestDesign(X: ArrayInput): NDArray | TsdFrame | Design {
    // A subclass may compute something else.
    const isPlain = this.transform === TransformerBasis.prototype.transform;
    return isPlain && isCheaperImplicit(this.basis, lengthOf(X))
      ? this.basis.implicitFeatures(this.split(X, true), this.use())
      : this.transform(X);
  }

  /**
   * `fit` and then `transform`, on the same rows.
   *
   * @param X [time, column], with the inputs side by side.
   * @returns The design as [time, feature]: a frame on the same times if `X` is a series.
   */
  fitTransform(X: TsdFrame | SparseCounts): TsdFrame;
  fitTransform(X: ArrayInput): NDArray;
  fitTransform(X: ArrayInput): NDArray | TsdFrame {
    return this.fit(X).transform(X);
  }

  /** @internal Whether loaded values are what `fit` could have learned. */
  isWhole(learned: unknown): boolean {
    const leaves = this.basis.leaves();
    const fits = (own: unknown, leaf: Component): boolean => {
      const channels = leaf.nInputs * product(leaf.channelShape());
      const mixing = "decayRates" in leaf ? vector(channels * leaf.nBasisFuncs ** 2) : (value: unknown) => !value;
      return record({ lows: vector(channels), highs: vector(channels), mixing })(own);
    };
    return (
      Array.isArray(learned) &&
      learned.length === leaves.length &&
      learned.every((own, i) => own === undefined || fits(own, leaves[i]!))
    );
  }

  private use(): Use {
    const { learned } = this;
    if (learned) return { atPoints: false, learned: new Map(this.basis.leaves().map((leaf, i) => [leaf, learned[i]])) };
    throw new NotFittedError(
      "This TransformerBasis has not been fitted: call fit(X) before transform, or fitTransform(X).",
    );
  }

  /** @internal Each input of the basis. */
  split(X: ArrayInput, keepSparse: boolean): Samples[] {
    for (const leaf of this.basis.leaves()) leaf.channelShape();
    const shapes = this.basis.inputShapes as number[][];
    const matrix = X instanceof SparseCounts ? X : toRank("X", X, 2, "[time, column]");
    const [rows = 0, columns = 0] = matrix.shape;
    const widths = shapes.map(product);
    if (widths.reduce((a, b) => a + b) !== columns) {
      throw new ShapeError(
        `X has ${columns} columns, but the basis expects ${widths.join(" + ")}. Call setInputShape with the inputs' shapes.`,
      );
    }
    const readers = this.basis.readers();
    let next = 0;
    return shapes.map((inner, i) => {
      const [first, channels] = [next, widths[i]!];
      next += channels;
      const dense = (data: TypedArray): Samples => ({ data, rows, inner, channels, series: timesOf(X) });
      if (!(X instanceof SparseCounts)) {
        return dense(channels === columns ? matrix.data : gather(matrix.data, [rows, channels], [columns, 1], first));
      }
      const entries = channels === columns ? X.entries : takeSparseColumns(X.entries, first, next);
      return keepSparse && readers[i]!.readsSparse
        ? sparseSamples(X, entries, inner)
        : dense(denseRows(entries, channels, 0, rows));
    });
  }

  /** @internal A new basis takes over from the old one, as a component does. */
  override change(entries: readonly (readonly [string, unknown])[], prefix: string): void {
    super.change(
      entries.map(([path, value]) => [path, path === "basis" ? successor(this.basis, value) : value]),
      prefix,
    );
  }

  /** @internal */
  protected override parts(): Map<string, Configurable> {
    return new Map(this.basis instanceof Component ? [[this.basis.label, this.basis]] : []);
  }

  /** @internal */
  protected override wrapped(): Basis {
    return this.basis;
  }

  /** @internal */
  protected override replace(_label: string, value: unknown): void {
    this.change([["basis", value]], "");
  }

  /** @internal */
  protected override forget(): void {
    this.learned = undefined;
  }

  override toString(): string {
    return `TransformerBasis, ${this.learned ? "fitted" : "not fitted"}: ${this.basis}`;
  }
}
