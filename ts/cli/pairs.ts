// What `tetrode fit` concludes about pairs of neurons: which predict which, and which are likely to have a synapse.
import type { Control } from "../base/control.js";
import { type CouplingModel, type CouplingPairs, predictingPairs, unlessRefused } from "../inference/fit-coupling.js";
import { detectSynapses } from "../inference/index.js";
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

/** `more` adds to a pair, by its position in the tables. */
function listed<More>(
  { pValues, qValues }: CouplingPairs,
  labels: readonly Label[],
  more: (cell: number) => More,
): PairTest<Pair & More> {
  const { length } = labels;
  const found = Array.from(qValues.data).flatMap((qValue, cell) => {
    const [sender, receiver, pValue] = [
      labels[Math.floor(cell / length)]!,
      labels[cell % length]!,
      pValues.data[cell]!,
    ];
    return qValue < FALSE_DISCOVERY_RATE ? [{ sender, receiver, pValue, qValue, ...more(cell) }] : [];
  });
  return { tested: pValues.data.filter((p) => p >= 0).length, found: found.sort((a, b) => a.pValue - b.pValue) };
}

export const findPredictors = (model: CouplingModel, counts: SparseCounts, control: Control): PairTest =>
  unlessRefused(() => listed(predictingPairs(model, counts, control), counts.columns, () => ({})), skipped);

export const findSynapses = (spikes: TsGroup, control: Control): PairTest<Synapse> =>
  unlessRefused(() => {
    const { efficacy, latency, ...pairs } = detectSynapses(spikes, control);
    return listed(pairs, spikes.index, (cell) => ({ efficacy: efficacy.data[cell]!, latency: latency.data[cell]! }));
  }, skipped);

/** Such as "3 of 240 pairs". */
export const tally = ({ tested, found, skipped }: PairTest): string =>
  skipped === undefined
    ? `${found.length} of ${tested} pairs, at q < ${FALSE_DISCOVERY_RATE}`
    : `not tested. ${skipped}`;
