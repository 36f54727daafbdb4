import { checkBoolean, checkInteger, checkPositive, invalid } from "../base/check.js";
import { type Rules, withDefault } from "../base/configurable.js";
import { ConvBasis, type ConvOptions } from "./conv-basis.js";
import type { Family } from "./curves.js";
import { EvalBasis, type EvalOptions } from "./eval-basis.js";

export interface RaisedCosineOptions {
  /** Each bump's half-width, in spacings between peaks: 1.5, 2, 2.5, ... Default: 2. */
  width?: number;
}

export interface RaisedCosineLogOptions extends RaisedCosineOptions {
  /** How strongly the bumps crowd toward the low end. Default: 50. */
  timeScaling?: number;
  /** Whether the last bump falls to zero by the high end. Default: true. */
  enforceDecayToZero?: boolean;
}

type Settings = Required<RaisedCosineLogOptions> & { nBasisFuncs: number };

const RULES: Rules = {
  nBasisFuncs: (name, value) => checkInteger(name, value, 2),
  width: withDefault(2, (name, width) => {
    // At other widths the bumps do not add up to a constant.
    if (typeof width === "number" && width > 1 && Number.isInteger(2 * width)) return width;
    throw invalid(name, "one of 1.5, 2, 2.5, ...", width);
  }),
};

const curves: Family["curves"] = (params) => {
  const { nBasisFuncs: functions, width, timeScaling = 0, enforceDecayToZero } = params as Settings;
  const lastPeak = enforceDecayToZero ? 1 - width / (functions + width - 1) : 1;
  return { shape: "raisedCosine", functions, settings: [width, lastPeak, timeScaling] };
};

const LINEAR: Family = { rules: RULES, curves };

const LOG: Family = {
  rules: { ...RULES, timeScaling: withDefault(50, checkPositive), enforceDecayToZero: withDefault(true, checkBoolean) },
  curves,
};

/**
 * Evenly spaced cosine bumps, with the first and last peaks at the bounds.
 *
 * @example
 * new RaisedCosineLinearEval(3, { bounds: [0, 2] }).computeFeatures([1]).data; // => [0.5, 1, 0.5]
 */
export class RaisedCosineLinearEval extends EvalBasis {
  /** Each bump's half-width, in spacings between peaks: 1.5, 2, 2.5, ... Default: 2. */
  declare width: number;

  /** @param nBasisFuncs The number of bumps, and so of columns for each channel, from 2 up. */
  constructor(nBasisFuncs: number, options: RaisedCosineOptions & EvalOptions = {}) {
    super("RaisedCosineLinearEval", LINEAR, { nBasisFuncs }, options);
  }
}

/** Convolutions with the functions of `RaisedCosineLinearEval`. */
export class RaisedCosineLinearConv extends ConvBasis {
  /** Each bump's half-width, in spacings between peaks: 1.5, 2, 2.5, ... Default: 2. */
  declare width: number;

  /**
   * @param nBasisFuncs The number of bumps, and so of columns for each channel, from 2 up.
   * @param windowSize The filters' length in samples, not seconds, from 2 up.
   */
  constructor(nBasisFuncs: number, windowSize: number, options: RaisedCosineOptions & ConvOptions = {}) {
    super("RaisedCosineLinearConv", LINEAR, { nBasisFuncs, windowSize }, options);
  }
}

/**
 * Cosine bumps that are narrow at the low end and broad at the high end (Pillow et al. 2005).
 *
 * @example
 * new RaisedCosineLogEval(3).computeFeatures([0, 1]).toArray()[0]; // => [1, 0.5, 0]
 */
export class RaisedCosineLogEval extends EvalBasis {
  /** Each bump's half-width, in spacings between peaks: 1.5, 2, 2.5, ... Default: 2. */
  declare width: number;
  /** How strongly the bumps crowd towards the low end; above 0. Default: 50. */
  declare timeScaling: number;
  /** Whether the last bump falls to zero by the high end. Default: true. */
  declare enforceDecayToZero: boolean;

  /** @param nBasisFuncs The number of bumps, and so of columns for each channel, from 2 up. */
  constructor(nBasisFuncs: number, options: RaisedCosineLogOptions & EvalOptions = {}) {
    super("RaisedCosineLogEval", LOG, { nBasisFuncs }, options);
  }
}

/** Convolutions with the functions of `RaisedCosineLogEval`: fine at short lags and coarse at long ones. */
export class RaisedCosineLogConv extends ConvBasis {
  /** Each bump's half-width, in spacings between peaks: 1.5, 2, 2.5, ... Default: 2. */
  declare width: number;
  /** How strongly the bumps crowd towards the short lags; above 0. Default: 50. */
  declare timeScaling: number;
  /** Whether the last bump falls to zero by the longest lag. Default: true. */
  declare enforceDecayToZero: boolean;

  /**
   * @param nBasisFuncs The number of bumps, and so of columns for each channel, from 2 up.
   * @param windowSize The filters' length in samples, not seconds, from 2 up.
   */
  constructor(nBasisFuncs: number, windowSize: number, options: RaisedCosineLogOptions & ConvOptions = {}) {
    super("RaisedCosineLogConv", LOG, { nBasisFuncs, windowSize }, options);
  }
}
