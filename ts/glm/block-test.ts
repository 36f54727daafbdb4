// The block test of a model's terms: which fits it rests on, and when it declines. docs/conclusions.md has the method.
import { randomFor } from "../array/random.js";
import { chiSquareTail } from "../array/tail.js";
import { kernels } from "../backend/kernels.js";
import { withinProgress } from "../backend/progress.js";
import { BLOCK_FIGURES } from "../base/enums.generated.js";
import { checkMemory, withCure } from "../base/memory.js";
import type { Matrix } from "../estimator/data.js";
import { type Share, WHOLE } from "../estimator/estimator.js";
import { readFigures } from "../estimator/fit-info.js";
import { planOf } from "../estimator/plan.js";
import { PLAIN_FIT } from "../estimator/settings.js";
import type { Doubt } from "./doubts.js";
import type { Model } from "./model.js";
import { eachAlone } from "./narrow.js";
import { evidenceOf, freeIn, rangesOf, type TermSet } from "./term-sets.js";

/** All the signs of so many blocks are counted: `pattern_bits` + 1 in native/kernels/models/inference/sign_flips.hpp. */
export const BLOCKS = 20;

/** Chosen: with at most so many sets, each has a fit without it. More would take too long, and share the whole fit. */
const MOST_REFITS = 8;

/**
 * Tuned on the nulls of bench/levels, in spikes' worth. The first ridge keeps a fit to few spikes from following their
 * noise. The test undoes it, and keeps the second so that no block's absence leaves a coefficient free.
 */
const [FIT_RIDGE, TEST_RIDGE] = [4, 0.25];

/** Chosen: a Newton step follows, so a fit need not be closer. */
const FIT_TOLERANCE = 1e-9;

/** Tuned on the same nulls: the fewest spikes to be expected in the rows where a term is active. */
const LEAST_SPIKES = 10;

/** Chosen: a term with fewer degrees of freedom of its own is spanned by the others. */
const LEAST_DEGREES = 0.1;

type Figures = (name: (typeof BLOCK_FIGURES)[number]) => number;

/**
 * Tuned on real spikes and features of known speed. A feature is too slow if its means in neighbouring blocks correlate
 * and weigh in the scores; the first alone happens by chance. So it is if its effect lies mostly between the blocks.
 */
const SLOW = { persistence: 0.3, slowShare: 0.3, betweenShare: 0.5 };

/** `chance` is the share of a variance that lies between blocks of independent rows. */
const isSlow = (get: Figures, chance: number): boolean =>
  (get("persistence") > SLOW.persistence && get("slowShare") > SLOW.slowShare) ||
  get("betweenShare") > SLOW.betweenShare + chance;

export interface BlockSettings {
  /** [feature, neuron] */
  mask: Uint8Array;
  blocks: number;
  seed?: number | undefined;
  share: Share;
}

/** Each is [set, neuron]. */
export interface BlockResult {
  statistic: Float64Array;
  pValues: Float64Array;
  doubts: (Doubt | undefined)[];
}

/** The first block keeps its sign, the next have a bit of the pattern each, and any others a random choice of bits. */
function codesOf({ blocks, seed }: BlockSettings): Int32Array {
  const random = randomFor({ seed });
  return new Int32Array(blocks).map((_, block) =>
    block < BLOCKS ? (1 << block) >> 1 : random.uniform() * 2 ** (BLOCKS - 1),
  );
}

/** The sets that are tested around each fit, and the set that the fit leaves out. */
function stagesOf(sets: readonly TermSet[]): { tested: TermSet[]; without?: TermSet }[] {
  const filled = sets.filter(({ begin, end }) => end > begin);
  const whole = filled.filter(({ isChannel }) => !isChannel);
  const refitted = [filled, whole].find(({ length }) => length <= MOST_REFITS) ?? [];
  const rest = filled.filter((set) => !refitted.includes(set));
  return [...refitted.map((set) => ({ tested: [set], without: set })), ...(rest.length > 0 ? [{ tested: rest }] : [])];
}

/** Only the family of `model` counts. The other shares' neurons get NaN. */
export function blockTest(
  model: Model,
  design: Matrix,
  counts: Matrix,
  sets: readonly TermSet[],
  settings: BlockSettings,
): BlockResult {
  const [{ mask, blocks, share }, neurons, codes] = [settings, counts.columns, codesOf(settings)];
  const statistic = new Float64Array(sets.length * neurons).fill(Number.NaN);
  const result: BlockResult = { statistic, pValues: statistic.slice(), doubts: Array.from(statistic, () => undefined) };
  const testedAlone = eachAlone(model, design, counts, settings, ({ neuron, columns, own, ...data }) => {
    const place = (feature: number): number => columns.filter((column) => column < feature).length;
    const ownSets = sets.map((set) => ({ ...set, begin: place(set.begin), end: place(set.end) }));
    const found = blockTest(model, data.design, data.counts, ownSets, { ...settings, mask: own(mask), share: WHOLE });
    for (const name of ["statistic", "pValues", "doubts"] as const)
      for (const [i, value] of found[name].entries()) result[name][i * neurons + neuron] = value as never;
  });
  if (testedAlone) return result;

  withCure("Use fewer basis functions, inputs or blocks.", () =>
    checkMemory(`A test of ${design.columns} features in ${blocks} blocks`, 8 * blocks * design.columns ** 2),
  );
  const { rows, weight, shares, rates, eventRidge } = evidenceOf(model, design, counts, sets);
  const [fitRidge, ridge] = [model.traits.estimatesScale ? TEST_RIDGE : FIT_RIDGE, TEST_RIDGE].map((spikes) =>
    eventRidge.map((value) => spikes * value),
  ) as [Float64Array, Float64Array];
  const plan = { ...planOf({ ...PLAIN_FIT, tol: FIT_TOLERANCE }, design, neurons, undefined), ridge: fitRidge };

  const stages = stagesOf(sets);
  for (const [stage, { tested, without }] of stages.entries()) {
    const kept = without ? mask.slice().fill(0, without.begin * neurons, without.end * neurons) : mask;
    const fit = withinProgress(2 * stage, 2 * stages.length, () =>
      model.run(kernels.glmFit, design, counts, { ...plan, mask: kept, diagnoses: false, ...share }),
    );
    const { intercept, neurons: reports } = readFigures(fit.figures);
    const { figures, dispersions } = withinProgress(2 * stage + 1, 2 * stages.length, () =>
      model.run(kernels.blockTest, design, counts, {
        mask,
        ridge,
        coef: fit.coef,
        intercept,
        sets: rangesOf(tested),
        codes,
      }),
    );

    for (const [i, set] of tested.entries()) {
      const position = sets.indexOf(set);
      for (const [n, dispersion] of dispersions.entries()) {
        if (Number.isNaN(intercept[n]) || freeIn(set, mask, n, neurons) === 0) continue;
        const get: Figures = (name) => figures[(BLOCK_FIGURES.indexOf(name) * tested.length + i) * neurons + n]!;
        const cell = position * neurons + n;
        const chiSquare = (rows * get("statistic")) / dispersion;
        if (shares[position]! > 0 && rows * shares[position]! * rates[n]! < LEAST_SPIKES) result.doubts[cell] = "few";
        else if (!(get("degrees") > LEAST_DEGREES && chiSquare + get("flips") >= 0))
          result.doubts[cell] = "undetermined";
        else if (!reports[n]!.converged) result.doubts[cell] = "unfitted";
        else {
          statistic[cell] = model.traits.estimatesScale ? (chiSquare * weight) / rows : weight * get("statistic");
          // Blocks without a spike have small scores of one sign, which flips alone would take for an effect.
          result.pValues[cell] = Math.max(get("flips"), chiSquareTail(chiSquare, [[1, get("degrees")]]));
          if (isSlow(get, blocks / rows)) result.doubts[cell] = "slow";
        }
      }
    }
  }
  return result;
}
