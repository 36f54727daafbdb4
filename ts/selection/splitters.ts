import { type ArrayInput, toVector } from "../array/input.js";
import { positions } from "../array/rows.js";
import { checkBoolean, checkInteger, checkOptions, isRecord } from "../base/check.js";
import { Configurable, optional, type Rules, withDefault } from "../base/configurable.js";
import { ArgumentError, DataError, ShapeError } from "../base/errors.js";
import { warn } from "../base/warnings.js";
import type { Features } from "../estimator/data.js";
import { countRows, seriesIn } from "../estimator/rows.js";
import type { Targets } from "../estimator/targets.js";
import { IntervalSet, type TimeSeries } from "../series/index.js";
import { checkSeed, permutation } from "./permutation.js";

/** Ascending rows to fit on, and to score on. */
export interface Fold {
  train: Int32Array;
  test: Int32Array;
}

export interface SplitOptions {
  /** For `GroupKFold`: each row's group, or trials that hold every row. Default: the epochs of the series. */
  groups?: ArrayInput | readonly string[] | IntervalSet;
}

export interface KFoldOptions {
  /** Default: 5. */
  nSplits?: number;
  /** Default: false. */
  shuffle?: boolean;
  /** As scikit-learn's `random_state`, and with the same folds. */
  seed?: number;
}

/** A rule that cuts rows into folds. */
export abstract class Splitter extends Configurable {
  /** The number of folds, from 2 up. Default: 5. */
  declare nSplits: number;

  /** @internal */
  protected constructor(kind: string, rules: Rules, first: number | object, second: object) {
    const options = typeof first === "number" && isRecord(second) ? { ...second, nSplits: first } : (first as object);
    super(kind, { nSplits: withDefault(5, (name, value) => checkInteger(name, value, 2)), ...rules }, {}, options);
  }

  /**
   * Cuts the rows of some data into folds.
   *
   * @param X Only its number of rows counts, and for `GroupKFold` the times and epochs of a series.
   * @param y The observations in the same rows. `StratifiedKFold` needs it, with one label for each row.
   * @returns `nSplits` folds, each with the ascending positions of its training rows and of its test rows.
   */
  split(X: Features, y?: Targets, options: SplitOptions = {}): Fold[] {
    checkOptions("split", options, ["groups"]);
    if (options.groups !== undefined && !(this instanceof GroupKFold)) {
      throw new ArgumentError(`${this.kind} does not keep groups together. Use GroupKFold, or leave groups out.`);
    }
    const series = seriesIn(X, y);
    const folds = this.folds(countRows(X, y), options.groups, series, y);
    if (series && this.params.shuffle && !(this instanceof GroupKFold)) {
      warn(
        "FOLDS_LEAK",
        `${this.kind} shuffles the rows of a time series, so each test row has near copies among the training rows, and scores ` +
          "are too high. Leave shuffle out for consecutive folds, or keep trials whole with GroupKFold.",
      );
    }
    return folds;
  }

  /** @internal */
  protected abstract folds(
    rows: number,
    groups: SplitOptions["groups"],
    series: TimeSeries | undefined,
    y: Targets | undefined,
  ): Fold[];

  /** @internal */
  protected override settle(): void {
    if (this.params.seed !== undefined && !this.params.shuffle)
      throw new ArgumentError("seed has no effect unless shuffle is true.");
  }
}

export const SHUFFLE_RULES: Rules = { shuffle: withDefault(false, checkBoolean), seed: optional(checkSeed) };

/** Deals `order` into runs of nearly equal length, the longer ones first, and gives each item's run. */
function dealInRuns(order: ArrayLike<number>, runs: number, items: string): Int32Array {
  const { length } = order;
  if (length < runs) throw new DataError(`${runs} folds need at least ${runs} ${items}; got ${length}. Lower nSplits.`);
  const dealt = new Int32Array(length);
  for (let run = 0, next = 0; run < runs; run++) {
    for (const end = next + Math.floor(length / runs) + Number(run < length % runs); next < end; next++)
      dealt[order[next]!] = run;
  }
  return dealt;
}

export function foldsOf(foldOfRow: Int32Array, count: number): Fold[] {
  const rows = foldOfRow.map((_, row) => row);
  return positions(count).map((fold) => ({
    train: rows.filter((row) => foldOfRow[row] !== fold),
    test: rows.filter((row) => foldOfRow[row] === fold),
  }));
}

/**
 * Tests on each of `nSplits` consecutive stretches in turn.
 *
 * @example
 * new KFold(2).split([5, 6, 7]).map(({ test }) => [...test]); // => [[0, 1], [2]]
 */
export class KFold extends Splitter {
  /** Whether the rows are dealt to the folds at random, and not in consecutive stretches. Default: false. */
  declare shuffle: boolean;
  /** From 0 to 2 ** 32 - 1, and only with `shuffle`. If undefined, each `split` gives new folds. */
  declare seed: number | undefined;

  constructor(options?: KFoldOptions);
  constructor(nSplits: number, options?: Omit<KFoldOptions, "nSplits">);
  constructor(first: number | KFoldOptions = {}, second = {}) {
    super("KFold", SHUFFLE_RULES, first, second);
  }

  /** @internal */
  protected folds(rows: number): Fold[] {
    return foldsOf(
      dealInRuns(this.shuffle ? permutation(rows, this.seed) : positions(rows), this.nSplits, "rows"),
      this.nSplits,
    );
  }
}

/** Each row's group, numbered in sorted order. */
export function numberGroups(rows: number, given: SplitOptions["groups"], series: TimeSeries | undefined): Int32Array {
  const groups = given ?? series?.timeSupport;
  if (groups === undefined || (groups instanceof IntervalSet && !series)) {
    throw new ArgumentError(
      "GroupKFold needs groups, with one for each row. Only for a series can they be epochs, or be left out.",
    );
  }
  const isText = Array.isArray(groups) && groups.every((group) => typeof group === "string");
  const labels: (string | number)[] = Array.from<string | number>(
    groups instanceof IntervalSet
      ? groups.inInterval(series!)
      : isText
        ? groups
        : toVector("groups", groups as ArrayInput),
  );
  if (labels.length !== rows) throw new ShapeError(`groups has ${labels.length} entries, but X has ${rows} rows.`);
  const missing = labels.findIndex(Number.isNaN);
  if (missing >= 0) throw new DataError(`Row ${missing} is in no group. Restrict X and y to the trials first.`);
  const numbers = new Map([...new Set(labels)].sort((a, b) => (a < b ? -1 : 1)).map((label, i) => [label, i]));
  return Int32Array.from(labels, (label) => numbers.get(label)!);
}

/**
 * Keeps each group, such as a trial or an epoch, whole in one fold. The largest go first, each to the fold that has
 * the fewest rows.
 *
 * @example
 * new GroupKFold(2).split([5, 6, 7], undefined, { groups: ["a", "b", "a"] })[0].test; // => [0, 2]
 */
export class GroupKFold extends Splitter {
  /** Whether the groups are dealt to the folds at random and in like numbers, whatever their sizes. Default: false. */
  declare shuffle: boolean;
  /** From 0 to 2 ** 32 - 1, and only with `shuffle`. If undefined, each `split` gives new folds. */
  declare seed: number | undefined;

  constructor(options?: KFoldOptions);
  constructor(nSplits: number, options?: Omit<KFoldOptions, "nSplits">);
  constructor(first: number | KFoldOptions = {}, second = {}) {
    super("GroupKFold", SHUFFLE_RULES, first, second);
  }

  /** @internal */
  protected folds(rows: number, given: SplitOptions["groups"], series: TimeSeries | undefined): Fold[] {
    const groups = numberGroups(rows, given, series);
    const sizes: number[] = [];
    for (const group of groups) sizes[group] = (sizes[group] ?? 0) + 1;
    const all = positions(sizes.length);
    const foldOf = dealInRuns(this.shuffle ? permutation(all.length, this.seed) : all, this.nSplits, "groups");
    const loads = positions(this.nSplits).fill(0);
    for (const group of this.shuffle ? [] : all.sort((a, b) => sizes[b]! - sizes[a]! || b - a)) {
      foldOf[group] = loads.reduce((least, load, fold) => (load < loads[least]! ? fold : least), 0);
      loads[foldOf[group]]! += sizes[group]!;
    }
    return foldsOf(
      groups.map((group) => foldOf[group]!),
      this.nSplits,
    );
  }
}

export interface TimeSeriesSplitOptions {
  /** Default: 5. */
  nSplits?: number;
  /** Default: no limit. */
  maxTrainSize?: number;
  /** Default: the rows over nSplits + 1. */
  testSize?: number;
  /** The rows left out between training and test. Default: 0. */
  gap?: number;
}

/**
 * Tests on consecutive stretches at the end, each after training on what came before it. Sizes are in rows.
 *
 * @example
 * new TimeSeriesSplit(2).split([5, 6, 7]).map(({ train }) => [...train]); // => [[0], [0, 1]]
 */
export class TimeSeriesSplit extends Splitter {
  /** The most rows to train on; the latest are kept. If undefined, there is no limit. */
  declare maxTrainSize: number | undefined;
  /** The rows in each test. If undefined, it is all the rows over nSplits + 1, rounded down. */
  declare testSize: number | undefined;
  /** The rows left out between training and test. Default: 0. */
  declare gap: number;

  constructor(options?: TimeSeriesSplitOptions);
  constructor(nSplits: number, options?: Omit<TimeSeriesSplitOptions, "nSplits">);
  constructor(first: number | TimeSeriesSplitOptions = {}, second = {}) {
    const size = optional((name, value) => checkInteger(name, value, 1));
    super(
      "TimeSeriesSplit",
      { maxTrainSize: size, testSize: size, gap: withDefault(0, (name, value) => checkInteger(name, value, 0)) },
      first,
      second,
    );
  }

  /** @internal */
  protected folds(rows: number): Fold[] {
    const { nSplits, gap, maxTrainSize = rows, testSize = Math.floor(rows / (nSplits + 1)) } = this;
    if (testSize === 0 || rows - gap - nSplits * testSize <= 0) {
      throw new DataError(
        `${rows} rows leave none to train on before ${nSplits} tests. Lower nSplits, testSize or gap.`,
      );
    }
    const span = (begin: number, end: number): Int32Array => new Int32Array(end - begin).map((_, i) => begin + i);
    return positions(nSplits).map((fold) => {
      const start = rows - (nSplits - fold) * testSize;
      return { train: span(Math.max(0, start - gap - maxTrainSize), start - gap), test: span(start, start + testSize) };
    });
  }
}
