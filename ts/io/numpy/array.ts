import { type Dense, product, toVector } from "../../array/input.js";
import { fromFortranOrder } from "../../array/rows.js";
import { isTypedArray, type TypedArray } from "../../base/dtype.js";
import { checkSize } from "../limits.js";

/** An array of any type, in row-major order. */
export class NumpyArray {
  readonly elements: TypedArray | unknown[];

  constructor(
    elements: TypedArray | unknown[],
    readonly shape: readonly number[],
    fortranOrder = false,
  ) {
    if (!fortranOrder || shape.length < 2) this.elements = elements;
    else if (isTypedArray(elements)) this.elements = fromFortranOrder(elements, shape);
    else this.elements = Array.from(fromFortranOrder(Int32Array.from(elements.keys()), shape), (i) => elements[i]);
  }

  /** The elements as numbers. `name` is for the error if they are not. */
  numeric(name: string): Dense {
    const { elements, shape } = this;
    const booleans = !isTypedArray(elements) && typeof elements[0] === "boolean";
    return { data: booleans ? Uint8Array.from(elements as number[]) : toVector(name, elements as number[]), shape };
  }

  /** Nested plain arrays, or the one element of an array without axes. */
  toValue(): unknown {
    // An array without elements can still declare any number of empty rows.
    checkSize("A list", 8 * product(this.shape.map((extent) => extent || 1)), "part");
    const nest = (axis: number, first: number): unknown => {
      if (axis === this.shape.length) return this.elements[first];
      const step = product(this.shape.slice(axis + 1));
      return Array.from({ length: this.shape[axis]! }, (_, i) => nest(axis + 1, first + i * step));
    };
    return nest(0, 0);
  }
}
