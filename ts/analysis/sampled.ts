// What the analyses of regularly sampled series check first.
import { toFloat64 } from "../array/input.js";
import { kernels } from "../backend/kernels.js";
import { checkPositive } from "../base/check.js";
import { DataError } from "../base/errors.js";
import { warn } from "../base/warnings.js";
import type { AnyTsd, ValuedSeries } from "../series/index.js";
import { checkValued } from "../series/kinds.js";
import { samplingOf } from "../series/sampling.js";

export interface RateOptions {
  /** The sampling rate in Hz. Default: from the spacing of the samples. */
  fs?: number;
}

export function rateOf(series: AnyTsd, { fs }: RateOptions): number {
  checkValued("data", series);
  if (fs !== undefined) return checkPositive("fs", fs);
  const { rate, even } = samplingOf(series);
  if (Number.isNaN(rate)) {
    throw new DataError(`The sampling rate of ${series.length} samples on this time support is unknown; pass { fs }.`);
  }
  if (!even) {
    warn(
      "UNEVEN_SAMPLING",
      `data keeps to no clock, and is treated as if sampled at its mean rate of ${rate} Hz; interpolate it to even times first.`,
    );
  }
  return rate;
}

/** @internal One NaN would spread over a whole epoch. */
export function refuseGaps({ t, data, width }: ValuedSeries): void {
  if (!(data instanceof Float64Array || data instanceof Float32Array)) return;
  const [at] = kernels.findNonFinite({ x: toFloat64(data), nan: true, infinite: true }).position;
  if (at === undefined) return;
  throw new DataError(
    `data is ${data[at]} at ${t[Math.floor(at / width)]} s; remove such samples with dropna, or fill them.`,
  );
}
