import {
  applyBandpassFilter,
  arange,
  computeCrosscorrelogram,
  computePerievent,
  computeTuningCurves,
  decodeBayes,
  Ts,
  Tsd,
  TsdFrame,
} from "tetrode";
import { HOUR } from "../inputs.js";
import { type Inputs, type Row, timed } from "../row.js";
import { population } from "./series.js";

function session(inputs: Inputs): { spikes: ReturnType<typeof population>; feature: Tsd } {
  const spikes = population(inputs);
  return { spikes, feature: new Tsd(inputs("t"), inputs("feature"), { timeSupport: spikes.timeSupport }) };
}

export const rows: Row[] = [
  {
    id: "filter",
    target: 5,
    wasmTarget: 0.5,
    tolerance: 1e-9,
    prepare(inputs) {
      const lfp = new TsdFrame(inputs("t"), inputs("x"));
      return timed(() => applyBandpassFilter(lfp, [6, 10], { fs: 1250 }).data);
    },
  },
  {
    id: "tuning",
    target: 15,
    tolerance: 1e-9,
    prepare(inputs) {
      const { spikes, feature } = session(inputs);
      return timed(() => computeTuningCurves(spikes, feature, { bins: 60 }).data);
    },
  },
  {
    id: "decode",
    target: 20,
    tolerance: 1e-9,
    prepare(inputs) {
      const { spikes, feature } = session(inputs);
      const curves = computeTuningCurves(spikes, feature, { bins: 60 });
      return timed(() => decodeBayes(curves, spikes, spikes.timeSupport, 0.2).probabilities.data);
    },
  },
  {
    id: "correlogram",
    target: 30,
    tolerance: 1e-9,
    prepare(inputs) {
      const spikes = population(inputs).slice(0, 40);
      return timed(() => computeCrosscorrelogram(spikes, 0.001, 0.1).data);
    },
  },
  {
    id: "perievent",
    target: 20,
    tolerance: 1e-9,
    prepare(inputs) {
      const [spikes, events] = [population(inputs).slice(0, 10), new Ts(arange(4, HOUR * inputs.scale, 4))];
      return timed(
        () => computePerievent(spikes, events, [-0.5, 1]),
        (aligned) => [...aligned.values()].flatMap((trials) => trials.values().flatMap(({ t }) => [...t])),
      );
    },
  },
];
