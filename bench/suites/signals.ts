import { execFileSync } from "node:child_process";
import { type EnvelopeOptions, envelope, findPeaks, type PeakOptions, RaisedCosineLogConv } from "tetrode";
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

const COLD_START = `import { findPeaks } from "tetrode"; console.log(findPeaks([0, 2, 1, 3, 0], { prominence: 2 }).peaks[0]);`;

export const rows: Row[] = [
  { id: "maxima", target: 5, needsRecordings: true, prepare: peaks({}) },
  { id: "peaks-ecg", target: 20, needsRecordings: true, prepare: peaks({ prominence: 0.6, width: 1 }) },
  { id: "peaks-noise", target: 4, prepare: peaks({ prominence: 3, width: 1 }) },
  { id: "peaks-distance", target: 4, prepare: peaks({ distance: 50 }) },
  { id: "peaks-drift", target: 50, prepare: peaks({ prominence: 5 }) },
  { id: "envelope-rms", target: 5, prepare: curves({ method: "rms", window: 150 }) },
  { id: "envelope-peak", target: 5, prepare: curves({ method: "peak", distance: 200 }) },
  { id: "hilbert", target: 1.5, wasmTarget: 0.5, prepare: curves({}) },
  {
    id: "convolve-dense",
    target: 3,
    wasmTarget: 0.5,
    prepare(inputs) {
      const x = inputs("x");
      return timed(() => new RaisedCosineLogConv(8, 200).computeFeatures(x).data);
    },
  },
  {
    id: "cold-start",
    fixed: true,
    target: 5,
    prepare: () => timed(() => [Number(execFileSync(process.execPath, ["--input-type=module", "-e", COLD_START]))]),
  },
];
