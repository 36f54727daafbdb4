// Place fields: the connected bins in which a unit's curve is high.
import type { ArrayInput } from "../array/input.js";
import type { Coordinate } from "../array/labeled-array.js";
import { checkAtLeast, checkBoolean, checkOptions, invalid } from "../base/check.js";
import { type AnyCurves, type Axis, axesOf, readCurves } from "./curves.js";

export interface FieldOptions {
  /** A field's bins are above this share of the unit's greatest rate. From 0 to below 1. Default: 0.2. */
  threshold?: number;
  /** The least peak of a field, in the curves' units: Hz for spikes. Default: 1. */
  minPeak?: number;
  /** The least width of a field, or its least area for two features, in the features' units. Default: 0. */
  minSize?: number;
  /** Whether to keep only the field with the highest peak of each unit. Default: false. */
  strongest?: boolean;
  /** As for `computeTuningCurves`. Default: the period that the curves were computed with. */
  period?: number | ArrayInput;
}

/** A table with a row for each field, in the order of `center`. Places and sizes are in the features' units. */
export interface Fields {
  /** The key of the field's unit. */
  unit: Coordinate[];
  /** The curve's greatest value in the field: Hz for spikes. */
  peakRate: Float64Array;
  /** The centre of mass along the first feature, or the circular mean if that is circular. */
  center: Float64Array;
  /** The lower edge of the field's first bin. */
  start: Float64Array;
  /** The upper edge of its last bin. It is below `start` if the field crosses the seam of a circle. */
  end: Float64Array;
  /** The distance from `start` to `end`. */
  width: Float64Array;
  /** With two features, the centre along the second. */
  centerY?: Float64Array;
  /** With two features, the start along the second. */
  startY?: Float64Array;
  /** With two features, the end along the second. */
  endY?: Float64Array;
  /** With two features, the width along the second. */
  widthY?: Float64Array;
  /** With two features, the summed area of the field's bins. */
  area?: Float64Array;
}

const COLUMNS = ["peakRate", "center", "start", "end", "width"];
const PLANE_COLUMNS = ["centerY", "startY", "endY", "widthY", "area"];

/** Chosen: a field of exactly `minSize` is kept, however the sum of its bins rounds. */
const SIZE_ROUNDING = 1 + 1e-9;

/** An axis, with the flat distance between its neighbouring bins. */
interface GridAxis extends Axis {
  stride: number;
}

const indexOn = ({ centers, stride }: GridAxis, bin: number): number => Math.floor(bin / stride) % centers.length;

/** The bins that shared sides connect to `seed`. They are taken out of `open`. */
function flood(axes: GridAxis[], open: Set<number>, seed: number): number[] {
  const bins = [seed];
  open.delete(seed);
  for (const bin of bins) {
    for (const axis of axes) {
      const at = indexOn(axis, bin);
      for (const next of [at - 1, at + 1]) {
        const wrapped = (next + axis.centers.length) % axis.centers.length;
        const neighbour = bin + (wrapped - at) * axis.stride;
        if ((axis.period || wrapped === next) && open.delete(neighbour)) bins.push(neighbour);
      }
    }
  }
  return bins;
}

/** The centre, start, end and width along one axis of some connected bins, which have these masses. */
function extentOn(axis: GridAxis, bins: number[], masses: number[]): number[] {
  const { edges, centers, period } = axis;
  const indices = bins.map((bin) => indexOn(axis, bin));
  const sum = (of: (place: number) => number): number =>
    indices.reduce((total, at, i) => total + masses[i]! * of(centers[at]!), 0);
  // Connected bins cover one stretch of an axis. Only a whole circle has no bin to start from.
  const covered = new Set(indices);
  const first = indices.find((at) => !covered.has(at === 0 && period ? centers.length - 1 : at - 1)) ?? 0;
  const [low, start, end] = [edges[0]!, edges[first]!, edges[((first + covered.size - 1) % centers.length) + 1]!];
  const phase = (place: number): number => (2 * Math.PI * (place - low)) / period;
  const center = period
    ? low +
      period *
        ((Math.atan2(
          sum((x) => Math.sin(phase(x))),
          sum((x) => Math.cos(phase(x))),
        ) /
          (2 * Math.PI) +
          1) %
          1)
    : sum((place) => place) / sum(() => 1);
  return [center, start, end, end - start + (end > start ? 0 : period)];
}

/**
 * Finds each unit's fields: the connected bins in which its curve is above a share of its own peak. Bins connect by
 * their sides, and across the seam of a circular feature. A NaN bin is in no field. This describes curves and tests
 * nothing, so choose the units with `shuffleTest`.
 *
 * @param tuningCurves [unit, feature] or [unit, feature, feature], best smoothed.
 * @returns Columns with a row for each field, sorted by centre. A silent unit has no row. With `strongest`,
 *   `curves.sel({ unit: fields.unit })` is the curves in that order.
 *
 * @example
 * const curves = new LabeledArray([[0, 0, 6, 2], [5, 0, 0, 0]], ["unit", "x"], { coords: { x: [5, 15, 25, 35] } });
 * const { unit, center, width } = findFields(curves);
 * [unit, [...center], [...width]]; // => [[1, 0], [5, 27.5], [10, 20]]
 */
export function findFields(tuningCurves: AnyCurves, options: FieldOptions = {}): Fields {
  checkOptions("findFields", options, ["threshold", "minPeak", "minSize", "strongest", "period"]);
  const { units, features, bins, values } = readCurves(tuningCurves);
  if (features.length > 2) throw invalid("tuningCurves", "of one or two features", tuningCurves);
  const threshold = checkAtLeast("threshold", options.threshold ?? 0.2, 0);
  if (threshold >= 1) throw invalid("threshold", "a share of the peak, below 1", threshold);
  const minPeak = checkAtLeast("minPeak", options.minPeak ?? 1, 0);
  const minSize = checkAtLeast("minSize", options.minSize ?? 0, 0);
  const strongest = checkBoolean("strongest", options.strongest ?? false);
  const axes = axesOf(tuningCurves, options.period).map((axis, f) => ({
    ...axis,
    stride: tuningCurves.shape[f + 2] ?? 1,
  }));
  const sizeOf = (bin: number): number =>
    axes.reduce((size, axis) => size * (axis.edges[indexOn(axis, bin) + 1]! - axis.edges[indexOn(axis, bin)]!), 1);

  // Each row has the values of the columns, and then the unit's position.
  const rows = units.flatMap((_, u) => {
    const curve = values.subarray(u * bins, (u + 1) * bins);
    const finite = [...curve.keys()].filter((bin) => Number.isFinite(curve[bin]));
    const peakOf = (own: number[]): number => own.reduce((peak, bin) => Math.max(peak, curve[bin]!), 0);
    const level = threshold * peakOf(finite);
    const open = new Set(finite.filter((bin) => curve[bin]! > level));
    const found: number[][] = [];
    for (const seed of open) {
      const own = flood(axes, open, seed);
      const [peak, size] = [peakOf(own), own.reduce((total, bin) => total + sizeOf(bin), 0)];
      if (peak < minPeak || size * SIZE_ROUNDING < minSize) continue;
      const masses = own.map((bin) => curve[bin]! * sizeOf(bin));
      found.push([peak, ...axes.flatMap((axis) => extentOn(axis, own, masses)), size, u]);
    }
    return strongest ? found.sort((a, b) => b[0]! - a[0]!).slice(0, 1) : found;
  });
  rows.sort((a, b) => a[1]! - b[1]!);
  const columns = (axes.length > 1 ? [...COLUMNS, ...PLANE_COLUMNS] : COLUMNS).map((name, i) => [
    name,
    Float64Array.from(rows, (row) => row[i]!),
  ]);
  return { unit: rows.map((row) => units[row.at(-1)!]!), ...Object.fromEntries(columns) };
}
