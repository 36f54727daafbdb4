// A panel is one function, which asks a form for each setting and gives a job. The form notes what to draw.
import { MOST_VALUES_READ } from "../data/limits.js";
import type { Details, Epoch, Input, Job } from "../data/types.js";
import { messageOf } from "../message.js";
import { detailsOf, known, opened, selectedUnits, type Values, view } from "../state.js";

export type Option = [value: string, label: string];

type Slider = [least: number, most: number];

type Control = { type: "number"; slider?: Slider } | { type: "choice"; options: Option[] } | { type: "check" | "text" };

export type Field = Control & {
  label: string;
  /** A number's is text, if that could not be read. */
  value: Values[string];
  /** Why the value cannot be used. The panel then has no job. */
  problem?: string;
};

export interface Panel {
  title: string;
  /** It is quick, and runs whenever a setting changes. */
  isLive?: boolean;
  plan(form: Form): Job;
}

/** Why there is no job yet. It is no fault. */
export class NotReady extends Error {}

export interface Feature {
  values: Input;
  name: string;
  low: number;
  high: number;
  isAngle: boolean;
  rate: number;
  /** Of the whole signal, in the epoch or not. */
  samples: number;
}

/** A share of a bin, so that 0.0167 passes for a sixtieth of a second. */
const SAME_BIN = 0.01;
const NONE: Option = ["", "none"];

export function details<Kind extends keyof Details>(kind: Kind, key: string): Details[Kind] {
  const found = detailsOf(kind, key);
  if (found instanceof Error) throw found;
  if (!found) throw new NotReady(`Reading ${key}…`);
  return found;
}

export const keysOf = (kind: keyof Details): string[] =>
  opened.value!.entries.filter((entry) => entry.kind === kind).map(({ key }) => key);

export const asOptions = (names: readonly string[]): Option[] => names.map((name) => [name, name]);

function numberIn(given: Values[string]): number {
  const text = String(given).trim();
  if (text === "") throw new Error("Type a number.");
  if (!Number.isFinite(Number(text))) throw new Error(`"${text}" is not a number. Type one such as 2 or 0.5.`);
  return Number(text);
}

/**
 * Settings go by their labels. The numbers, checks and text that follow a feature are kept for that feature alone, so
 * another feature comes with its own defaults.
 */
export class Form {
  readonly fields: Field[] = [];
  /** Where each field's value is stored, by its label. */
  readonly #keys = new Map<string, string>();
  /** The features that the next settings belong to. */
  #subjects: string[] = [];

  constructor(private readonly values: Values = {}) {}

  /** A panel's job. A field that cannot be read lets the panel ask for the rest, and then ends the plan. */
  jobOf(panel: Panel): Job {
    try {
      const job = panel.plan(this);
      if (this.fields.every(({ problem }) => problem === undefined)) return job;
    } catch (error) {
      if (this.fields.every(({ problem }) => problem === undefined)) throw error;
    }
    throw new Error(this.fields.flatMap(({ label, problem }) => (problem ? `${label}: ${problem}` : [])).join(" "));
  }

  /** What the page must store as the panel's settings when the user gives a field a value. */
  changed(label: string, value: Values[string]): Values {
    // An address may hold a feature's setting under its bare label. It is of the feature that is chosen now.
    const kept = Object.entries(this.values).map(([key, own]) => [this.#keys.get(key) ?? key, own]);
    return { ...Object.fromEntries(kept), [this.#keys.get(label) ?? label]: value };
  }

  /** The settings that follow hold for any feature. */
  forAnyFeature(): void {
    this.#subjects = [];
  }

  #stored(label: string, subjects = this.#subjects): Values[string] | undefined {
    const key = subjects.length > 0 ? `${label} of ${subjects.join(" and ")}` : label;
    this.#keys.set(label, key);
    return this.values[key] ?? this.values[label];
  }

  /** After a problem the default stands in, for a plan that `jobOf` will refuse. */
  #read<T>(field: Field, read: () => T, standIn: () => T): T {
    this.fields.push(field);
    try {
      return read();
    } catch (error) {
      field.problem = messageOf(error);
      return standIn();
    }
  }

  #number(label: string, initial: number, slider: Slider | undefined, least: number, isWhole: boolean): number {
    const value = this.#stored(label) ?? initial;
    const read = (): number => {
      const number = numberIn(value);
      if (number >= least && (!isWhole || Number.isInteger(number))) return number;
      throw new Error(`Type a ${isWhole ? "whole " : ""}number from ${least}.`);
    };
    return this.#read({ type: "number", label, value, slider }, read, () => initial);
  }

  number(label: string, initial: number, slider?: Slider): number {
    return this.#number(label, initial, slider, -Infinity, false);
  }

  /** A number that is not below `least`. */
  amount(label: string, initial: number, least: number, slider?: Slider): number {
    return this.#number(label, initial, slider, least, false);
  }

  /** A whole number that is not below `least`. */
  count(label: string, initial: number, least: number): number {
    return this.#number(label, initial, undefined, least, true);
  }

  /** Text, as `parse` reads it. What `parse` throws is the field's problem. It must be able to read `initial`. */
  parsed<T>(label: string, initial: string, parse: (text: string) => T): T {
    const value = String(this.#stored(label) ?? initial);
    return this.#read(
      { type: "text", label, value },
      () => parse(value),
      () => parse(initial),
    );
  }

  check(label: string, initial: boolean): boolean {
    const given = this.#stored(label);
    const value = typeof given === "boolean" ? given : initial;
    this.fields.push({ type: "check", label, value });
    return value;
  }

  choice(label: string, options: Option[], initial?: string): string {
    return this.#choose(label, options, initial, []);
  }

  #choose(label: string, options: Option[], initial: string | undefined, subjects: string[]): string {
    const given = this.#stored(label, subjects);
    const value = options.find(([own]) => own === given)?.[0] ?? initial ?? options[0]![0];
    this.fields.push({ type: "choice", label, value, options });
    return value;
  }

  /** Undefined for "none". */
  optional(label: string, names: readonly string[], initial = ""): string | undefined {
    return this.choice(label, [NONE, ...asOptions(names)], initial) || undefined;
  }

  get epochs(): Input | undefined {
    const { epoch } = view.value;
    return epoch && { read: "epoch", epoch };
  }

  /** What every analysis of units starts from. */
  population(): { spikes: Input; units: number[]; epochs?: Input } {
    const { group } = view.value;
    if (group === undefined) throw new NotReady("This needs units, and the recording has none.");
    details("units", group);
    if (selectedUnits.value.length === 0) throw new NotReady("Select some units in the table.");
    return { spikes: { read: "units", key: group }, units: selectedUnits.value, epochs: this.epochs };
  }

  /** For spikes that came as counts it is a whole number of their bins. Any other would hold more of those at times. */
  binSize(label: string, usual: number): number {
    this.forAnyFeature();
    const counted = known("units", view.value.group)?.binSize;
    if (!counted) return this.number(label, usual);
    const nearest = (size: number): number =>
      Number((Math.max(1, Math.round(size / counted)) * counted).toPrecision(9));
    const size = this.number(label, nearest(usual));
    if (Math.abs(size - nearest(size)) <= SAME_BIN * counted) return nearest(size);
    throw new Error(
      `These spikes were counted in bins of ${counted} s, so a bin must be a multiple of that, such as ${nearest(size)}.`,
    );
  }

  /** A signal's entry, and then its column. One that is too long to read is taken in `fallback`, unless there is an epoch. */
  feature(label: string, fallback?: () => Epoch): Feature {
    const keys = keysOf("signal");
    if (keys.length === 0) throw new NotReady("This needs a signal, and the recording has none.");
    const shown = view.value.tracks.find(({ kind }) => kind === "signal")?.key;
    return this.#column(
      label,
      this.choice(
        label,
        asOptions(keys),
        keys.find((key) => key === shown),
      ),
      0,
      fallback,
    );
  }

  optionalFeature(label: string, column: number): Feature | undefined {
    const key = this.optional(label, keysOf("signal"));
    return key === undefined ? undefined : this.#column(label, key, column);
  }

  #column(label: string, key: string, initial: number, fallback?: () => Epoch): Feature {
    const { columns, unit, samples, span } = details("signal", key);
    const options = columns.map(({ name }, i): Option => [String(i), name]);
    const column =
      columns.length > 1 ? Number(this.#choose(`${label}: column`, options, options[initial]?.[0], [key])) : 0;
    this.#subjects.push(columns.length > 1 ? `${key}[${column}]` : key);
    const epoch = view.value.epoch ?? (samples * columns.length > MOST_VALUES_READ ? fallback?.() : undefined);
    const own = columns[column]!;
    const measure = unit ?? (own.isAngle ? "rad" : "");
    const name = [key.replace(/\.[a-z]{3}$/, ""), own.name, measure && `(${measure})`].filter(Boolean).join(" ");
    return {
      ...own,
      name,
      samples,
      values: { read: "signal", key, column, epoch },
      rate: samples / (span[1] - span[0]),
    };
  }
}
