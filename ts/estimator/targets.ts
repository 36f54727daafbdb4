// What a model is to explain: numbers, or for a classifier labels of any kind.
import { type ArrayInput, product, toDense } from "../array/input.js";
import { invalid } from "../base/check.js";
import { DataError, ShapeError } from "../base/errors.js";
import { describe } from "../base/format.js";

export type ClassLabel = number | string | boolean;

/** Labels as [time] or [time, neuron]. null, undefined and NaN stand for a missing one. */
export type LabelInput =
  readonly (ClassLabel | null | undefined)[] | readonly (readonly (ClassLabel | null | undefined)[])[];

export type Targets = ArrayInput | LabelInput;

const isOther = (item: unknown): boolean =>
  Array.isArray(item) ? item.some(isOther) : item == null || typeof item === "string" || typeof item === "boolean";

/** Whether it is a list that an array of numbers could not stand for. */
export const isLabelList = (y: unknown): y is LabelInput => Array.isArray(y) && isOther(y);

/** Flat and row-major. A missing label is undefined. */
export function toLabels(name: string, y: Targets): { labels: (ClassLabel | undefined)[]; shape: readonly number[] } {
  const known = (label: unknown): ClassLabel | undefined => {
    if (label == null || Number.isNaN(label)) return undefined;
    if (typeof label === "number") return label + 0;
    if (typeof label === "string" || typeof label === "boolean") return label;
    throw invalid(`Each label of ${name}`, "a number, a string or a boolean", label);
  };
  if (!isLabelList(y)) {
    const { data, shape } = toDense(name, y);
    return { labels: Array.from(data, known), shape };
  }
  const shape = Array.isArray(y[0]) ? [y.length, y[0].length] : [y.length];
  const labels = Array.from(y as unknown[])
    .flat()
    .map(known);
  if (labels.length === product(shape) && y.every((row) => (Array.isArray(row) ? row.length : undefined) === shape[1]))
    return { labels, shape };
  throw new ShapeError(`The rows of ${name} differ in length.`);
}

/** The distinct labels, in ascending order. */
export function classesOf(name: string, labels: Iterable<ClassLabel | undefined>): ClassLabel[] {
  const classes = [...new Set(labels)].filter((label) => label !== undefined);
  const odd = classes.find((label) => typeof label !== typeof classes[0]);
  if (odd === undefined) return classes.sort((a, b) => (a < b ? -1 : 1));
  throw new DataError(`${name} mixes labels of two kinds, such as ${describe(classes[0])} and ${describe(odd)}.`);
}

/** Each label's position among the classes, or -1 where it is missing. */
export function codesOf(
  name: string,
  labels: readonly (ClassLabel | undefined)[],
  classes: readonly ClassLabel[],
): Int32Array {
  const codes = new Map<ClassLabel | undefined, number>(classes.map((label, code) => [label, code])).set(undefined, -1);
  return new Int32Array(labels.length).map((_, i) => {
    const code = codes.get(labels[i]);
    if (code !== undefined) return code;
    throw new DataError(
      `${name} has the label ${describe(labels[i])}, which is not one of the classes ${describe(classes)}.`,
    );
  });
}
