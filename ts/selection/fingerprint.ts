import { NDArray } from "../array/ndarray.js";
import { Configurable } from "../base/configurable.js";
import { Basis } from "../basis/index.js";

const identities = new WeakMap<object, number>();
let known = 0;

/** Text that two settings share only if they would act alike. Functions and foreign objects go by identity. */
export function fingerprint(value: unknown): string {
  if (Object(value) !== value) return typeof value === "string" ? JSON.stringify(value) : String(value);
  if (Array.isArray(value)) return `[${value.map(fingerprint)}]`;
  if (value instanceof NDArray) return `${value.shape}:${value.data}`;
  if (value instanceof Configurable)
    return value.kind + fingerprint([value.params, value instanceof Basis && value.inputShapes]);
  if (Object.getPrototypeOf(value) === Object.prototype && !("transform" in (value as object)))
    return `{${fingerprint(Object.entries(value as object))}}`;
  if (!identities.has(value as object)) identities.set(value as object, known++);
  return `#${identities.get(value as object)}`;
}

/** The positions of the items that share each key, in order of first occurrence. */
export function groupPositions<T>(items: readonly T[], keyOf: (item: T) => unknown): number[][] {
  const groups = new Map<string, number[]>();
  for (const [i, item] of items.entries()) {
    const key = fingerprint(keyOf(item));
    if (!groups.get(key)?.push(i)) groups.set(key, [i]);
  }
  return [...groups.values()];
}
