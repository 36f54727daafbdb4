import { positions } from "../array/rows.js";
import { checkBoolean, checkInteger, invalid, suggest } from "../base/check.js";
import { type Rules, withDefault } from "../base/configurable.js";
import { isTypedArray, type TypedArray } from "../base/dtype.js";
import { ArgumentError, DataError } from "../base/errors.js";
import { describe } from "../base/format.js";
import type { BasisInput } from "./basis.js";
import { type BasisOptions, Component } from "./component.js";
import { type Curves, type CurvesTerm, curvesTerm, placeCurves, tabulate } from "./curves.js";
import type { Samples } from "./samples.js";

export interface CategoryOptions extends BasisOptions {
  /** Whether a value that is not a category gives a row of zeros. If false it is an error. Default: true. */
  outOfCategory?: boolean;
}

const RULES: Rules = {
  categories(name, value) {
    if (typeof value === "number") return positions(checkInteger(name, value, 1, 2 ** 20));
    const list: unknown[] = Array.isArray(value) || isTypedArray(value) ? [...value] : [];
    if (list.length > 0 && new Set(list).size === list.length) {
      if (list.every((item) => typeof item === "string")) return list.sort();
      if (list.every(Number.isFinite)) return (list as number[]).sort((a, b) => a - b);
    }
    throw invalid(name, "a count, or a list of distinct numbers or distinct names", value);
  },
  outOfCategory: withDefault(true, checkBoolean),
};

/**
 * A column for each category, in sorted order, that is 1 where the input equals it. A count n stands for 0 to n - 1.
 * Where only numbers can go, as in a series, a name is given by its position in `categories`.
 *
 * @example
 * new Category(["left", "right"]).computeFeatures(["right", "left"]).toArray(); // => [[0, 1], [1, 0]]
 */
export class Category extends Component {
  /** The values that have a column, sorted, which is the order of the columns. */
  declare categories: readonly number[] | readonly string[];
  /** Whether a value that is not a category gives a row of zeros, and not an error. Default: true. */
  declare outOfCategory: boolean;

  /** @param categories Distinct numbers or distinct names, in any order, or a count n for 0 to n - 1. */
  constructor(categories: number | readonly number[] | readonly string[] | TypedArray, options: CategoryOptions = {}) {
    super("Category", RULES, { categories }, options);
  }

  get nBasisFuncs(): number {
    return this.categories.length;
  }

  private get codes(): number[] {
    return this.categories.map((category, i) => (typeof category === "string" ? i : category));
  }

  /** @internal */
  override read(name: string, input: BasisInput): Samples {
    if (typeof this.categories[0] !== "string" || !Array.isArray(input) || typeof input[0] !== "string")
      return super.read(name, input);
    const codes = new Map<unknown, number>(this.categories.map((category, i) => [category, i]));
    return super.read(
      name,
      Float64Array.from(input, (item) => (item == null ? Number.NaN : (codes.get(item) ?? this.outsider(item)))),
    );
  }

  private outsider(value: unknown): number {
    if (this.outOfCategory) return -1;
    const hint = suggest(String(value), this.categories.map(String));
    throw new DataError(`${describe(value)} is not a category of ${describe(this.label)}. ${hint}`);
  }

  /** @internal */
  override gridPoints(count: number): Float64Array {
    if (count === this.nBasisFuncs) return Float64Array.from(this.codes);
    throw new ArgumentError(
      `The grid of ${describe(this.label)} is its ${this.nBasisFuncs} categories, so its count must be that.`,
    );
  }

  /** @internal */
  byChannel(inputs: readonly Samples[]): Float64Array {
    return tabulate(this.term(inputs));
  }

  /** @internal */
  override term([x]: readonly Samples[]): CurvesTerm {
    const curves: Curves = { shape: "oneHot", functions: this.nBasisFuncs, settings: this.codes };
    if (!this.outOfCategory) {
      const known = new Set([...curves.settings, Number.NaN]);
      for (const value of x!.data) if (!known.has(value)) this.outsider(value);
    }
    return curvesTerm(curves, x!, placeCurves(curves, x!, this.label));
  }
}
