export type { AxisOptions, Like } from "./axis.js";
export { type BandEnvelope, type BandEnvelopeOptions, bandEnvelope } from "./band-envelope.js";
export type { Complex } from "./complex.js";
export { type ConvolveOptions, convolve } from "./convolve.js";
export { CubicSpline, type CubicSplineOptions } from "./cubic-spline.js";
export type { BandType } from "./cutoff.js";
export { type DecimateOptions, decimate } from "./decimate.js";
export type { Envelope, EnvelopeOptions } from "./envelope.js";
export { type FftOptions, fft, fftfreq, hilbert, ifft, irfft, rfft, rfftfreq } from "./fft.js";
export { findPeaks, type PeakProperties, type Peaks, type Prominences, type Widths } from "./find-peaks.js";
export { type FindPeaksCwtOptions, findPeaksCwt } from "./find-peaks-cwt.js";
export { type FirwinOptions, firwin } from "./firwin.js";
export { type ButterOptions, butter } from "./iir-design.js";
export type { Condition, Limit, NanPolicy, PeakOptions } from "./peak-conditions.js";
export {
  type PeakProminencesOptions,
  type PeakWidthsOptions,
  peakProminences,
  peakWidths,
} from "./peak-shape.js";
export { PeakStream } from "./peak-stream.js";
export { magnitude, phase } from "./polar.js";
export {
  argrelextrema,
  argrelmax,
  argrelmin,
  type Comparator,
  type ExtremaOptions,
} from "./relative-extrema.js";
export type { SegmentOptions } from "./segment-spectra.js";
export { type SosfiltfiltOptions, type SosfiltOptions, sosfilt, sosfiltfilt, sosfiltZi } from "./sosfilt.js";
export type { WindowName } from "./windows.js";
