// How much a unit's firing says about the features (Skaggs et al., 1993).
import { type ArrayInput, toVector } from "../array/input.js";
import { LabeledArray } from "../array/labeled-array.js";
import { randomFor } from "../array/random.js";
import { kernels } from "../backend/kernels.js";
import { reportProgress, underControl, withinProgress } from "../backend/progress.js";
import { checkAtLeast, checkInteger, checkOptions, invalid } from "../base/check.js";
import { type Control, checkControl } from "../base/control.js";
import { allocate } from "../base/dtype.js";
import { DataError, ShapeError } from "../base/errors.js";
import { describe } from "../base/format.js";
import type { IntervalSet, Tsd, TsdFrame } from "../series/index.js";
import { checkEpochs } from "../series/interval-set.js";
import { type AnyCurves, occupancyOf, ratesOf, readCurves, refuseCounts } from "./curves.js";
import { type FeatureGridOptions, featureGrid, GRID_OPTIONS, keptSeconds } from "./feature-grid.js";
import { type Events, toGroup } from "./inputs.js";
import { warnOfMissingTime } from "./observed-time.js";
import type { SeedOptions } from "./randomize.js";

/**
 * Measures how much each unit's firing says about the features (Skaggs et al., 1993).
 *
 * @param tuningCurves Rates in Hz as [unit, ...features], none negative, with the occupancy among their `attrs`.
 * @returns [unit, measure], where the measures are "bits/sec" and "bits/spike". A silent unit has 0 and NaN.
 *
 * @example
 * const side = new Tsd([0.5, 1.5], [0, 1], { timeSupport: new IntervalSet(0, 2) });
 * const curves = computeTuningCurves(new TsGroup([[0.2, 0.4, 0.6, 0.8]]), side, { bins: 2 });
 * computeMutualInformation(curves).toArray(); // => [[2, 1]]
 */
export function computeMutualInformation(
  tuningCurves: AnyCurves,
  options: {
    /** Each unit's mean rate in Hz. Default: those that plain curves carry, or else their means weighted by occupancy. */
    rates?: ArrayInput;
  } = {},
): LabeledArray {
  checkOptions("computeMutualInformation", options, ["rates"]);
  const { units, bins, values } = readCurves(tuningCurves);
  refuseCounts(tuningCurves);
  const occupancy = occupancyOf(tuningCurves);
  const samples = occupancy.reduce((a, b) => a + b, 0);
  const rates = options.rates === undefined ? ratesOf(tuningCurves) : toVector("rates", options.rates);
  if (rates && rates.length !== units.length) {
    throw new ShapeError(`There are ${rates.length} rates for ${units.length} units.`);
  }
  const data = units.flatMap((unit, u) => {
    const curve = values.subarray(u * bins, (u + 1) * bins);
    if (curve.some((rate) => rate < 0)) throw new DataError(`The curve of unit ${describe(unit)} has a negative rate.`);
    const expectation = (of: (rate: number) => number): number =>
      curve.reduce((total, rate, bin) => (rate > 0 ? total + occupancy[bin]! * of(rate) : total), 0) / samples;
    const mean = rates?.[u] ?? expectation((rate) => rate);
    const perSecond = expectation((rate) => rate * Math.log2(rate / mean));
    return [perSecond, perSecond / mean];
  });
  return new LabeledArray({ data: Float64Array.from(data), shape: [units.length, 2] }, ["unit", "measure"], {
    coords: { unit: units, measure: ["bits/sec", "bits/spike"] },
  });
}

export interface ShuffleTestOptions extends FeatureGridOptions, SeedOptions, Control {
  /** How many shifts each unit draws. Default: 1000. */
  shuffles?: number;
  /** The least shift, either way, in seconds. Above 0, p-values run a little low. Default: 0. */
  minShift?: number;
  /**
   * Intervals, such as laps, each of which is a circle with a shift of its own, of at least `minShift`. Time outside them
   * is left out. Default: one circle of all the epochs.
   */
  within?: IntervalSet;
}

export interface ShuffleTest {
  /** Bits per spike, as `computeMutualInformation` gives them for curves with the same options. */
  information: LabeledArray;
  /** The same after each shift, as [unit, shuffle]. */
  nullDistribution: LabeledArray;
  /** (1 + shuffles that are at least as informative) / (1 + shuffles). NaN for a silent unit. */
  pValues: LabeledArray;
  /** The seconds of the epochs that are left out, as for tuning curves. */
  secondsLeftOut: number;
}

/** Chosen: units go to the kernel in batches with about this many shifts, which bounds their memory. */
const SHIFTS_PER_CALL = 2 ** 20;

/** Parts the pieces of observed time by the interval that holds them: each circle's first piece and its length. */
function circlesOf({ start, end }: IntervalSet, within: IntervalSet): { firsts: number[]; lengths: number[] } {
  const [firsts, lengths]: [number[], number[]] = [[], []];
  for (let piece = 0, next = 0; piece < start.length; piece++) {
    const before = next;
    while (next < within.length && within.start[next]! <= start[piece]!) next++;
    if (piece === 0 || next > before) {
      firsts.push(piece);
      lengths.push(0);
    }
    lengths[lengths.length - 1]! += end[piece]! - start[piece]!;
  }
  return { firsts, lengths };
}

/**
 * Tests each unit's spatial information against circular shifts of its spikes. The time in which the features
 * have a bin is joined into one circle, so no spike is lost, and each unit draws its own shifts. On regular laps that has
 * little power, since a shift by whole laps keeps a field in place: pass the laps as `within`.
 *
 * @param spikes A group, or one series, whose times count as unit 0.
 * @param features A `Tsd`, or a frame with a column for each feature, such as x and y.
 * @returns Each unit's bits per spike, their distribution over the shifts, and a one-sided p-value.
 *
 * @example
 * const position = new Tsd(arange(100), arange(100));
 * const spikes = new TsGroup([[10, 11, 12, 13]], { timeSupport: position.timeSupport });
 * shuffleTest(spikes, position, { seed: 1 }).nullDistribution.shape; // => [1, 1000]
 */
export function shuffleTest(spikes: Events, features: Tsd | TsdFrame, options: ShuffleTestOptions = {}): ShuffleTest {
  checkOptions("shuffleTest", options, [
    ...GRID_OPTIONS,
    "shuffles",
    "minShift",
    "within",
    "seed",
    "signal",
    "onProgress",
  ]);
  checkControl(options);
  const group = toGroup("spikes", spikes);
  const within = options.within === undefined ? undefined : checkEpochs("within", options.within);
  const [{ trains, index: unit }, grid] = [group, featureGrid(features, options, group, within)];
  grid.epochs.checkBounded();
  const shuffles = checkInteger("shuffles", options.shuffles ?? 1000, 1);
  const least = checkAtLeast("minShift", options.minShift ?? 0, 0);
  const { firsts, lengths } =
    within && grid.observed.length > 0
      ? circlesOf(grid.observed, within)
      : { firsts: [0], lengths: [grid.observed.totLength()] };
  const shortest = lengths.reduce((a, b) => Math.min(a, b));
  if (least > 0 && shortest <= 2 * least)
    throw invalid("minShift", `under half of the ${within ? "shortest interval's" : "epochs'"} ${shortest} s`, least);
  warnOfMissingTime(grid);

  const { start: starts, end: ends } = grid.observed;
  const circles = Int32Array.from([...firsts, starts.length]);
  const weights = grid.refined ? keptSeconds(grid.seconds, grid.minOccupancy) : new Float64Array(0);
  const measure = (each: number, shiftOn: (circle: number) => number): Float64Array => {
    const information = allocate(Float64Array, trains.length * each);
    const batch = Math.ceil(SHIFTS_PER_CALL / (each * lengths.length));
    for (let first = 0; first < trains.length; first += batch) {
      const own = trains.slice(first, first + batch);
      const shifts = allocate(Float64Array, own.length * each * lengths.length).map((_, i) =>
        shiftOn(lengths[i % lengths.length]!),
      );
      const found = withinProgress(first / own.length, trains.length / own.length, () =>
        kernels.shiftedInformation({ ...grid, trains: own, starts, ends, circles, shifts, weights }),
      );
      information.set(found.information, first * each);
    }
    return information;
  };
  const random = randomFor(options);
  const observed = measure(1, () => 0);
  const shuffled = underControl(options, () => {
    const found = measure(shuffles, (circle) => least + (circle - 2 * least) * random.uniform());
    reportProgress(1);
    return found;
  });

  const pValues = observed.map((bits, u) => {
    // The same counts in other bins are a tie, though their sum may round another way.
    const bar = bits - 1e-12 * Math.max(1, Math.abs(bits));
    const reached = shuffled.subarray(u * shuffles, (u + 1) * shuffles).filter((other) => other >= bar).length;
    return Number.isNaN(bits) ? bits : (1 + reached) / (1 + shuffles);
  });
  const labels = { coords: { unit } };
  return {
    information: new LabeledArray(observed, ["unit"], labels),
    nullDistribution: new LabeledArray({ data: shuffled, shape: [unit.length, shuffles] }, ["unit", "shuffle"], labels),
    pValues: new LabeledArray(pValues, ["unit"], labels),
    secondsLeftOut: grid.missing,
  };
}
