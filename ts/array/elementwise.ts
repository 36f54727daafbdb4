import { kernels } from "../backend/kernels.js";
import { checkLength } from "../base/dtype.js";
import { ARITHMETIC, COMPARISONS } from "../base/enums.generated.js";
import { ShapeError } from "../base/errors.js";
import { formatShape } from "../base/format.js";
import { type Dense, product, rowMajorStrides } from "./input.js";

export type Operation = (typeof ARITHMETIC)[number] | (typeof COMPARISONS)[number];

export const scalar = (value: number): Dense => ({ data: Float64Array.of(value), shape: [] });

/** How the kernel walks both arrays: the result's axes, and each array's step along them. */
interface Walk {
  extents: Int32Array;
  aStrides: Int32Array;
  bStrides: Int32Array;
}

function broadcast(a: Dense, b: Dense): { shape: readonly number[]; walk: Walk } {
  const rank = Math.max(a.shape.length, b.shape.length);
  const padded = (own: readonly number[]): number[] => [...new Array<number>(rank - own.length).fill(1), ...own];
  const [left, right] = [padded(a.shape), padded(b.shape)];
  const shape = left.map((extent, axis) => {
    if (extent === 1 || right[axis] === 1 || extent === right[axis]) return extent === 1 ? right[axis]! : extent;
    throw new ShapeError(`The shapes ${formatShape(a.shape)} and ${formatShape(b.shape)} do not broadcast together.`);
  });
  checkLength(Float64Array, product(shape));

  // Axes that both arrays run through without a break are merged, which makes the kernel's runs long.
  const stepsOf = (own: number[]): number[] => rowMajorStrides(own).map((step, axis) => (own[axis] === 1 ? 0 : step));
  const [aSteps, bSteps] = [stepsOf(left), stepsOf(right)];
  const axes = [{ extent: 1, a: 0, b: 0 }];
  for (const [axis, extent] of shape.entries()) {
    const [outer, next] = [axes.at(-1)!, { extent, a: aSteps[axis]!, b: bSteps[axis]! }];
    if (extent === 1) continue;
    if (outer.extent === 1 || (outer.a === next.a * extent && outer.b === next.b * extent))
      next.extent *= axes.pop()!.extent;
    axes.push(next);
  }
  const column = (field: "extent" | "a" | "b"): Int32Array => Int32Array.from(axes, (axis) => axis[field]);
  return { shape, walk: { extents: column("extent"), aStrides: column("a"), bStrides: column("b") } };
}

const [STAY, STEP] = [Int32Array.of(0), Int32Array.of(1)];

/** The common cases, which are one run: the same shape, or a number on the right. */
function alongside(a: Dense, b: Dense): { shape: readonly number[]; walk: Walk } | undefined {
  const same = a.shape.length === b.shape.length && a.shape.every((extent, axis) => extent === b.shape[axis]);
  if (!same && b.shape.length > 0) return undefined;
  return {
    shape: a.shape,
    walk: { extents: Int32Array.of(a.data.length), aStrides: STEP, bStrides: same ? STEP : STAY },
  };
}

/** Applies an operation to two arrays, by NumPy's rules of broadcasting. Comparisons give uint8. */
export function elementwise(operation: Operation, a: Dense, b: Dense): Dense {
  const { shape, walk } = alongside(a, b) ?? broadcast(a, b);
  const comparison = COMPARISONS.indexOf(operation as (typeof COMPARISONS)[number]);
  if (product(shape) === 0) return { data: comparison < 0 ? new Float64Array(0) : new Uint8Array(0), shape };
  const index = comparison < 0 ? ARITHMETIC.indexOf(operation as (typeof ARITHMETIC)[number]) : comparison;
  const { extents, aStrides, bStrides } = walk;
  const inputs = { operation: index, shape: extents, a: a.data, aStrides, b: b.data, bStrides };
  return { data: (comparison < 0 ? kernels.arithmetic(inputs) : kernels.compare(inputs)).result, shape };
}
