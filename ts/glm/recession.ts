// Looks for one neuron's direction of recession; separation.ts has the mathematics.
import type { TypedArray } from "../base/dtype.js";
import { ConeProjection, type Constraint, dot, lengthOf } from "./cone.js";

/** Tuned: float64 leaves about 1e-15 of a product that should be 0, with columns scaled to a spread of 1. */
const ARITHMETIC_SLACK = 1e-11;

/** Tuned: a row has moved if it did so by this many times what rounding explains. */
const CLEARLY = 100;

/** Tuned: a pass gives the worst row of each of this many stretches for each dimension, as neighbours are alike. */
const STRETCHES_PER_DIMENSION = 4;

/** Tuned: searches take under 10 passes on the tests' designs. One that is cut short reports nothing. */
const MOST_PASSES = 100;

/** Tuned: a combination of more features is named whole, since each attempt to leave one out may take passes. */
const MOST_TO_PRUNE = 32;

/**
 * Chosen: the search for a combination costs the cube of its features, and takes seconds for so many. With more, it takes
 * those with the largest weights, which a fit has by far in the direction that it ran along.
 */
const MOST_TO_COMBINE = 128;

/** What makes the columns comparable, over all the rows. */
export interface Columns {
  rows: number;
  center: Float64Array;
  spread: Float64Array;
  /** The rounding error of a stored value, over the spread. */
  noise: Float64Array;
}

/** One used row, for one neuron. The object is used again for the next. */
export interface Row {
  /** Its features are those from `x[first]` on. */
  x: TypedArray;
  first: number;
  position: number;
  /** As in `Saturation`. */
  side: number;
  saturated: boolean;
  gain: number;
  /** Its product with the sweep's direction. */
  move: number;
}

/** A pass over one neuron's rows. A direction has a value for each feature, and then the intercept's. */
export interface Sweep {
  direction?: Float64Array;
  visit(row: Row): void;
}

export type Search<Result> = Generator<Sweep, Result, void>;

/**
 * Gives the features that suffice alone, and the sum of the saturated rows times their sides, centred. A feature
 * suffices if some threshold has the falling rows on one side, the rising ones on the other, and the held ones on it.
 */
function* statistics(
  features: readonly number[],
  { center }: Columns,
): Search<{ alone: number[]; sum: Float64Array; constant: boolean }> {
  const sum = new Float64Array(center.length + 1);
  // The ranges of the rows that must not rise, and of those that must not fall.
  let live = features.map((k) => ({ k, downLow: Infinity, downHigh: -Infinity, upLow: Infinity, upHigh: -Infinity }));
  let [lowestSide, highestSide, total] = [1, -1, 0];
  yield {
    visit({ x, first, side, saturated, gain }) {
      lowestSide = Math.min(lowestSide, side);
      highestSide = Math.max(highestSide, side);
      total += gain;
      if (saturated) {
        for (const k of features) sum[k]! += side * (x[first + k]! - center[k]!);
        sum[center.length]! += side;
      }
      let overlap = false;
      for (const range of live) {
        const value = x[first + range.k]!;
        if (side <= 0)
          [range.downLow, range.downHigh] = [Math.min(range.downLow, value), Math.max(range.downHigh, value)];
        if (side >= 0) [range.upLow, range.upHigh] = [Math.min(range.upLow, value), Math.max(range.upHigh, value)];
        overlap ||= range.downHigh > range.upLow && range.upHigh > range.downLow;
      }
      if (overlap) live = live.filter((range) => range.downHigh <= range.upLow || range.upHigh <= range.downLow);
    },
  };
  const varies = live.filter((range) => Math.min(range.downLow, range.upLow) < Math.max(range.downHigh, range.upHigh));
  return { alone: varies.map(({ k }) => k), sum, constant: lowestSide * highestSide > 0 && total >= 0 };
}

/** A row as a constraint, with a value for each feature and then the intercept's 1. */
interface Cut {
  values: Float64Array;
  side: number;
}

/** The features of a direction within `features`, largest first. It adds to `cuts` the rows that it meets. */
function* directionWithin(
  features: readonly number[],
  columns: Columns,
  sum: Float64Array,
  cuts: Cut[],
): Search<number[] | undefined> {
  const { center, spread, noise, rows } = columns;
  const width = center.length;
  const scaled = (value: (k: number) => number, last: number): Float64Array =>
    Float64Array.from([...features.map((k) => value(k) / spread[k]!), last]);
  const toConstraint = ({ values, side }: Cut): Constraint => ({
    normal: scaled((k) => (side || 1) * (values[k]! - center[k]!), side || 1),
    equality: side === 0,
  });
  const noises = Float64Array.from(features, (k) => noise[k]!);
  const slackAt = (point: Float64Array): number =>
    ARITHMETIC_SLACK * lengthOf(point) + dot(noises, point.map(Math.abs));
  const projection = new ConeProjection(scaled((k) => sum[k]!, sum[width]!));
  const constraints = cuts.map(toConstraint);
  const stretch = Math.ceil(rows / (STRETCHES_PER_DIMENSION * (features.length + 1)));

  for (let pass = 0; pass < MOST_PASSES; pass++) {
    const point = projection.onto(constraints, slackAt);
    if (!point) return undefined;
    const direction = new Float64Array(width + 1);
    for (const [i, k] of features.entries()) direction[k] = point[i]! / spread[k]!;
    direction[width] = point.at(-1)! - dot(center, direction);
    // Twice the projection's, so that a row that it has accepted never comes back.
    const slack = 2 * slackAt(point);
    const worst = new Map<number, Cut & { violation: number }>();
    let [moved, total] = [0, 0];
    yield {
      direction,
      visit({ x, first, position, side, gain, move }) {
        if (side * move > slack) [moved, total] = [Math.max(moved, side * move), total + gain];
        const violation = side === 0 ? Math.abs(move) : -side * move;
        if (violation <= slack) return;
        const place = Math.floor(position / stretch);
        if (violation > (worst.get(place)?.violation ?? 0))
          worst.set(place, { values: Float64Array.from(x.subarray(first, first + width)), side, violation });
      },
    };
    if (worst.size === 0) {
      if (!(moved > CLEARLY * slack && total >= 0)) return undefined;
      const sizes = features.map((k, i) => ({ k, size: Math.abs(point[i]!) }));
      return sizes
        .filter(({ size }) => size > slack)
        .sort((a, b) => b.size - a.size)
        .map(({ k }) => k);
    }
    for (const cut of worst.values()) {
      cuts.push(cut);
      constraints.push(toConstraint(cut));
    }
  }
  return undefined;
}

/** Whether the fit's own weights of the features take every row toward its end: complete separation. */
function* separatesCompletely(features: readonly number[], weights: Float64Array): Search<boolean> {
  const direction = new Float64Array(weights.length);
  for (const k of [...features, weights.length - 1]) direction[k] = weights[k]!;
  let separates = true;
  yield {
    direction,
    visit({ side, move }) {
      separates &&= side * move > 0;
    },
  };
  return separates;
}

/**
 * The features whose coefficients can run away, ascending, or undefined if there is no direction of recession. They are
 * all that suffice alone, or else one combination with no feature to spare; none if the intercept suffices.
 */
export function* runawayFeatures(
  free: readonly number[],
  columns: Columns,
  weights: Float64Array,
): Search<number[] | undefined> {
  const features = free.filter((k) => columns.spread[k]! > 0);
  const { alone, sum, constant } = yield* statistics(features, columns);
  if (constant) return [];
  const cuts: Cut[] = [];
  if (alone.length > 0 && (yield* directionWithin(alone, columns, sum, cuts))) return alone;
  const effect = (k: number): number => Math.abs(weights[k]!) * columns.spread[k]!;
  const tooMany = features.length > MOST_TO_COMBINE;
  if (tooMany && (yield* separatesCompletely(features, weights))) return features;
  const candidates = tooMany ? features.toSorted((a, b) => effect(b) - effect(a)).slice(0, MOST_TO_COMBINE) : features;
  let needed = yield* directionWithin(candidates, columns, sum, cuts);
  if (!needed) return undefined;
  for (const spare of needed.length <= MOST_TO_PRUNE ? needed.toReversed() : []) {
    const others: number[] = needed.filter((k) => k !== spare);
    if (others.length < needed.length) needed = (yield* directionWithin(others, columns, sum, cuts)) ?? needed;
  }
  return needed.sort((a, b) => a - b);
}
