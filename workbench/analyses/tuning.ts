import {
  argsort,
  columnStack,
  computeMutualInformation,
  computeTuningCurves,
  falseDiscoveryControl,
  type IntervalSet,
  shuffleTest,
  type Tsd,
  type TsGroup,
} from "tetrode";
import { plotTuningCurves } from "tetrode/plot";
import type { OnProgress, Result } from "./result.js";
import { usableTime } from "./used.js";

export interface TuningFeature {
  values: Tsd;
  name: string;
  /** In radians. */
  isAngle: boolean;
  /** A Gaussian's standard deviation, in the feature's units. */
  smooth: number;
}

export interface Tuning {
  spikes: TsGroup;
  units: number[];
  epochs?: IntervalSet;
  /** One or two. The second is read at the times of the first. */
  features: TuningFeature[];
  bins: number;
  /** A bin that was visited for fewer seconds has no rate. */
  leastSeconds: number;
  shuffles: number;
  byPreference: boolean;
}

const TURN = 2 * Math.PI;
const FALSE_DISCOVERY_RATE = 0.05;

/** How many units are tuned, unless the shuffles are too few to say. */
function verdictOn(p: Float64Array, q: Float64Array, shuffles: number): string {
  const tested = p.filter((value) => !Number.isNaN(value)).length;
  if (tested === 0) return "No unit has a spike, so none is tested.";
  const rate = `a false-discovery rate of ${100 * FALSE_DISCOVERY_RATE}%`;
  const tuned = q.filter((value) => value < FALSE_DISCOVERY_RATE).length;
  const least = 1 / (1 + shuffles);
  const unbeaten = p.filter((value) => value <= least).length;
  if (tuned > 0 || (unbeaten === 0 && least < FALSE_DISCOVERY_RATE))
    return `${tuned} of ${tested} units are tuned, by ${shuffles} shifts each and ${rate}.`;
  return (
    `More shuffles are needed to say which units are tuned. ${unbeaten} of ${tested} beat all their ${shuffles} shifts, ` +
    `but no p can be below ${least.toPrecision(2)}, so no q passes ${rate}. ` +
    `With ${Math.round(tested / FALSE_DISCOVERY_RATE)} shuffles even a single tuned unit can pass.`
  );
}

/** Rates by one feature or two, and whether their information is more than that of shifted spikes. */
export function tuning(input: Tuning, onProgress?: OnProgress): Result {
  const { units, features, bins, leastSeconds, shuffles } = input;
  const spikes = input.spikes.select(units);
  const featureNames = features.map(({ name }) => name);
  // NaN is left to the curves, which take it out frame by frame.
  const sampled = features.map(({ values, name }) => ({ values: values.fillna(0), name }));
  const [epochs, time] = usableTime(input.spikes, input.epochs, sampled);
  const [x, y] = features.map(({ values, name }) => {
    const within = values.restrict(epochs);
    if (!within.data.some(Number.isFinite))
      throw new Error(`${name} is NaN throughout that time, or has no sample. Choose another epoch or feature.`);
    return within;
  }) as [Tsd, Tsd?];
  // The closest sample of y, since an angle cannot be interpolated across its jump.
  const both = y ? columnStack([x, x.valueFrom(y)]) : x;

  const grid = { bins, epochs, period: features.map(({ isAngle }) => (isAngle ? TURN : 0)) };
  const counts = computeTuningCurves(spikes, both, { ...grid, returnCounts: true }).sel({ unit: units });
  const { seconds, secondsLeftOut } = counts.attrs;
  const longest = seconds.data.reduce((most, own) => Math.max(most, own));
  if (longest === 0) throw new Error("The two features never have a value at the same time. Choose others.");
  if (Number(longest.toFixed(9)) < leastSeconds)
    throw new Error(
      `No bin was visited for ${leastSeconds} s; the most is ${longest.toPrecision(2)} s. Ask for less time in a bin, or for fewer bins.`,
    );
  const options = { ...grid, smooth: features.map(({ smooth }) => smooth), minOccupancy: leastSeconds };
  const curves = computeTuningCurves(spikes, both, { ...options, featureNames }).sel({ unit: units });
  const information = computeMutualInformation(curves).sel({ measure: "bits/spike" }).data;
  const test = shuffles > 0 ? shuffleTest(spikes, both, { ...options, shuffles, seed: 1, onProgress }) : undefined;
  const p = Float64Array.from(test?.pValues.sel({ unit: units }).data ?? []);
  const q = falseDiscoveryControl(p);

  const [xs, ys] = featureNames.map((name) => [...curves.coords[name]!].map(Number));
  const places = xs!.flatMap((at) => (ys ? ys.map((up) => ({ x: at, y: up })) : [{ x: at } as Record<string, number>]));
  const ofUnit = (all: typeof curves, n: number): number[] => [
    ...all.data.subarray(n * places.length, (n + 1) * places.length),
  ];
  // A bin without a rate still lends its spikes and its time to smoothed neighbours.
  const isUsed = ofUnit(curves, 0).map((rate) => !Number.isNaN(rate) || options.smooth.some(Boolean));
  const total = (values: Iterable<number>, wanted: boolean): number =>
    [...values].reduce((sum, value, bin) => (isUsed[bin] === wanted ? sum + value : sum), 0);
  const highest = curves.reshape([units.length, places.length]).nanargmax({ axis: 1 }) as ArrayLike<number>;
  const peakRates = units.map((_, n) => curves.data[n * places.length + highest[n]!]!);
  const best = peakRates.map((rate, n) => (rate > 0 ? highest[n]! : Number.NaN));
  const silent = units.filter((_, n) => peakRates[n] === 0);

  const order = input.byPreference ? [...argsort(best)] : [...units.keys()];
  const summary = order.map((n) => ({
    unit: units[n]!,
    ...Object.fromEntries(
      Object.keys(places[0]!).map((axis) => [`preferred ${axis}`, places[best[n]!]?.[axis] ?? Number.NaN]),
    ),
    "peak rate": peakRates[n]!,
    "bits/spike": information[n]!,
    ...(test && { p: p[n]!, q: q[n]! }),
    spikes: total(ofUnit(counts, n), true),
  }));
  const rates = units.flatMap((unit, n) => ofUnit(curves, n).map((rate, bin) => ({ unit, ...places[bin], rate })));
  const polar = !y && features[0]!.isAngle;
  return {
    used: [
      { of: "unit", used: units.length - silent.length, leftOut: { "with no spike": silent } },
      {
        of: "second",
        used: total(seconds.data, true),
        leftOut: {
          ...time.leftOut,
          [`without a value of ${featureNames.join(" or ")}`]: secondsLeftOut,
          [`in bins that were visited for under ${leastSeconds} s`]: total(seconds.data, false),
        },
      },
    ],
    notes: test ? [verdictOn(p, q, shuffles)] : [],
    figures: {
      tuning: plotTuningCurves(curves.isel({ unit: order }), {
        polar,
        width: 900,
        ...(polar && { xLabel: featureNames[0] }),
      }),
    },
    tables: { units: summary, rates },
  };
}
