import { expect, it } from "vitest";
import { intoRowOrder, turnInPlace } from "../../ts/io/column-major.js";

/** The first place at which [column, row] does not hold `at(row * columns + column)`, or -1. */
const firstMisplaced = (turned, rows, columns, at) =>
  turned.findIndex((value, i) => value !== at((i % rows) * columns + Math.floor(i / rows)));

it.each([Uint8Array, Int16Array, Float32Array, Float64Array].map((Type) => ({ Type, name: Type.name })))(
  "turns a $name in place, whatever its sides leave over, and touches nothing around it",
  ({ Type }) => {
    const at = (i) => i % 251;
    for (const short of [2, 3, 7]) {
      for (const long of [7, 8, 9, 10, 27, 35, 64, 101]) {
        for (const [rows, columns] of [
          [short, long],
          [long, short],
        ]) {
          for (const block of [1, 5, 9, 200]) {
            const memory = new Type(rows * columns + 2).map((_, i) => at(i + 250));
            const [data, around] = [memory.subarray(1, -1), [memory[0], memory.at(-1)]];
            turnInPlace(data, rows, columns, block * short * Type.BYTES_PER_ELEMENT);
            expect([firstMisplaced(data, rows, columns, at), memory[0], memory.at(-1)]).toEqual([-1, ...around]);
          }
        }
      }
    }
  },
);

it.each([[[35_003, 1, 30]], [[30, 35_003]]])("puts a large matrix of shape %j into rows", (shape) => {
  const data = new Float64Array(30 * 35_003).map((_, i) => i);
  expect(firstMisplaced(intoRowOrder(data, shape), shape.at(-1), shape[0], (i) => i)).toBe(-1);
});
