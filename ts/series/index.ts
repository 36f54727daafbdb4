// Other folders import series from here, which makes sure that `kinds` is filled.
import { kinds } from "./kinds.js";
import { SparseCounts } from "./sparse-counts.js";
import { Ts } from "./ts.js";
import { TsGroup } from "./ts-group.js";
import { Tsd } from "./tsd.js";
import { TsdFrame } from "./tsd-frame.js";
import { TsdTensor } from "./tsd-tensor.js";

Object.assign(kinds, { Ts, Tsd, TsdFrame, TsdTensor, TsGroup, SparseCounts });

export type { PeriodOptions, UnwrapOptions } from "./angles.js";
export type { Annotated, Columns, Info } from "./annotated.js";
export type { CountBetweenOptions, CountOptions, SparseCountOptions } from "./count.js";
export type { DerivativeOptions, TimeDiffOptions } from "./differences.js";
export { envelope } from "./envelope.js";
export type { SeriesConvolveOptions, SeriesDecimateOptions } from "./filtering.js";
export type { Unit, UnitsInput } from "./group-members.js";
export type { MergeOptions } from "./group-operations.js";
export type { IntervalTable } from "./interval-input.js";
export { type EpochsOptions, IntervalSet, type IntervalSetOptions } from "./interval-set.js";
export { columnStack, concatenate } from "./join.js";
export type { AnyTsd } from "./kinds.js";
export type { Lazy, LazyChunkOptions } from "./lazy.js";
export type { RowSpan } from "./lookup.js";
export type { MetadataInput } from "./metadata-table.js";
export type { SeriesPeakOptions } from "./peaks.js";
export type { BinAverageOptions, InterpolateOptions, ValueFromOptions } from "./resample.js";
export type { SmoothOptions } from "./smooth.js";
export type { ThresholdOptions } from "./support.js";
export type { TimeUnits, UnitsOptions } from "./time.js";
export type { SeriesOptions } from "./time-axis.js";
export type { TimeSeries } from "./time-series.js";
export type { TrialCountOptions, TrialOptions } from "./trials.js";
export type { TsGroupOptions } from "./ts-group.js";
export type { Label, TsdFrameOptions } from "./tsd-frame.js";
export type { ValuedSeries } from "./valued-series.js";
export { SparseCounts, Ts, Tsd, TsdFrame, TsdTensor, TsGroup };
