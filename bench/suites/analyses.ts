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

function correlogram(units: number): Row {
  return {
    id: `correlogram-${units}`,
    work: `all pairs of ${units} of them, 1 ms bins to ±100 ms`,
    target: 10,
    tolerance: 1e-9,
    prepare(inputs) {
      const spikes = population(inputs).slice(0, units);
      return timed(() => computeCrosscorrelogram(spikes, 0.001, 0.1).data);
    },
  };
}

export const rows: Row[] = [
  {
    id: "filter",
    work: "an order-4 band-pass both ways over 1e6 × 16 samples",
    target: 5,
    tolerance: 1e-9,
    prepare(inputs) {
      const lfp = new TsdFrame(inputs("t"), inputs("x"));
      return timed(() => applyBandpassFilter(lfp, [6, 10], { fs: 1250 }).data);
    },
  },
  {
    id: "tuning",
    work: "the 100 units against a 100 Hz feature, in 60 bins",
    target: 3,
    tolerance: 1e-9,
    prepare(inputs) {
      const { spikes, feature } = session(inputs);
      return timed(() => computeTuningCurves(spikes, feature, { bins: 60 }).data);
    },
  },
  {
    id: "decode",
    work: "Bayesian decoding from them, in 0.2 s bins",
    headline: "Bayesian decoding",
    target: 4,
    tolerance: 1e-9,
    prepare(inputs) {
      const { spikes, feature } = session(inputs);
      const curves = computeTuningCurves(spikes, feature, { bins: 60 });
      return timed(() => decodeBayes(curves, spikes, spikes.timeSupport, 0.2).probabilities.data);
    },
  },
  { ...correlogram(40), headline: "cross-correlograms of 40 units" },
  correlogram(100),
  {
    id: "correlogram-sparse",
    work: "all pairs of 40 units with log-normal rates around 2 Hz, 1 ms bins to ±25 ms",
    target: 10,
    tolerance: 1e-9,
    prepare(inputs) {
      const spikes = population(inputs);
      return timed(() => computeCrosscorrelogram(spikes, 0.001, 0.025).data);
    },
  },
  {
    id: "perievent",
    work: "10 of them around 899 events, from −0.5 to 1 s",
    target: 4,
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
