export type { Activity, DecodeOptions } from "./activity.js";
export * from "./bursts.js";
export { type ClockFit, type FitClockOptions, fitClock } from "./clock/fit-clock.js";
export type { ClockStep } from "./clock/steps.js";
export * from "./correlograms.js";
export * from "./count-trials.js";
export type { AnyCurves } from "./curves.js";
export * from "./decode.js";
export type { FeatureGridOptions } from "./feature-grid.js";
export * from "./fields.js";
export * from "./filters.js";
export * from "./information.js";
export type { Events } from "./inputs.js";
export type { MetricFunction, MetricName } from "./metrics.js";
export * from "./oscillations.js";
export * from "./perievent.js";
export {
  type JitterOptions,
  jitterTimestamps,
  resampleTimestamps,
  type SeedOptions,
  type ShiftOptions,
  type Surrogate,
  shiftTimestamps,
  shuffleTsIntervals,
} from "./randomize.js";
export type { RateOptions } from "./sampled.js";
export * from "./simulate.js";
export * from "./spectra.js";
export * from "./spectrogram.js";
export * from "./tensors.js";
export * from "./tuning.js";
export * from "./wavelets.js";
export * from "./welch.js";
