// A table in long form as a labelled array.
import { product, rowMajorStrides } from "../../array/input.js";
import { type Coordinate, LabeledArray } from "../../array/labeled-array.js";
import { allocate } from "../../base/dtype.js";
import { FileError } from "../../base/errors.js";
import { describe, formatList } from "../../base/format.js";

type Columns = readonly (readonly [name: string, cells: readonly unknown[]])[];

/** The columns "pair.0" and "pair.1" are one axis, whose labels are pairs. */
function joinPairs(columns: Columns): Columns {
  const stem = (name: string): string => name.replace(/\.\d+$/, "");
  return columns.flatMap(([name, cells], i): Columns => {
    const members = columns.filter(([other]) => other !== stem(other) && stem(other) === stem(name));
    if (members.length < 2 || name === stem(name)) return [[name, cells]];
    return members[0] === columns[i] ? [[stem(name), cells.map((_, row) => members.map(([, own]) => own[row]))]] : [];
  });
}

/** The last column has the values, and each other the labels of an axis, in the order in which they first appear. */
export function pivot(columns: Columns): LabeledArray {
  const [name, values] = columns.at(-1)!;
  if (!values.every((value) => typeof value === "number"))
    throw new FileError(`its last column, ${describe(name)}, must hold an array's numbers.`, "FILE_WRONG_TYPE");
  const axes = joinPairs(columns.slice(0, -1)).map(([dim, cells]) => {
    const [labels, index] = [[] as Coordinate[], new Map<unknown, number>()];
    const at = cells.map((label) => {
      const key = typeof label === "number" ? label : JSON.stringify(label);
      if (!index.has(key)) index.set(key, labels.push(label as Coordinate) - 1);
      return index.get(key)!;
    });
    return { dim, labels, at };
  });
  const [dims, shape] = [axes.map(({ dim }) => dim), axes.map(({ labels }) => labels.length)];
  const strides = rowMajorStrides(shape);
  const places = values.map((_, row) => axes.reduce((place, { at }, axis) => place + at[row]! * strides[axis]!, 0));
  if (product(shape) !== values.length || new Set(places).size < values.length) {
    throw new FileError(
      `it is not one array: that needs one row for each combination of the labels in the columns before the last (${formatList(dims)}). Load it with { kind: "table" }.`,
      "FILE_WRONG_TYPE",
    );
  }
  const data = allocate(Float64Array, values.length);
  for (const [row, place] of places.entries()) data[place] = values[row] as number;
  return new LabeledArray({ data, shape }, dims, {
    coords: Object.fromEntries(axes.map(({ dim, labels }) => [dim, labels])),
  });
}
