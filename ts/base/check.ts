import { checkAttached, isTypedArray } from "./dtype.js";
import { ArgumentError } from "./errors.js";
import { describe, formatList, Printable } from "./format.js";

/** The error for an argument that is not what the call needs. */
export function invalid(name: string, needs: string, got: unknown): ArgumentError {
  return new ArgumentError(`${name} must be ${needs}; got ${describe(got)}.`);
}

function editDistance(a: string, b: string): number {
  let previous = Array.from({ length: b.length + 1 }, (_, j) => j);
  for (let i = 0; i < a.length; i++) {
    const row = [i + 1];
    for (let j = 0; j < b.length; j++) {
      row.push(Math.min(previous[j]! + Number(a[i] !== b[j]), previous[j + 1]! + 1, row[j]! + 1));
    }
    previous = row;
  }
  return previous[b.length]!;
}

/** Python's names that no misspelling rule would lead to ours. */
const PYTHON_NAMES = new Map([
  ["ep", "epochs"],
  ["randomstate", "seed"],
  ["solvername", "solver"],
  ["inverselinkfunction", "inverseLink"],
  ["convkwargs", "predictorCausality"],
]);

/** "Did you mean ...?" if one of `known` is close to `name`, and otherwise the list. */
export function suggest(name: string, known: readonly string[]): string {
  const fold = (text: string): string => text.slice(0, 64).toLowerCase().replace(/[_-]/g, "");
  const wanted = fold(PYTHON_NAMES.get(fold(name)) ?? name);
  const distances = known.map((candidate) => editDistance(wanted, fold(candidate)));
  const least = distances.reduce((a, b) => Math.min(a, b), Infinity);
  if (least <= Math.ceil(wanted.length / 3) && least < wanted.length) {
    return `Did you mean ${describe(known[distances.indexOf(least)])}?`;
  }
  return known.length > 0 ? `Choose from ${formatList(known.map(describe), 20)}.` : "There are none.";
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return Object.prototype.toString.call(value) === "[object Object]";
}

/** Refuses anything but an object whose keys are all known. */
export function checkOptions<T extends object>(caller: string, options: T, known: readonly (keyof T & string)[]): void {
  // An instance here is most often a Python habit: `count(0.1, epochs)`.
  if (!isRecord(options) || options instanceof Printable) {
    throw invalid(`The options of ${caller}`, `an object such as { ${known[0]} }`, options);
  }
  for (const key in options) {
    if (!known.includes(key as keyof T & string)) {
      throw new ArgumentError(`${caller} has no option ${describe(key)}. ${suggest(key, known)}`, "UNKNOWN_OPTION");
    }
  }
}

export function checkChoice<T extends string>(name: string, value: unknown, choices: readonly T[]): T {
  if (choices.includes(value as T)) return value as T;
  throw new ArgumentError(`${name} cannot be ${describe(value)}. ${suggest(String(value), choices)}`);
}

/** A plain object, such as one of named parts. */
export function checkRecord<T>(name: string, needs: string, value: T): T {
  if (isRecord(value)) return value;
  throw invalid(name, needs, value);
}

/** The items of an array or of any other iterable. */
export function checkList<T>(name: string, value: Iterable<T>): T[] {
  if (typeof value !== "object" || value === null || !(Symbol.iterator in value)) throw invalid(name, "a list", value);
  return Array.from(isTypedArray(value) ? (checkAttached(name, value) as Iterable<T>) : value);
}

export function checkBoolean(name: string, value: unknown): boolean {
  if (typeof value === "boolean") return value;
  throw invalid(name, "true or false", value);
}

export function checkText(name: string, value: unknown): string {
  if (typeof value === "string") return value;
  throw invalid(name, "text", value);
}

export function checkFinite(name: string, value: unknown): number {
  if (Number.isFinite(value)) return value as number;
  throw invalid(name, "a finite number", value);
}

export function checkPositive(name: string, value: unknown): number {
  if (Number.isFinite(value) && (value as number) > 0) return value as number;
  throw invalid(name, "a finite number above 0", value);
}

export function checkAtLeast(name: string, value: unknown, least: number): number {
  if (Number.isFinite(value) && (value as number) >= least) return value as number;
  throw invalid(name, `a finite number of at least ${least}`, value);
}

export function checkInteger(name: string, value: unknown, least: number, most = 2 ** 31 - 1): number {
  if (Number.isInteger(value) && (value as number) >= least && (value as number) <= most) return value as number;
  throw invalid(name, `a whole number from ${least} to ${most}`, value);
}

/** A position among `length` items, which counts from the end if it is negative. */
export function checkIndex(name: string, value: unknown, length: number): number {
  if (length === 0) throw new ArgumentError(`${name} is ${describe(value)}, but there is nothing to pick from.`);
  const index = checkInteger(name, value, -length, length - 1);
  return index < 0 ? index + length : index;
}

/** The positions [begin, end) that `Array.prototype.slice` would take. */
export function checkSlice(start: unknown, stop: unknown, length: number): [begin: number, end: number] {
  const resolve = (name: string, value: unknown): number => {
    if (typeof value !== "number" || value !== Math.trunc(value)) throw invalid(name, "a whole number", value);
    return value < 0 ? Math.max(length + value, 0) : Math.min(value, length);
  };
  const begin = resolve("start", start ?? 0);
  return [begin, Math.max(begin, resolve("stop", stop ?? length))];
}
