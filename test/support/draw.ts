import { NDArray } from "tetrode";
import { Random } from "../../ts/array/random.js";

export { Random };

export const vector = (length, value) => Float64Array.from({ length }, (_, i) => value(i));

export const matrix = (rows, columns, value) =>
  new NDArray(
    vector(rows * columns, (i) => value(Math.floor(i / columns), i % columns)),
    [rows, columns],
  );

export function noise(length, seed = 1) {
  const random = new Random(seed);
  return vector(length, () => random.normal());
}
