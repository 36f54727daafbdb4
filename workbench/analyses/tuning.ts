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
import { sampledTime } from "./clock.js";
import type { OnProgress, Result } from "./result.js";

export interface Tuning {
  spikes: TsGroup;
  units: number[];
  epochs?: IntervalSet;
  x: Tsd;
  y?: Tsd;
  featureNames: string[];
  /** Whether x, if it is alone, is an angle in radians. */
  isAngle: boolean;
  bins: number;
  /** A bin that was visited for fewer seconds has no rate. The information and its test use every bin. */
  leastSeconds: number;
  shuffles: number;
  byPreference: boolean;
}

/** Rates by one feature or two, and whether their information is more than that of shifted spikes. */
export function tuning(input: Tuning, onProgress?: OnProgress): Result {
  const { spikes, units, epochs, featureNames, isAngle, bins, shuffles } = input;
  const x = isAngle ? input.x.mod(2 * Math.PI) : input.x;
  // The nearest sample of y, since an angle cannot be interpolated across its jump.
  const both = input.y && x.restrict(x.timeSupport.intersect(sampledTime(input.y)));
  const features = both && input.y ? columnStack([both, both.valueFrom(input.y)]) : x;
  const grid = { bins, epochs, range: isAngle ? [[0, 2 * Math.PI]] : undefined };
  const curves = computeTuningCurves(spikes, features, { ...grid, featureNames }).sel({ unit: units });
  const information = computeMutualInformation(curves).sel({ measure: "bits/spike" }).data;
  const seconds = curves.attrs.seconds.data;
  if (!seconds.some((time) => time >= input.leastSeconds))
    throw new Error(`No bin was visited for ${input.leastSeconds} s.`);
  for (const i of curves.data.keys())
    if (seconds[i % seconds.length]! < input.leastSeconds) curves.data[i] = Number.NaN;

  const [xs, ys] = featureNames.map((name) => [...curves.coords[name]!].map(Number));
  const places = xs!.flatMap((at) => (ys ? ys.map((up) => ({ x: at, y: up })) : [{ x: at } as Record<string, number>]));
  const best = curves.reshape([units.length, places.length]).nanargmax({ axis: 1 }) as ArrayLike<number>;
  const tested = (shuffles > 0 ? units : []).map((unit, done) => {
    onProgress?.({ done, total: units.length });
    return shuffleTest(spikes.select([unit]), features, { ...grid, shuffles, seed: Math.abs(unit) }).pValues.data[0]!;
  });
  const q = falseDiscoveryControl(tested);
  const order = input.byPreference ? [...argsort(Array.from(best))] : [...units.keys()];
  const summary = order.map((n) => ({
    unit: units[n]!,
    ...Object.fromEntries(Object.entries(places[best[n]!]!).map(([axis, value]) => [`preferred ${axis}`, value])),
    "peak rate": curves.data[n * places.length + best[n]!]!,
    "bits/spike": information[n]!,
    ...(shuffles > 0 && { p: tested[n]!, q: q[n]! }),
  }));
  const rates = units.flatMap((unit, n) =>
    places.map((place, bin) => ({ unit, ...place, rate: curves.data[n * places.length + bin]! })),
  );
  const verdict = `${q.filter((value) => value < 0.05).length} of ${units.length} units are tuned, by ${shuffles} shifts each and a false-discovery rate of 5%.`;
  return {
    notes: shuffles > 0 ? [verdict] : [],
    figures: {
      tuning: plotTuningCurves(curves.isel({ unit: order }), {
        polar: isAngle,
        width: 900,
        ...(isAngle && { xLabel: featureNames[0] }),
      }),
    },
    tables: { units: summary, rates },
  };
}
