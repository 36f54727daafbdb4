import { BSplineEval, RaisedCosineLogConv } from "tetrode";
import { type Row, timed } from "../row.js";

function history(window: number): Row["prepare"] {
  return (inputs) => {
    const x = inputs("x");
    return timed(() => new RaisedCosineLogConv(8, window).computeFeatures(x).data);
  };
}

export const rows: Row[] = [
  {
    id: "spline",
    work: "10 cubic B-splines at 1e6 points",
    target: 8,
    prepare(inputs) {
      const x = inputs("x");
      return timed(() => new BSplineEval(10, { bounds: [0, 1] }).computeFeatures(x).data);
    },
  },
  { id: "convolve-counts", work: "the 19 neurons' design: 8 filters × 80 bins", target: 10, prepare: history(80) },
  { id: "convolve-dense", work: "1e6 normal samples, 8 filters × 200 taps", target: 3, prepare: history(200) },
];
