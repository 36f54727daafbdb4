import type { NDArray } from "../array/ndarray.js";
import { checkInteger } from "../base/check.js";
import type { Params } from "../base/configurable.js";
import { allocate } from "../base/dtype.js";
import type { Use } from "./basis.js";
import { type BasisOptions, Component } from "./component.js";
import { CAUSALITY_RULES, type CausalityOptions, convolveEpochs, delayOf, historyTerm } from "./convolution.js";
import { CurveBasis, curvesTerm, type Family, placeCurves, tabulate } from "./curves.js";
import type { Samples } from "./samples.js";
import type { Term } from "./term.js";

export interface ConvOptions extends BasisOptions, CausalityOptions {}

/**
 * A basis whose features are the input's convolutions with its functions. By default a row draws on the `windowSize`
 * samples before it. It is NaN where its epoch has fewer, and in a channel with a NaN among them.
 */
export abstract class ConvBasis extends CurveBasis {
  /** In samples. */
  declare windowSize: number;
  /** Whether a row's window ends at it, is centred on it, or starts at it. Default: "causal". */
  declare predictorCausality: NonNullable<CausalityOptions["predictorCausality"]>;
  /** Whether the window moves one sample away, to leave out the row itself. Undefined means true, unless acausal. */
  declare shift: boolean | undefined;

  /** @internal */
  protected constructor(kind: string, family: Family, required: Params, options: object) {
    super(
      kind,
      family,
      { windowSize: (name, value) => checkInteger(name, value, 2), ...CAUSALITY_RULES },
      required,
      options,
    );
  }

  /** @internal */
  protected override settle(): void {
    super.settle();
    delayOf(this, this.windowSize);
  }

  /** The filters as [lag, function]. Row 0 weighs the latest sample of the window. */
  get kernel(): NDArray {
    return this.evaluateOnGrid(this.windowSize).values;
  }

  /** @internal */
  byChannel([x]: readonly Samples[], { atPoints }: Use): Float64Array {
    if (atPoints) return tabulate(curvesTerm(this.curves, x!, placeCurves(this.curves, x!, this.label)));
    return convolveEpochs(x!, this.kernel.data, this.nBasisFuncs, this);
  }

  /** @internal */
  override term([x]: readonly Samples[]): Term {
    return historyTerm(x!, this.kernel, this);
  }
}

/**
 * The samples of the window themselves, latest first.
 *
 * @example
 * new HistoryConv(2).computeFeatures([1, 2, 3, 4]).toArray().slice(2); // => [[2, 1], [3, 2]]
 */
export class HistoryConv extends Component {
  /** In samples. */
  declare windowSize: number;
  /** Whether a row's window ends at it, is centred on it, or starts at it. Default: "causal". */
  declare predictorCausality: NonNullable<CausalityOptions["predictorCausality"]>;
  /** Whether the window moves one sample away, to leave out the row itself. Undefined means true, unless acausal. */
  declare shift: boolean | undefined;

  /** @param windowSize The window's length in samples, from 1 up. Each channel gets as many columns. */
  constructor(windowSize: number, options: ConvOptions = {}) {
    super(
      "HistoryConv",
      { windowSize: (name, value) => checkInteger(name, value, 1), ...CAUSALITY_RULES },
      { windowSize },
      options,
    );
  }

  /** @internal */
  protected override settle(): void {
    delayOf(this, this.windowSize);
  }

  get nBasisFuncs(): number {
    return this.windowSize;
  }

  /** The filters as [lag, function]: the identity matrix. */
  get kernel(): NDArray {
    return this.evaluateOnGrid(this.windowSize).values;
  }

  /** @internal At points, as in NeMoS, function i is 1 at the i-th point whatever its value. */
  byChannel([x]: readonly Samples[], { atPoints }: Use): Float64Array {
    const { rows, channels } = x!;
    const window = this.windowSize;
    if (!atPoints) return convolveEpochs(x!, new Float64Array(0), window, this);
    return allocate(Float64Array, rows * channels * window).map((_, i) =>
      Number(i % window === Math.floor(i / window / channels)),
    );
  }

  /** @internal */
  override term([x]: readonly Samples[]): Term {
    return historyTerm(x!, this.kernel, this);
  }
}
