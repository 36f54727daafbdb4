import { type ArrayInput, toVector } from "../array/input.js";
import { stableOrder } from "../array/rows.js";
import { invalid } from "../base/check.js";

/**
 * Benjamini and Hochberg's q-values: among the tests with a q-value below 0.05, at most 5% are expected to be false
 * alarms. A NaN stays one, and does not count as a test.
 *
 * @param pValues One for each test, from 0 to 1, in a 1-D array.
 * @returns Each test's q-value, in the same order: no less than its p-value, and at most 1.
 *
 * @example
 * falseDiscoveryControl([0.01, 0.5, 0.02, Number.NaN]); // => [0.03, 0.5, 0.03, Number.NaN]
 */
export function falseDiscoveryControl(pValues: ArrayInput): Float64Array {
  const values = Float64Array.from(toVector("pValues", pValues));
  const odd = values.find((p) => p < 0 || p > 1);
  if (odd !== undefined) throw invalid("Each of pValues", "a number from 0 to 1", odd);
  const order = stableOrder(values).filter((i) => !Number.isNaN(values[i]));
  let least = 1;
  for (let rank = order.length; rank > 0; rank--) {
    least = Math.min(least, (values[order[rank - 1]!]! * order.length) / rank);
    values[order[rank - 1]!] = least;
  }
  return values;
}
