import { NDArray } from "tetrode";
import { describe, expect, it } from "vitest";
import { Random, vector } from "../support/draw.js";
import { expectError } from "../support/expect.js";
import { ARRAY_TYPES } from "../support/oracle.js";

describe("NDArray", () => {
  it.each(Object.entries(ARRAY_TYPES))("keeps %s data without copying", (dtype, Type) => {
    const data = Type.of(1, 2, 3, 4, 5, 6);
    const array = new NDArray(data, [3, 2]);
    expect(array.data).toBe(data);
    expect([array.dtype, array.at(-1, 0)]).toEqual([dtype, 5]);
  });

  it("goes to and from nested arrays", () => {
    const nested = [
      [[1], [2]],
      [[3], [4]],
      [[5], [6]],
    ];
    expect(NDArray.from(nested).shape).toEqual([3, 2, 1]);
    expect(NDArray.from(nested).toArray()).toEqual(nested);
    expect(NDArray.from([[], []]).toArray()).toEqual([[], []]);
    expect(NDArray.from([Uint8Array.of(1), Float32Array.of(2)]).toArray()).toEqual([[1], [2]]);
  });

  it("reads strided views", () => {
    const data = Int16Array.of(1, 2, 3, 4, 5, 6);
    expect(NDArray.from({ data, shape: [3, 2], stride: [1, 3] }).toArray()).toEqual([
      [1, 4],
      [2, 5],
      [3, 6],
    ]);
    expect(NDArray.from({ data, shape: [3], stride: [-2], offset: 5 }).toArray()).toEqual([6, 4, 2]);
    expect(NDArray.from({ data, shape: [2], offset: 3 }).toArray()).toEqual([4, 5]);
  });

  it("takes 64-bit integers only where they are exact", () => {
    expect(NDArray.from(BigInt64Array.of(-(2n ** 53n), 5n)).toArray()).toEqual([-(2 ** 53), 5]);
    expectError(() => NDArray.from(BigUint64Array.of(2n ** 53n + 1n)), "INVALID_DATA", /9007199254740993/);
  });

  it("refuses what is not a regular array of numbers", () => {
    expectError(() => NDArray.from([[1, 2], [3]]), "SHAPE_MISMATCH", /ragged/);
    expectError(() => NDArray.from([1, "2"]), "INVALID_ARGUMENT", /holds "2"/);
    expectError(() => NDArray.from([1, null]), "INVALID_ARGUMENT", /holds null/);
    expectError(() => NDArray.from("12"), "INVALID_ARGUMENT", /got "12"/);
    expectError(() => new NDArray(new Float64Array(5), [2, 3]), "SHAPE_MISMATCH", /5 values.*\[2, 3\]/);
    expectError(() => NDArray.from({ data: [1, 2], shape: [2], stride: [2] }), "SHAPE_MISMATCH", /do not fit/);
    expectError(() => NDArray.from([[1]]).at(0, 1), "INVALID_ARGUMENT", /axis 1/);
    expectError(() => NDArray.from([[1]]).at(0), "SHAPE_MISMATCH", /2 indices/);
  });

  it("prints a short table", () => {
    expect(String(NDArray.from([[1, 2.5]]))).toBe("NDArray [1, 2] float64\n   0    1\n0  1  2.5");
    expect(String(new NDArray(new Uint8Array(1e6), [1000, 1000])).split("\n")).toHaveLength(13);
  });
});

describe("Random", () => {
  it("repeats its draws for a seed, and not for another", () => {
    expect(new Random(5).uniform()).toBe(new Random(5).uniform());
    expect(new Set([5, 6, 5 + 2 ** 32].map((seed) => new Random(seed).uniform())).size).toBe(3);
  });

  it.each([
    ["uniform", 1 / 2, 1 / 12],
    ["normal", 0, 1],
    ["exponential", 1, 1],
    ["poisson", 3, 3],
  ])("draws from the %s distribution", (name, mean, variance) => {
    const random = new Random(1);
    const draws = vector(40000, () => random[name](3));
    const average = (f) => draws.reduce((total, x) => total + f(x), 0) / draws.length;
    expect(Math.abs(average((x) => x - mean))).toBeLessThan(4 * Math.sqrt(variance / draws.length));
    expect(average((x) => (x - mean) ** 2) / variance).toBeCloseTo(1, 1);
  });
});
