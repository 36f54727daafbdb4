import { checkAtLeast, checkIndex, checkOptions, invalid } from "../base/check.js";
import { allocate } from "../base/dtype.js";
import { Printable } from "../base/format.js";
import { elementwise, type Operation, scalar } from "./elementwise.js";
import { type ArrayInput, type Dense, type FlatInput, toDense } from "./input.js";
import { reduce, type Statistic } from "./reduce.js";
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

export interface ReduceOptions<Axis> {
  axis?: Axis;
}

export interface StdOptions<Axis> extends ReduceOptions<Axis> {
  /** The sum of squares is divided by the count less this. Default: 0. */
  ddof?: number;
}

type AnyAxis = number | undefined;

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

  add(other: Operand): R["values"] {
    return this.combine("add", other);
  }

  subtract(other: Operand): R["values"] {
    return this.combine("subtract", other);
  }

  multiply(other: Operand): R["values"] {
    return this.combine("multiply", other);
  }

  divide(other: Operand): R["values"] {
    return this.combine("divide", other);
  }

  power(other: Operand): R["values"] {
    return this.combine("power", other);
  }

  /** The remainder with the sign of the divisor, as in Python: angles wrap into [0, 2π). */
  mod(other: Operand): R["values"] {
    return this.combine("mod", other);
  }

  abs(): R["values"] {
    return this.map(Math.abs);
  }

  maximum(other: Operand): R["values"] {
    return this.combine("maximum", other);
  }

  minimum(other: Operand): R["values"] {
    return this.combine("minimum", other);
  }

  greater(other: Operand): R["flags"] {
    return this.combine("greater", other);
  }

  greaterEqual(other: Operand): R["flags"] {
    return this.combine("greaterEqual", other);
  }

  less(other: Operand): R["flags"] {
    return this.combine("less", other);
  }

  lessEqual(other: Operand): R["flags"] {
    return this.combine("lessEqual", other);
  }

  equal(other: Operand): R["flags"] {
    return this.combine("equal", other);
  }

  notEqual(other: Operand): R["flags"] {
    return this.combine("notEqual", other);
  }

  logicalAnd(other: Operand): R["flags"] {
    return this.combine("and", other);
  }

  logicalOr(other: Operand): R["flags"] {
    return this.combine("or", other);
  }

  /** Applies a function, such as `Math.abs`, to each element. */
  map(transform: (value: number) => number): R["values"] {
    if (typeof transform !== "function") throw invalid("map's argument", "a function", transform);
    const { data, shape } = this.dense();
    const mapped = allocate(Float64Array, data.length);
    for (let i = 0; i < data.length; i++) mapped[i] = transform(data[i]!);
    return this.rewrap({ data: mapped, shape }, [...shape.keys()]);
  }

  /** @internal */
  statistic<Axis>(statistic: Statistic, skipNan: boolean, options: StdOptions<Axis> = {}): Reduced<R, Axis> {
    checkOptions(statistic, options, statistic === "std" ? ["axis", "ddof"] : ["axis"]);
    const own = this.dense();
    const axis = options.axis === undefined ? undefined : checkIndex("axis", options.axis, own.shape.length);
    const result = reduce(own, statistic, axis, skipNan, checkAtLeast("ddof", options.ddof ?? 0, 0));
    const kept = [...own.shape.keys()].filter((other) => other !== axis);
    return (result.shape.length === 0 ? result.data[0] : this.rewrap(result, kept)) as Reduced<R, Axis>;
  }

  sum<Axis extends AnyAxis = undefined>(options?: ReduceOptions<Axis>): Reduced<R, Axis> {
    return this.statistic("sum", false, options);
  }

  mean<Axis extends AnyAxis = undefined>(options?: ReduceOptions<Axis>): Reduced<R, Axis> {
    return this.statistic("mean", false, options);
  }

  /** The standard deviation. */
  std<Axis extends AnyAxis = undefined>(options?: StdOptions<Axis>): Reduced<R, Axis> {
    return this.statistic("std", false, options);
  }

  min<Axis extends AnyAxis = undefined>(options?: ReduceOptions<Axis>): Reduced<R, Axis> {
    return this.statistic("min", false, options);
  }

  max<Axis extends AnyAxis = undefined>(options?: ReduceOptions<Axis>): Reduced<R, Axis> {
    return this.statistic("max", false, options);
  }

  /** The position of the first minimum; without `axis`, among the flat elements. */
  argmin<Axis extends AnyAxis = undefined>(options?: ReduceOptions<Axis>): Reduced<R, Axis> {
    return this.statistic("argmin", false, options);
  }

  /** The position of the first maximum; without `axis`, among the flat elements. */
  argmax<Axis extends AnyAxis = undefined>(options?: ReduceOptions<Axis>): Reduced<R, Axis> {
    return this.statistic("argmax", false, options);
  }

  /** This and the following leave out NaN, which the others pass on. */
  nansum<Axis extends AnyAxis = undefined>(options?: ReduceOptions<Axis>): Reduced<R, Axis> {
    return this.statistic("sum", true, options);
  }

  nanmean<Axis extends AnyAxis = undefined>(options?: ReduceOptions<Axis>): Reduced<R, Axis> {
    return this.statistic("mean", true, options);
  }

  nanstd<Axis extends AnyAxis = undefined>(options?: StdOptions<Axis>): Reduced<R, Axis> {
    return this.statistic("std", true, options);
  }

  nanmin<Axis extends AnyAxis = undefined>(options?: ReduceOptions<Axis>): Reduced<R, Axis> {
    return this.statistic("min", true, options);
  }

  nanmax<Axis extends AnyAxis = undefined>(options?: ReduceOptions<Axis>): Reduced<R, Axis> {
    return this.statistic("max", true, options);
  }

  nanargmin<Axis extends AnyAxis = undefined>(options?: ReduceOptions<Axis>): Reduced<R, Axis> {
    return this.statistic("argmin", true, options);
  }

  nanargmax<Axis extends AnyAxis = undefined>(options?: ReduceOptions<Axis>): Reduced<R, Axis> {
    return this.statistic("argmax", true, options);
  }

  /** The same elements in another shape, which may hold one -1 for "the rest". */
  reshape(shape: readonly number[]): R["reshaped"] {
    const own = this.dense();
    const result = reshape(own, shape);
    const sameLength = result.shape[0] === own.shape[0];
    return this.rewrap(
      result,
      result.shape.map((_, axis) => (axis === 0 && sameLength ? 0 : -1)),
    );
  }

  /** A copy with the axes in the given order, or reversed. */
  transpose(axes?: readonly number[]): R["reshaped"] {
    const own = this.dense();
    const order = toPermutation(axes, own.shape.length);
    return this.rewrap(transpose(own, order), order);
  }

  /** The product with a vector or a matrix, over this array's last axis. */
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
