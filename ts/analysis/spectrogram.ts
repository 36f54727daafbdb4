import { checkAtLeast, checkOptions, checkPositive, invalid } from "../base/check.js";
import { checkLength } from "../base/dtype.js";
import { ArgumentError } from "../base/errors.js";
import { warn } from "../base/warnings.js";
import { roundingOn } from "../series/grid.js";
import { type AnyTsd, type EpochsOptions, type Tsd, TsdFrame, TsdTensor, type UnitsOptions } from "../series/index.js";
import { checkValued } from "../series/kinds.js";
import { bridge, partsOf, shortStretches } from "../series/sampling.js";
import { roundTime, unitsPerSecond } from "../series/time.js";
import { SEGMENT_OPTIONS, type SegmentOptions, SegmentSpectra } from "../signal/segment-spectra.js";
import { oneRateOf, type RateOptions } from "./sampled.js";

export interface SpectrogramOptions extends SegmentOptions, EpochsOptions, RateOptions, UnitsOptions {
  /** The share of each window that the next one repeats. Default: 0.5. */
  overlap?: number;
}

/** A spectrogram as [time, ...columns, frequency]. */
export type SpectrogramTensor = TsdTensor & {
  /** The labels of the last axis, in Hz. */
  readonly frequencies: Float64Array;
};

/** Chosen, not tuned: a window of a whole number and a half of samples rounds up, whatever the rate's last digits. */
const ROUNDS_UP_FROM = 0.499;

/** The windows' duration, their hop and the samples' spacing in seconds, and the samples in a window. */
interface Framing {
  duration: number;
  hop: number;
  step: number;
  length: number;
}

/** The first row and the centre of each frame that fits in a stretch. Frame k starts at `start` + k × hop. */
function* framesOf(
  t: Float64Array,
  start: number,
  { duration, hop, step, length }: Framing,
): Generator<[row: number, center: number]> {
  const end = t.at(-1)!;
  const rounding = roundingOn(step, Math.max(Math.abs(start), Math.abs(end)));
  for (let k = 0, row = 0; ; k++) {
    // The first row that is not before the frame, in strides that halve.
    for (let stride = length; stride > 0; stride >>= 1) {
      while (row + stride <= t.length && t[row + stride - 1]! - start < k * hop - rounding) row += stride;
    }
    if (row + length > t.length) return;
    yield [row, Math.min(roundTime(start + (k * hop + duration / 2)), end)];
  }
}

/**
 * Computes the power spectral density in sliding windows, each dated at its centre. No window crosses an epoch's end or
 * a hole, and one that holds a NaN gives NaN.
 *
 * @param data A regularly sampled series. Each column has its own spectra.
 * @param windowSize The duration of a window, in `timeUnits`. It is rounded to whole samples, and needs at least 2.
 * @returns Power in the series' units squared, per Hz unless `scaling` is "spectrum". A `Tsd` gives a frame whose
 *   columns are the frequencies in Hz. Other series give [time, ...columns, frequency], with the `frequencies` beside
 *   it.
 *
 * @example
 * const wave = new Tsd(arange(400).map((i) => i / 100), arange(400).map((i) => Math.sin((Math.PI * i) / 5)));
 * const power = computeSpectrogram(wave, 2, { fs: 100 });
 * power.t; // => [1, 2, 3]
 * power.columns[power.argmax({ axis: 1 }).at(0)]; // => 10
 */
export function computeSpectrogram(data: Tsd, windowSize: number, options?: SpectrogramOptions): TsdFrame;
export function computeSpectrogram(
  data: TsdFrame | TsdTensor,
  windowSize: number,
  options?: SpectrogramOptions,
): SpectrogramTensor;
export function computeSpectrogram(
  data: AnyTsd,
  windowSize: number,
  options?: SpectrogramOptions,
): TsdFrame | SpectrogramTensor;
export function computeSpectrogram(
  data: AnyTsd,
  windowSize: number,
  options: SpectrogramOptions = {},
): TsdFrame | SpectrogramTensor {
  checkOptions("computeSpectrogram", options, ["overlap", "fs", "epochs", "timeUnits", ...SEGMENT_OPTIONS]);
  const series = checkValued("data", data).within(options.epochs);
  const duration = checkPositive("windowSize", windowSize) / unitsPerSecond(options.timeUnits);
  const overlap = checkAtLeast("overlap", options.overlap ?? 0.5, 0);
  if (overlap >= 1) throw invalid("overlap", "at least 0 and below 1", overlap);
  const sampling = oneRateOf(data, series, options);
  const { fs } = sampling;
  const length = Math.floor(duration * fs + (1 - ROUNDS_UP_FROM));
  if (length < 2) throw new ArgumentError(`A window of ${duration} s has under 2 samples at ${fs} Hz.`);
  const framing = { duration, hop: (1 - overlap) * duration, step: 1 / fs, length };

  const even = bridge(series, sampling);
  const stretches = partsOf(even).map(({ t }, i) => ({ first: even.stretches[2 * i]!, t }));
  const longest = stretches.reduce((most, { t }) => Math.max(most, t.length), 0);
  if (longest < length) {
    throw new ArgumentError(
      `A window of ${duration} s has ${length} samples, but data has at most ${longest} in a row.`,
    );
  }
  const spectra = new SegmentSpectra(length, fs, options);
  const { frequencies } = spectra;
  const room = stretches.reduce((total, { t }) => total + (t.length < length ? 0 : t.at(-length)! - t[0]!), 0);
  checkLength(Float64Array, Math.ceil(room / framing.hop) * frequencies.length * Math.max(series.width, 1));

  const firsts: number[] = [];
  const centers: number[] = [];
  const { timeSupport } = series;
  let epoch = 0;
  for (const { first, t } of stretches) {
    while (timeSupport.end[epoch]! < t[0]!) epoch++;
    // The grid is the epoch's, as for bins, unless samples are missing from its start.
    const lead = t[0]! - timeSupport.start[epoch]!;
    const start = lead < framing.step - roundingOn(framing.step, t[0]!) ? timeSupport.start[epoch]! : t[0]!;
    for (const [row, center] of framesOf(t, start, framing)) {
      firsts.push(first + row);
      centers.push(center);
    }
  }
  const short = shortStretches(even.series, even.stretches, length);
  if (short) warn("EPOCH_TOO_SHORT", `No window of ${length} samples fits in ${short}, whose samples are left out.`);

  const lines = { x: even.series.data, length: even.series.length, inner: series.width };
  const power = spectra.run(lines, Int32Array.from(firsts), "none");
  const axis = { t: Float64Array.from(centers), timeSupport };
  if (series.shape.length === 1) return TsdFrame.of(axis, power, Array.from(frequencies));
  return Object.assign(TsdTensor.of(axis, power, [...series.shape.slice(1), frequencies.length]), { frequencies });
}
