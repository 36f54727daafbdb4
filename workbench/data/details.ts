// Reads an entry, and tells the page what it needs of it.
import { type AnyTsd, TsdFrame } from "tetrode";
import { type Catalog, itemOf } from "./catalog.js";
import type { Signal, Trials } from "./items.js";
import { LONGEST_PAUSE, MOST_STRAYS, strayNote, withoutStrays } from "./strays.js";
import type { Details, Span } from "./types.js";

/** Tells the user of an entry's stray times. */
type Tell = (strays: number[]) => void;

const teller =
  ({ warn }: Catalog, key: string): Tell =>
  (strays) =>
    warn?.(strayNote(key, strays));

/**
 * The span of a time support, cut back to the recording on a side where stray times have stretched it.
 *
 * @param read Gives the times in order, of which it may leave out all but MOST_STRAYS + 1 at each end.
 */
async function spanOf(
  { timeSupport: { start, end } }: Pick<Signal, "timeSupport">,
  read: () => Promise<Float64Array>,
  tell: Tell,
): Promise<Span> {
  const [from, to] = [start[0] ?? 0, end.at(-1) ?? 0];
  if (to - from <= LONGEST_PAUSE) return [from, to];
  const { kept, before, after } = withoutStrays(await read());
  if (kept.length > 0 && before.length + after.length > 0) tell([...before, ...after]);
  return [before.length > 0 ? kept[0]! : from, after.length > 0 ? kept.at(-1)! : to];
}

async function timesAtEnds(signal: Signal): Promise<Float64Array> {
  const each = MOST_STRAYS + 1;
  if (signal.length <= 2 * each) return (await signal.slice(0, signal.length)).t;
  return Float64Array.of(...(await signal.slice(0, each)).t, ...(await signal.slice(-each)).t);
}

const cellOf = (value: unknown): number | string =>
  typeof value === "number" || typeof value === "string" ? value : value === null ? "" : JSON.stringify(value);

export const widthOf = ({ shape }: Signal): number => shape.slice(1).reduce((all, size) => all * size, 1);

const VALUES_SAMPLED = 2 ** 20;
const MOST_STRETCHES = 16;
const MOST_COLUMNS = 1024;
/** Room for the rounding of π in single precision. */
const ANGLE_SLACK = 1e-3;

function isAngle(low: number, high: number): boolean {
  const fits = (from: number): boolean => low >= from - ANGLE_SLACK && high <= from + 2 * Math.PI + ANGLE_SLACK;
  return high - low > 0.98 * 2 * Math.PI && (fits(0) || fits(-Math.PI));
}

/** The first stretch of a signal that is not all NaN, as tracking is until the animal is in view. */
async function headOf(signal: Signal): Promise<AnyTsd> {
  const rows = Math.ceil(VALUES_SAMPLED / widthOf(signal));
  for (let stretch = 1; ; stretch++) {
    const head = await signal.slice((stretch - 1) * rows, stretch * rows);
    if (stretch === MOST_STRETCHES || stretch * rows >= signal.length || head.data.some(Number.isFinite)) return head;
  }
}

async function describeSignal(signal: Signal, unit: string | undefined, tell: Tell): Promise<Details["signal"]> {
  const [width, head] = [widthOf(signal), await headOf(signal)];
  const span = await spanOf(signal, () => timesAtEnds(signal), tell);
  const timeOf = (index: number): number | undefined => head.t[Math.floor(index / width)];
  const first = timeOf(head.data.findIndex((value, i) => Number.isFinite(value) && timeOf(i)! >= span[0]));
  const columns = Array.from({ length: Math.min(width, MOST_COLUMNS) }, (_, column) => {
    let [low, high] = [Infinity, -Infinity];
    for (let i = column; i < head.data.length; i += width) {
      if (head.data[i]! < low) low = head.data[i]!;
      if (head.data[i]! > high) high = head.data[i]!;
    }
    const name = head instanceof TsdFrame ? String(head.columns[column]) : width > 1 ? String(column) : "";
    return { name, low, high, isAngle: /^rad/i.test(unit ?? "") || isAngle(low, high) };
  });
  return { span, first, samples: signal.length, isTensor: signal.shape.length > 2, unit, columns };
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

function describeTrials(trials: Trials, tell: Tell): Details["trials"] {
  const { starts, ends } = timesOf(trials);
  const finite = (times: Float64Array): Float64Array => times.filter(Number.isFinite).sort();
  const [opening, closing] = [withoutStrays(finite(starts)), withoutStrays(finite(ends))];
  const strays = new Set([opening, closing].flatMap(({ before, after }) => [...before, ...after]));
  if (strays.size > 0) tell([...strays]);
  const [sorted, first] = [opening.kept, opening.kept[0]];
  const columns = Object.keys(trials);
  const numeric = columns.filter((name) => numbersIn(trials[name]).some(Number.isFinite));
  const rank = (name: string): number => (START.test(name) ? 0 : TIME_NAME.test(name) ? 1 : 2);
  return {
    span: [first ?? 0, Math.max(sorted.at(-1) ?? 0, closing.kept.at(-1) ?? -Infinity)],
    first,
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
    const span = await spanOf(group, async () => group.toTsd().t, teller(catalog, key));
    const firsts = group.keys().flatMap((unit) => group.unit(unit).t.find((time) => time >= span[0]) ?? []);
    const first = firsts.length > 0 ? firsts.reduce((a, b) => Math.min(a, b)) : undefined;
    return { span, first, keys: group.keys(), columns, binSize };
  },
  async signal(catalog, key) {
    const { read, unit } = itemOf(catalog, "signal", key);
    return describeSignal(await read(), unit, teller(catalog, key));
  },
  trials: async (catalog, key) => describeTrials(await itemOf(catalog, "trials", key).read(), teller(catalog, key)),
};
