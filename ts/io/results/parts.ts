// Tells apart what a result is made of. Every format goes by these kinds.

import { ClockFit } from "../../analysis/clock/fit-clock.js";
import { type Dense, type ShapedInput, toDense } from "../../array/input.js";
import { LabeledArray } from "../../array/labeled-array.js";
import { NDArray } from "../../array/ndarray.js";
import { Configurable } from "../../base/configurable.js";
import { checkAttached, isTypedArray } from "../../base/dtype.js";
import { ArgumentError } from "../../base/errors.js";
import { describe, formatList } from "../../base/format.js";
import { warn } from "../../base/warnings.js";
import { SparseCounts } from "../../series/index.js";
import { Lazy } from "../../series/lazy.js";
import { MOST_NESTING } from "../limits.js";
import { kindOf, type Saved } from "../pynapple/read.js";

export type Scalar = number | string | boolean | bigint | Date | null | undefined;

/** The way from a result to one of its parts: fields by name, and items by position. */
export type Path = readonly (string | number)[];

export type Part =
  /** One scalar, which has no axes, or lists of them that are nested evenly. */
  | { kind: "scalars"; items: readonly Scalar[]; shape: readonly number[] }
  | { kind: "vector" | "array"; dense: Dense }
  /** A list of plain objects, by column. */
  | { kind: "records"; fields: [string, unknown[]][]; length: number }
  | { kind: "list"; items: readonly unknown[] }
  | { kind: "object"; fields: [string, unknown][] }
  | { kind: "instance"; value: LabeledArray | Saved | Map<unknown, unknown> };

export const nameOfPath = (path: Path): string => path.join(".");

const isScalar = (value: unknown): value is Scalar =>
  value === null || value instanceof Date || !["object", "function", "symbol"].includes(typeof value);

const isPlain = (value: unknown): value is Record<string, unknown> =>
  typeof value === "object" && value !== null && [Object.prototype, null].includes(Object.getPrototypeOf(value));

const SHAPED_FIELDS = ["data", "shape", "stride", "offset"];

const isShaped = (value: object): value is ShapedInput =>
  "data" in value &&
  "shape" in value &&
  isTypedArray(value.data) &&
  Array.isArray(value.shape) &&
  Object.keys(value).every((name) => SHAPED_FIELDS.includes(name));

/** A scalar as text, for where it stands among text. */
export function textOf(value: Scalar): string {
  return value instanceof Date ? (value.toJSON() ?? "") : String(value ?? "");
}

/** Takes one result apart, a level at a time. */
export class Splitter {
  /** Where settings were replaced by their descriptions. */
  readonly #described = new Set<string>();

  partOf(value: unknown, path: Path): Part {
    const place = path.length > 0 ? describe(nameOfPath(path)) : "The value";
    if (path.length >= MOST_NESTING)
      throw new ArgumentError(`${place} is nested ${MOST_NESTING} deep. Does the result contain itself?`);
    if (Array.isArray(value)) return this.#listPart(value, path);
    const plain = this.#plain(value, path);
    if (isScalar(plain)) return { kind: "scalars", items: [plain], shape: [] };
    if (isTypedArray(value))
      return { kind: "vector", dense: { data: checkAttached(place, value), shape: [value.length] } };
    if (value instanceof SparseCounts) return { kind: "instance", value: value.toFrame() };
    if (value instanceof LabeledArray || value instanceof Map || kindOf(value))
      return { kind: "instance", value: value as Saved };
    if (value instanceof NDArray || (isPlain(value) && isShaped(value)))
      return { kind: "array", dense: toDense(place, value) };
    if (isPlain(value) || value instanceof ClockFit)
      return { kind: "object", fields: Object.entries(value).filter(([, field]) => field !== undefined) };
    const cure =
      value instanceof Configurable
        ? "Use saveModel, or save its results, such as coef or cvResults."
        : value instanceof Lazy
          ? "Load it first."
          : "A result holds numbers, text, arrays, series, lists and plain objects.";
    throw new ArgumentError(`${place} is ${describe(value)}, which save cannot write. ${cure}`);
  }

  /** A search's candidates name bases and penalties. Those are settings, and go by their printed form. */
  #plain(value: unknown, path: Path): unknown {
    if (!(value instanceof Configurable) || "predict" in value || path.length === 0) return value;
    this.#described.add(nameOfPath(path));
    return String(value);
  }

  #listPart(list: readonly unknown[], path: Path): Part {
    const shape = [list.length];
    let level = Array.from(list);
    for (let [first] = level; Array.isArray(first) && shape.length < MOST_NESTING; [first] = level) {
      const { length } = first;
      if (!level.every((row) => Array.isArray(row) && row.length === length)) break;
      shape.push(length);
      level = level.flatMap((row) => Array.from(row as unknown[]));
    }
    if (level.every((item) => isScalar(item) || item instanceof Configurable)) {
      const items = level.map((item) => this.#plain(item, path));
      if (items.every(isScalar)) return { kind: "scalars", items, shape };
    }
    const rows = Array.from(list);
    if (!rows.every(isPlain) || rows.some(isShaped)) return { kind: "list", items: rows };
    const names = [...new Set(rows.flatMap(Object.keys))];
    const column = (name: string): unknown[] => rows.map((row) => (Object.hasOwn(row, name) ? row[name] : undefined));
    return { kind: "records", fields: names.map((name) => [name, column(name)]), length: rows.length };
  }

  warnOfSettings(): void {
    if (this.#described.size === 0) return;
    warn(
      "VALUES_LEFT_OUT",
      `The bases or settings in ${formatList([...this.#described])} are saved as text. saveModel keeps the objects.`,
    );
  }
}
