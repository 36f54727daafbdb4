// Other folders import series from here, which makes sure that `kinds` is filled.
import { kinds } from "./kinds.js";
import { Ts } from "./ts.js";
import { Tsd } from "./tsd.js";
import { TsdFrame } from "./tsd-frame.js";
import { TsdTensor } from "./tsd-tensor.js";

Object.assign(kinds, { Ts, Tsd, TsdFrame, TsdTensor });

export type { Annotated } from "./annotated.js";
export type { CountOptions } from "./count.js";
export type { Unit, UnitsInput } from "./group-members.js";
export { IntervalSet, type IntervalSetOptions } from "./interval-set.js";
export type { MetadataInput } from "./metadata-table.js";
export type { TimeUnits } from "./time.js";
export { checkAligned, type SeriesOptions } from "./time-axis.js";
export { TimeSeries } from "./time-series.js";
export { TsGroup, type TsGroupOptions } from "./ts-group.js";
export type { Label, TsdFrameOptions } from "./tsd-frame.js";
export { ValuedSeries } from "./valued-series.js";
export { type AnyTsd, wrapValues } from "./wrap.js";
export { Ts, Tsd, TsdFrame, TsdTensor };
