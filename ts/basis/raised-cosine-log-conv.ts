import type { ArrayInput } from "../array/input.js";
import { NDArray } from "../array/ndarray.js";
import { kernels } from "../backend/kernels.js";
import { checkBoolean, checkInteger, checkOptions, checkPositive, invalid } from "../base/check.js";
import { allocate } from "../base/dtype.js";
import { Printable } from "../base/format.js";
import type { TsdFrame, ValuedSeries } from "../series/index.js";
import { convolveHistory } from "./convolve-history.js";

export interface RaisedCosineLogConvOptions {
  /** Each bump's half-width, in spacings between peaks: 1.5, 2, 2.5, ... Default: 2. */
  width?: number;
  /** How strongly the bumps crowd toward short lags. Default: 50. */
  timeScaling?: number;
  /** Whether the last bump falls to zero by the end of the window. Default: true. */
  enforceDecayToZero?: boolean;
  label?: string;
}

/**
 * Features of a signal's recent past: its convolution with raised cosines that are narrow at short lags
 * and broad at long ones (Pillow et al. 2005).
 *
 * @example
 * const basis = new RaisedCosineLogConv(3, 4);
 * const X = basis.computeFeatures([0, 0, 0, 0, 1, 0]);
 * X.shape; // => [6, 3]
 * X.at(5, 0); // => 1
 */
export class RaisedCosineLogConv extends Printable {
  readonly nBasisFuncs: number;
  /** The length of the past, in samples. */
  readonly windowSize: number;
  readonly width: number;
  readonly timeScaling: number;
  readonly enforceDecayToZero: boolean;
  readonly label: string;

  constructor(nBasisFuncs: number, windowSize: number, options: RaisedCosineLogConvOptions = {}) {
    super();
    checkOptions("RaisedCosineLogConv", options, ["width", "timeScaling", "enforceDecayToZero", "label"]);
    const { width = 2, timeScaling = 50, enforceDecayToZero = true, label = "RaisedCosineLogConv" } = options;
    // At other widths the bumps do not add up to a constant.
    if (!(typeof width === "number" && width > 1 && Number.isInteger(2 * width))) {
      throw invalid("width", "one of 1.5, 2, 2.5, ...", width);
    }
    if (typeof label !== "string") throw invalid("label", "text", label);
    this.nBasisFuncs = checkInteger("nBasisFuncs", nBasisFuncs, 2);
    this.windowSize = checkInteger("windowSize", windowSize, 2);
    this.width = width;
    this.timeScaling = checkPositive("timeScaling", timeScaling);
    this.enforceDecayToZero = checkBoolean("enforceDecayToZero", enforceDecayToZero);
    this.label = label;
  }

  /** The filters as [lag, function]. Row 0 weighs the sample just before the present one. */
  get kernel(): NDArray {
    const { nBasisFuncs: functions, windowSize, width } = this;
    const points = allocate(Float64Array, windowSize).map((_, lag) => lag / (windowSize - 1));
    const lastPeak = this.enforceDecayToZero ? 1 - width / (functions + width - 1) : 1;
    const { values } = kernels.raisedCosineLog({ points, functions, width, lastPeak, scaling: this.timeScaling });
    return new NDArray(values, [windowSize, functions]);
  }

  /**
   * The design matrix as [time, channel * nBasisFuncs], with each channel's functions side by side. A
   * row draws only on the `windowSize` samples before it. It is NaN where its epoch has fewer, and in a
   * channel with a NaN among them.
   */
  computeFeatures(x: ValuedSeries): TsdFrame;
  computeFeatures(x: ArrayInput): NDArray;
  computeFeatures(x: ArrayInput): NDArray | TsdFrame {
    return convolveHistory(x, this.kernel);
  }

  override toString(): string {
    return `RaisedCosineLogConv ${JSON.stringify(this.label)}: ${this.nBasisFuncs} functions, ${this.windowSize} samples`;
  }
}
