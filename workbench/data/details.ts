// Reads an entry, and tells the page what it needs of it.
import { type IntervalSet, TsdFrame } from "tetrode";
import { type Catalog, itemOf } from "./catalog.js";
import type { Signal, Trials } from "./items.js";
import type { Details, Span } from "./types.js";

const spanOf = ({ start, end }: IntervalSet): Span => [start[0] ?? 0, end.at(-1) ?? 0];
const cellOf = (value: unknown): number | string =>
  typeof value === "number" || typeof value === "string" ? value : value === null ? "" : JSON.stringify(value);

export const widthOf = ({ shape }: Signal): number => shape.slice(1).reduce((all, size) => all * size, 1);

const VALUES_SAMPLED = 2 ** 20;
const MOST_COLUMNS = 1024;
/** Room for the rounding of π in single precision. */
const ANGLE_SLACK = 1e-3;

function isAngle(low: number, high: number): boolean {
  const fits = (from: number): boolean => low >= from - ANGLE_SLACK && high <= from + 2 * Math.PI + ANGLE_SLACK;
  return high - low > 0.98 * 2 * Math.PI && (fits(0) || fits(-Math.PI));
}

async function describeSignal(signal: Signal, unit: string | undefined): Promise<Details["signal"]> {
  const width = widthOf(signal);
  const head = await signal.slice(0, Math.ceil(VALUES_SAMPLED / width));
  const columns = Array.from({ length: Math.min(width, MOST_COLUMNS) }, (_, column) => {
    let [low, high] = [Infinity, -Infinity];
    for (let i = column; i < head.data.length; i += width) {
      if (head.data[i]! < low) low = head.data[i]!;
      if (head.data[i]! > high) high = head.data[i]!;
    }
    const name = head instanceof TsdFrame ? String(head.columns[column]) : width > 1 ? String(column) : "";
    return { name, low, high, isAngle: /^rad/i.test(unit ?? "") || isAngle(low, high) };
  });
  return { span: spanOf(signal.timeSupport), samples: signal.length, isTensor: signal.shape.length > 2, unit, columns };
}

const START = /^(start(_time)?|timestamps?|time|.*_times)$/;
const END = /^(end|stop_time)$/;
const TIME_NAME = /time|onset|offset|start|stop|end|cue/i;
const numbersIn = (column: ArrayLike<unknown> = []): Float64Array =>
  Float64Array.from(column, (value) => (typeof value === "number" ? value : Number.NaN));

/** The times of a table's rows, in its order. Events end where they start. */
export function timesOf(trials: Trials): { starts: Float64Array; ends: Float64Array } {
  const [starts, ends] = [START, END].map((name) => Object.entries(trials).find(([column]) => name.test(column))?.[1]);
  return { starts: numbersIn(starts), ends: numbersIn(ends ?? starts) };
}

function describeTrials(trials: Trials): Details["trials"] {
  const { starts, ends } = timesOf(trials);
  const sorted = starts.filter(Number.isFinite).sort();
  const columns = Object.keys(trials);
  const numeric = columns.filter((name) => numbersIn(trials[name]).some(Number.isFinite));
  const rank = (name: string): number => (START.test(name) ? 0 : TIME_NAME.test(name) ? 1 : 2);
  return {
    span: [sorted[0] ?? 0, ends.filter(Number.isFinite).sort().at(-1) ?? 0],
    starts: sorted,
    columns,
    timeColumns: numeric.sort((a, b) => rank(a) - rank(b)),
    hasEnds: columns.some((name) => END.test(name)),
  };
}

export const DESCRIBE: { [Kind in keyof Details]: (catalog: Catalog, key: string) => Promise<Details[Kind]> } = {
  async units(catalog, key) {
    const { read, binSize } = itemOf(catalog, "units", key);
    const group = await read();
    const columns = group.metadataColumns.map((name): [string, (number | string)[]] => [
      name,
      group.getInfo(name).map(cellOf),
    ]);
    // The side bar is narrow, and names of areas tell units apart better than the electrodes' coordinates do.
    const rank = ([name, values]: (typeof columns)[number]): number =>
      name === "rate" ? 0 : typeof values[0] === "string" && new Set(values).size > 1 ? 1 : 2;
    columns.sort((a, b) => rank(a) - rank(b));
    return { span: spanOf(group.timeSupport), keys: group.keys(), columns, binSize };
  },
  async signal(catalog, key) {
    const { read, unit } = itemOf(catalog, "signal", key);
    return describeSignal(await read(), unit);
  },
  trials: async (catalog, key) => describeTrials(await itemOf(catalog, "trials", key).read()),
};
