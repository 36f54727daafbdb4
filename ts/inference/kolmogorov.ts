// The distribution of the two-sided Kolmogorov-Smirnov statistic.

/** Chosen: the exact recursion takes n² steps, and beyond this the limit is right to about 1e-4. */
const MOST_EXACT_SAMPLES = 200;

/** Derived: below this, both one-sided statistics exceed d together in under a millionth of the cases. */
const SMALL_TAIL = 0.02;

/** One side's tail, exactly (Birnbaum and Tingey 1951). */
function oneSidedTail(d: number, n: number): number {
  let [total, logChoices] = [0, 0];
  for (let j = 0; j < n * (1 - d); j++) {
    total += Math.exp(logChoices + (n - j) * Math.log(Math.max(0, 1 - d - j / n)) + (j - 1) * Math.log(d + j / n));
    logChoices += Math.log((n - j) / (j + 1));
  }
  return d * total;
}

/** The probability of staying within d, by powers of Durbin's (1968) matrix, applied to a vector. */
function exactCdf(d: number, n: number): number {
  const k = Math.ceil(n * d);
  const [size, h] = [2 * k - 1, k - n * d];
  const inverseFactorials = [1];
  for (let i = 1; i <= size; i++) inverseFactorials.push(inverseFactorials[i - 1]! / i);
  const matrix = Array.from({ length: size }, (_, i) =>
    Float64Array.from({ length: Math.min(i + 2, size) }, (_, j) => {
      const [first, last] = [j === 0, i === size - 1];
      const border =
        Number(first) * h ** (i + 1) +
        Number(last) * h ** (size - j) -
        Number(first && last) * Math.max(0, 2 * h - 1) ** size;
      return (1 - border) * inverseFactorials[i - j + 1]!;
    }),
  );
  let [vector, next] = [new Float64Array(size).fill(1, k - 1, k), new Float64Array(size)];
  // The factors make n! / nⁿ. Taken along the way, they keep so few steps within range.
  for (let step = 1; step <= n; step++) {
    for (let i = 0; i < size; i++) {
      const row = matrix[i]!;
      let total = 0;
      for (let j = 0; j < row.length; j++) total += row[j]! * vector[j]!;
      next[i] = (total * step) / n;
    }
    [vector, next] = [next, vector];
  }
  return vector[k - 1]!;
}

/** Kolmogorov's limit, with Vrbik's (2018) correction for a finite n. */
function largeSampleTail(d: number, n: number): number {
  const plain = Math.sqrt(n) * d;
  const x = plain + 1 / (6 * Math.sqrt(n)) + (plain - 1) / (4 * n);
  let total = 0;
  for (let k = 1, term = 1; term > Number.EPSILON; k++) {
    term = Math.exp(-2 * (k * x) ** 2);
    total += k % 2 === 1 ? term : -term;
  }
  return 2 * total;
}

/** The probability that `n` uniform draws stray `d` or more from their distribution. */
export function kolmogorovTail(d: number, n: number): number {
  const rough = largeSampleTail(d, n);
  const exact = n <= MOST_EXACT_SAMPLES;
  return Math.min(1, rough < SMALL_TAIL ? 2 * oneSidedTail(d, n) : exact ? 1 - exactCdf(d, n) : rough);
}
