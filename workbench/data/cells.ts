// Cells of spike times, as MATLAB's users keep them: one for each unit, often within one for each tetrode.
import { NDArray, TsGroup } from "tetrode";
import { clockNamed } from "./clocks.js";
import { coded, count, type Item, literal } from "./items.js";

/** Cells above tetrodes and units are days or sessions, whose spikes do not belong in one group. */
const MOST_LEVELS = 2;
const OF_SPIKES = /spi?ke?|unit|neuron|cluster|^cells?$/i;
/** Of a step. Times that are as even as this are those of samples. */
const EVEN_STEPS = 1e-3;

export const isStruct = (value: unknown): value is Record<string, unknown> =>
  typeof value === "object" && value !== null && Object.getPrototypeOf(value) === Object.prototype;

export const isVector = (value: unknown): value is NDArray =>
  value instanceof NDArray && value.shape.filter((size) => size > 1).length <= 1;

const isEmpty = (value: unknown): boolean =>
  value === null || (value instanceof NDArray ? value.data.length === 0 : Array.isArray(value) && value.length === 0);

/** A cell that is not a list of others, and its position at each level, from 0. */
type Cell = { value: unknown; place: number[] };

const cellsIn = (value: unknown, place: number[] = []): Cell[] =>
  Array.isArray(value) && value.length > 0
    ? value.flatMap((own, i) => cellsIn(own, [...place, i]))
    : [{ value, place }];

/** A position as MATLAB writes it. */
export const braces = (place: readonly number[]): string => place.map((i) => `{${i + 1}}`).join("");

/** A cell's times: itself, or the field of a struct that is named for them. */
function timesIn(value: unknown, isNamedForSpikes: boolean): { times: Float64Array; field?: string } | undefined {
  if (isVector(value)) return { times: value.data };
  if (!isStruct(value)) return undefined;
  const fields = Object.keys(value).filter((name) => clockNamed(name, Infinity)?.timeUnits === "s");
  const field =
    fields.find((name) => OF_SPIKES.test(name)) ??
    fields.find((name) => clockNamed(name, Infinity)!.subject.length === 0);
  const times = field === undefined ? undefined : value[field];
  if (!isVector(times)) return undefined;
  const { length } = times.data;
  // Times with values beside them are a signal's, unless those are the spikes' own amplitudes or waveforms.
  const hasValues =
    length > 2 &&
    Object.values(value).some((own) => own !== times && own instanceof NDArray && own.shape.includes(length));
  return hasValues && !isNamedForSpikes && !OF_SPIKES.test(field!) ? undefined : { times: times.data, field };
}

const isSorted = (times: Float64Array): boolean => times.every((time, i) => time >= (times[i - 1] ?? -Infinity));

function isEven(times: Float64Array): boolean {
  const step = (times.at(-1)! - times[0]!) / (times.length - 1);
  return (
    times.length > 2 && times.every((time, i) => i === 0 || Math.abs(time - times[i - 1]! - step) <= EVEN_STEPS * step)
  );
}

/** The cells as a group of units, or undefined if they do not hold spike times. Keys count the cells from 1. */
export function unitsInCells(key: string, list: unknown[], code: string): Item | undefined {
  const name = key.split("/").at(-1)!;
  const isNamedForSpikes = key.split(/[/{]/).some((step) => OF_SPIKES.test(step));
  const cells = cellsIn(list)
    .map((cell, i) => ({ ...cell, unit: i + 1 }))
    .filter(({ value }) => !isEmpty(value));
  const trains = cells.flatMap((cell) => {
    const found = timesIn(cell.value, isNamedForSpikes);
    return found && isSorted(found.times) ? [{ ...cell, ...found }] : [];
  });
  if (trains.length < cells.length || !trains.some(({ times }) => times.length > 1)) return undefined;
  if (new Set(trains.map(({ place }) => braces(place.slice(0, -MOST_LEVELS)))).size > 1) return undefined;
  // Lists of channels rise too, and so do the times of each trial's samples.
  const areWhole = trains.every(({ times }) => times.every(Number.isInteger));
  if (areWhole && !OF_SPIKES.test(name) && !clockNamed(name, Infinity)) return undefined;
  if (!isNamedForSpikes && trains.every(({ times }) => isEven(times))) return undefined;

  const metadata = { cell: trains.map(({ place }) => braces(place)) };
  const members = trains.map(({ unit, place, field }) => {
    const steps = [...place, ...(field === undefined ? [] : [field])].map((step) => `[${literal(step)}]`);
    return `[${unit}, cells${steps.join("")}.data]`;
  });
  const group = coded(
    `((cells: any) => new TsGroup(new Map<number, Float64Array>([${members.join(", ")}]), ${literal({ metadata })}))(${code})`,
    () => new TsGroup(new Map(trains.map(({ unit, times }) => [unit, times])), { metadata }),
  );
  return {
    key,
    kind: "units",
    about: `${count(trains.length, "unit")}, from cells of times taken as seconds`,
    ...group,
  };
}
