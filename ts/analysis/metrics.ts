// Distances from activity, [time, unit], to templates, [unit, bin], as SciPy's cdist defines them.

import { elementwise } from "../array/elementwise.js";
import { type Dense, gather, toFloat64 } from "../array/input.js";
import { reduce } from "../array/reduce.js";
import { concatenateDense, matmul, transpose } from "../array/reshape.js";
import { positions, takeAlong } from "../array/rows.js";
import { kernels } from "../backend/kernels.js";
import { checkChoice, invalid } from "../base/check.js";
import { allocate } from "../base/dtype.js";
import { MEASURED } from "../base/enums.generated.js";
import { DataError } from "../base/errors.js";

const METRICS = [...MEASURED, "seuclidean", "mahalanobis"] as const;

export type MetricName = (typeof METRICS)[number];
export type MetricFunction = (activity: Float64Array, template: Float64Array) => number;

/** The inverse of a covariance's Cholesky factor, transposed: rows times it have unit covariance. */
function whitener({ data: covariance, shape }: Dense): Dense {
  const n = shape[0]!;
  const [lower, inverse] = [allocate(Float64Array, n * n), allocate(Float64Array, n * n)];
  for (let i = 0; i < n; i++) {
    for (let j = 0; j <= i; j++) {
      let rest = covariance[i * n + j]!;
      for (let k = 0; k < j; k++) rest -= lower[i * n + k]! * lower[j * n + k]!;
      if (i === j && !(rest > 1e-12 * covariance[i * n + i]!)) {
        throw new DataError("The units' covariance is singular: mahalanobis needs more time bins, or fewer units.");
      }
      lower[i * n + j] = i === j ? Math.sqrt(rest) : rest / lower[j * n + j]!;
    }
    for (let j = 0; j <= i; j++) {
      let rest = Number(i === j);
      for (let k = j; k < i; k++) rest -= lower[i * n + k]! * inverse[j * n + k]!;
      inverse[j * n + i] = rest / lower[i * n + i]!;
    }
  }
  return { data: inverse, shape };
}

/**
 * Both sides in coordinates where the metric is Euclidean. The spread comes from all their complete rows.
 * A unit that never varies adds nothing to any distance, and is scaled to zero.
 */
function whiten(metric: "seuclidean" | "mahalanobis", activity: Dense, templates: Dense): [Dense, Dense] {
  const sides = [activity, transpose(templates, [1, 0])];
  const all = concatenateDense(sides, 0);
  const sums = reduce(all, "sum", 1).data;
  const complete = positions(sums.length).filter((row) => Number.isFinite(sums[row]));
  if (complete.length < 2) return [activity, templates];
  const pooled = takeAlong(all, 0, complete);
  const [lows, highs] = [reduce(pooled, "min", 0).data, reduce(pooled, "max", 0).data];
  const spread = reduce(pooled, "std", 0, false, 1);
  const scales = { ...spread, data: toFloat64(spread.data).map((std, u) => (lows[u] === highs[u] ? 0 : 1 / std)) };
  const standard = (x: Dense): Dense =>
    elementwise("multiply", elementwise("subtract", x, reduce(pooled, "mean", 0)), scales);
  let [left, right] = sides.map(standard) as [Dense, Dense];
  if (metric === "mahalanobis") {
    const scores = standard(pooled);
    const { data, shape } = matmul(transpose(scores, [1, 0]), scores);
    const correlations = toFloat64(data).map((sum, i) => (i % (lows.length + 1) ? sum / (complete.length - 1) : 1));
    const mixing = whitener({ data: correlations, shape });
    [left, right] = [matmul(left, mixing), matmul(right, mixing)];
  }
  return [left, transpose(right, [1, 0])];
}

function userDistances(metric: MetricFunction, activity: Dense, templates: Dense): Float64Array {
  const [[rows = 0], [units = 0, bins = 0]] = [activity.shape, templates.shape];
  const columns = positions(bins).map((bin) => toFloat64(gather(templates.data, [units], [bins], bin)));
  return allocate(Float64Array, rows * bins).map((_, i) => {
    const [row, template] = [Math.floor(i / bins), columns[i % bins]!];
    if (template.some(Number.isNaN)) return Number.NaN;
    const distance = metric(
      Float64Array.from(activity.data.subarray(row * units, (row + 1) * units)),
      template.slice(),
    );
    if (typeof distance !== "number") throw invalid("The result of metric", "a number", distance);
    return distance;
  });
}

/** [time, bin]. */
export function distances(
  metric: MetricName | MetricFunction,
  p: number,
  activity: Dense,
  templates: Dense,
): Float64Array {
  if (typeof metric === "function") return userDistances(metric, activity, templates);
  const name = checkChoice("metric", metric, METRICS);
  if (name === "seuclidean" || name === "mahalanobis") {
    return distances("euclidean", p, ...whiten(name, activity, templates));
  }
  return kernels.templateDistances({
    activity: activity.data,
    units: templates.shape[0]!,
    templates: toFloat64(templates.data),
    metric: MEASURED.indexOf(name === "minkowski" && p === 2 ? "euclidean" : name),
    p,
  }).distances;
}
