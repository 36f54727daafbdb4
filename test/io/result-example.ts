// A result with every kind of part. test/io/saved/result-v1.* hold it, so add to it in a new constant.
import { IntervalSet, LabeledArray, NDArray, Ts, Tsd, TsdFrame, TsdTensor, TsGroup } from "tetrode";

export const byTermAndUnit = new LabeledArray(
  [
    [Number.NaN, 0.1 + 0.2, Infinity],
    [-Infinity, -0, 5e-324],
  ],
  ["term", "unit"],
  { coords: { term: ["speed, θ", '=say "hi"'], unit: [3, 7, 20] } },
);

export const RESULT = {
  pValues: byTermAndUnit,
  cube: new LabeledArray(
    { data: Int16Array.from({ length: 24 }, (_, i) => i - 5), shape: [2, 3, 4] },
    ["fold", "pair", "lag"],
    {
      coords: {
        pair: [
          [1, 2],
          [1, 3],
          [2, 3],
        ],
        lag: Float64Array.of(-0.1, 0, 0.1, 0.2),
      },
      attrs: { fs: 30, edges: [Float64Array.of(0, 1), Float32Array.of(0.1, 0.2, 0.3)] },
    },
  ),
  score: 0.75,
  count: 12,
  converged: true,
  shuffle: "shift",
  note: "né 🧠",
  blank: "",
  nothing: null,
  peaks: Int32Array.of(49, 691),
  none: new Float32Array(0),
  noRows: new NDArray(new Uint16Array(0), [0, 3]),
  matrix: new NDArray(Uint8Array.of(1, 2, 3, 4, 5, 255), [2, 3]),
  flags: [true, false],
  errors: [null, "singular"],
  words: [
    ["a", "b", "c"],
    ["d", "", "µ"],
  ],
  params: [{ strength: 0.1, kind: "ridge" }, { strength: 1 }],
  nested: { deeper: { when: new Date("2020-01-31T08:00:00Z"), id: 2n ** 63n }, empty: {}, list: [] },
  byKey: new Map([[4, Uint32Array.of(2 ** 32 - 1)]]),
  events: new Ts([0.5, 2]),
  decoded: new Tsd([0, 1, 5], Float32Array.of(1, 2, 3), { timeSupport: new IntervalSet([0, 4], [2, 6]) }),
  frame: new TsdFrame(
    [0, 1],
    { data: Int8Array.of(1, 2, 3, -4), shape: [2, 2] },
    { columns: ["x", 7], metadata: { gain: [1, 2.5] } },
  ),
  tensor: new TsdTensor([0, 1], { data: Float64Array.of(1, 2, 3, 4), shape: [2, 1, 2] }),
  bursts: new IntervalSet([0, 5], [3, 9], { metadata: { region: ["ca1", "ca3"] } }),
  units: new TsGroup({ 3: [0.5, 1], 8: [], 9: new Tsd([2, 3], [5, 6]) }, { metadata: { depth: [1, 2, 3] } }),
};
