// Whether labels come in blocks, or could as well have been drawn in a random order.
import { chiSquareTail } from "../glm/tail.js";

/** The number of classes among codes that count from 0. */
export const countClasses = (codes: Int32Array): number => codes.reduce((most, code) => Math.max(most, code + 1), 0);

/** Wald and Wolfowitz's test of runs, for any number of classes: do too many labels repeat the one before? */
function testRuns(codes: Int32Array, sizes: Float64Array): number {
  const n = codes.length;
  const pairs = sizes.reduce((total, size) => total + size * (size - 1), 0);
  const triples = sizes.reduce((total, size) => total + size * (size - 1) * (size - 2), 0);
  const variance = (pairs * (n - 3) - 2 * triples + pairs ** 2 / n) / (n * (n - 1));
  const excess = codes.filter((code, i) => code === codes[i - 1]).length - pairs / n;
  return excess > 0 && variance > 0 ? chiSquareTail(excess ** 2 / variance, [[1, 1]]) / 2 : 1;
}

/** Pearson's test that consecutive stretches hold like shares of the classes. */
function testStretches(codes: Int32Array, sizes: Float64Array, stretches: number): number {
  const n = codes.length;
  const held = new Float64Array(sizes.length);
  let sum = 0;
  for (let i = 0; i < stretches; i++) {
    const stretch = codes.subarray(Math.floor((i * n) / stretches), Math.floor(((i + 1) * n) / stretches));
    // The odd numbers add up to the square of each count.
    for (const code of stretch) sum += (2 * held[code]!++ + 1) / (stretch.length * sizes[code]!);
    for (const code of stretch) held[code] = 0;
  }
  return chiSquareTail(n * (sum - 1), [[1, (stretches - 1) * (sizes.filter(Boolean).length - 1)]]);
}

/** Shorter stretches add nothing to the test of runs. */
const SHORTEST_STRETCH = 3;

/**
 * The least of several approximate p-values of a random order, uncorrected. Runs show blocks, and stretches show odds that
 * change slowly. Labels that alternate too well pass, since drift does not resemble them.
 */
export function chanceOfOrder(labels: Int32Array): number {
  const codes = labels.filter((code) => code >= 0);
  const sizes = new Float64Array(countClasses(codes));
  for (const code of codes) sizes[code]!++;
  let least = testRuns(codes, sizes);
  for (let stretches = 2; stretches * SHORTEST_STRETCH <= codes.length; stretches *= 2) {
    const chance = testStretches(codes, sizes, stretches);
    if (chance < least) least = chance;
  }
  return least;
}
