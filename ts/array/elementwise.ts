import { kernels } from "../backend/kernels.js";
import { ShapeError } from "../base/errors.js";
import { formatShape } from "../base/format.js";
import { type Dense, product, rowMajorStrides } from "./input.js";

/** In the order of `Arithmetic` and `Comparison` in native/kernels/array/elementwise.cpp. */
const ARITHMETIC = ["add", "subtract", "multiply", "divide", "power", "mod", "maximum", "minimum", "fillNaN"] as const;
const COMPARISONS = ["greater", "greaterEqual", "less", "lessEqual", "equal", "notEqual", "and", "or"] as const;

export type Operation = (typeof ARITHMETIC)[number] | (typeof COMPARISONS)[number];

export const scalar = (value: number): Dense => ({ data: Float64Array.of(value), shape: [] });

/** Applies an operation to two arrays, by NumPy's rules of broadcasting. Comparisons give uint8. */
export function elementwise(operation: Operation, a: Dense, b: Dense): Dense {
  const rank = Math.max(a.shape.length, b.shape.length);
  const [left = [], right = []] = [a, b].map(({ shape }) => [
    ...new Array<number>(rank - shape.length).fill(1),
    ...shape,
  ]);
  const shape = left.map((extent, axis) => {
    if (extent === 1 || right[axis] === 1 || extent === right[axis]) return extent === 1 ? right[axis]! : extent;
    throw new ShapeError(`The shapes ${formatShape(a.shape)} and ${formatShape(b.shape)} do not broadcast together.`);
  });
  const comparison = COMPARISONS.indexOf(operation as (typeof COMPARISONS)[number]);
  if (product(shape) === 0) return { data: comparison < 0 ? new Float64Array(0) : new Uint8Array(0), shape };

  // Axes that both arrays run through without a break are merged, which makes the kernel's runs long.
  const [aSteps = [], bSteps = []] = [left, right].map((own) =>
    rowMajorStrides(own).map((step, axis) => (own[axis] === 1 ? 0 : step)),
  );
  const axes = [{ extent: 1, a: 0, b: 0 }];
  for (const [axis, extent] of shape.entries()) {
    const [outer, next] = [axes.at(-1)!, { extent, a: aSteps[axis]!, b: bSteps[axis]! }];
    if (extent === 1) continue;
    const unbroken = outer.extent === 1 || (outer.a === next.a * extent && outer.b === next.b * extent);
    axes.push(unbroken ? { ...next, extent: axes.pop()!.extent * extent } : next);
  }
  const column = (field: "extent" | "a" | "b"): Int32Array => Int32Array.from(axes, (axis) => axis[field]);
  const inputs = { shape: column("extent"), a: a.data, aStrides: column("a"), b: b.data, bStrides: column("b") };
  const { result } =
    comparison < 0
      ? kernels.arithmetic({ ...inputs, operation: ARITHMETIC.indexOf(operation as (typeof ARITHMETIC)[number]) })
      : kernels.compare({ ...inputs, operation: comparison });
  return { data: result, shape };
}
