// Reads arrays, series and labelled arrays for the general figures. What it gives are copies, so a figure that is
// drawn again shows the same values.
import { type ArrayInput, type Dense, toDense, toVector } from "../array/input.js";
import { type Coordinate, LabeledArray } from "../array/labeled-array.js";
import { positions, takeAlong } from "../array/rows.js";
import { ShapeError } from "../base/errors.js";
import { formatList } from "../base/format.js";
import { TsdFrame } from "../series/index.js";
import { isValued } from "../series/kinds.js";

export type Named<T> = readonly [name: string, value: T];

export const valuesOf = (name: string, input: ArrayInput): Float64Array => new Float64Array(toVector(name, input));

export const textOf = (label: Coordinate): string =>
  typeof label === "object"
    ? label.join(" → ")
    : typeof label === "number"
      ? String(Number(label.toPrecision(12))).replace(/^-/, "−")
      : String(label);

/** The name of one axis of an array, if it has one, and what is at each position along it. */
export function axisOf(input: ArrayInput, axis: number, length: number): { name?: string; labels: Coordinate[] } {
  if (input instanceof LabeledArray) return { name: input.dims[axis], labels: [...input.coords[input.dims[axis]!]!] };
  if (axis === 0 && isValued(input)) return { name: "Time (s)", labels: Array.from(input.t) };
  return { labels: input instanceof TsdFrame ? [...input.columns] : positions(length) };
}

/** The values at each position along an axis, flat, by the name of that position. */
export function slicesOf(name: string, input: ArrayInput, axis: number): Named<Float64Array>[] {
  const dense: Dense = toDense(name, input);
  const { name: dim, labels } = axisOf(input, axis, dense.shape[axis]!);
  const size = dense.data.length / labels.length;
  const slice = (i: number) =>
    axis === 0 ? dense.data.subarray(i * size, (i + 1) * size) : takeAlong(dense, axis, [i]).data;
  return labels.map((label, i) => [
    dim && typeof label !== "string" ? `${dim} ${textOf(label)}` : textOf(label),
    new Float64Array(slice(i)),
  ]);
}

export function checkCount<T extends { length: number }>(name: string, values: T, count: number, other = "x"): T {
  if (values.length === count) return values;
  throw new ShapeError(`${name} has ${values.length} values, and ${other} has ${count}.`);
}

/** Values are paired by position. That is a mistake where both arrays say what is at each, and disagree. */
export function checkPaired(names: string, a: unknown, b: unknown): void {
  const bothLabelled = a instanceof LabeledArray && b instanceof LabeledArray && a.dims[0] === b.dims[0];
  if (!bothLabelled && !(isValued(a) && isValued(b))) return;
  const [own, other] = [a, b].map((input) => axisOf(input as ArrayInput, 0, 0).labels) as [Coordinate[], Coordinate[]];
  const at = own.findIndex((label, i) => label !== other[i] && textOf(label) !== textOf(other[i]!));
  if (at >= 0) {
    const labels = formatList([own[at]!, other[at]!].map(textOf));
    throw new ShapeError(
      `${names} are paired by position, but at ${at} their ${bothLabelled ? "labels" : "times"} differ: ${labels}.`,
    );
  }
}

/** The words for each `attrs.quantity` of tuning curves. */
export const QUANTITIES = new Map<unknown, string>([
  ["rate", "Rate (Hz)"],
  ["count", "Spikes"],
  ["mean", "Mean value"],
]);
