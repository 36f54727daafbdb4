import { type ArrayInput, toDense } from "../array/input.js";
import { LabeledArray } from "../array/labeled-array.js";
import { joinArrays, positions, takeRows } from "../array/rows.js";
import { kernels } from "../backend/kernels.js";
import { reportProgress, underControl } from "../backend/progress.js";
import { checkOptions } from "../base/check.js";
import { checkControl } from "../base/control.js";
import { allocate, type TypedArray } from "../base/dtype.js";
import { DataError, ShapeError } from "../base/errors.js";
import { formatShape } from "../base/format.js";
import { timesOf } from "../basis/samples.js";
import { frameOf } from "../estimator/data.js";
import type { Targets } from "../estimator/targets.js";
import { checkAligned } from "../series/time-axis.js";
import { falseDiscoveryControl } from "./false-discovery.js";
import { countClasses } from "./label-order.js";
import {
  checkClasses,
  NULL_LABEL_OPTIONS,
  type NullLabelOptions,
  NullLabels,
  readLabels,
  type ShuffleKind,
} from "./null-labels.js";

export interface TrialTestOptions extends NullLabelOptions {
  /** How many null labelings to draw. Where fewer shifts exist, each is used once. Default: 1000. */
  permutations?: number;
}

/** A unit gets NaN if its counts never vary, as when it is silent, or if it has counts for only one class. */
export interface TrialTest {
  /** Each unit's F from a one-way analysis of variance: the variance between the classes over that within them. */
  statistic: LabeledArray;
  /** The same under each null labeling, as [unit, shuffle]. */
  nullDistribution: LabeledArray;
  /** (1 + null labelings with as high an F) / (1 + null labelings). A shift that nearly copies the labels counts as one. */
  pValues: LabeledArray;
  /** Benjamini and Hochberg's, over the units. */
  qValues: LabeledArray;
  /** The null that was used. */
  shuffle: ShuffleKind;
  /** The p-value that the strongest effect would get from these null labelings. */
  leastPValue: number;
}

const USUAL_PERMUTATIONS = 1000;

/** Chosen: so many labelings repay a kernel's pass over the counts, and progress is still reported often. */
const LABELINGS_PER_CALL = 256;

function readCounts(counts: ArrayInput): { values: TypedArray; trials: number; units: number } {
  const { data, shape } = toDense("counts", counts);
  const [trials = 0, units = 1] = shape;
  if (shape.length < 1 || shape.length > 2)
    throw new ShapeError(`counts must be [trial, unit]; got shape ${formatShape(shape)}.`);
  if (counts instanceof LabeledArray && (counts.dims[0] === "unit" || counts.dims[1] === "trial"))
    throw new ShapeError(`counts must be [trial, unit]; its dimensions are [${counts.dims.join(", ")}].`);
  if (data.includes(Infinity) || data.includes(-Infinity))
    throw new DataError("counts has an infinite value. Use NaN to leave a unit's trial out.");
  return { values: data, trials, units };
}

/**
 * Tests whether each unit's mean count differs between classes of trials. It compares the unit's F with those under null
 * labels. By default these keep the order of labels that come in blocks, so that a drifting rate is not taken for an effect.
 *
 * @param counts Counts, rates or any other response as [trial, unit], or [trial] for one unit, with the trials in the order
 *   in which they happened. A NaN leaves that trial out for that unit.
 * @param labels Each trial's class, of two or more: numbers, text or booleans. null or NaN leaves the trial out.
 * @returns Arrays with the dimension "unit", labelled as the columns of a `TsdFrame` or a `LabeledArray` are.
 *
 * @example
 * const sides = [..."LRRLRLLRLRRLLRLR"];
 * const counts = sides.map((side, trial) => [side === "L" ? 9 + (trial % 3) : trial % 3, 0]);
 * const { pValues } = trialTest(counts, sides, { seed: 1 });
 * [pValues.at(0) < 0.01, pValues.at(1)]; // => [true, Number.NaN]
 */
export function trialTest(counts: ArrayInput, labels: Targets, options: TrialTestOptions = {}): TrialTest {
  checkOptions("trialTest", options, NULL_LABEL_OPTIONS);
  checkControl(options);
  const { values, trials, units } = readCounts(counts);
  const { codes } = readLabels("labels", labels, trials, options);
  const [series, labelTimes] = [timesOf(counts), timesOf(labels)];
  if (series && labelTimes) checkAligned("counts", series, "labels", labelTimes);
  const observed = codes.subarray(0, trials);
  checkClasses("trialTest", observed);

  const nulls = new NullLabels(trials, { codes }, options, USUAL_PERMUTATIONS);
  const [{ count }, classes] = [nulls, countClasses(codes)];
  const ratiosOf = (labelings: Int32Array): Float64Array =>
    units > 0 ? kernels.varianceRatios({ values, units, codes: labelings, classes }).ratios : new Float64Array(0);
  const shuffled = allocate(Float64Array, units * count);
  underControl(options, () => {
    for (let first = 0; first < count; first += LABELINGS_PER_CALL) {
      const batch = positions(Math.min(LABELINGS_PER_CALL, count - first)).map(() => nulls.next());
      const ratios = ratiosOf(takeRows(codes, 1, joinArrays(Int32Array, batch)));
      for (let i = 0; i < ratios.length; i++)
        shuffled[(i % units) * count + first + Math.floor(i / units)] = ratios[i]!;
      reportProgress((first + batch.length) / count);
    }
  });
  const statistic = ratiosOf(observed);
  const pValues = statistic.map((ratio, u) => nulls.pValue(ratio, shuffled.subarray(u * count, (u + 1) * count)));

  const named = counts instanceof LabeledArray ? counts.coords[counts.dims[1] ?? ""] : frameOf({ series })?.columns;
  const coords = { unit: named ?? positions(units) };
  const byUnit = (data: Float64Array): LabeledArray => new LabeledArray(data, ["unit"], { coords });
  return {
    statistic: byUnit(statistic),
    nullDistribution: new LabeledArray({ data: shuffled, shape: [units, count] }, ["unit", "shuffle"], { coords }),
    pValues: byUnit(pValues),
    qValues: byUnit(falseDiscoveryControl(pValues)),
    shuffle: nulls.kind,
    leastPValue: nulls.conclude(),
  };
}
