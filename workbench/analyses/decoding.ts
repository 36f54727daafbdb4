import { computeTuningCurves, decodeBayes, IntervalSet, type Tsd, type TsGroup } from "tetrode";
import { plotDecoding } from "tetrode/plot";
import { sampledTime } from "./clock.js";
import type { Result } from "./result.js";

export interface Decoding {
  spikes: TsGroup;
  units: number[];
  epochs?: IntervalSet;
  feature: Tsd;
  name: string;
  isAngle: boolean;
  bins: number;
  binSize: number;
  /** The same units at another time, such as in sleep. Without them, the second half of the time is decoded. */
  other?: TsGroup;
}

const SECONDS_DRAWN = 120;
const TURN = 2 * Math.PI;

/** Bayesian decoding of a feature, from tuning curves that have not seen the decoded time. */
export function decoding({ spikes, units, epochs, name, isAngle, bins, binSize, other, ...input }: Decoding): Result {
  const feature = isAngle ? input.feature.mod(TURN) : input.feature;
  const shared = spikes.timeSupport.intersect(sampledTime(feature));
  const time = epochs ? shared.intersect(epochs) : shared;
  const known = feature.restrict(time);
  if (known.length < 2) throw new Error(`The units and ${name} were not recorded together in the epoch.`);
  const firstHalf = new IntervalSet(time.start[0]!, known.t[known.length >> 1]!);
  const [train, test] = other ? [time, other.timeSupport] : [time.intersect(firstHalf), time.setDiff(firstHalf)];

  const range = isAngle ? [[0, TURN]] : undefined;
  const curves = computeTuningCurves(spikes.select(units), feature, { bins, range, epochs: train });
  const result = decodeBayes(curves, (other ?? spikes).select(units), test, binSize);
  const { t, data } = result.decoded;
  const truth = other
    ? undefined
    : feature.interpolate(result.decoded, { epochs: test, period: isAngle ? TURN : undefined });
  const errors = Float64Array.from(truth?.data ?? [], (value, i) => {
    const gap = Math.abs(value - data[i]!);
    return isAngle ? Math.min(gap, TURN - gap) : gap;
  });
  const sorted = errors.filter(Number.isFinite).sort();
  const median = (sorted[(sorted.length - 1) >> 1]! + sorted[sorted.length >> 1]!) / 2;

  const drawn: [number, number] = [test.start[0]!, Math.min(test.end.at(-1)!, test.start[0]! + SECONDS_DRAWN)];
  const score = truth ? ` The median error is ${median.toPrecision(3)}${isAngle ? " rad" : ""}.` : "";
  return {
    notes: [
      `${t.length} bins were decoded, with curves from ${Math.round(train.totLength())} s of other time.${score}`,
    ],
    figures: { decoding: plotDecoding(result, { truth, range: drawn, yLabel: name, width: 900, height: 320 }) },
    tables: { decoded: { time: t, decoded: data, ...(truth && { truth: truth.data, error: errors }) } },
  };
}
