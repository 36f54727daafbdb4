import { type ArrayInput, gather, product, toRank } from "../array/input.js";
import type { NDArray } from "../array/ndarray.js";
import { checkBoolean } from "../base/check.js";
import { Configurable, withDefault } from "../base/configurable.js";
import { DataError, NotFittedError, ShapeError } from "../base/errors.js";
import { describe } from "../base/format.js";
import type { TsdFrame } from "../series/index.js";
import { isValued } from "../series/kinds.js";
import { type Basis, checkBasis, type InputShape } from "./basis.js";
import { Component, type Learned } from "./component.js";
import { successor } from "./composite.js";
import type { Samples } from "./samples.js";

export interface TransformerOptions {
  /**
   * Whether a component without `bounds` keeps the range that it was fitted on, and clamps to it. If false, each call
   * takes the range of its own input, as in NeMoS. Default: true.
   */
  learnBounds?: boolean;
}

/**
 * A basis as a step of a `Pipeline`. Its one input is [time, column], with the components' inputs side by side, so
 * it must know their shapes. Parameter paths go on into the basis.
 *
 * @example
 * const step = new BSplineEval(2, { order: 2 }).toTransformer().setInputShape(1).fit([[0], [4]]);
 * step.transform([[1], [9]]).toArray(); // => [[0.75, 0.25], [0, 1]]
 */
export class TransformerBasis extends Configurable {
  declare basis: Basis;
  declare learnBounds: boolean;
  /** @internal By component, once fitted. */
  declare learned: (Learned | undefined)[] | undefined;

  constructor(basis: Basis, options: TransformerOptions = {}) {
    const rules = {
      basis: (name: string, value: unknown) => checkBasis(name, value).clone(),
      learnBounds: withDefault(true, checkBoolean),
    };
    super("TransformerBasis", rules, { basis }, options);
  }

  /** As `Basis.setInputShape`. */
  setInputShape(...shapes: InputShape[]): this {
    const before = JSON.stringify(this.basis.inputShapes);
    if (JSON.stringify(this.basis.setInputShape(...shapes).inputShapes) !== before) this.forget();
    return this;
  }

  get nOutputFeatures(): number {
    return this.basis.nOutputFeatures;
  }

  /** As `Basis.splitByFeature`. */
  get splitByFeature(): Basis["splitByFeature"] {
    return this.basis.splitByFeature.bind(this.basis);
  }

  /** Learns the range of each input that has no bounds, and returns this transformer. */
  fit(X: ArrayInput): this {
    const left = this.split(X);
    this.learned = this.basis.leaves().map((leaf) => {
      const learned = this.learnBounds ? leaf.learn(left.splice(0, leaf.nInputs)) : undefined;
      if (learned?.lows.includes(Number.NaN))
        throw new DataError(`An input of ${describe(leaf.label)} has no samples but NaN, so it has no range.`);
      return learned;
    });
    return this;
  }

  /** The design matrix as [time, feature]. */
  transform(X: TsdFrame): TsdFrame;
  transform(X: ArrayInput): NDArray;
  transform(X: ArrayInput): NDArray | TsdFrame {
    const inputs = this.split(X);
    if (!this.learned)
      throw new NotFittedError(
        "This TransformerBasis has not been fitted: call fit(X) before transform, or fitTransform(X).",
      );
    const learned = new Map(this.basis.leaves().map((leaf, i) => [leaf, this.learned![i]]));
    return this.basis.features(inputs, { atPoints: false, learned });
  }

  fitTransform(X: TsdFrame): TsdFrame;
  fitTransform(X: ArrayInput): NDArray;
  fitTransform(X: ArrayInput): NDArray | TsdFrame {
    return this.fit(X).transform(X);
  }

  private split(X: ArrayInput): Samples[] {
    for (const leaf of this.basis.leaves()) leaf.channelShape();
    const shapes = this.basis.inputShapes as number[][];
    const { data, shape } = toRank("X", X, 2, "[time, column]");
    const [rows = 0, columns = 0] = shape;
    const widths = shapes.map(product);
    if (widths.reduce((a, b) => a + b) !== columns) {
      throw new ShapeError(
        `X has ${columns} columns, but the basis expects ${widths.join(" + ")}. Call setInputShape with the inputs' shapes.`,
      );
    }
    let first = 0;
    return shapes.map((inner, i) => {
      const channels = widths[i]!;
      const own = channels === columns ? data : gather(data, [rows, channels], [columns, 1], first);
      first += channels;
      return { data: own, rows, inner, channels, series: isValued(X) ? X : undefined };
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
