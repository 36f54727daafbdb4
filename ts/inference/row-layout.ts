// What a null must know of a model's rows: their classes, or where they hold measurements, a sketch of those.
import { type ArrayInput, product, toDense } from "../array/input.js";
import { positions } from "../array/rows.js";
import { isUnexpanded, type Observed, partsOf } from "../estimator/rows.js";
import { classesOf, codesOf, isLabelList, type Targets, toLabels } from "../estimator/targets.js";
import type { Layout } from "./null-labels.js";

/**
 * Gives each row a class: the column that is furthest above its mean, or one more class if none is. So indicators give
 * their category, and splines their stretch of the input. A row with a NaN gets -1.
 */
function sketch(values: ArrayInput): Int32Array {
  const { data, shape } = toDense("X and y", values);
  const [rows = 0, width] = [shape[0], product(shape.slice(1))];
  const means = positions(width).map((column) => {
    let [sum, known] = [0, 0];
    for (let i = column; i < data.length; i += width) {
      if (Number.isNaN(data[i])) continue;
      sum += data[i]!;
      known++;
    }
    return sum / known;
  });
  return new Int32Array(rows).map((_, row) => {
    let [code, highest] = [width, 0];
    for (let column = 0; column < width; column++) {
      const excess = data[row * width + column]! - means[column]!;
      if (Number.isNaN(excess)) return -1;
      if (excess > highest) [code, highest] = [column, excess];
    }
    return code;
  });
}

/** A list of labels as numbers, with NaN for a missing one. */
function numbered(y: Targets): ArrayInput {
  if (!isLabelList(y)) return y;
  const { labels, shape } = toLabels("y", y);
  return {
    data: Float64Array.from(codesOf("y", labels, classesOf("y", labels)), (code) => (code < 0 ? Number.NaN : code)),
    shape,
  };
}

/**
 * `classes` has the codes of `y`, if it holds one label for each row. A row with no observation or no weight stays in its
 * place, so that every labeling is fitted on the same rows of X.
 */
export function layoutOf({ X, y, rows }: Observed, classes: Int32Array | undefined): Layout {
  const codes = classes ?? sketch(numbered(y));
  const weights = rows.sampleWeight ? toDense("sampleWeight", rows.sampleWeight).data : [];
  const offsets = typeof rows.offset === "object" ? sketch(rows.offset) : [];
  for (let row = 0; row < codes.length; row++) if (weights[row] === 0 || offsets[row] === -1) codes[row] = -1;
  if (classes) return { codes };
  // With measurements as y, any blocks are in X. A part that is not stored would have to be computed, and is passed over.
  return { codes, measured: true, against: partsOf(X).flatMap((part) => (isUnexpanded(part) ? [] : [sketch(part)])) };
}
