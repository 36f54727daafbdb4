// What `tetrode fit` concludes about pairs of neurons: which predict which, and which are likely to have a synapse.
import type { LabeledArray } from "../array/labeled-array.js";
import type { Control } from "../base/control.js";
import { DataError, OutOfMemoryError } from "../base/errors.js";
import { detectSynapses, falseDiscoveryControl, type TermTestOptions, termTest } from "../inference/index.js";
import type { AnyEstimator } from "../selection/trials.js";
import type { Label, SparseCounts, TsGroup } from "../series/index.js";

export const FALSE_DISCOVERY_RATE = 0.05;

export interface Pair {
  sender: Label;
  receiver: Label;
  pValue: number;
  qValue: number;
}

export interface Synapse extends Pair {
  efficacy: number;
  /** In seconds. */
  latency: number;
}

/** A test of the ordered pairs of different neurons. */
export interface PairTest<P extends Pair = Pair> {
  /** How many have a p-value. */
  tested: number;
  /** Those that hold at the false-discovery rate, the clearest first. */
  found: P[];
  /** Why the test could not be made. */
  skipped?: string;
}

export const skipped = (reason: string): PairTest<never> => ({ tested: 0, found: [], skipped: reason });

/** `pValues` is [sender, receiver]. `more` adds to a pair, by its position there. */
function pairsOf<More>(
  pValues: LabeledArray,
  labels: readonly Label[],
  more: (cell: number) => More,
): PairTest<Pair & More> {
  const { length } = labels;
  const between = Float64Array.from(pValues.data, (p, cell) => (cell % (length + 1) === 0 ? Number.NaN : p));
  const found = Array.from(falseDiscoveryControl(between)).flatMap((qValue, cell) => {
    const [sender, receiver] = [labels[Math.floor(cell / length)]!, labels[cell % length]!];
    return qValue < FALSE_DISCOVERY_RATE ? [{ sender, receiver, pValue: between[cell]!, qValue, ...more(cell) }] : [];
  });
  return { tested: between.filter((p) => p >= 0).length, found: found.sort((a, b) => a.pValue - b.pValue) };
}

/** A test that these data or this machine rule out must not cost the user the rest of the report. */
function unlessRefused<P extends Pair>(test: () => PairTest<P>): PairTest<P> {
  try {
    return test();
  } catch (error) {
    if (error instanceof DataError || error instanceof OutOfMemoryError) return skipped(error.message);
    throw error;
  }
}

export const findPredictors = (model: AnyEstimator, counts: SparseCounts, options: TermTestOptions): PairTest =>
  unlessRefused(() => pairsOf(termTest(model, counts, counts, options).pValues, counts.columns, () => ({})));

export const findSynapses = (spikes: TsGroup, control: Control): PairTest<Synapse> =>
  unlessRefused(() => {
    const { pValues, efficacy, latency } = detectSynapses(spikes, control);
    return pairsOf(pValues, spikes.index, (cell) => ({ efficacy: efficacy.data[cell]!, latency: latency.data[cell]! }));
  });

/** Such as "3 of 240 pairs". */
export const tally = ({ tested, found, skipped }: PairTest): string =>
  skipped === undefined
    ? `${found.length} of ${tested} pairs, at q < ${FALSE_DISCOVERY_RATE}`
    : `not tested. ${skipped}`;
