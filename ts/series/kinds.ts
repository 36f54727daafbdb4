// The shared base classes return their own subclasses: `count` on any series gives a Tsd. Importing
// those would be a cycle, so index.ts lists them here once all are defined.
import { invalid } from "../base/check.js";
import type { SparseCounts } from "./sparse-counts.js";
import type { TimeSeries } from "./time-series.js";
import type { Ts } from "./ts.js";
import type { TsGroup } from "./ts-group.js";
import type { Tsd } from "./tsd.js";
import type { TsdFrame } from "./tsd-frame.js";
import type { TsdTensor } from "./tsd-tensor.js";

export const kinds = {} as {
  Ts: typeof Ts;
  Tsd: typeof Tsd;
  TsdFrame: typeof TsdFrame;
  TsdTensor: typeof TsdTensor;
  TsGroup: typeof TsGroup;
  SparseCounts: typeof SparseCounts;
};

/** A series with values, of any rank. */
export type AnyTsd = Tsd | TsdFrame | TsdTensor;

export function isValued(value: unknown): value is AnyTsd {
  return value instanceof kinds.Tsd || value instanceof kinds.TsdFrame || value instanceof kinds.TsdTensor;
}

export function checkValued<T>(name: string, value: T): T & AnyTsd {
  if (isValued(value)) return value;
  throw invalid(name, "a Tsd, TsdFrame or TsdTensor", value);
}

export function checkSeries(name: string, value: unknown): TimeSeries {
  if (value instanceof kinds.Ts || value instanceof kinds.SparseCounts || isValued(value)) return value;
  throw invalid(name, "a time series", value);
}
