// Sorts a basis's terms into those that a simulation's own spikes feed, and those that its inputs drive.
import { type ArrayInput, type Dense, gather, product } from "../array/input.js";
import { checkInteger, suggest } from "../base/check.js";
import { ArgumentError, ShapeError } from "../base/errors.js";
import { describe, formatList } from "../base/format.js";
import type { BasisInput } from "../basis/basis.js";
import type { Learned } from "../basis/component.js";
import { ConvBasis, HistoryConv } from "../basis/conv-basis.js";
import { delayOf } from "../basis/convolution.js";
import type { Basis } from "../basis/index.js";
import { type Samples, toSamples } from "../basis/samples.js";
import { isNamed } from "../estimator/data.js";
import type { TimeSeries } from "../series/index.js";
import { checkAligned } from "../series/time-axis.js";

/** Each component's input by its label, or all of them side by side as [time, column]. */
export type NetworkInputs = ArrayInput | Readonly<Record<string, BasisInput>>;

type History = ConvBasis | HistoryConv;

/** `first` is a term's first feature. */
export interface Wiring {
  /** A term's channels are the neurons from `sender` on. */
  histories: { term: History; first: number; sender: number }[];
  driven: { first: number; features: Dense }[];
  rows: number;
  series: TimeSeries | undefined;
}

const isHistory = (term: Basis): term is History => term instanceof ConvBasis || term instanceof HistoryConv;

const channelsOf = (term: Basis): number => product(term.featureShape().slice(0, -1));

const labelsOf = (terms: readonly Basis[]): string => formatList(terms.map(({ label }) => describe(label))) || "none";

/** Cuts columns that lie side by side into the inputs of some terms. */
function cut(name: string, input: BasisInput | undefined, terms: readonly Basis[]): Samples[] {
  const readers = terms.flatMap((term) => term.readers());
  if (input === undefined && readers.length === 0) return [];
  if (input === undefined) throw new ArgumentError(`${name} is needed, to drive ${labelsOf(terms)}.`);
  const all = readers.length === 1 ? readers[0]!.read(name, input) : toSamples(name, input as ArrayInput);
  const wanted = readers.reduce((total, { rowShape }) => total + product(rowShape!), 0);
  if (all.channels !== wanted) {
    throw new ShapeError(
      `${name} has ${all.channels} columns, but the components that it drives (${labelsOf(terms)}) take ${wanted}. By label, inputs can drive any Conv term.`,
    );
  }
  let next = 0;
  return readers.map(({ rowShape }) => {
    const channels = product(rowShape!);
    next += channels;
    return {
      ...all,
      data: gather(all.data, [all.rows, channels], [wanted, 1], next - channels),
      inner: rowShape!,
      channels,
    };
  });
}

export function wire(
  basis: Basis,
  neurons: number,
  { inputs, bins }: { inputs?: NetworkInputs; bins?: number },
  learned: readonly (Learned | undefined)[] | undefined,
): Wiring {
  const named = isNamed(inputs) ? (inputs as Record<string, BasisInput>) : undefined;
  const layout = basis.layout().filter(({ term }) => term.nBasisFuncs > 0 || !named);
  const open = basis.terms().filter((term) => isHistory(term) && !(named && Object.hasOwn(named, term.label)));
  const whole = open.filter((term) => channelsOf(term) === neurons);
  const fed = whole.length > 0 ? whole : open;
  if (whole.length === 0 && fed.reduce((total, term) => total + channelsOf(term), 0) !== neurons) {
    throw new ShapeError(
      `The spikes need a Conv term of their own with a channel for each of the ${neurons} neurons. Those that inputs does not name are: ${labelsOf(open)}.`,
    );
  }
  let senders = 0;
  const histories = layout.flatMap(({ term, first }) => {
    if (!isHistory(term) || !fed.includes(term)) return [];
    if (delayOf(term, term.windowSize) !== 1)
      throw new ArgumentError(`Spikes cannot feed ${describe(term.label)}, whose window is not wholly before its row.`);
    senders += channelsOf(term);
    return [{ term, first, sender: (senders - channelsOf(term)) % neurons }];
  });

  const others = layout.filter(({ term }) => !fed.includes(term));
  const leaves = others.flatMap(({ term }) => term.leaves());
  const known = basis.leaves().map(({ label }) => label);
  const stray = Object.keys(named ?? {}).find((label) => !known.includes(label));
  if (stray !== undefined)
    throw new ArgumentError(`inputs names ${describe(stray)}, which the basis lacks. ${suggest(stray, known)}`);
  const samples = named
    ? leaves.flatMap((leaf) => cut(`inputs.${leaf.label}`, named[leaf.label], [leaf]))
    : cut("inputs", inputs as ArrayInput, leaves);

  const series = samples.find((input) => input.series)?.series;
  const rows = checkInteger("bins", bins ?? samples[0]?.rows, 0);
  for (const input of samples) {
    if (input.rows !== rows)
      throw new ShapeError(
        `One of the inputs has ${input.rows} rows, and ${bins ? "bins is" : "the first has"} ${rows}.`,
      );
    if (input.series) checkAligned("One of the inputs", series!, "another", input.series);
    input.series = series;
  }
  const use = { atPoints: false, learned: learned && new Map(basis.leaves().map((leaf, i) => [leaf, learned[i]])) };
  const driven = others.map(({ term, first, shape }) => ({
    first,
    features: { data: term.columns(samples.splice(0, term.nInputs), use), shape: [rows, product(shape)] },
  }));
  return { histories, driven, rows, series };
}
