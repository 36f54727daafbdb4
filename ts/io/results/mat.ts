// A result as a MAT-file. Its fields are variables, objects within it are structs, and lists of arrays are cells.
import { NDArray } from "../../array/ndarray.js";
import { isRecord } from "../../base/check.js";
import { FileError } from "../../base/errors.js";
import { describe } from "../../base/format.js";
import { MOST_NESTING } from "../limits.js";
import type { MatVariables } from "../matlab/load-mat.js";
import { LONGEST_NAME, type MatNode, writeLevel5 } from "../matlab/write.js";
import { Renamer } from "./names.js";
import { flatten, type Leaf, NOTES, restore } from "./notes.js";
import { nameOfPath, type Path } from "./parts.js";

/** These can name a field, but not a variable. */
const KEYWORDS =
  "break case catch classdef continue else elseif end for function global if otherwise parfor persistent return spmd switch try while".split(
    " ",
  );

function toIdentifier(name: string, suffix: string): string {
  const word = name.replace(/\W/gu, "_");
  return (/^[a-z]/i.test(word) ? word : `x${word}`).slice(0, LONGEST_NAME - suffix.length) + suffix;
}

export function writeMatResult(result: unknown): Uint8Array[] {
  const { leaves, notes } = flatten(result);
  const renamer = new Renamer(toIdentifier);
  const places = new Map(leaves.map((leaf) => [leaf, [] as (string | number)[]]));
  /** Of the leaves whose paths begin with the same `depth` steps. */
  const nodeOf = (below: readonly Leaf[], depth: number): MatNode => {
    if (below[0]?.path.length === depth) return below[0];
    const groups = new Map<string | number, Leaf[]>();
    for (const leaf of below) {
      const step = leaf.path[depth]!;
      if (!groups.get(step)?.push(leaf)) groups.set(step, [leaf]);
    }
    const steps = [...groups.keys()];
    const isCell = typeof steps[0] === "number";
    const names = isCell ? steps : renamer.rename(steps as string[], depth === 0 ? [NOTES, ...KEYWORDS] : []);
    const nodes = [...groups.values()].map((group, i) => {
      for (const leaf of group) places.get(leaf)!.push(names[i]!);
      return nodeOf(group, depth + 1);
    });
    return isCell ? nodes : new Map(nodes.map((node, i) => [names[i] as string, node]));
  };
  const variables = nodeOf(leaves, 0) as Map<string, MatNode>;
  const parts = writeLevel5(variables.set(NOTES, notes([...places.values()])));
  renamer.warn("MATLAB cannot take every name");
  return parts;
}

function shapeOfCell(cell: unknown): number[] {
  return Array.isArray(cell) ? [cell.length, ...shapeOfCell(cell[0])] : [];
}

export function readMatResult(variables: MatVariables): unknown {
  const read = (place: Path): { elements: ArrayLike<unknown>; shape: readonly number[] } => {
    const value = place.reduce<unknown>((within, step) => {
      if ((isRecord(within) || Array.isArray(within)) && Object.hasOwn(within, step)) return within[step as never];
      throw new FileError(`it has no ${describe(nameOfPath(place))}.`);
    }, variables);
    if (value instanceof NDArray) return { elements: value.data, shape: value.shape };
    return { elements: [value].flat(MOST_NESTING), shape: shapeOfCell(value) };
  };
  return restore<Path>({
    names: Object.keys(variables),
    notes: read([NOTES]).elements as Uint8Array,
    nameOf: ([name]) => String(name),
    read,
    plainLoader: "loadMat",
  });
}
