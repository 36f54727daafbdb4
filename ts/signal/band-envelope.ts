import type { ArrayInput } from "../array/input.js";
import { kernels } from "../backend/kernels.js";
import { checkBoolean, checkChoice, checkInteger, checkOptions, invalid } from "../base/check.js";
import { type AxisOptions, type Like, shaped, zerosLike } from "./axis.js";
import { type Complex, isComplex, toComplexLines } from "./complex.js";
import { LONGEST_TRANSFORM } from "./fft.js";

export interface BandEnvelopeOptions extends AxisOptions {
  /** The Fourier bins [first, stop), in cycles per signal; null is as far as they go. Default: [1, null]. */
  bpIn?: readonly [number | null, number | null];
  /** The length to resample the results to. Default: that of the signal. */
  nOut?: number;
  /** Whether to give the square of the envelope. Default: false. */
  squared?: boolean;
  /** What the residual keeps: the bins below the band (the default), all outside it, or there is none. */
  residual?: "lowpass" | "all" | null;
}

export interface BandEnvelope<Envelope, Residual = Envelope> {
  /** The band's magnitude at each sample, in the signal's units, or its square with `squared`. */
  envelope: Envelope;
  /** Complex if the signal is, and null if it was not asked for. */
  residual: Residual | null;
}

function toBand(bpIn: BandEnvelopeOptions["bpIn"], n: number): { bandStart: number; bandStop: number } {
  const [lowest, highest] = [-Math.floor(n / 2), Math.ceil(n / 2)];
  const [bandStart, bandStop] = [bpIn?.[0] ?? lowest, bpIn?.[1] ?? highest];
  const whole = Array.isArray(bpIn) && bpIn.length === 2 && Number.isInteger(bandStart) && Number.isInteger(bandStop);
  if (whole && lowest <= bandStart && bandStart < bandStop && bandStop <= highest) return { bandStart, bandStop };
  throw invalid("bpIn", `two rising whole numbers from ${lowest} to ${highest}, for ${n} samples`, bpIn);
}

/**
 * The envelope of one band of a periodic signal, and what the band leaves: `scipy.signal.envelope`.
 *
 * @param x Real or `{ real, imag }` samples along `axis`. Each line along it is treated on its own.
 * @returns Two arrays with the shape of `x`, but `nOut` samples along the axis.
 *
 * @example
 * const { envelope, residual } = bandEnvelope([7, 5, 3, 5]);
 * envelope; // => [2, 2, 2, 2]
 * residual; // => [5, 5, 5, 5]
 */
export function bandEnvelope<T extends ArrayInput>(x: T, options?: BandEnvelopeOptions): BandEnvelope<Like<T>>;
export function bandEnvelope<T extends ArrayInput>(
  x: Complex<T>,
  options?: BandEnvelopeOptions,
): BandEnvelope<Like<T>, Complex<Like<T>>>;
export function bandEnvelope<T extends ArrayInput>(
  x: T | Complex<T>,
  options: BandEnvelopeOptions = {},
): BandEnvelope<Like<T>, Like<T> | Complex<Like<T>>> {
  checkOptions("bandEnvelope", options, ["bpIn", "nOut", "squared", "residual", "axis"]);
  const lines = toComplexLines("x", x, options.axis);
  const kind =
    options.residual === null ? null : checkChoice("residual", options.residual ?? "lowpass", ["lowpass", "all"]);
  const nOut = options.nOut === undefined ? lines.length : checkInteger("nOut", options.nOut, 1, LONGEST_TRANSFORM);
  const squared = checkBoolean("squared", options.squared ?? false);

  const settings = { nOut, squared, keepBelow: kind !== null, keepAbove: kind === "all" };
  const result =
    lines.x.length === 0
      ? undefined
      : kernels.bandEnvelope({ ...lines, ...toBand(options.bpIn ?? [1, null], lines.length), ...settings });
  const wrap = (data?: Float64Array): Like<T> => (data ? shaped(lines, data, nOut) : zerosLike(lines, nOut));
  const envelope = wrap(result?.envelope);
  if (kind === null) return { envelope, residual: null };
  const real = wrap(result?.residualReal);
  return { envelope, residual: isComplex(x) ? { real, imag: wrap(result?.residualImag) } : real };
}
