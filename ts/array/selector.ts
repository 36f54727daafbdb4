import { checkIndex } from "../base/check.js";
import { dtypeOf } from "../base/dtype.js";
import { ArgumentError, ShapeError } from "../base/errors.js";
import { type ArrayInput, toVector } from "./input.js";

/**
 * Positions, which count from the end if negative, or a mask with an entry for each item. A mask is a list
 * of booleans, or uint8 as comparisons give.
 */
export type Selector = ArrayInput;

/** The mask, if the selector is one. */
export function maskOf(name: string, selector: Selector, length: number): Uint8Array | undefined {
  const values = toVector(name, selector);
  if (dtypeOf(values) !== "uint8" && !(Array.isArray(selector) && typeof selector[0] === "boolean")) return undefined;
  if (values.length !== length)
    throw new ShapeError(`${name} is a mask of ${values.length} entries, for ${length} items.`);
  if (values.some((flag) => flag > 1))
    throw new ArgumentError(`${name} is uint8, and so a mask, but is not all 0 and 1.`);
  return Uint8Array.from(values);
}

export function toSelection(name: string, selector: Selector, length: number): number[] {
  const mask = maskOf(name, selector, length);
  if (mask) return [...mask.keys()].filter((position) => mask[position]);
  return Array.from(toVector(name, selector), (position) => checkIndex(`Each of ${name}`, position, length));
}

/** For things that have an order of their own, such as times: each chosen item once, in that order. */
export function ascending(rows: readonly number[]): number[] {
  return [...new Set(rows)].sort((a, b) => a - b);
}
