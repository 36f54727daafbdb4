// Objects to save. test/peers/saved.py expects the same contents.
import { IntervalSet, Ts, Tsd, TsdFrame, TsdTensor, TsGroup } from "tetrode";

const timeSupport = new IntervalSet([0, 5], [3, 9]);
const t = [0.5, 1, 6.000000001];
const metadata = {
  depth: [1.5, Number.NaN],
  shank: [3, -(2 ** 40)],
  region: ["ca1", "né 🧠"],
  good: [true, false],
  tags: [["a", "b"], []],
  notes: [null, { by: "x", scores: [1, 2.5, 2n ** 70n] }],
};

export const EXAMPLES = {
  intervals: new IntervalSet(timeSupport, { metadata }),
  ts: new Ts(t, { timeSupport }),
  tsd: new Tsd(t, Int16Array.of(1, -2, 3), { timeSupport }),
  frame: new TsdFrame(
    t,
    { data: Float32Array.of(1, 2, 3, 4, 5, 6), shape: [3, 2] },
    { timeSupport, columns: ["x", "y"], metadata },
  ),
  mixedLabels: new TsdFrame(
    [0, 1],
    [
      [1, 2],
      [3, 4],
    ],
    { columns: [7, "y"] },
  ),
  tensor: new TsdTensor([0, 1], [[[1, 2]], [[3, 4]]]),
  group: new TsGroup({ 3: t, 8: [] }, { timeSupport, metadata }),
  valuedGroup: new TsGroup({ "-1": new Tsd([0, 2], [5, 6]), 4: new Tsd([1, 2], [7, 8]) }),
  empty: new TsdFrame([], [], { columns: [0, 1], timeSupport }),
};
