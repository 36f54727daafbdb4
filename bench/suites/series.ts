import { arange, IntervalSet, TsGroup } from "tetrode";
import { HOUR } from "../inputs.js";
import { type Inputs, type Row, timed } from "../row.js";

export function population(inputs: Inputs): TsGroup {
  const [times, offsets] = [inputs("times").data, inputs("offsets").data];
  const trains = Array.from(offsets.subarray(1), (end, unit) => times.subarray(offsets[unit], end));
  return new TsGroup(trains, { timeSupport: new IntervalSet(0, HOUR * inputs.scale) });
}

export const rows: Row[] = [
  {
    id: "count",
    work: "100 Poisson units at 10 Hz for an hour, in 10 ms bins",
    target: 1.5,
    tolerance: 0,
    prepare(inputs) {
      const spikes = population(inputs);
      return timed(() => spikes.count(0.01).data);
    },
  },
  {
    id: "restrict",
    work: "those units, to 900 epochs",
    target: 3,
    tolerance: 0,
    prepare(inputs) {
      const spikes = population(inputs);
      const epochs = new IntervalSet(arange(0, HOUR * inputs.scale, 4), arange(2, HOUR * inputs.scale, 4));
      return timed(
        () => spikes.restrict(epochs),
        (group) => group.values().flatMap(({ t }) => [...t]),
      );
    },
  },
];
