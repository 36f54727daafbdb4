import { toBeFilled } from "../../backend/pages.js";
import { allocate } from "../../base/dtype.js";

/** A copy is not worth its time and memory to free less than this share of an array. */
const SPARE_SHARE = 1 / 16;

/** Numbers that arrive one by one, in a typed array that doubles. */
export class Growing {
  #values: Float64Array;
  #length = 0;

  constructor(expected = 1024) {
    this.#values = toBeFilled(allocate(Float64Array, expected));
  }

  push(value: number): void {
    const at = this.extend(1);
    this.#values[at] = value;
  }

  /** Adds places to be filled, and returns where in `storage` they start. */
  extend(count: number): number {
    const first = this.#length;
    this.#length += count;
    if (this.#length > this.#values.length) this.#grow();
    return first;
  }

  /** It is valid until more are added. */
  get storage(): Float64Array {
    return this.#values;
  }

  #grow(): void {
    const larger = allocate(Float64Array, Math.max(this.#length, 2 * this.#values.length));
    larger.set(this.#values);
    this.#values = larger;
  }

  finish(): Float64Array {
    const used = this.#values.subarray(0, this.#length);
    return this.#values.length - this.#length > SPARE_SHARE * this.#length ? used.slice() : used;
  }
}
