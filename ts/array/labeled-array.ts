import { checkChoice, checkIndex, checkList, checkOptions, invalid, isRecord } from "../base/check.js";
import { isTypedArray, type TypedArray } from "../base/dtype.js";
import { ArgumentError, ShapeError } from "../base/errors.js";
import { describe, formatCell, formatList, formatSummary, type Summary, titled } from "../base/format.js";
import { type AnyAxis, axesBut, type Reduced, type ReduceOptions, type StdOptions } from "./array-math.js";
import { elementwise, scalar } from "./elementwise.js";
import { type ArrayInput, type Dense, type FlatInput, product, toDense } from "./input.js";
import { columnHeading, NDArray, type NDArrayResults } from "./ndarray.js";
import { type NanOptions, reduce } from "./reduce.js";
import { positions, takeAlong } from "./rows.js";
import { type Selector, toSelection } from "./selector.js";

/** What names a position along an axis: a time, a unit's key, a column's label, or a pair of keys. */
export type Coordinate = number | string | readonly (number | string)[];

export interface LabeledArrayOptions<Attrs> {
  /** For some or all dimensions, a label for each position. Default: 0, 1, 2, ... */
  coords?: Readonly<Record<string, ArrayLike<Coordinate>>>;
  /** Anything else to keep with the array. `sel` and `isel` pass it on. Default: an empty object. */
  attrs?: Attrs;
}

const sameLabel = (a: Coordinate, b: Coordinate): boolean =>
  a === b || (Array.isArray(a) && JSON.stringify(a) === JSON.stringify(b));

interface Named {
  /** The dimension's name. */
  axis: string;
}

/**
 * Overloads with the inherited type parameter can still be called on a union with a series. TypeScript compares an
 * override with each of them under `any`, which makes this `unknown`, so a subclass need not know of names.
 */
type ByName<Axis> = Axis extends undefined ? LabeledArray : unknown;

interface Along extends NanOptions {
  /** The dimension's position or name. */
  axis: number | string;
}

type Overall = ReduceOptions<undefined> & NanOptions;

// biome-ignore lint/correctness/noUnusedVariables: it must match the class's.
export interface LabeledArray<Attrs extends object = Record<string, unknown>> {
  /**
   * The sum of all elements, or along a dimension.
   *
   * @returns For a dimension's name, the others with their labels. Otherwise what an `NDArray` gives.
   */
  sum<Axis extends AnyAxis = undefined>(options: ReduceOptions<string> & Named): ByName<Axis>;
  sum<Axis extends AnyAxis = undefined>(options?: ReduceOptions<Axis>): Reduced<NDArrayResults, Axis>;
  /**
   * The sum, without NaN, of all elements, or along a dimension.
   *
   * @returns For a dimension's name, the others with their labels. Otherwise what an `NDArray` gives.
   */
  nansum<Axis extends AnyAxis = undefined>(options: ReduceOptions<string> & Named): ByName<Axis>;
  nansum<Axis extends AnyAxis = undefined>(options?: ReduceOptions<Axis>): Reduced<NDArrayResults, Axis>;
  /**
   * The mean of all elements, or along a dimension.
   *
   * @returns For a dimension's name, the others with their labels. Otherwise what an `NDArray` gives.
   */
  mean<Axis extends AnyAxis = undefined>(options: ReduceOptions<string> & Named): ByName<Axis>;
  mean<Axis extends AnyAxis = undefined>(options?: ReduceOptions<Axis>): Reduced<NDArrayResults, Axis>;
  /**
   * The mean, without NaN, of all elements, or along a dimension.
   *
   * @returns For a dimension's name, the others with their labels. Otherwise what an `NDArray` gives.
   */
  nanmean<Axis extends AnyAxis = undefined>(options: ReduceOptions<string> & Named): ByName<Axis>;
  nanmean<Axis extends AnyAxis = undefined>(options?: ReduceOptions<Axis>): Reduced<NDArrayResults, Axis>;
  /**
   * The standard deviation of all elements, or along a dimension.
   *
   * @returns For a dimension's name, the others with their labels. Otherwise what an `NDArray` gives.
   */
  std<Axis extends AnyAxis = undefined>(options: StdOptions<string> & Named): ByName<Axis>;
  std<Axis extends AnyAxis = undefined>(options?: StdOptions<Axis>): Reduced<NDArrayResults, Axis>;
  /**
   * The standard deviation, without NaN, of all elements, or along a dimension.
   *
   * @returns For a dimension's name, the others with their labels. Otherwise what an `NDArray` gives.
   */
  nanstd<Axis extends AnyAxis = undefined>(options: StdOptions<string> & Named): ByName<Axis>;
  nanstd<Axis extends AnyAxis = undefined>(options?: StdOptions<Axis>): Reduced<NDArrayResults, Axis>;
  /**
   * The least of all elements, or along a dimension.
   *
   * @returns For a dimension's name, the others with their labels. Otherwise what an `NDArray` gives.
   */
  min<Axis extends AnyAxis = undefined>(options: ReduceOptions<string> & Named): ByName<Axis>;
  min<Axis extends AnyAxis = undefined>(options?: ReduceOptions<Axis>): Reduced<NDArrayResults, Axis>;
  /**
   * The least, without NaN, of all elements, or along a dimension.
   *
   * @returns For a dimension's name, the others with their labels. Otherwise what an `NDArray` gives.
   */
  nanmin<Axis extends AnyAxis = undefined>(options: ReduceOptions<string> & Named): ByName<Axis>;
  nanmin<Axis extends AnyAxis = undefined>(options?: ReduceOptions<Axis>): Reduced<NDArrayResults, Axis>;
  /**
   * The greatest of all elements, or along a dimension.
   *
   * @returns For a dimension's name, the others with their labels. Otherwise what an `NDArray` gives.
   */
  max<Axis extends AnyAxis = undefined>(options: ReduceOptions<string> & Named): ByName<Axis>;
  max<Axis extends AnyAxis = undefined>(options?: ReduceOptions<Axis>): Reduced<NDArrayResults, Axis>;
  /**
   * The greatest, without NaN, of all elements, or along a dimension.
   *
   * @returns For a dimension's name, the others with their labels. Otherwise what an `NDArray` gives.
   */
  nanmax<Axis extends AnyAxis = undefined>(options: ReduceOptions<string> & Named): ByName<Axis>;
  nanmax<Axis extends AnyAxis = undefined>(options?: ReduceOptions<Axis>): Reduced<NDArrayResults, Axis>;
  /**
   * The median of all elements, or along a dimension that is given by position or by name.
   *
   * @returns A number or, with `axis`, the other dimensions with their labels.
   */
  median(options: Along): LabeledArray;
  median(options?: Overall): number;
  /**
   * Quantiles of all elements, or along a dimension that is given by position or by name.
   *
   * @param q A share from 0 to 1, or a list of them.
   * @returns What `median` gives. With `axis`, a list adds a first dimension, "quantile".
   */
  quantile(q: number | FlatInput, options: Along): LabeledArray;
  quantile(q: number, options?: Overall): number;
  quantile(q: FlatInput, options?: Overall): Float64Array;
  /**
   * Standard scores among all elements, or along a dimension that is given by position or by name.
   *
   * @returns Float64 with the same dimensions and labels.
   */
  zscore(options?: StdOptions<number | string> & NanOptions): LabeledArray & NDArray;
}

/**
 * An `NDArray` whose axes have names and whose positions have labels, in place of pandas and xarray. Arithmetic keeps
 * the labels, and so does a statistic whose `axis` is a name. Neither keeps `attrs`, which describe the old values.
 *
 * @example
 * const rates = new LabeledArray([[1, 5], [7, 2]], ["unit", "side"], { coords: { unit: [3, 8], side: ["l", "r"] } });
 * rates.sel({ unit: 8 }).data; // => [7, 2]
 * rates.idxmax("side"); // => ["r", "l"]
 * rates.mean({ axis: "side" }).sel({ unit: 3 }).data; // => [3]
 */
// biome-ignore lint/suspicious/noUnsafeDeclarationMerging: the interface only narrows methods that are inherited.
export class LabeledArray<Attrs extends object = Record<string, unknown>> extends NDArray<TypedArray> {
  /** The name of each axis, in the order of `shape`. */
  readonly dims: readonly string[];
  /** For each dimension, by name, the label of each position. */
  readonly coords: Readonly<Record<string, ArrayLike<Coordinate> & Iterable<Coordinate>>>;
  /** What else belongs to the array, as given to the constructor. */
  readonly attrs: Attrs;

  /**
   * @param values An array of any shape. A contiguous typed array is kept, not copied.
   * @param dims A different name for each axis, in order.
   */
  constructor(values: ArrayInput, dims: readonly string[], options: LabeledArrayOptions<Attrs> = {}) {
    checkOptions("LabeledArray", options, ["coords", "attrs"]);
    const { data, shape } = toDense("values", values);
    super(data, shape);
    if (!Array.isArray(dims) || new Set(dims).size !== shape.length || dims.length !== shape.length) {
      throw invalid("dims", `${shape.length} different names`, dims);
    }
    this.dims = [...dims];
    const given = new Map(Object.entries(options.coords ?? {}));
    for (const [dim, labels] of given) {
      const extent = shape[this.#axisOf(dim)];
      if (!Array.isArray(labels) && !isTypedArray(labels)) throw invalid(`coords.${dim}`, "a list of labels", labels);
      if (labels.length !== extent)
        throw new ShapeError(`coords.${dim} has ${labels.length} labels for ${extent} positions.`);
    }
    this.coords = Object.fromEntries(
      dims.map((dim, axis) => [dim, (given.get(dim) ?? positions(shape[axis]!)) as Coordinate[]]),
    );
    this.attrs = options.attrs ?? ({} as Attrs);
  }

  #axisOf(dim: string): number {
    return this.dims.indexOf(checkChoice("The dimension", dim, this.dims));
  }

  /**
   * Selects by position. One position removes its dimension; a list or a mask keeps it.
   *
   * @param choices By dimension, a position, a list of positions or a mask. Negative positions count from the end.
   * @returns The chosen values with their labels and the same `attrs`. Dimensions that are not named stay whole.
   */
  isel(choices: Readonly<Record<string, number | Selector>>): LabeledArray<Attrs> {
    if (!isRecord(choices)) throw invalid("The selection", "an object by dimension", choices);
    let dense = this.dense();
    const coords = new Map<string, ArrayLike<Coordinate>>(Object.entries(this.coords));
    for (const [dim, choice] of Object.entries(choices)) {
      const [axis, labels] = [this.#axisOf(dim), this.coords[dim]!];
      const one = typeof choice === "number";
      const picked = one ? [checkIndex(dim, choice, labels.length)] : toSelection(dim, choice, labels.length);
      dense = takeAlong(dense, axis, picked);
      if (one) coords.delete(dim);
      else
        coords.set(
          dim,
          picked.map((position) => labels[position]!),
        );
    }
    const shape = dense.shape.filter((_, axis) => coords.has(this.dims[axis]!));
    const dims = this.dims.filter((dim) => coords.has(dim));
    return new LabeledArray({ data: dense.data, shape }, dims, {
      coords: Object.fromEntries(coords),
      attrs: this.attrs,
    });
  }

  /**
   * Selects by label, or by the nearest number if `method` is "nearest". Otherwise like `isel`.
   *
   * @param choices By dimension, a label or a list of labels. Of several equally good matches, the last is taken.
   * @returns The chosen values with their labels and the same `attrs`. One label removes its dimension.
   */
  sel(
    choices: Readonly<Record<string, Coordinate | ArrayLike<Coordinate>>>,
    options: {
      /** "nearest" takes the closest numeric label, however far. Default: a label that is missing is an error. */
      method?: "nearest";
    } = {},
  ): LabeledArray<Attrs> {
    checkOptions("sel", options, ["method"]);
    const nearest = options.method !== undefined && checkChoice("method", options.method, ["nearest"]);
    if (!isRecord(choices)) throw invalid("The selection", "an object by dimension", choices);
    const entries = Object.entries(choices).map(([dim, choice]) => {
      const labels = [...this.coords[this.dims[this.#axisOf(dim)]!]!];
      const find = (label: Coordinate): number => {
        const distances = labels.map((other) =>
          nearest ? Math.abs(Number(other) - Number(label)) : sameLabel(other, label) ? 0 : Number.NaN,
        );
        const position = distances.lastIndexOf(
          distances.reduce((a, b) => (Number.isNaN(b) ? a : Math.min(a, b)), Infinity),
        );
        if (position >= 0) return position;
        throw new ArgumentError(`${dim} has no label ${describe(label)}. It has ${formatList(labels.map(describe))}.`);
      };
      // Where the labels are pairs, a flat list is one label.
      if (choice === null || choice === undefined) throw invalid(dim, "a label or a list of labels", choice);
      const one = typeof choice !== "object" || (Array.isArray(labels[0]) && typeof choice[0] !== "object");
      return [dim, one ? find(choice as Coordinate) : checkList(dim, choice as Iterable<Coordinate>).map(find)];
    });
    return this.isel(Object.fromEntries(entries));
  }

  /**
   * The label along `dim` of each maximum, or of the first of equal ones. NaN is skipped.
   *
   * @param dim The name of the dimension to search along.
   * @returns Labels, flat and row-major over the other dimensions; NaN where all the values are NaN.
   */
  idxmax(dim: string): Coordinate[] {
    const axis = this.#axisOf(dim);
    const peaks = reduce(this.dense(), "max", axis, true).data;
    const at = reduce(elementwise("fillNaN", this, scalar(-Infinity)), "argmax", axis).data;
    // A maximum of minus infinity ties with the NaN that were filled in, so it is the first value that is a number.
    const firstNumber = reduce(elementwise("equal", this, this), "argmax", axis).data;
    return Array.from(peaks, (peak, i) =>
      Number.isNaN(peak) ? Number.NaN : this.coords[dim]![(peak === -Infinity ? firstNumber : at)[i]!]!,
    );
  }

  /** @internal Labels a result, given the old axis that each of its axes stands for. A new one, -1, is `dim`. */
  rewrapLabelled(result: Dense, axes: readonly number[], dim = "", labels?: ArrayLike<Coordinate>): LabeledArray {
    const dims = axes.map((axis) => this.dims[axis] ?? dim);
    const coords = dims.map((name, i) => [
      name,
      axes[i]! < 0 ? (labels ?? positions(result.shape[i]!)) : this.coords[name],
    ]);
    return new LabeledArray(result, dims, { coords: Object.fromEntries(coords) });
  }

  /** @internal Labels stay if every axis is an old one of the same size, unless an `NDArray` would give a typed array. */
  override rewrap(result: Dense, axes: readonly number[]): TypedArray | NDArray<TypedArray> {
    const plain = super.rewrap(result, axes);
    const same = axes.every((axis, i) => this.shape[axis] === result.shape[i]);
    return same && plain instanceof NDArray ? this.rewrapLabelled(result, axes) : plain;
  }

  /** @internal */
  override axisPosition(axis: unknown): number | undefined {
    return typeof axis === "string" ? this.#axisOf(axis) : super.axisPosition(axis);
  }

  /** @internal */
  override rewrapReduced(result: Dense, axis: number | undefined): unknown {
    return axis === undefined ? result.data[0] : this.rewrapLabelled(result, axesBut(this, axis));
  }

  /** @internal */
  override rewrapQuantiles(result: Dense, axis: number, shares: Float64Array): LabeledArray {
    return this.rewrapLabelled(result, [-1, ...axesBut(this, axis)], "quantile", shares.slice());
  }

  override toString(): string {
    return formatSummary(this.summary());
  }

  /** @internal */
  override summary(): Summary {
    const [first = "", ...rest] = this.dims;
    const width = product(this.shape.slice(1));
    const heading = (column: number): unknown => {
      const labels = columnHeading(this.shape, column).split(",");
      return rest.length === 1
        ? this.coords[rest[0]!]![column]
        : rest.map((dim, i) => formatCell(this.coords[dim]![Number(labels[i])])).join();
    };
    return titled(`LabeledArray [${this.dims.map((dim, axis) => `${dim}: ${this.shape[axis]}`).join(", ")}]`, {
      rows: this.shape[0] ?? 1,
      columns: width + 1,
      header: (column) => (column === 0 ? first : heading(column - 1)),
      cell: (row, column) => (column === 0 ? (this.coords[first]?.[row] ?? "") : this.data[row * width + column - 1]),
    });
  }
}
