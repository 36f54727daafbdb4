// permutationTest and rayleighTest, on what is independent and on what is not.
import { permutationTest, Random, rayleighTest } from "tetrode";
import type { Case } from "./case.js";
import { headDirection, linearTrack, reaching } from "./recordings.js";

const TESTS = 1000;
const PERMUTATIONS = 2999;

const draw = (from: ArrayLike<number>, length: number, random: Random): number[] =>
  Array.from({ length }, () => from[Math.floor(random.uniform() * from.length)]!);

/** Rates are skewed. By turns, the test is paired or not, and of means or of medians. */
async function compareRates(gain: number): Promise<number[]> {
  const [rates, random] = [(await reaching()).counts.mean({ axis: 0 }), new Random(1)];
  return Array.from({ length: TESTS }, (_, seed) => {
    const [a, b] = [draw(rates, 30, random).map((rate) => gain * rate), draw(rates, 30, random)];
    const statistic = seed % 4 < 2 ? "mean" : "median";
    return permutationTest(a, b, { paired: seed % 2 === 1, statistic, permutations: PERMUTATIONS, seed }).pValue;
  });
}

/** Each heading cell's counts in two minutes that follow each other. */
async function compareBins(): Promise<number[]> {
  const minutes = (await headDirection()).counts.binAverage(0.1);
  return minutes.columns.flatMap((label) => {
    const { data } = minutes.column(label);
    return Array.from({ length: 15 }, (_, seed) => {
      const [a, b] = [0, 600].map((first) => data.subarray(1200 * seed + first, 1200 * seed + first + 600));
      return permutationTest(a!, b!, { permutations: PERMUTATIONS, seed }).pValue;
    });
  });
}

/** The phases of spikes in rhythms that the animal does not have. `every` thins the spikes. */
async function testPhases(frequencies: readonly number[], every: number): Promise<number[]> {
  const trains = (await linearTrack()).spikes.values().map(({ t }) => t.filter((_, i) => i % every === 0));
  return trains
    .filter(({ length }) => length >= 10)
    .flatMap((t) => frequencies.map((frequency) => rayleighTest(t, { period: 1 / frequency }).pValue));
}

const RHYTHMS = Array.from({ length: 40 }, (_, i) => 1 + 0.0731 * i);

export const cases: Case[] = [
  {
    test: "`permutationTest`",
    data: "rates of motor units, drawn into two groups of 30",
    kind: "null",
    run: () => compareRates(1),
  },
  {
    test: "`rayleighTest`",
    data: "every 20th spike of hippocampal units, made-up rhythms of 1 to 4 Hz",
    kind: "null",
    run: () => testPhases(RHYTHMS, 20),
  },
  {
    test: "`permutationTest`",
    data: "heading cells' 100 ms bins, one minute against the next",
    kind: "misuse",
    run: compareBins,
  },
  {
    test: "`rayleighTest`",
    data: "all spikes of hippocampal units, made-up rhythms of 1 to 4 Hz",
    kind: "misuse",
    run: () => testPhases(RHYTHMS, 1),
  },
  {
    test: "`permutationTest`",
    data: "rates of motor units, tripled in one group of 30",
    kind: "effect",
    power: 0.5,
    run: () => compareRates(3),
  },
];
