// A family is a function from points in [0, 1] to values. "Eval" and "conv" are the two ways to apply one.

import { joinArrays } from "../array/rows.js";
import { kernels } from "../backend/kernels.js";
import type { Params, Rules } from "../base/configurable.js";
import { OUTSIDE, SHAPES } from "../base/enums.generated.js";
import { DataError } from "../base/errors.js";
import { describe } from "../base/format.js";
import { type Bounds, Component, type Learned } from "./component.js";
import { fixedRange, rangeOf, type Samples } from "./samples.js";
import type { Term } from "./term.js";

export interface Curves {
  shape: (typeof SHAPES)[number];
  functions: number;
  settings: readonly number[];
}

export interface Family {
  rules: Rules;
  /** Throws if the parameters do not suit each other. */
  curves(params: Params): Curves;
}

/** A basis whose functions come from a family. */
export abstract class CurveBasis extends Component {
  /** @internal */
  declare protected curves: Curves;
  private readonly family: Family | undefined;

  /** @internal */
  protected constructor(kind: string, family: Family, rules: Rules, required: Params, options: object) {
    super(kind, { ...family.rules, ...rules }, required, options);
    this.family = family;
    this.settle();
  }

  get nBasisFuncs(): number {
    return this.curves.functions;
  }

  /** @internal The base constructor calls this once before there is a family. */
  protected override settle(): void {
    if (this.family) this.curves = this.family.curves(this.params);
  }
}

/** Fits the curves to samples: their range, unless there are bounds, and the mixing that makes decays orthonormal. */
export function placeCurves({ shape, settings }: Curves, x: Samples, label: string, bounds?: Bounds): Learned {
  const unscaled = shape === "identity" || shape === "oneHot";
  const limits = bounds ?? (unscaled ? ([-Infinity, Infinity] as const) : undefined);
  const range = limits ? fixedRange(limits, x.channels) : rangeOf(x, label);
  if (shape !== "decays") return range;
  const { mixing } = kernels.orthonormalMixing({ x: x.data, ...range, rates: Float64Array.from(settings) });
  if (x.rows > 0 && mixing.includes(Number.NaN)) {
    throw new DataError(
      `The ${settings.length} decays of ${describe(label)} are not independent on these samples. Use fewer, rates that differ more, or more distinct samples.`,
    );
  }
  return { ...range, mixing };
}

export type CurvesTerm = Term & { kind: "curves" };

export function curvesTerm(
  { shape, functions, settings }: Curves,
  { data, channels }: Samples,
  { lows, highs, mixing }: Learned,
  outside: (typeof OUTSIDE)[number] = "fill",
  fill = Number.NaN,
): CurvesTerm {
  return {
    kind: "curves",
    input: data,
    channels,
    functions,
    lows,
    highs,
    outside: OUTSIDE.indexOf(outside),
    fill,
    shape: SHAPES.indexOf(shape),
    settings: joinArrays(Float64Array, [settings, mixing ?? []]),
  };
}

/** Values as [row, channel, function]. */
export const tabulate = (term: CurvesTerm): Float64Array => kernels.basisValues({ ...term, x: term.input }).values;
