// The plain arrays of a NumPy, MATLAB or HDF5 file, each on the times that the file has for it.
import { type AnyTsd, arange, NDArray, Tsd, TsdFrame, TsdTensor } from "tetrode";
import { braces, isStruct, isVector, unitsInCells } from "./cells.js";
import { type Clock, clockItem, clockNamed, clocksFor, groupOf, mostlyRises, severalClocks } from "./clocks.js";
import {
  ASSUMED_RATE,
  below,
  coded,
  type Item,
  itemsOf,
  type Known,
  literal,
  signalItems,
  sizeOf,
  takenAt,
  unitOf,
  unreadable,
} from "./items.js";

/** Of each sort: arrays, times, and the rest. */
const MOST_LISTED = 500;
const RATE = /^(fs|sr|srate|fsample|fps|(sampling|sample|frame)_?(rate|frequency))$/i;
const UNIT = /^units?$/i;
const UNIT_IDS = /^(spike_?)?(unit|cluster|neuron)s?(_?ids?)?$/i;

interface Variable {
  /** From the top of the file, with slashes. */
  path: string;
  value: unknown;
  code: string;
  /** What it is, if it is a cell of spike times. */
  units?: Item;
}

/** The times of an array's samples, and the code that gives them. */
interface Times {
  length: number;
  read(): Float64Array;
  code: string;
  timeUnits?: Clock["timeUnits"];
}

const nameOf = (path: string): string => path.slice(groupOf(path).length);
const isCell = (value: unknown): boolean =>
  isStruct(value) || value instanceof NDArray || (Array.isArray(value) && value.some(isCell));

/** Opens structs and cells, down to what is in them. */
function flatten(variable: Variable): Variable[] {
  const { path, value, code } = variable;
  if (isStruct(value))
    return Object.entries(value).flatMap(([name, field]) =>
      flatten({
        path: below(path, name),
        value: field,
        code: `(${code} as Record<string, unknown>)[${literal(name)}]`,
      }),
    );
  if (!Array.isArray(value)) return [variable];
  if (value.length > 0 && value.every((item) => typeof item === "number" || typeof item === "boolean"))
    return [{ ...variable, value: NDArray.from(value as number[]) }];
  if (!value.some(isCell)) return [variable];
  const units = unitsInCells(path, value, code);
  if (units) return [{ ...variable, units }];
  return value.flatMap((cell, i) =>
    flatten({ path: path + braces([i]), value: cell, code: `(${code} as unknown[])[${i}]` }),
  );
}

const arrayCode = ({ code }: Variable): string => `NDArray.from(${code} as NDArray)`;

const timesAt = (fs: number, length: number): Times => ({
  length,
  read: () => arange(length).map((i) => i / fs),
  code: `arange(${length}).map((i) => i / ${fs})`,
});

/** An array as a series. Time is its first axis if that fits, and otherwise a matrix is turned. */
function seriesOf(variable: Variable, times: Times): [build: () => AnyTsd, code: string] {
  const array = variable.value as NDArray;
  const [{ shape }, options] = [array, { timeUnits: times.timeUnits }];
  const call = (Class: string, values = ""): string =>
    `new ${Class}(${times.code}, ${arrayCode(variable)}${values}${times.timeUnits ? `, ${literal(options)}` : ""})`;
  if (shape.filter((size) => size > 1).length === 1)
    return [() => new Tsd(times.read(), array.data, options), call("Tsd", ".data")];
  if (shape.length > 2) return [() => new TsdTensor(times.read(), array, options), call("TsdTensor")];
  if (shape[0] === times.length) return [() => new TsdFrame(times.read(), array, options), call("TsdFrame")];
  return [() => new TsdFrame(times.read(), array.transpose(), options), call("TsdFrame", ".transpose()")];
}

/** An array at stored times: a signal, or spikes if it says whose each time is. */
function timedItems(variable: Variable, times: Times, known: Known): Item[] {
  const [{ path }, [build, code]] = [variable, seriesOf(variable, times)];
  const series = build();
  const areUnits = series instanceof Tsd && UNIT_IDS.test(nameOf(path)) && series.data.every(Number.isInteger);
  return areUnits ? itemsOf(path, series.toTsgroup(), `${code}.toTsgroup()`)! : signalItems(path, series, code, known);
}

/** Why a value that is no array of samples gets no track. */
function whatIs(value: unknown): string {
  const cells =
    value instanceof NDArray ? value.data : Array.isArray(value) || typeof value === "string" ? value : [value];
  if (cells.length === 0) return "It is empty.";
  if (typeof cells[0] === "string") return "It is text.";
  if (cells.length > 1 && value instanceof NDArray) return "It is NaN throughout.";
  if (cells.length === 1 && typeof cells[0] === "number") return `It is one number, ${cells[0]}.`;
  return "It is not an array of numbers.";
}

const hasSamples = (value: unknown): value is NDArray =>
  value instanceof NDArray && value.data.length > 1 && !value.data.every(Number.isNaN);

/**
 * An array takes its times from a vector that is named for times and as long as one of its axes. Failing that, its
 * longer side is time, at the rate that the user gave, or that a variable beside it states, or else at 1 Hz.
 *
 * @param key Goes before the variables' names. It is the key itself of a value that has no names in it.
 * @param code What gives `value` in a program.
 */
export function variableItems(key: string, value: unknown, code: string, fs?: number): Item[] {
  const variables = flatten({ path: key, value, code });
  const clocks = variables.flatMap((variable) => {
    const { path, value: times } = variable;
    // A file's own name says less than a variable's: a sorter's spike_times.npy counts samples.
    const clock = path !== key && isVector(times) && clockNamed(path, times.data.length);
    return clock && mostlyRises(times.data) ? [{ ...clock, variable, times: times.data, users: [] as string[] }] : [];
  });
  const beside = (path: string, name: RegExp): Variable[] =>
    variables.filter((other) => groupOf(other.path) === groupOf(path) && name.test(nameOf(other.path)));

  function arrayItems(variable: Variable, { shape }: NDArray): Item[] {
    const { path } = variable;
    const unit = beside(path, UNIT)
      .map((own) => unitOf(own.value))
      .find(Boolean);
    const fitting = clocksFor(path, shape, clocks);
    const [clock] = fitting;
    if (fitting.length > 1) return [unreadable(path, severalClocks(fitting))];
    if (shape.length > 2 && !isVector(variable.value) && shape[0] !== clock?.length)
      return [unreadable(path, `An array of shape [${shape.join(", ")}], with no times for its first axis.`)];
    if (clock) {
      clock.users.push(nameOf(path));
      const times = { ...clock, read: () => clock.times, code: `${arrayCode(clock.variable)}.data` };
      return timedItems(variable, times, { unit, timing: `at the times in ${nameOf(clock.path)}` });
    }
    const [stated] = beside(path, RATE).flatMap((own) => {
      const rate = own.value instanceof NDArray && own.value.data.length === 1 ? own.value.data[0] : own.value;
      return typeof rate === "number" && rate > 0 && rate < Infinity ? [{ rate, name: nameOf(own.path) }] : [];
    });
    const rate = fs ?? stated?.rate;
    const { timing, isSecondary } = takenAt(rate);
    const about = `${sizeOf(shape)}, ${timing}${fs === undefined && stated ? `, as ${stated.name} says` : ""}`;
    const [build, code] = seriesOf(variable, timesAt(rate ?? ASSUMED_RATE, Math.max(...shape)));
    return [{ key: path, kind: "signal", about, unit, isSecondary, ...coded(code, build) }];
  }

  function itemsOfVariable(variable: Variable): Item[] {
    const { path, value: own, units } = variable;
    try {
      if (units) return [units];
      return hasSamples(own)
        ? arrayItems(variable, own)
        : (itemsOf(path, own, variable.code) ?? [unreadable(path, whatIs(own))]);
    } catch (error) {
      return [unreadable(path, error)];
    }
  }

  const others = variables.filter((variable) => !clocks.some((clock) => clock.variable === variable));
  const arrays = others.filter((variable) => variable.units || hasSamples(variable.value));
  const rest = others.filter((variable) => !variable.units && !hasSamples(variable.value));
  const items = arrays.slice(0, MOST_LISTED).flatMap(itemsOfVariable);
  items.sort((a, b) => Number(a.isSecondary ?? false) - Number(b.isSecondary ?? false));
  for (const clock of clocks.slice(0, MOST_LISTED))
    items.push(
      clockItem(
        clock.path,
        clock,
        clock.users,
        coded(`${arrayCode(clock.variable)}.data`, () => clock.times),
      ),
    );
  items.push(...rest.slice(0, MOST_LISTED).flatMap(itemsOfVariable));
  const unlisted = [arrays, clocks, rest].reduce((sum, { length }) => sum + Math.max(0, length - MOST_LISTED), 0);
  return unlisted > 0
    ? [...items, unreadable(below(key, `${unlisted} more`), "The file has too many variables to list them all.")]
    : items;
}
