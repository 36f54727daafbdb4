import {
  configure,
  decodeOverTime,
  GroupKFold,
  KFold,
  LabeledArray,
  NDArray,
  Random,
  StratifiedKFold,
  TimeSeriesSplit,
} from "tetrode";
import { describe, expect, it } from "vitest";
import { expectClose, expectError, expectWarning, quietly, withWarnings } from "../support/expect.js";
import { ARRAY_TYPES, oracle } from "../support/oracle.js";
import { drifting, inBlocks, shareBelow } from "./drift.js";

const peer = await oracle("decoding_over_time");
const SPLITTERS = { KFold, StratifiedKFold, GroupKFold, TimeSeriesSplit };
const AS_PEER = { cv: 3, shuffle: "permute", permutations: 10, seed: 5 };
const [{ counts, labels: coded }] = peer.tests;
const labels = [...(coded.data ?? coded)];
const plain = decodeOverTime(counts, labels, AS_PEER);
const shareReaching = (score, nulls) =>
  (1 + nulls.filter((other) => other >= score - 1e-9).length) / (1 + nulls.length);

it.each(peer.tests.map((known) => [known.name, known]))(
  "has scikit-learn's scores and null scores for %s",
  (_, known) => {
    const { cv, scoring, alpha, groups } = known;
    const options = {
      ...AS_PEER,
      cv: new SPLITTERS[cv](3),
      scoring,
      alpha: alpha ?? undefined,
      groups: groups ?? undefined,
    };
    const found = decodeOverTime(known.counts, known.labels, options);
    expectClose(found.scores, known.scores, 1e-14);
    expectClose(found.nullScores, known.nullScores, 1e-14);
    const [scores, nulls] = [[...found.scores.data], known.nullScores.toArray()];
    const best = nulls[0].map((_, i) => Math.max(...nulls.map((own) => own[i])));
    expectClose(
      found.pValues,
      scores.map((score) => shareReaching(score, best)),
    );
    expectClose(
      found.uncorrectedPValues,
      scores.map((score, bin) => shareReaching(score, nulls[bin])),
    );
  },
);

describe("decodeOverTime", () => {
  it("labels its results with the trials' times", () => {
    const time = [-0.1, 0, 0.1];
    const trials = new LabeledArray(counts, ["trial", "unit", "lag"], { coords: { lag: time } });
    const { scores, nullScores, pValues, shuffle, leastPValue } = decodeOverTime(trials, labels, AS_PEER);
    expect([scores.coords, pValues.coords, nullScores.coords.time]).toEqual([{ time }, { time }, time]);
    expect([nullScores.dims, shuffle, leastPValue]).toEqual([["time", "shuffle"], "permute", 1 / 11]);
  });

  it("gives the same for every dtype, any number of threads, and labels of any kind", () => {
    for (const Type of Object.values(ARRAY_TYPES))
      expect(decodeOverTime({ data: Type.from(counts.data), shape: counts.shape }, labels, AS_PEER)).toEqual(plain);
    expect(
      decodeOverTime(
        counts,
        labels.map((label) => "ab"[label]),
        AS_PEER,
      ),
    ).toEqual(plain);
    configure({ threads: 1 });
    const alone = decodeOverTime(counts, labels, AS_PEER);
    configure({ threads: 3 });
    expect([alone, decodeOverTime(counts, labels, AS_PEER)]).toEqual([plain, plain]);
  });

  it("does not depend on a unit's scale or baseline, even if it is constant", () => {
    const moved = counts
      .toArray()
      .map((trial) => trial.map((bins, unit) => bins.map((n) => (n + 1e3 / 3) * 10 ** (unit - 4))));
    expect(decodeOverTime(moved, labels, AS_PEER)).toEqual(plain);
  });

  it("scores a labeling alike in any batch", () => {
    const random = new Random(1);
    const shuffle = Array.from({ length: 1030 }, () => labels.map(() => Number(random.uniform() < 0.5)));
    const { nullScores } = decodeOverTime(counts, labels, { shuffle });
    for (const i of [0, 1022, 1023, 1029]) {
      const alone = quietly(() => decodeOverTime(counts, shuffle[i], { permutations: 1 }));
      expectClose(nullScores.isel({ shuffle: i }), alone.scores);
    }
  });

  it("scores another session on the trials that it has", () => {
    const short = labels.toReversed().fill(Number.NaN, 30);
    const { nullScores, shuffle } = quietly(() => decodeOverTime(counts, labels, { shuffle: [short] }));
    const alone = decodeOverTime(counts.toArray().slice(0, 30), short.slice(0, 30), { permutations: 1 });
    expect([shuffle, nullScores.data]).toEqual(["sessions", alone.scores.data]);
  });

  it("leaves out trials without a label, and with a warning those that have a NaN", () => {
    const trials = counts.toArray();
    const holed = trials[0].with(3, [1, Number.NaN, 1]);
    expect(decodeOverTime([holed, trials[1], ...trials], [null, Number.NaN, ...labels], AS_PEER)).toEqual(plain);
    const found = expectWarning(
      () => decodeOverTime([holed, ...trials], [1, ...labels], AS_PEER),
      "ROWS_LEFT_OUT",
      /1 of 42/,
    );
    expect(found).toEqual(plain);
    const cv = new KFold(3).split(labels).map(({ train, test }) => ({
      train: [0, ...train.map((row) => row + 1)],
      test: test.map((row) => row + 1),
    }));
    expect(decodeOverTime([holed, ...trials], [null, ...labels], { ...AS_PEER, cv })).toEqual(plain);
  });

  it("gives a silent population chance, however unbalanced the classes", () => {
    const rare = Array.from({ length: 50 }, (_, trial) => trial % 10 === 3);
    const silent = { data: new Uint8Array(200), shape: [50, 2, 2] };
    const { scores, pValues } = decodeOverTime(silent, rare, { ...AS_PEER, cv: 5 });
    expect([...scores.data, ...pValues.data]).toEqual([0.5, 0.5, 1, 1]);
    expectClose(decodeOverTime(silent, rare, { ...AS_PEER, cv: 5, scoring: "accuracy" }).scores, [0.9, 0.9], 1e-15);
  });

  it("warns of a class that a fold cannot learn, and of shuffled folds over blocks", () => {
    const sorted = labels.toSorted();
    expectWarning(() => decodeOverTime(counts, sorted.with(40, 2), { permutations: 3 }), "EMPTY_CLASS", /class 2/);
    const cv = new KFold(3, { shuffle: true, seed: 1 });
    expectWarning(() => decodeOverTime(counts, sorted, { cv, permutations: 3 }), "FOLDS_LEAK");
    expect(withWarnings(() => decodeOverTime(counts, labels, { ...AS_PEER, cv })).warnings).toEqual([]);
  });

  it("stops when its signal is aborted", () => {
    const controller = new AbortController();
    const options = { signal: controller.signal, onProgress: () => controller.abort(new Error("enough")) };
    expect(() => decodeOverTime(counts, labels, options)).toThrow("enough");
  });

  it.each([
    [[[[1, 2]], [0]], "SHAPE_MISMATCH", /3-D, .trial, unit, time/],
    [[new LabeledArray(counts, ["unit", "trial", "time"]), labels], "SHAPE_MISMATCH", /must be .trial, unit, time/],
    [[{ data: [], shape: [41, 0, 3] }, labels], "SHAPE_MISMATCH", /not empty/],
    [[counts, labels.slice(1)], "SHAPE_MISMATCH", /labels must be .41/],
    [[counts, labels.map(() => "a")], "INVALID_DATA", /two or more classes/],
    [[counts.divide(0).map((n) => n || 0), labels], "INVALID_DATA", /infinite/],
    [[counts, labels.with(0, null), { cv: [{ train: [1, 2], test: [0] }] }], "INVALID_DATA", /none to test/],
    [[counts, labels, { cv: 50 }], "INVALID_DATA", /50 folds/],
    [[counts, labels, { alpha: 0 }], "INVALID_ARGUMENT", /alpha/],
    [[counts, labels, { scoring: "balanced_accuracy" }], "INVALID_ARGUMENT", /mean "balanced-accuracy"/],
  ])("names what is wrong, case %#", (args, code, message) =>
    expectError(() => decodeOverTime(...args), code, message),
  );
});

it("holds its level over the bins under drift and blocks, where permuted labels do not", () => {
  const random = new Random(3);
  const sessions = Array.from({ length: 60 }, () => [
    new NDArray(drifting(80, 24, random).data, [80, 6, 4]),
    inBlocks(80, () => 6 + 12 * random.uniform()),
  ]);
  const levelOf = (options) =>
    shareBelow(
      sessions.map(([trials, own], seed) =>
        quietly(() => decodeOverTime(trials, own, { permutations: 40, seed, ...options })).pValues.min(),
      ),
      0.05,
    );
  // Of 60 valid tests, over 7 are below 0.05 once in a hundred times.
  expect(levelOf({})).toBeLessThan(8 / 60);
  expect(levelOf({ shuffle: "permute", cv: new KFold(5, { shuffle: true, seed: 1 }) })).toBeGreaterThan(8 / 60);
});
