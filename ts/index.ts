export * from "./analysis/index.js";
export type { ArrayMath, MathResults, Operand, Reduced, ReduceOptions, StdOptions } from "./array/array-math.js";
export type { ArrayInput, FlatInput, NestedInput, ShapedInput } from "./array/input.js";
export { type Coordinate, LabeledArray, type LabeledArrayOptions } from "./array/labeled-array.js";
export { NDArray, type NestedArray } from "./array/ndarray.js";
export { arange, argsort, linspace } from "./array/ranges.js";
export type { Selector } from "./array/selector.js";
export type { BackendName, SimdLevel } from "./backend/engine.js";
export { type BackendInfo, backend, type Configuration, configure } from "./backend/select.js";
export { clone, type Params } from "./base/configurable.js";
export type { Dtype, TypedArray } from "./base/dtype.js";
export {
  ArgumentError,
  BackendError,
  DataError,
  type ErrorCode,
  FileError,
  NotFittedError,
  OutOfMemoryError,
  ShapeError,
  TetrodeError,
} from "./base/errors.js";
export type { TetrodeWarning, WarningCode, WarningHandler } from "./base/warnings.js";
export * from "./basis/index.js";
export * from "./glm/index.js";
export * from "./selection/index.js";
export * from "./series/index.js";
export type { AxisOptions, Like } from "./signal/axis.js";
export { type BandEnvelope, type BandEnvelopeOptions, bandEnvelope } from "./signal/band-envelope.js";
export type { Complex } from "./signal/complex.js";
export { type ConvolveOptions, convolve } from "./signal/convolve.js";
export { CubicSpline, type CubicSplineOptions } from "./signal/cubic-spline.js";
export type { BandType } from "./signal/cutoff.js";
export { type DecimateOptions, decimate } from "./signal/decimate.js";
export type { Envelope, EnvelopeOptions } from "./signal/envelope.js";
export { type FftOptions, fft, fftfreq, hilbert, ifft, irfft, rfft, rfftfreq } from "./signal/fft.js";
export { findPeaks, type PeakProperties, type Peaks, type Prominences, type Widths } from "./signal/find-peaks.js";
export { type FindPeaksCwtOptions, findPeaksCwt } from "./signal/find-peaks-cwt.js";
export { type FirwinOptions, firwin } from "./signal/firwin.js";
export { type ButterOptions, butter } from "./signal/iir-design.js";
export type { Condition, Limit, NanPolicy, PeakOptions } from "./signal/peak-conditions.js";
export {
  type PeakProminencesOptions,
  type PeakWidthsOptions,
  peakProminences,
  peakWidths,
} from "./signal/peak-shape.js";
export { PeakStream } from "./signal/peak-stream.js";
export { magnitude, phase } from "./signal/polar.js";
export {
  argrelextrema,
  argrelmax,
  argrelmin,
  type Comparator,
  type ExtremaOptions,
} from "./signal/relative-extrema.js";
export { type SosfiltfiltOptions, type SosfiltOptions, sosfilt, sosfiltfilt, sosfiltZi } from "./signal/sosfilt.js";
export type { WindowName } from "./signal/windows.js";
