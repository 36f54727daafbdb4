import { type Dense, gather, product, rowMajorStrides, toVector } from "../array/input.js";
import { isTypedArray, type TypedArray } from "../base/dtype.js";

/** A NumPy array of any type, in row-major order. */
export class NumpyArray {
  readonly elements: TypedArray | unknown[];

  constructor(
    elements: TypedArray | unknown[],
    readonly shape: readonly number[],
    fortranOrder = false,
  ) {
    this.elements = elements;
    if (!fortranOrder || shape.length < 2) return;
    const stride = rowMajorStrides(shape.toReversed()).reverse();
    if (isTypedArray(elements)) {
      this.elements = gather(elements, shape, stride);
    } else {
      const order = gather(Int32Array.from(elements.keys()), shape, stride);
      this.elements = Array.from(order, (position) => elements[position]);
    }
  }

  /** The elements as numbers. `name` is for the error if they are not. */
  numeric(name: string): Dense {
    const { elements, shape } = this;
    const booleans = !isTypedArray(elements) && typeof elements[0] === "boolean";
    return { data: booleans ? Uint8Array.from(elements as number[]) : toVector(name, elements as number[]), shape };
  }

  /** Nested plain arrays, or the one element of an array without axes. */
  toValue(): unknown {
    const nest = (axis: number, first: number): unknown => {
      if (axis === this.shape.length) return this.elements[first];
      const step = product(this.shape.slice(axis + 1));
      return Array.from({ length: this.shape[axis]! }, (_, i) => nest(axis + 1, first + i * step));
    };
    return nest(0, 0);
  }
}
