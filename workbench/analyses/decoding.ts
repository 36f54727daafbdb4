import { computeTuningCurves, decodeBayes, IntervalSet, type Tsd, type TsGroup } from "tetrode";
import { plotDecoding } from "tetrode/plot";
import type { Result } from "./result.js";
import { firingUnits, type Tally, usableTime } from "./used.js";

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
  /** The seconds to draw. Default: all that were decoded. */
  range?: [start: number, end: number];
}

const TURN = 2 * Math.PI;

type Half = [time: IntervalSet, tally: Tally];

/** The time for the curves, and the time to decode. Each half has as many of the feature's values as the other. */
function halvesOf({ spikes, epochs, feature, name, other }: Decoding): [train: Half, test: Half] {
  const known = [{ values: feature, name }];
  const whole = usableTime(spikes, epochs, known);
  if (other) return [whole, usableTime(other, undefined)];
  const { t } = feature.restrict(whole[0]);
  if (t.length < 2) throw new Error(`${name} has under two samples in that time. Choose a longer epoch.`);
  const [asked, late] = [epochs ?? spikes.timeSupport, new IntervalSet(t[t.length >> 1]!, Infinity)];
  const early = asked.setDiff(late);
  // A NaN costs a bin its true value, but does not hinder decoding. To cut the time at each would leave few whole bins.
  const sampled = [{ values: feature.fillna(0), name }];
  return [usableTime(spikes, early, known), usableTime(spikes, asked.setDiff(early), sampled)];
}

/** A range that has no decoded bin moves on to the next, or back to the last. */
function nearestDecoded(t: Float64Array, binSize: number, range: [number, number]): [number, number] {
  const next = t.find((time) => time >= range[0]);
  if (next !== undefined && next <= range[1]) return range;
  const length = Math.max(binSize, range[1] - range[0]);
  const start = next === undefined ? t.at(-1)! + binSize / 2 - length : next - binSize / 2;
  return [start, start + length];
}

/** Bayesian decoding of a feature, from tuning curves that have not seen the decoded time. */
export function decoding(input: Decoding): Result {
  const { spikes, name, isAngle, bins, binSize, other } = input;
  const feature = isAngle ? input.feature.mod(TURN) : input.feature;
  const [[train, trained], [test, tested]] = halvesOf(input);
  const absent = input.units.filter((unit) => other && !other.keys().includes(unit));
  const shared = input.units.filter((unit) => !absent.includes(unit));
  if (shared.length === 0)
    throw new Error("The entry to decode has none of these units. Choose one of the same units.");
  const [units, firing] = firingUnits(spikes, shared, train);

  const range = isAngle ? [[0, TURN]] : undefined;
  const curves = computeTuningCurves(spikes.select(units), feature, { bins, range, epochs: train });
  const found = decodeBayes(curves, (other ?? spikes).select(units), test, binSize, { lastBin: "drop" });
  const { t, data } = found.decoded;
  if (t.length === 0)
    throw new Error(`No interval to decode is as long as a time bin, ${binSize} s. Choose a shorter one.`);
  const period = isAngle ? TURN : undefined;
  const truth = other ? undefined : feature.interpolate(found.decoded, { epochs: feature.findSupport(), period });
  const gaps = truth?.subtract(data).abs();
  const errors = period ? gaps?.minimum(gaps.multiply(-1).add(period)) : gaps;

  const notes = [`${t.length} bins were decoded.`];
  const scored = errors?.dropna();
  if (scored?.length) notes.push(`The median error is ${scored.median().toPrecision(3)}${isAngle ? " rad" : ""}.`);
  if (scored && scored.length < t.length)
    notes.push(`${t.length - scored.length} bins have no error, as ${name} is NaN.`);
  const seconds = t.length * binSize;
  const used: Tally[] = [
    { ...firing, leftOut: { ...firing.leftOut, "that the decoded entry lacks": absent } },
    { ...trained, step: "the tuning curves" },
    {
      of: "second",
      used: seconds,
      step: "decoding",
      leftOut: { ...tested.leftOut, "after an interval's last whole bin": Math.max(0, tested.used - seconds) },
    },
  ];
  const tables = {
    decoded: { time: t, decoded: data, ...(truth && errors && { truth: truth.data, error: errors.data }) },
  };

  function redrawn(asked?: [number, number]): Result {
    const drawn = asked && nearestDecoded(t, binSize, asked);
    const figure = plotDecoding(found, { truth, range: drawn, yLabel: name, width: 900, height: 320 });
    const moved =
      drawn === asked ? [] : ["No decoded bin is in view on the timeline, so the figure shows nearby ones."];
    return { used, notes: [...notes, ...moved], figures: { decoding: figure }, tables, redrawn };
  }
  return redrawn(input.range);
}
