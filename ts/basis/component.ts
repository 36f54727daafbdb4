import { type ArrayInput, product } from "../array/input.js";
import { linspace } from "../array/ranges.js";
import { checkText, invalid } from "../base/check.js";
import { optional, type Params, type Rules } from "../base/configurable.js";
import { ShapeError } from "../base/errors.js";
import { describe } from "../base/format.js";
import { Basis, type BasisInput, type Use } from "./basis.js";
import { type Range, type Samples, toSamples } from "./samples.js";
import type { Term } from "./term.js";

export interface BasisOptions {
  /** Its name in `splitByFeature` and in parameter paths. Default: the name of its class. */
  label?: string;
}

export type Bounds = readonly [low: number, high: number];

/** What a component takes from the samples, and a fitted transformer keeps. */
export interface Learned extends Range {
  mixing?: Float64Array;
}

export function checkBounds(name: string, value: unknown): Bounds {
  const [low, high, ...more] = Array.isArray(value) || value instanceof Float64Array ? value : [];
  if (
    typeof low === "number" &&
    typeof high === "number" &&
    Number.isFinite(high - low) &&
    low < high &&
    more.length === 0
  )
    return [low, high];
  throw invalid(name, "two finite numbers, [low, high], in that order", value);
}

/** A basis that is not made of others. */
export abstract class Component extends Basis {
  /** @internal The shape of one row of each input. */
  declare rowShape: readonly number[] | undefined;
  /** @internal Set by a composite, which numbers the components that would share a label. */
  declare defaultLabel: string | undefined;

  /** @internal */
  protected constructor(kind: string, rules: Rules, required: Params, options: object) {
    super(kind, { ...rules, label: optional(checkText) }, required, options);
  }

  get label(): string {
    return (this.params.label as string | undefined) ?? this.defaultLabel ?? this.kind;
  }

  get nInputs(): number {
    return (this.params.nInputs as number | undefined) ?? 1;
  }

  /** @internal */
  leaves(): Component[] {
    return [this];
  }

  /** @internal */
  read(name: string, input: BasisInput): Samples {
    return toSamples(name, input as ArrayInput);
  }

  /** @internal Whether `term` can do without the input's zeros. */
  get readsSparse(): boolean {
    return this.params.windowSize !== undefined;
  }

  /** @internal Values that no kernel can compute are kept. */
  term(inputs: readonly Samples[], use: Use): Term {
    const values = this.byChannel(inputs, use);
    const channels = product(this.channelShape(inputs[0]!.inner));
    return { kind: "table", channels, functions: this.nBasisFuncs, values, firstRow: 0 };
  }

  /** @internal */
  learn(_inputs: readonly Samples[]): Learned | undefined {
    return undefined;
  }

  /** @internal How many rows on either side a row's features depend on; Infinity if on all the samples. */
  get reach(): number {
    return (this.params.windowSize as number | undefined) ?? 0;
  }

  /** @internal */
  gridPoints(count: number, _input: number): Float64Array {
    return linspace(...((this.params.bounds as Bounds | undefined) ?? [0, 1]), count);
  }

  /** @internal The axes of a row that the functions are applied along. */
  channelShape(rowShape = this.rowShape): readonly number[] {
    if (rowShape) return rowShape;
    throw new ShapeError(
      `The input shape of ${describe(this.label)} is not known. Call setInputShape with each input, or its number of columns.`,
    );
  }
}
