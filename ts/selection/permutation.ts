// The shuffle of NumPy's RandomState, so that a seed gives scikit-learn's folds.
import { checkInteger } from "../base/check.js";

/** The Mersenne Twister, MT19937 (Matsumoto and Nishimura 1998), one word at a time. */
function mersenneTwister(seed: number): () => number {
  const size = 624;
  const state = new Int32Array(size).fill(seed);
  for (let i = 1; i < size; i++) state[i] = Math.imul(1812433253, state[i - 1]! ^ (state[i - 1]! >>> 30)) + i;
  let at = 0;
  return () => {
    const joined = (state[at]! & 0x80000000) | (state[(at + 1) % size]! & 0x7fffffff);
    let word = state[(at + 397) % size]! ^ (joined >>> 1) ^ (joined & 1 ? 0x9908b0df : 0);
    state[at] = word;
    at = (at + 1) % size;
    word ^= word >>> 11;
    word ^= (word << 7) & 0x9d2c5680;
    word ^= (word << 15) & 0xefc60000;
    return word ^ (word >>> 18);
  };
}

export const checkSeed = (name: string, value: unknown): number => checkInteger(name, value, 0, 2 ** 32 - 1);

/** Shuffles arrays in place, one after another, from one stream of draws. */
export function shuffler(seed = Math.floor(Math.random() * 2 ** 32)): (order: Int32Array) => Int32Array {
  const next = mersenneTwister(seed);
  return (order) => {
    for (let i = order.length - 1; i > 0; i--) {
      let j = order.length;
      while (j > i) j = next() & (-1 >>> Math.clz32(i));
      const held = order[i]!;
      order[i] = order[j]!;
      order[j] = held;
    }
    return order;
  };
}

export const permutation = (length: number, seed?: number): Int32Array =>
  shuffler(seed)(new Int32Array(length).map((_, i) => i));
