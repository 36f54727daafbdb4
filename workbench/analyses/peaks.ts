import { type EnvelopeOptions, type IntervalSet, type PeakOptions, Tsd } from "tetrode";
import { plotTrace } from "tetrode/plot";
import type { Result } from "./result.js";

export interface Peaks {
  signal: Tsd;
  name: string;
  /** How many the recording has. Of a long signal only a part is read. */
  samples: number;
  epochs?: IntervalSet;
  /** Whether a run of NaN that is too short to be a hole is crossed by a straight line. */
  bridges: boolean;
  conditions: PeakOptions;
  /** The seconds to draw, and to find the envelope of. */
  range: [number, number];
  envelope?: EnvelopeOptions;
}

function bridged(signal: Tsd, numbers: Tsd): Tsd {
  const lines = numbers.interpolate(signal, { holes: "nan" }).data;
  const values = Float64Array.from(signal.data).map((value, row) => (Number.isNaN(value) ? lines[row]! : value));
  return new Tsd(signal.t, values, { timeSupport: signal.timeSupport });
}

/** The peaks of a signal that meet some conditions, and its envelope. */
export function peaks(input: Peaks): Result {
  const { name, epochs, bridges, conditions, range, envelope: method } = input;
  const read = epochs ? input.signal.restrict(epochs) : input.signal;
  const numbers = read.dropna({ updateTimeSupport: false });
  if (numbers.length === 0) {
    const lack = read.length === 0 ? "has no samples" : "is NaN throughout";
    throw new Error(`${name} ${lack}${epochs ? " in the epoch. Choose another epoch or" : ". Choose another"} signal.`);
  }
  const signal = bridges && numbers.length < read.length ? bridged(read, numbers) : read;
  const known = signal === read ? numbers.length : signal.dropna({ updateTimeSupport: false }).length;
  const found = signal.findPeaks({ ...conditions, returnProp: true });

  const inView = signal.get(...range).dropna();
  const drawn = inView.restrict(inView.findSupport());
  const isBounded = drawn.data.every(Number.isFinite);
  const envelope = method && isBounded && drawn.length > 0 ? drawn.envelope(method) : undefined;

  const notes = [`${found.length} peaks from ${signal.startTime()} to ${signal.endTime()} s. Widths are in samples.`];
  if (known > numbers.length)
    notes.push(`${known - numbers.length} of the samples used were NaN, and are bridged by straight lines.`);
  if (known < signal.length) {
    const cure = bridges ? "" : ' To search across it, tick "Bridge brief NaN".';
    notes.push(`A sample beside NaN is no peak, and a prominence is measured only as far as the next NaN.${cure}`);
  }
  if (method && !isBounded) notes.push("There is no envelope while an infinite sample is in view.");
  const column = (label: string): ArrayLike<number> => found.column(label).data;
  const beyond = epochs ? "outside the epoch" : "out of view, since the signal is too long to read at once";
  return {
    used: [
      {
        of: "sample",
        used: known,
        leftOut: { [beyond]: input.samples - signal.length, "with NaN": signal.length - known },
      },
    ],
    notes,
    figures: {
      peaks: plotTrace(drawn, {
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
      ...(envelope && { envelope: { time: drawn.t, lower: envelope.lower.data, upper: envelope.upper.data } }),
    },
  };
}
