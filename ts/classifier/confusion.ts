import { LabeledArray } from "../array/labeled-array.js";
import { checkChoice, checkOptions } from "../base/check.js";
import { allocate } from "../base/dtype.js";
import { ShapeError } from "../base/errors.js";
import { formatShape } from "../base/format.js";
import { timesOf } from "../basis/samples.js";
import { type RowOptions, rowTermsOf } from "../estimator/row-options.js";
import { type ClassLabel, classesOf, codesOf, type Targets, toLabels } from "../estimator/targets.js";
import { checkAligned } from "../series/time-axis.js";

export interface ConfusionOptions extends Pick<RowOptions, "sampleWeight"> {
  /** The classes, in the order wanted. It must hold every label. Default: those that occur, ascending. */
  labels?: readonly ClassLabel[];
  /** Divides by the total of each true class, of each predicted one, or of all. A class without rows gets NaN. */
  normalize?: "true" | "pred" | "all";
}

/**
 * Counts how often each class was taken for each. A row with a missing label is left out.
 *
 * @param yTrue The true label of each row, 1-D. null, undefined and NaN stand for a missing one.
 * @param yPred The predicted label of each of the same rows.
 * @returns [true, predicted], labelled by class: counts of rows, sums of `sampleWeight`, or with `normalize` shares.
 *
 * @example
 * confusionMatrix(["a", "a", "b"], ["a", "b", "b"]).toArray(); // => [[1, 1], [0, 1]]
 */
export function confusionMatrix(yTrue: Targets, yPred: Targets, options: ConfusionOptions = {}): LabeledArray {
  checkOptions("confusionMatrix", options, ["labels", "normalize", "sampleWeight"]);
  const [truth, guess] = [toLabels("yTrue", yTrue), toLabels("yPred", yPred)];
  if (truth.shape.length !== 1 || formatShape(truth.shape) !== formatShape(guess.shape))
    throw new ShapeError(
      `yTrue and yPred must be 1-D and equally long; got shapes ${formatShape(truth.shape)} and ${formatShape(guess.shape)}.`,
    );
  const [series, other] = [timesOf(yTrue), timesOf(yPred)];
  if (series && other) checkAligned("yTrue", series, "yPred", other);
  const given = options.labels && toLabels("labels", options.labels).labels.filter((label) => label !== undefined);
  const classes = given ? [...new Set(given)] : classesOf("yTrue with yPred", truth.labels.concat(guess.labels));
  const [rows, columns] = [codesOf("yTrue", truth.labels, classes), codesOf("yPred", guess.labels, classes)];
  const { weights } = rowTermsOf(options, { rows: rows.length, series }, 1);
  const size = classes.length;
  const data = allocate(Float64Array, size * size);
  rows.forEach((row, i) => {
    if (row >= 0 && columns[i]! >= 0) data[row * size + columns[i]!]! += weights?.[i] ?? 1;
  });
  if (options.normalize !== undefined) {
    const by = checkChoice("normalize", options.normalize, ["true", "pred", "all"]);
    const groupOf = (i: number): number => (by === "true" ? Math.floor(i / size) : by === "pred" ? i % size : 0);
    const totals = new Float64Array(size);
    for (const [i, count] of data.entries()) totals[groupOf(i)]! += count;
    data.set(data.map((count, i) => count / totals[groupOf(i)]!));
  }
  const coords = classes.map((label) => (typeof label === "boolean" ? String(label) : label));
  return new LabeledArray({ data, shape: [size, size] }, ["true", "predicted"], {
    coords: { true: coords, predicted: coords },
  });
}
