import { checkAtLeast, checkIndex, checkOptions, invalid } from "../base/check.js";
import { allocate, type TypedArray } from "../base/dtype.js";
import { Printable } from "../base/format.js";
import { elementwise, type Operation, scalar } from "./elementwise.js";
import { type ArrayInput, type Dense, type FlatInput, toDense, toFloat64, toVector } from "./input.js";
import type { NDArray } from "./ndarray.js";
import { type NanOptions, omitsNan, quantiles, reduce, type Statistic, zscore } from "./reduce.js";
import { matmul, reshape, toPermutation, transpose } from "./reshape.js";

/** The other side of an element-wise operation. It is broadcast by NumPy's rules. */
export type Operand = number | ArrayInput;

/** The types that a kind of array gives back. */
export interface MathResults {
  /** Of arithmetic. */
  values: unknown;
  /** Of comparisons: uint8, with 1 for true. */
  flags: unknown;
  /** Of a statistic along the first axis, which for a series is time. */
  overFirst: unknown;
  /** Of a statistic along another axis. */
  overOther: unknown;
  /** Of `reshape`, `transpose` and `matmul`. */
  reshaped: unknown;
  /** Of `matmul` with a vector. */
  projected: unknown;
}

/** A statistic of all the elements or, with `axis`, along that axis. */
export type Reduced<R extends MathResults, Axis> = Axis extends undefined
  ? number
  : Axis extends 0
    ? R["overFirst"]
    : R["overOther"];

/** Several quantiles of all the elements or, with `axis`, along that axis. */
export type Quantiles<R extends MathResults, Axis> = Axis extends undefined
  ? Float64Array
  : Axis extends 0
    ? R["overFirst"] extends number
      ? Float64Array
      : NDArray<TypedArray>
    : R["reshaped"];

export interface ReduceOptions<Axis> {
  /**
   * The axis to reduce, from the end if negative; for a series, 0 is time. The name of a `LabeledArray`'s dimension
   * gives a `LabeledArray`. Default: all elements, to one number.
   */
  axis?: Axis;
}

export interface StdOptions<Axis> extends ReduceOptions<Axis> {
  /** The sum of squares is divided by the count less this. Default: 0. */
  ddof?: number;
}

export type AnyAxis = number | undefined;

export const axesBut = ({ shape }: Dense, axis: number | undefined): number[] =>
  [...shape.keys()].filter((other) => other !== axis);

/**
 * The little of NumPy that arrays and series share. Arithmetic is float64.
 *
 * @example
 * const matrix = NDArray.from([[1, 2], [3, 6]]);
 * matrix.subtract(matrix.mean({ axis: 0 })).toArray(); // => [[-1, -2], [1, 2]]
 * matrix.greater(2).sum(); // => 2
 */
export abstract class ArrayMath<R extends MathResults> extends Printable {
  /** @internal */
  abstract dense(): Dense;

  /** @internal Wraps a result, given the old axis that each of its axes stands for, or -1. */
  abstract rewrap(result: Dense, axes: readonly number[]): unknown;

  /** @internal */
  combine(operation: Operation, other: Operand): unknown {
    const own = this.dense();
    const result = elementwise(operation, own, typeof other === "number" ? scalar(other) : toDense("other", other));
    return this.rewrap(
      result,
      result.shape.map((_, axis) => Math.max(-1, axis - result.shape.length + own.shape.length)),
    );
  }

  /**
   * Adds element by element.
   *
   * @param other A number, an array that broadcasts, or a series on the same timestamps.
   * @returns The sums, as float64 in the broadcast shape.
   */
  add(other: Operand): R["values"] {
    return this.combine("add", other);
  }

  /**
   * Subtracts `other` element by element.
   *
   * @param other A number, an array that broadcasts, or a series on the same timestamps.
   * @returns The differences, as float64 in the broadcast shape.
   */
  subtract(other: Operand): R["values"] {
    return this.combine("subtract", other);
  }

  /**
   * Multiplies element by element. `matmul` is the matrix product.
   *
   * @param other A number, an array that broadcasts, or a series on the same timestamps.
   * @returns The products, as float64 in the broadcast shape.
   */
  multiply(other: Operand): R["values"] {
    return this.combine("multiply", other);
  }

  /**
   * Divides by `other` element by element.
   *
   * @param other A number, an array that broadcasts, or a series on the same timestamps.
   * @returns The quotients, as float64 in the broadcast shape. Dividing by 0 gives ±Infinity, and 0 / 0 gives NaN.
   */
  divide(other: Operand): R["values"] {
    return this.combine("divide", other);
  }

  /**
   * Raises each element to the power `other`.
   *
   * @param other A number, an array that broadcasts, or a series on the same timestamps.
   * @returns Float64 in the broadcast shape; NaN for a negative base with a fractional exponent.
   */
  power(other: Operand): R["values"] {
    return this.combine("power", other);
  }

  /**
   * The remainder with the sign of the divisor, as in Python: angles wrap into [0, 2π).
   *
   * @param other The divisor: a number, an array that broadcasts, or a series on the same timestamps.
   * @returns Float64 in the broadcast shape; NaN where the divisor is 0.
   */
  mod(other: Operand): R["values"] {
    return this.combine("mod", other);
  }

  /**
   * The absolute value of each element.
   *
   * @returns Float64 in the same shape.
   */
  abs(): R["values"] {
    return this.map(Math.abs);
  }

  /**
   * The greater of each element and its counterpart in `other`. `max` gives the greatest of one array.
   *
   * @param other A number, an array that broadcasts, or a series on the same timestamps.
   * @returns Float64 in the broadcast shape; NaN where either side is NaN.
   */
  maximum(other: Operand): R["values"] {
    return this.combine("maximum", other);
  }

  /**
   * The lesser of each element and its counterpart in `other`. `min` gives the least of one array.
   *
   * @param other A number, an array that broadcasts, or a series on the same timestamps.
   * @returns Float64 in the broadcast shape; NaN where either side is NaN.
   */
  minimum(other: Operand): R["values"] {
    return this.combine("minimum", other);
  }

  /**
   * Tests whether each element is above `other`.
   *
   * @param other A number, an array that broadcasts, or a series on the same timestamps.
   * @returns A uint8 mask in the broadcast shape, with 1 for true. NaN on either side gives 0.
   */
  greater(other: Operand): R["flags"] {
    return this.combine("greater", other);
  }

  /**
   * Tests whether each element is at least `other`.
   *
   * @param other A number, an array that broadcasts, or a series on the same timestamps.
   * @returns A uint8 mask in the broadcast shape, with 1 for true. NaN on either side gives 0.
   */
  greaterEqual(other: Operand): R["flags"] {
    return this.combine("greaterEqual", other);
  }

  /**
   * Tests whether each element is below `other`.
   *
   * @param other A number, an array that broadcasts, or a series on the same timestamps.
   * @returns A uint8 mask in the broadcast shape, with 1 for true. NaN on either side gives 0.
   */
  less(other: Operand): R["flags"] {
    return this.combine("less", other);
  }

  /**
   * Tests whether each element is at most `other`.
   *
   * @param other A number, an array that broadcasts, or a series on the same timestamps.
   * @returns A uint8 mask in the broadcast shape, with 1 for true. NaN on either side gives 0.
   */
  lessEqual(other: Operand): R["flags"] {
    return this.combine("lessEqual", other);
  }

  /**
   * Tests whether each element is exactly `other`, with no tolerance.
   *
   * @param other A number, an array that broadcasts, or a series on the same timestamps.
   * @returns A uint8 mask in the broadcast shape, with 1 for true. NaN on either side gives 0.
   */
  equal(other: Operand): R["flags"] {
    return this.combine("equal", other);
  }

  /**
   * Tests whether each element differs from `other`, with no tolerance.
   *
   * @param other A number, an array that broadcasts, or a series on the same timestamps.
   * @returns A uint8 mask in the broadcast shape, with 1 for true. NaN on either side gives 1.
   */
  notEqual(other: Operand): R["flags"] {
    return this.combine("notEqual", other);
  }

  /**
   * Tests where both sides are other than 0.
   *
   * @param other A number, an array that broadcasts, or a series on the same timestamps.
   * @returns A uint8 mask in the broadcast shape, with 1 for true. NaN counts as true.
   */
  logicalAnd(other: Operand): R["flags"] {
    return this.combine("and", other);
  }

  /**
   * Tests where at least one side is other than 0.
   *
   * @param other A number, an array that broadcasts, or a series on the same timestamps.
   * @returns A uint8 mask in the broadcast shape, with 1 for true. NaN counts as true.
   */
  logicalOr(other: Operand): R["flags"] {
    return this.combine("or", other);
  }

  /**
   * Applies a function, such as `Math.abs`, to each element.
   *
   * @param transform Gets one value at a time, in row-major order, and no position.
   * @returns Float64 in the same shape. A series keeps its times and labels.
   */
  map(transform: (value: number) => number): R["values"] {
    if (typeof transform !== "function") throw invalid("map's argument", "a function", transform);
    const { data, shape } = this.dense();
    const mapped = allocate(Float64Array, data.length);
    for (let i = 0; i < data.length; i++) mapped[i] = transform(data[i]!);
    return this.rewrap({ data: mapped, shape }, [...shape.keys()]);
  }

  /** @internal The position of an `axis` option. */
  axisPosition(axis: unknown): number | undefined {
    return axis === undefined ? axis : checkIndex("axis", axis, this.dense().shape.length);
  }

  /** @internal Wraps a statistic along an axis. */
  rewrapReduced(result: Dense, axis: number | undefined): unknown {
    return result.shape.length === 0 ? result.data[0] : this.rewrap(result, axesBut(this.dense(), axis));
  }

  /** @internal Wraps quantiles, which are [share, ...the other axes]. */
  rewrapQuantiles(result: Dense, _axis: number, _shares: Float64Array): unknown {
    return result.shape.length === 1 ? result.data : this.rewrap(result, [-1]);
  }

  /** @internal */
  statistic<Axis>(statistic: Statistic, skipNan: boolean, options: StdOptions<Axis> = {}): Reduced<R, Axis> {
    checkOptions(statistic, options, statistic === "std" ? ["axis", "ddof"] : ["axis"]);
    const axis = this.axisPosition(options.axis);
    const result = reduce(this.dense(), statistic, axis, skipNan, checkAtLeast("ddof", options.ddof ?? 0, 0));
    // By position, these give a typed array or a number where any array would, whatever labels there are.
    const { rewrapReduced } = typeof options.axis === "string" ? this : ArrayMath.prototype;
    return rewrapReduced.call(this, result, axis) as Reduced<R, Axis>;
  }

  /**
   * Adds up all elements, or those along `axis`. A NaN makes its sum NaN.
   *
   * @returns A number or, with `axis`, float64 without that axis. A series stays one if time remains.
   */
  sum<Axis extends AnyAxis = undefined>(options?: ReduceOptions<Axis>): Reduced<R, Axis> {
    return this.statistic("sum", false, options);
  }

  /**
   * The arithmetic mean of all elements, or along `axis`. A NaN makes its mean NaN.
   *
   * @returns A number or, with `axis`, float64 without that axis. A series stays one if time remains.
   */
  mean<Axis extends AnyAxis = undefined>(options?: ReduceOptions<Axis>): Reduced<R, Axis> {
    return this.statistic("mean", false, options);
  }

  /**
   * The standard deviation of all elements, or along `axis`. It is NaN if a value is, or if the count is at most
   * `ddof`.
   *
   * @returns A number or, with `axis`, float64 without that axis. A series stays one if time remains.
   */
  std<Axis extends AnyAxis = undefined>(options?: StdOptions<Axis>): Reduced<R, Axis> {
    return this.statistic("std", false, options);
  }

  /**
   * The least of all elements, or along `axis`. A NaN makes it NaN, and having no values is an error.
   *
   * @returns A number or, with `axis`, float64 without that axis. A series stays one if time remains.
   */
  min<Axis extends AnyAxis = undefined>(options?: ReduceOptions<Axis>): Reduced<R, Axis> {
    return this.statistic("min", false, options);
  }

  /**
   * The greatest of all elements, or along `axis`. A NaN makes it NaN, and having no values is an error.
   *
   * @returns A number or, with `axis`, float64 without that axis. A series stays one if time remains.
   */
  max<Axis extends AnyAxis = undefined>(options?: ReduceOptions<Axis>): Reduced<R, Axis> {
    return this.statistic("max", false, options);
  }

  /**
   * The position of the first minimum; without `axis`, among the flat elements. If there is a NaN, that of the first
   * NaN.
   *
   * @returns A position from 0 or, with `axis`, int32 positions along it, in the shape of the other axes.
   */
  argmin<Axis extends AnyAxis = undefined>(options?: ReduceOptions<Axis>): Reduced<R, Axis> {
    return this.statistic("argmin", false, options);
  }

  /**
   * The position of the first maximum; without `axis`, among the flat elements. If there is a NaN, that of the first
   * NaN.
   *
   * @returns A position from 0 or, with `axis`, int32 positions along it, in the shape of the other axes.
   */
  argmax<Axis extends AnyAxis = undefined>(options?: ReduceOptions<Axis>): Reduced<R, Axis> {
    return this.statistic("argmax", false, options);
  }

  /**
   * Like `sum`, but leaves out NaN. It is 0 where all values are NaN.
   *
   * @returns A number or, with `axis`, float64 without that axis. A series stays one if time remains.
   */
  nansum<Axis extends AnyAxis = undefined>(options?: ReduceOptions<Axis>): Reduced<R, Axis> {
    return this.statistic("sum", true, options);
  }

  /**
   * Like `mean`, but leaves out NaN. It is NaN where all values are.
   *
   * @returns A number or, with `axis`, float64 without that axis. A series stays one if time remains.
   */
  nanmean<Axis extends AnyAxis = undefined>(options?: ReduceOptions<Axis>): Reduced<R, Axis> {
    return this.statistic("mean", true, options);
  }

  /**
   * Like `std`, but leaves out NaN, also from the count. It is NaN where at most `ddof` values remain.
   *
   * @returns A number or, with `axis`, float64 without that axis. A series stays one if time remains.
   */
  nanstd<Axis extends AnyAxis = undefined>(options?: StdOptions<Axis>): Reduced<R, Axis> {
    return this.statistic("std", true, options);
  }

  /**
   * Like `min`, but leaves out NaN. It is NaN where all values are.
   *
   * @returns A number or, with `axis`, float64 without that axis. A series stays one if time remains.
   */
  nanmin<Axis extends AnyAxis = undefined>(options?: ReduceOptions<Axis>): Reduced<R, Axis> {
    return this.statistic("min", true, options);
  }

  /**
   * Like `max`, but leaves out NaN. It is NaN where all values are.
   *
   * @returns A number or, with `axis`, float64 without that axis. A series stays one if time remains.
   */
  nanmax<Axis extends AnyAxis = undefined>(options?: ReduceOptions<Axis>): Reduced<R, Axis> {
    return this.statistic("max", true, options);
  }

  /**
   * Like `argmin`, but passes over NaN. It throws where all values are NaN.
   *
   * @returns A position from 0 or, with `axis`, int32 positions along it, in the shape of the other axes.
   */
  nanargmin<Axis extends AnyAxis = undefined>(options?: ReduceOptions<Axis>): Reduced<R, Axis> {
    return this.statistic("argmin", true, options);
  }

  /**
   * Like `argmax`, but passes over NaN. It throws where all values are NaN.
   *
   * @returns A position from 0 or, with `axis`, int32 positions along it, in the shape of the other axes.
   */
  nanargmax<Axis extends AnyAxis = undefined>(options?: ReduceOptions<Axis>): Reduced<R, Axis> {
    return this.statistic("argmax", true, options);
  }

  /**
   * The middle value of all elements, or along `axis`; of an even number, the mean of the middle two. A NaN makes its
   * median NaN, and so does having no values.
   *
   * @returns A number or, with `axis`, float64 without that axis. A series stays one if time remains, and labels stay.
   *
   * @example
   * NDArray.from([[1, 8], [2, 4], [9, 5]]).median({ axis: 0 }); // => [2, 5]
   */
  median<Axis extends AnyAxis = undefined>(options?: ReduceOptions<Axis> & NanOptions): Reduced<R, Axis>;
  median(options: ReduceOptions<AnyAxis> & NanOptions = {}): unknown {
    checkOptions("median", options, ["axis", "nanPolicy"]);
    return this.quantile(0.5, options);
  }

  /**
   * The value below which a share of the elements lie, on a straight line between the two nearest, as in NumPy. A NaN
   * makes its quantiles NaN, and so does having no values.
   *
   * @param q A share from 0 to 1, or a list of them.
   * @returns For one share, what `median` gives. A list adds a first axis; in a series that keeps time, the second.
   *
   * @example
   * new Tsd([0, 1, 2], [10, 30, 20]).quantile([0.25, 0.75]); // => [15, 25]
   */
  quantile<Q extends number | FlatInput, Axis extends AnyAxis = undefined>(
    q: Q,
    options?: ReduceOptions<Axis> & NanOptions,
  ): Q extends number ? Reduced<R, Axis> : Quantiles<R, Axis>;
  quantile(q: number | FlatInput, options: ReduceOptions<AnyAxis> & NanOptions = {}): unknown {
    checkOptions("quantile", options, ["axis", "nanPolicy"]);
    const shares = toFloat64(toVector("q", typeof q === "number" ? [q] : q));
    if (!shares.every((share) => share >= 0 && share <= 1)) throw invalid("q", "from 0 to 1", q);
    const axis = this.axisPosition(options.axis);
    const result = quantiles(this.dense(), shares, axis, omitsNan(options));
    if (typeof q === "number") return this.rewrapReduced({ data: result.data, shape: result.shape.slice(1) }, axis);
    return axis === undefined ? result.data : this.rewrapQuantiles(result, axis, shares);
  }

  /**
   * Each element less the mean, over the standard deviation. Those are of all elements, or along `axis`: with 0, each
   * column of a frame has its own. A NaN makes all that share its mean NaN, and so does being constant.
   *
   * @returns Float64 in the same shape. A series keeps its times, and labels stay.
   *
   * @example
   * NDArray.from([[1, 10], [3, 50]]).zscore({ axis: 0 }).toArray(); // => [[-1, -1], [1, 1]]
   */
  zscore(options: StdOptions<number> & NanOptions = {}): R["values"] {
    checkOptions("zscore", options, ["axis", "ddof", "nanPolicy"]);
    const ddof = checkAtLeast("ddof", options.ddof ?? 0, 0);
    const result = zscore(this.dense(), this.axisPosition(options.axis), omitsNan(options), ddof);
    return this.rewrap(result, [...result.shape.keys()]);
  }

  /**
   * The same elements, in row-major order, in another shape.
   *
   * @param shape The size of each new axis. One may be -1, for "the rest".
   * @returns A view of the same memory. A series stays a series if its first axis keeps its length.
   */
  reshape(shape: readonly number[]): R["reshaped"] {
    const own = this.dense();
    const result = reshape(own, shape);
    const sameLength = result.shape[0] === own.shape[0];
    return this.rewrap(
      result,
      result.shape.map((_, axis) => (axis === 0 && sameLength ? 0 : -1)),
    );
  }

  /**
   * Puts the axes in another order.
   *
   * @param axes For each new axis, the old one that it is; negative ones count from the end. Default: reversed.
   * @returns A copy with the same dtype. A series stays a series if time stays first.
   */
  transpose(axes?: readonly number[]): R["reshaped"] {
    const own = this.dense();
    const order = toPermutation(axes, own.shape.length);
    return this.rewrap(transpose(own, order), order);
  }

  /**
   * The product with a vector or a matrix, over this array's last axis.
   *
   * @param other [k] or [k, m], where k is the size of this array's last axis.
   * @returns Float64, with the last axis removed by a vector or made m long by a matrix. Two vectors give a number.
   */
  matmul(other: FlatInput): R["projected"];
  matmul(other: ArrayInput): R["reshaped"];
  matmul(other: ArrayInput): unknown {
    const own = this.dense();
    const result = matmul(own, toDense("other", other));
    if (result.shape.length === 0) return result.data[0];
    return this.rewrap(
      result,
      result.shape.map((_, axis) => (axis < own.shape.length - 1 ? axis : -1)),
    );
  }
}
