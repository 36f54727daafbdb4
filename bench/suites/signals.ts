import {
  arange,
  computeSpectrogram,
  type EnvelopeOptions,
  envelope,
  findPeaks,
  type PeakOptions,
  TsdFrame,
} from "tetrode";
import { type Row, timed } from "../row.js";

function peaks(options: PeakOptions): Row["prepare"] {
  return (inputs) => {
    const x = inputs("x");
    return timed(() => findPeaks(x, options).peaks);
  };
}

function curves(options: EnvelopeOptions): Row["prepare"] {
  return (inputs) => {
    const x = inputs("x");
    return timed(
      () => envelope(x, options),
      ({ upper, lower }) => [...upper, ...lower],
    );
  };
}

const ECG_PEAKS = { prominence: 0.6, width: 1 };

export const rows: Row[] = [
  { id: "maxima", work: "an ECG tiled to 1e7 samples", target: 5, prepare: peaks({}) },
  { id: "peaks-ecg", work: "the same, prominence 0.6 and width 1", target: 12, prepare: peaks(ECG_PEAKS) },
  {
    id: "peaks-ecg-wlen",
    work: "the same, with `wlen` 721 on both sides",
    headline: "peaks of an ECG, by prominence and width",
    target: 12,
    prepare: peaks({ ...ECG_PEAKS, wlen: 721 }),
  },
  {
    id: "peaks-ecg-spaced",
    work: "the same, with noise of 0.02 mV added and distance 100",
    target: 12,
    prepare: peaks({ ...ECG_PEAKS, wlen: 721, distance: 100 }),
  },
  {
    id: "peaks-smooth",
    work: "4e6 samples of low-passed noise, prominence 1, width 3 and `wlen` 201",
    target: 12,
    prepare: peaks({ prominence: 1, width: 3, wlen: 201 }),
  },
  {
    id: "peaks-noise",
    work: "1e7 normal samples, prominence 3 and width 1",
    target: 4,
    prepare: peaks({ prominence: 3, width: 1 }),
  },
  { id: "peaks-distance", work: "the same, distance 50", target: 4, prepare: peaks({ distance: 50 }) },
  {
    id: "peaks-drift",
    work: "a random walk of 2e6 steps, prominence 5",
    target: 50,
    prepare: peaks({ prominence: 5 }),
  },
  { id: "envelope-rms", work: "1e6 samples, window 150", target: 5, prepare: curves({ method: "rms", window: 150 }) },
  {
    id: "envelope-peak",
    work: "1e6 samples, distance 200",
    target: 5,
    prepare: curves({ method: "peak", distance: 200 }),
  },
  { id: "hilbert", work: "the analytic envelope of 2²⁰ samples", target: 1.5, prepare: curves({}) },
  {
    id: "spectrogram",
    work: "1e6 × 16 samples, windows of 1,024, half overlapping",
    target: 4,
    prepare(inputs) {
      const x = inputs("x");
      const signal = new TsdFrame(arange(x.shape[0]!), x);
      return timed(() => computeSpectrogram(signal, 1024).data);
    },
  },
];
