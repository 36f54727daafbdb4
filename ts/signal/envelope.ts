import { kernels } from "../backend/kernels.js";
import { checkChoice, checkInteger, checkOptions, checkPositive } from "../base/check.js";
import { butter } from "./iir-design.js";
import { toDistance } from "./peak-conditions.js";
import { CURE_FOR_GAPS, refuseValues } from "./samples.js";
import { defaultPadding } from "./sosfilt.js";

export type EnvelopeOptions =
  | {
      /** The mean ± the magnitude of the analytic signal of x - mean. This is the default. */
      method?: "analytic";
    }
  | {
      /** The mean ± the moving RMS of x - mean. */
      method: "rms";
      /** In samples. */
      window: number;
    }
  | {
      /** Splines through the maxima and through the minima. */
      method: "peak";
      /** The least spacing of the peaks, in samples. Default: 1. */
      distance?: number;
    }
  | {
      /** The mean ± |x - mean| after a zero-phase low-pass. */
      method: "linear";
      /** Of the Butterworth low-pass, in the unit of `fs`. */
      cutoff: number;
      /** Default: 2, so that the Nyquist frequency is 1. */
      fs?: number;
      /** Of each of the two passes. Default: 4. */
      order?: number;
    };

export interface Envelope<T = Float64Array> {
  /** The curve above the signal, in its units and with a value for each sample. */
  upper: T;
  /** The curve below it. For all methods but "peak", it mirrors `upper` about the signal's mean. */
  lower: T;
}

const SETTINGS = { analytic: [], rms: ["window"], peak: ["distance"], linear: ["cutoff", "fs", "order"] };

function kernelFor(options: EnvelopeOptions): (x: Float64Array) => Envelope {
  switch (options.method) {
    case "rms": {
      const window = checkInteger("window", options.window, 1);
      return (x) => kernels.rmsEnvelope({ x, window });
    }
    case "peak": {
      const distance = toDistance(options.distance);
      return (x) => kernels.peakEnvelope({ x, distance });
    }
    case "linear": {
      const sos = butter(options.order ?? 4, checkPositive("cutoff", options.cutoff), { fs: options.fs }).data;
      return (x) => kernels.linearEnvelope({ x, sos, pad: defaultPadding(sos, x.length) });
    }
    default:
      return (x) => kernels.analyticEnvelope({ x });
  }
}

/** Checks the options once, for use on many signals. */
export function envelopeWith(options: EnvelopeOptions): (x: Float64Array) => Envelope {
  const method = checkChoice("method", options?.method ?? "analytic", ["analytic", "rms", "peak", "linear"]);
  checkOptions(`The ${method} envelope`, options as Record<string, unknown>, ["method", ...SETTINGS[method]]);
  const compute = kernelFor(options);
  return (x) => {
    if (x.length === 0) return { upper: new Float64Array(0), lower: new Float64Array(0) };
    const result = compute(x);
    if (result.upper.length === 0)
      refuseValues("x", x, "infinite", `a spline cannot pass through it, so ${CURE_FOR_GAPS}`);
    // The other methods use the mean, so any such value shows in the first result.
    if (method !== "peak" && !Number.isFinite(result.upper[0])) {
      refuseValues("x", x, "non-finite", `the ${method} envelope needs finite samples, so ${CURE_FOR_GAPS}`);
    }
    return result;
  };
}
