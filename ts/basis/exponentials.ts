import { type ArrayInput, toVector } from "../array/input.js";
import { checkInteger, invalid } from "../base/check.js";
import { ArgumentError } from "../base/errors.js";
import { ConvBasis, type ConvOptions } from "./conv-basis.js";
import type { Family } from "./curves.js";
import { EvalBasis, type EvalOptions } from "./eval-basis.js";

const DECAYS: Family = {
  rules: {
    nBasisFuncs: (name, value) => checkInteger(name, value, 1, 256),
    decayRates(name, value) {
      const rates = Array.from(toVector(name, value as ArrayInput));
      if (rates.every(Number.isFinite) && new Set(rates).size === rates.length) return rates;
      throw invalid(name, "finite numbers that all differ", rates);
    },
  },
  curves(params) {
    const { nBasisFuncs: functions, decayRates } = params as { nBasisFuncs: number; decayRates: number[] };
    if (decayRates.length === functions) return { shape: "decays", functions, settings: decayRates };
    throw new ArgumentError(
      `decayRates needs a rate for each of the ${functions} functions; got ${decayRates.length}.`,
    );
  },
};

/**
 * The decays exp(-rate * x), for x from 0 to 1 across the bounds, mixed to be orthonormal over the samples given.
 *
 * @example
 * new OrthExponentialEval(2, [1, 5]).computeFeatures([0, 1, 2]).shape; // => [3, 2]
 */
export class OrthExponentialEval extends EvalBasis {
  /** The rate of each decay, per span of the bounds and not per unit of the input. */
  declare decayRates: readonly number[];

  /**
   * @param nBasisFuncs The number of columns for each channel, from 1 to 256.
   * @param decayRates A different rate for each function. A rate r falls by a factor of exp(r) across the bounds.
   */
  constructor(nBasisFuncs: number, decayRates: ArrayInput, options: EvalOptions = {}) {
    super("OrthExponentialEval", DECAYS, { nBasisFuncs, decayRates }, options);
  }
}

/** Convolutions with the functions of `OrthExponentialEval`, orthonormal over the window. */
export class OrthExponentialConv extends ConvBasis {
  /** The rate of each decay, per window and not per sample or second. */
  declare decayRates: readonly number[];

  /**
   * @param nBasisFuncs The number of filters, from 1 to 256.
   * @param windowSize The filters' length in samples, not seconds, from 2 up.
   * @param decayRates A different rate for each filter. A rate r falls by a factor of exp(r) across the window.
   */
  constructor(nBasisFuncs: number, windowSize: number, decayRates: ArrayInput, options: ConvOptions = {}) {
    super("OrthExponentialConv", DECAYS, { nBasisFuncs, windowSize, decayRates }, options);
  }
}
