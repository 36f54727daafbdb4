import { type ArrayInput, toRank } from "../array/input.js";
import { LabeledArray } from "../array/labeled-array.js";
import { reduce } from "../array/reduce.js";
import { fromFortranOrder, joinArrays, positions, takeRows } from "../array/rows.js";
import { kernels } from "../backend/kernels.js";
import { reportProgress, underControl } from "../backend/progress.js";
import { checkChoice, checkOptions, checkPositive } from "../base/check.js";
import { checkControl } from "../base/control.js";
import { allocate } from "../base/dtype.js";
import { DataError, ShapeError } from "../base/errors.js";
import { describe } from "../base/format.js";
import { warn } from "../base/warnings.js";
import type { Targets } from "../estimator/targets.js";
import { type CrossValidation, checkCv, makeFolds } from "../selection/folds.js";
import { type Fold, GroupKFold, KFold, StratifiedKFold } from "../selection/index.js";
import { numberGroups } from "../selection/splitters.js";
import { countClasses, orderOf } from "./label-order.js";
import {
  checkClasses,
  EVIDENT_ORDER,
  NULL_LABEL_OPTIONS,
  type NullLabelOptions,
  NullLabels,
  readLabels,
  type ShuffleKind,
} from "./null-labels.js";

export interface DecodeOverTimeOptions extends NullLabelOptions {
  /**
   * A splitter, the folds themselves, or their number, which means `KFold`. Folds that are listed must not have been
   * chosen by the labels. A `StratifiedKFold` cuts them again for each labeling, and is much slower. Default: 5.
   */
  cv?: CrossValidation;
  /** Each trial's group. Labels move within their groups, or whole groups trade them. A `GroupKFold` keeps them whole. */
  groups?: ArrayInput | readonly string[];
  /** "balanced-accuracy" is the mean over the classes of the share that is guessed right. Default: "balanced-accuracy". */
  scoring?: (typeof SCORINGS)[number];
  /** The ridge, as in scikit-learn's `RidgeClassifier`. Default: the number of units. */
  alpha?: number;
  /** How many null labelings to draw. Where fewer shifts exist, each is used once. Default: 1000. */
  permutations?: number;
}

export interface DecodingOverTime {
  /** Each bin's held-out score, averaged over the folds with equal weights. */
  scores: LabeledArray;
  /** The same under each null labeling, as [time, shuffle]. Every bin has the same labelings. */
  nullScores: LabeledArray;
  /** Corrected over the bins: (1 + null labelings whose best bin scores as high) / (1 + null labelings). */
  pValues: LabeledArray;
  /** Each bin against its own null scores alone. This is for one bin that was chosen in advance. */
  uncorrectedPValues: LabeledArray;
  /** The null that was used. */
  shuffle: ShuffleKind;
  /** The p-value that the strongest effect would get from these null labelings. */
  leastPValue: number;
}

type Cv = ReturnType<typeof checkCv>;

const SCORINGS = ["balanced-accuracy", "accuracy"] as const;
const USUAL_FOLDS = 5;
const USUAL_PERMUTATIONS = 1000;

/** Chosen: so many indicators, one for each class and labeling, repay a factorization and take a few megabytes. */
const INDICATORS_PER_CALL = 2048;

/** Takes the label from each trial that has a NaN, in every session, so that all bins are scored on the same trials. */
function leaveOutIncomplete(sums: ArrayLike<number>, codes: Int32Array): void {
  const count = sums.length;
  const lost = positions(count).filter((trial) => codes[trial]! >= 0 && Number.isNaN(sums[trial])).length;
  for (let i = 0; i < codes.length; i++) if (Number.isNaN(sums[i % count])) codes[i] = -1;
  if (lost > 0) {
    warn(
      "ROWS_LEFT_OUT",
      `${lost} of ${count} trials have a NaN, and are left out. To keep them, select the units and bins that they have.`,
    );
  }
}

/** The folds of the trials that have a label. */
function foldsFor(cv: Cv, codes: Int32Array, groups: Int32Array | undefined): Fold[] {
  const known = (trials: Int32Array): Int32Array => trials.filter((trial) => codes[trial]! >= 0);
  const all = codes.map((_, trial) => trial);
  // Folds that are listed count all trials, and a splitter sees only those that take part.
  const seen = Array.isArray(cv) ? all : known(all);
  const y = takeRows(codes, 1, seen);
  const whole = cv instanceof GroupKFold ? groups && takeRows(groups, 1, seen) : undefined;
  return makeFolds(cv, { X: y, y, rows: {} }, whole, undefined).map((fold) => {
    const [train, test] = [fold.train, fold.test].map((rows) => known(takeRows(seen, 1, rows)));
    if (train!.length > 0 && test!.length > 0) return { train: train!, test: test! };
    throw new DataError("A fold has no labelled trial to train on, or none to test.");
  });
}

/** Warns of folds that make the scores too low or too high. The p-values hold even so. */
function warnOfFolds(cv: Cv, folds: readonly Fold[], codes: Int32Array, labels: readonly unknown[]): void {
  const [stranger] = folds.flatMap(({ train, test }) => {
    const learned = new Set(takeRows(codes, 1, train));
    return test.find((trial) => !learned.has(codes[trial]!)) ?? [];
  });
  if (stranger !== undefined) {
    warn(
      "EMPTY_CLASS",
      `A fold is tested on the class ${describe(labels[stranger])} but not trained on it, so scores are too low. Give the trials in the order in which they happened, or use more folds.`,
    );
  }
  if ((cv instanceof KFold || cv instanceof StratifiedKFold) && cv.shuffle && orderOf(codes).random < EVIDENT_ORDER) {
    warn(
      "FOLDS_LEAK",
      "The labels come in blocks, and shuffled folds let drift tell them apart, so scores are too high. Leave shuffle out for consecutive folds.",
    );
  }
}

/**
 * Decodes the trials' labels from the population in each time bin, and tests where that beats chance. The decoder is
 * scikit-learn's `make_pipeline(StandardScaler(), RidgeClassifier(alpha))`, fitted anew in each fold and bin. By default
 * the folds are consecutive, and the null labels keep any order that the real ones have.
 *
 * @param trials Counts or any other response as [trial, unit, time], with the trials in the order in which they happened.
 *   A trial that has a NaN is left out, with a warning.
 * @param labels Each trial's class, of two or more: numbers, text or booleans. null or NaN leaves the trial out.
 * @returns Arrays with the dimension "time", labelled as the last one of a `LabeledArray` is.
 *
 * @example
 * const sides = [..."LRRLRLLRLRRLLRLRRLRL"];
 * const trials = sides.map((side, trial) => [[trial % 3, side === "L" ? 9 : trial % 3]]);
 * const { scores, pValues } = decodeOverTime(trials, sides, { seed: 1 });
 * [scores.at(1), pValues.at(0) < 0.05, pValues.at(1) < 0.05]; // => [1, false, true]
 */
export function decodeOverTime(
  trials: ArrayInput,
  labels: Targets,
  options: DecodeOverTimeOptions = {},
): DecodingOverTime {
  checkOptions("decodeOverTime", options, ["cv", "groups", "scoring", "alpha", ...NULL_LABEL_OPTIONS]);
  checkControl(options);
  const { data, shape } = toRank("trials", trials, 3, "[trial, unit, time]");
  const [count, units, bins] = shape as [number, number, number];
  const { dims = [], coords = {} }: Partial<LabeledArray> = trials instanceof LabeledArray ? trials : {};
  if (data.length === 0 || ["trial", "unit", "time"].some((dim, axis) => dims.includes(dim) && dims[axis] !== dim))
    throw new ShapeError(`trials must be [trial, unit, time], and not empty; got ${describe(trials)}.`);
  const cv = checkCv("cv", options.cv ?? USUAL_FOLDS);
  const balanced = checkChoice("scoring", options.scoring ?? SCORINGS[0], SCORINGS) === SCORINGS[0];
  const alpha = checkPositive("alpha", options.alpha ?? units);
  const groups = options.groups === undefined ? undefined : numberGroups(count, options.groups, undefined);

  const read = readLabels("labels", labels, count, options);
  const { codes } = read;
  const sums = reduce({ data, shape: [count, units * bins] }, "sum", 1).data;
  if (!sums.every(Number.isFinite) && (data.includes(Infinity) || data.includes(-Infinity)))
    throw new DataError("trials has an infinite value. Use NaN to leave a trial out.");
  leaveOutIncomplete(sums, codes);
  const observed = codes.subarray(0, count);
  checkClasses("decodeOverTime", observed);
  const folds = foldsFor(cv, observed, groups);
  warnOfFolds(cv, folds, observed, read.labels);

  // Labelings share their folds, and so their factorizations, unless the folds go by the labels or their trials differ.
  const nulls = new NullLabels(count, { codes, groups }, options, USUAL_PERMUTATIONS);
  const shared = !(cv instanceof StratifiedKFold) && codes.every((code, i) => code < 0 === codes[i % count]! < 0);
  const [total, classes] = [1 + nulls.count, countClasses(codes)];
  const perCall = shared ? Math.ceil(INDICATORS_PER_CALL / classes) : 1;
  const fixed = {
    values: fromFortranOrder(data, [bins, count * units]),
    trials: count,
    units,
    classes,
    alpha,
    balanced,
  };
  const all = allocate(Float64Array, bins * total);
  underControl(options, () => {
    for (let first = 0; first < total; first += perCall) {
      const size = Math.min(perCall, total - first);
      const batch = positions(size).map((i) => (first + i > 0 ? takeRows(codes, 1, nulls.next()) : observed));
      const [own, joined] = [shared ? folds : foldsFor(cv, batch[0]!, groups), joinArrays(Int32Array, batch)];
      for (const [f, fold] of own.entries()) {
        const { scores } = kernels.ridgeScores({ ...fixed, ...fold, codes: joined });
        for (let i = 0; i < scores.length; i++) {
          const at = Math.floor(i / size) * total + first + (i % size);
          all[at] = (all[at]! + scores[i]!) / (f + 1 < own.length ? 1 : own.length);
        }
        reportProgress((first + (size * (f + 1)) / own.length) / total);
      }
    }
  });

  const scores = Float64Array.from(positions(bins), (bin) => all[bin * total]!);
  const others = positions(bins).map((bin) => all.subarray(bin * total + 1, (bin + 1) * total));
  const nullScores = { data: joinArrays(Float64Array, others), shape: [bins, nulls.count] };
  const best = reduce(nullScores, "max", 0).data as Float64Array;
  const time = { coords: { time: coords[dims[2]!] ?? positions(bins) } };
  const byTime = (values: Float64Array): LabeledArray => new LabeledArray(values, ["time"], time);
  return {
    scores: byTime(scores),
    nullScores: new LabeledArray(nullScores, ["time", "shuffle"], time),
    pValues: byTime(scores.map((score) => nulls.pValue(score, best))),
    uncorrectedPValues: byTime(scores.map((score, bin) => nulls.pValue(score, others[bin]!))),
    shuffle: nulls.kind,
    leastPValue: nulls.conclude(),
  };
}
