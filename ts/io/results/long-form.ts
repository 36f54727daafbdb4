// Lays the variables of a result out as one table, with a column for each axis.
import { product, rowMajorStrides } from "../../array/input.js";
import type { Coordinate } from "../../array/labeled-array.js";
import { positions } from "../../array/rows.js";
import { ArgumentError } from "../../base/errors.js";
import { formatList } from "../../base/format.js";
import { checkMemory } from "../../base/memory.js";
import { warn } from "../../base/warnings.js";
import { Renamer } from "./names.js";
import type { Scalar } from "./parts.js";
import { type Axis, ROW, VALUE, type Variable, variablesOf } from "./variables.js";

export interface LongTable {
  header: readonly string[];
  length: number;
  row(index: number): Scalar[];
}

/** About what a cell takes as text. */
const BYTES_PER_CELL = 16;

/** The column that says which array a row is from, where they are stacked. */
const NAME = "name";

const ABSENT = -1;

/** Equal for equal labels. The number 1 and the text "1" differ. */
const keyOf = (label: Coordinate): string | number => (typeof label === "number" ? label : JSON.stringify(label));

const keysOf = ({ labels }: Axis): (string | number)[] => Array.from(labels, keyOf);

/** The arrays cannot stand side by side, for this reason. */
class Mismatch extends Error {}

function axesByName(variables: readonly Variable[]): Map<string, Axis[]> {
  const axes = variables.flatMap((variable) => variable.axes);
  const names = new Set(axes.map(({ name }) => name));
  return new Map([...names].map((name) => [name, axes.filter((axis) => axis.name === name)]));
}

/** An axis takes one column, or one for each member if its labels are pairs. */
function columnsOf(name: string, axes: readonly Axis[]): { names: string[]; cells(label?: Coordinate): Scalar[] } {
  let width = 0;
  for (const { labels } of axes)
    for (const label of Array.from(labels)) if (Array.isArray(label)) width = Math.max(width, label.length);
  if (width === 0) return { names: [name], cells: (label) => [label as Scalar] };
  const members = positions(width);
  return { names: members.map((i) => `${name}.${i}`), cells: (label) => members.map((i) => [label].flat()[i]) };
}

/** The labels of all the axes of one name, and where each of those axes has each label. */
function unite(name: string, axes: readonly Axis[]): { labels: Coordinate[]; places: Map<Axis, number[]> } {
  const keys = axes.map(keysOf);
  const first = keys[0]!;
  if (keys.every((own) => own.length === first.length && own.every((key, i) => Object.is(key, first[i])))) {
    const all = positions(first.length);
    return { labels: Array.from(axes[0]!.labels), places: new Map(axes.map((axis) => [axis, all])) };
  }
  if (axes.some(({ isPlain }) => isPlain)) throw new Mismatch("arrays without labels differ in length");
  const indices = keys.map((own) => new Map(own.map((key, i) => [key, i])));
  if (indices.some((index, i) => index.size < keys[i]!.length))
    throw new Mismatch(`the labels of ${name} differ, and some are repeated`);
  const labels = [...new Map(axes.flatMap((axis) => Array.from(axis.labels, (l) => [keyOf(l), l] as const))).values()];
  if (labels.length > first.length && labels.every(Number.isFinite)) labels.sort((a, b) => Number(a) - Number(b));
  const placesIn = (index: Map<unknown, number>): number[] => labels.map((label) => index.get(keyOf(label)) ?? ABSENT);
  return { labels, places: new Map(axes.map((axis, i) => [axis, placesIn(indices[i]!)])) };
}

/** A list without labels goes along the labelled axis, if there is only one and its length fits, as in pandas. */
function withPlainListsLabelled(variables: readonly Variable[]): readonly Variable[] {
  const labelled = variables.flatMap(({ axes }) => axes.filter(({ isPlain }) => !isPlain));
  const [axis] = labelled;
  const identity = (other: Axis): string => JSON.stringify([other.name, keysOf(other)]);
  const isPlainList = ({ axes }: Variable): boolean => axes.length === 1 && axes[0]!.isPlain === true;
  if (!axis || !variables.some(isPlainList) || new Set(labelled.map(identity)).size > 1) return variables;
  return variables.map((variable) =>
    isPlainList(variable) && variable.elements.length === axis.labels.length ? { ...variable, axes: [axis] } : variable,
  );
}

/** Every array must be reached from the first by way of shared axes. A row would otherwise pair unrelated values. */
function checkLinked(variables: readonly Variable[]): void {
  const idOf = ({ name, isPlain }: Axis): string => `${isPlain ? "plain" : "labelled"} ${name}`;
  const [first, ...others] = variables.filter(({ axes }) => axes.length > 0);
  const reached = new Set(first?.axes.map(idOf));
  const isReached = ({ axes }: Variable): boolean => axes.some((axis) => reached.has(idOf(axis)));
  for (let size = 0; size < reached.size; ) {
    size = reached.size;
    for (const { axes } of others.filter(isReached)) for (const axis of axes) reached.add(idOf(axis));
  }
  const apart = others.filter((variable) => !isReached(variable)).map(({ name }) => name);
  if (apart.length > 0) throw new Mismatch(`${first!.name} shares no labelled axis with ${formatList(apart)}`);
}

/** A row for each combination of labels, and a column for each variable, repeated along the axes that it lacks. */
function sideBySide(variables: readonly Variable[]): LongTable {
  checkLinked(variables);
  const dims = [...axesByName(variables)].map(([name, axes]) => ({
    name,
    ...unite(name, axes),
    ...columnsOf(name, axes),
    isPlain: axes[0]!.isPlain,
  }));
  const shape = dims.map(({ labels }) => labels.length);
  const [length, strides] = [product(shape), rowMajorStrides(shape)];
  if (length === 0 && variables.some(({ elements }) => elements.length > 0))
    throw new Mismatch("an empty array leaves no row for the other values");
  const readers = variables.map(({ axes, elements }) => {
    const own = rowMajorStrides(axes.map(({ labels }) => labels.length));
    const steps = axes.map((axis, i) => {
      const dim = dims.findIndex(({ name }) => name === axis.name);
      return { dim, places: dims[dim]!.places.get(axis)!, stride: own[i]! };
    });
    return (at: readonly number[]): Scalar => {
      let position = 0;
      for (const { dim, places, stride } of steps) {
        if (places[at[dim]!] === ABSENT) return undefined;
        position += places[at[dim]!]! * stride;
      }
      return elements[position];
    };
  });
  // The rows of a plain table need no numbers.
  const shown = dims.length === 1 && dims[0]!.isPlain && dims[0]!.name === ROW ? [] : dims;
  return {
    header: [...shown.flatMap(({ names }) => names), ...variables.map(({ name }) => name)],
    length,
    row(index) {
      const at = shape.map((extent, dim) => Math.floor(index / strides[dim]!) % extent);
      const cells: Scalar[] = [];
      for (const [dim, { cells: cellsOf, labels }] of shown.entries()) cells.push(...cellsOf(labels[at[dim]!]));
      for (const read of readers) cells.push(read(at));
      return cells;
    },
  };
}

/** A row for each value, with its array's name. The axes that this array lacks stay empty. */
function stacked(variables: readonly Variable[]): LongTable {
  const dims = [...axesByName(variables)].map(([name, axes]) => ({ name, ...columnsOf(name, axes) }));
  let length = 0;
  const blocks = variables.map((variable) => {
    const first = length;
    length += variable.elements.length;
    return { ...variable, first, strides: rowMajorStrides(variable.axes.map(({ labels }) => labels.length)) };
  });
  return {
    header: [NAME, ...dims.flatMap(({ names }) => names), VALUE],
    length,
    row(index) {
      const { name, axes, elements, first, strides } = blocks.findLast((block) => block.first <= index)!;
      const labels = dims.flatMap((dim) => {
        const i = axes.findIndex((axis) => axis.name === dim.name);
        const own = axes[i]?.labels;
        return dim.cells(own?.[Math.floor((index - first) / strides[i]!) % own.length]);
      });
      return [name, ...labels, elements[index - first]];
    },
  };
}

function layOut(variables: readonly Variable[]): LongTable {
  try {
    return sideBySide(withPlainListsLabelled(variables));
  } catch (error) {
    if (!(error instanceof Mismatch)) throw error;
    warn(
      "AXES_DIFFER",
      `The arrays cannot be columns of one table: ${error.message}. They are written one below another, with the columns "${NAME}" and "${VALUE}".`,
    );
    return stacked(variables);
  }
}

export function longTableOf(result: unknown): LongTable {
  const variables = variablesOf(result);
  if (variables.length === 0) throw new ArgumentError("The value is empty, so a table of it would have no column.");
  const { header, length, row } = layOut(variables);
  checkMemory(`A table of ${length} rows and ${header.length} columns`, length * header.length * BYTES_PER_CELL);
  const renamer = new Renamer();
  const names = renamer.rename(header);
  renamer.warn("Columns cannot share a name");
  return { header: names, length, row };
}
