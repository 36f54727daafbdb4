// Tuning curves as the input of another analysis.
import { type Dense, product, toFloat64 } from "../array/input.js";
import { type Coordinate, LabeledArray } from "../array/labeled-array.js";
import { takeAlong } from "../array/rows.js";
import { invalid } from "../base/check.js";
import { ArgumentError } from "../base/errors.js";
import { amountsOf, checkTurn, keptSeconds } from "./feature-grid.js";
import type { TuningAttrs } from "./tuning.js";

/** Curves from `computeTuningCurves`, a selection from them, or any array of [unit, ...features]. */
export type AnyCurves = LabeledArray<Partial<TuningAttrs>>;

export interface Curves {
  readonly units: Coordinate[];
  readonly features: string[];
  readonly bins: number;
  /** [unit, bin]. */
  readonly values: Float64Array;
}

export function readCurves(curves: AnyCurves): Curves {
  if (!(curves instanceof LabeledArray) || curves.dims[0] !== "unit" || curves.dims.length < 2) {
    throw invalid("tuningCurves", 'a LabeledArray whose dimensions are "unit" and then the features', curves);
  }
  const [bins, values] = [product(curves.shape.slice(1)), toFloat64(curves.data)];
  return { units: [...curves.coords.unit!], features: curves.dims.slice(1), bins, values };
}

export function refuseCounts(curves: AnyCurves): void {
  if (curves.attrs.quantity === "count") {
    throw new ArgumentError("tuningCurves holds counts, and rates are needed; compute it without returnCounts.");
  }
}

/** Where the labels of a dimension were when the curves were computed. */
function origins(curves: AnyCurves, dim: string, computed: ArrayLike<Coordinate>): number[] {
  const before = new Map(Array.from(computed, (label, position) => [label, position]));
  const now = [...curves.coords[dim]!];
  if (now.length === computed.length && now.every((label, i) => label === computed[i])) return now.map((_, i) => i);
  if (now.every((label) => before.has(label))) return now.map((label) => before.get(label)!);
  throw new ArgumentError(`The attrs of tuningCurves do not describe its dimension ${dim}.`);
}

/** The time or the samples in each of the curves' bins. Only their proportions matter, and a blanked bin has none. */
export function occupancyOf(curves: AnyCurves): Float64Array {
  const { labels } = curves.attrs;
  const occupancy = curves.attrs.seconds ?? curves.attrs.occupancy;
  const features = curves.dims.slice(1);
  if (occupancy?.shape?.length === features.length) {
    const picked = features.reduce<Dense>(
      (dense, dim, axis) => (labels ? takeAlong(dense, axis, origins(curves, dim, labels.centers[axis]!)) : dense),
      occupancy,
    );
    if (picked.shape.every((extent, axis) => extent === curves.shape[axis + 1]))
      return keptSeconds(toFloat64(picked.data), curves.attrs.minOccupancy);
  }
  throw new ArgumentError("tuningCurves needs an attrs.occupancy with the shape of its features' bins.");
}

/** The mean rate of each of the curves' units, if it is known. That of the spikes is not that of a smoothed curve. */
export function ratesOf(curves: AnyCurves): number[] | undefined {
  const { rates, labels, smooth } = curves.attrs;
  if (smooth) return undefined;
  return rates && (labels ? origins(curves, "unit", labels.units).map((unit) => rates[unit]!) : [...rates]);
}

/** The bins of one feature. The period is 0 unless it is circular. */
export interface Axis {
  centers: Float64Array;
  edges: Float64Array;
  period: number;
}

/** The bins as they were computed. Those of a selection, or of curves made by hand, meet halfway between their centres. */
export function axesOf(curves: AnyCurves, givenPeriod?: unknown): Axis[] {
  const { labels, binEdges, period: periods } = curves.attrs;
  const features = curves.dims.slice(1);
  const given = givenPeriod === undefined ? undefined : amountsOf("period", givenPeriod, features.length);
  return features.map((dim, axis) => {
    const centers = Float64Array.from(curves.coords[dim]!, Number);
    // A slice of a map has fewer features than its attrs.
    const f = [axis, ...(binEdges?.keys() ?? [])].find((other) => `${labels?.centers[other]}` === `${centers}`) ?? -1;
    const at = (i: number): number =>
      centers[i] ?? (i < 0 ? 2 * centers[0]! - centers[1]! : 2 * centers[i - 1]! - centers[i - 2]!);
    const edges = binEdges?.[f] ?? new Float64Array(centers.length + 1).map((_, i) => (at(i - 1) + at(i)) / 2);
    if (!edges.every((edge, i) => Number.isFinite(edge) && !(centers[i]! <= centers[i - 1]!))) {
      throw invalid(`The labels of ${dim}`, "two or more finite numbers that rise", curves.coords[dim]);
    }
    const period = given?.[axis] ?? periods?.[f] ?? 0;
    checkTurn(edges, period);
    return { centers, edges, period };
  });
}
