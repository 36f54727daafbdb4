import type { EnvelopeOptions, IntervalSet, PeakOptions, Tsd } from "tetrode";
import { plotTrace } from "tetrode/plot";
import type { Result } from "./result.js";

export interface Peaks {
  signal: Tsd;
  name: string;
  epochs?: IntervalSet;
  conditions: PeakOptions;
  /** The seconds to draw, and to find the envelope of. */
  range: [number, number];
  envelope?: EnvelopeOptions;
}

/** The peaks of a signal that meet some conditions, and its envelope. */
export function peaks({ signal: whole, name, epochs, conditions, range, envelope: method }: Peaks): Result {
  const signal = epochs ? whole.restrict(epochs) : whole;
  const found = signal.findPeaks({ ...conditions, returnProp: true });
  const shown = signal.get(...range).dropna();
  const envelope = method && shown.length > 0 ? shown.envelope(method) : undefined;
  const column = (label: string): ArrayLike<number> => found.column(label).data;
  return {
    notes: [`${found.length} peaks from ${signal.startTime()} to ${signal.endTime()} s. Widths are in samples.`],
    figures: {
      peaks: plotTrace(shown, {
        peaks: found.column("peakValue"),
        envelope,
        range,
        yLabel: name,
        width: 900,
        height: 280,
      }),
    },
    tables: {
      peaks: { time: found.t, height: column("peakValue"), prominence: column("prominences"), width: column("widths") },
      ...(envelope && { envelope: { time: shown.t, lower: envelope.lower.data, upper: envelope.upper.data } }),
    },
  };
}
