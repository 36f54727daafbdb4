import { arange, IntervalSet, TsGroup } from "tetrode";
import { type Inputs, type Row, timed } from "../row.js";

export function population(inputs: Inputs): TsGroup {
  const [times, offsets] = [inputs("times").data, inputs("offsets").data];
  const trains = Array.from(offsets.subarray(1), (end, unit) => times.subarray(offsets[unit], end));
  return new TsGroup(trains, { timeSupport: new IntervalSet(0, 3600) });
}

export const rows: Row[] = [
  {
    id: "count",
    target: 15,
    tolerance: 0,
    prepare(inputs) {
      const spikes = population(inputs);
      return timed(() => spikes.count(0.01).data);
    },
  },
  {
    id: "restrict",
    target: 3,
    tolerance: 0,
    prepare(inputs) {
      const spikes = population(inputs);
      const epochs = new IntervalSet(arange(0, 3600, 4), arange(2, 3600, 4));
      return timed(
        () => spikes.restrict(epochs),
        (group) => group.values().flatMap(({ t }) => [...t]),
      );
    },
  },
];
