// Operations that rearrange an array, and its product with a matrix.
import { kernels } from "../backend/kernels.js";
import { checkIndex, checkList, invalid } from "../base/check.js";
import { ARRAY_TYPES, allocate, dtypeOf } from "../base/dtype.js";
import { ShapeError } from "../base/errors.js";
import { formatShape } from "../base/format.js";
import { checkShape, type Dense, gather, product, rowMajorStrides } from "./input.js";
import { positions } from "./rows.js";

export function reshape({ data, shape: old }: Dense, wanted: readonly number[]): Dense {
  const open = Array.isArray(wanted) ? wanted.indexOf(-1) : -1;
  const shape = checkShape("shape", open < 0 ? wanted : wanted.with(open, 1));
  if (open >= 0) shape[open] = data.length / product(shape);
  if (product(shape) === data.length && shape.every(Number.isInteger)) return { data, shape };
  throw new ShapeError(`An array of shape ${formatShape(old)} cannot take the shape ${formatShape(wanted)}.`);
}

/** Checks an order of the axes. By default they are reversed. */
export function toPermutation(axes: readonly number[] | undefined, rank: number): number[] {
  if (axes === undefined) return positions(rank).reverse();
  const order = checkList("axes", axes).map((axis) => checkIndex("Each of axes", axis, rank));
  if (order.length === rank && new Set(order).size === rank) return order;
  throw invalid("axes", `each of the ${rank} axes once`, axes);
}

export function transpose({ data, shape }: Dense, order: readonly number[]): Dense {
  const strides = rowMajorStrides(shape);
  const moved = order.map((axis) => shape[axis]!);
  return {
    data: gather(
      data,
      moved,
      order.map((axis) => strides[axis]!),
    ),
    shape: moved,
  };
}

/** Joins arrays along an axis. The dtype is kept if all have the same, and is otherwise float64. */
export function concatenateDense(parts: readonly Dense[], axis: number): Dense {
  const [first] = parts as [Dense];
  const others = ({ shape }: Dense): string => formatShape(shape.toSpliced(axis, 1));
  for (const part of parts) {
    if (part.shape.length === first.shape.length && others(part) === others(first)) continue;
    throw new ShapeError(
      `The shapes ${formatShape(first.shape)} and ${formatShape(part.shape)} cannot be joined along axis ${axis}.`,
    );
  }
  const shape = first.shape.with(
    axis,
    parts.reduce((total, part) => total + part.shape[axis]!, 0),
  );
  const dtypes = new Set(parts.map(({ data }) => dtypeOf(data)));
  const out = allocate(ARRAY_TYPES[dtypes.size === 1 ? dtypeOf(first.data) : "float64"], product(shape));
  const stride = product(shape.slice(axis));
  let offset = 0;
  for (const { data, shape: own } of parts) {
    const run = product(own.slice(axis));
    if (run === data.length) out.set(data, offset);
    else
      for (let from = 0, to = offset; from < data.length; to += stride)
        for (let i = 0; i < run; i++) out[to + i] = data[from++]!;
    offset += run;
  }
  return { data: out, shape };
}

/** Sums over the last axis of `a` and the first of `b`, which is a vector or a matrix. */
export function matmul(a: Dense, b: Dense): Dense {
  const [depth, columns = 1] = b.shape;
  if (b.shape.length > 2 || depth === undefined || depth !== a.shape.at(-1)) {
    throw new ShapeError(
      `matmul cannot multiply ${formatShape(a.shape)} by ${formatShape(b.shape)}: it needs [..., k] by [k] or [k, m].`,
    );
  }
  const shape = [...a.shape.slice(0, -1), ...b.shape.slice(1)];
  if (a.data.length * b.data.length === 0) return { data: allocate(Float64Array, product(shape)), shape };
  return { data: kernels.matmul({ a: a.data, depth, b: b.data, columns }).product, shape };
}
