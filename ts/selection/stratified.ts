import { DataError, ShapeError } from "../base/errors.js";
import { type ClassLabel, type Targets, toLabels } from "../estimator/targets.js";
import { shuffler } from "./permutation.js";
import { type Fold, foldsOf, type KFoldOptions, SHUFFLE_RULES, Splitter } from "./splitters.js";

/**
 * Gives each fold a like share of each class, in consecutive stretches of that class's rows.
 *
 * @example
 * new StratifiedKFold(2).split([5, 6, 7, 8], ["a", "a", "b", "b"])[0].test; // => [0, 2]
 */
export class StratifiedKFold extends Splitter {
  /** Whether each class's rows are dealt to the folds at random, and not in consecutive stretches. Default: false. */
  declare shuffle: boolean;
  /** From 0 to 2 ** 32 - 1, and only with `shuffle`. If undefined, each `split` gives new folds. */
  declare seed: number | undefined;

  constructor(options?: KFoldOptions);
  constructor(nSplits: number, options?: Omit<KFoldOptions, "nSplits">);
  constructor(first: number | KFoldOptions = {}, second = {}) {
    super("StratifiedKFold", SHUFFLE_RULES, first, second);
  }

  /** @internal Dealing the rows out class by class, as cards are, says how many of each a fold gets. */
  protected folds(rows: number, _groups: unknown, _series: unknown, y: Targets | undefined): Fold[] {
    const { labels, shape } = toLabels("y", y ?? []);
    if (y === undefined || shape.length !== 1)
      throw new ShapeError("StratifiedKFold needs y, with one label for each row.");
    const { nSplits } = this;
    if (rows < nSplits)
      throw new DataError(`${nSplits} folds need at least ${nSplits} rows; got ${rows}. Lower nSplits.`);
    const members = new Map<ClassLabel | undefined, number[]>();
    for (const [row, label] of labels.entries()) if (!members.get(label)?.push(row)) members.set(label, [row]);
    const shuffle = this.shuffle ? shuffler(this.seed) : undefined;
    const foldOfRow = new Int32Array(rows);
    let dealt = 0;
    for (const own of members.values()) {
      const folds = Int32Array.from(own, () => dealt++ % nSplits).sort();
      shuffle?.(folds);
      for (const [i, row] of own.entries()) foldOfRow[row] = folds[i]!;
    }
    return foldsOf(foldOfRow, nSplits);
  }
}
